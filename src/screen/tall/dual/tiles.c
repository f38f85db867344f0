#include "src/screen/tall/dual/tiles.h"

bool tiles_reserve(tile_stack *tiles, int count)
{
    if (count <= tiles->capacity)
        return true;
    int64_t capacity = ((int64_t)count + count / 2 + TILE) / TILE * TILE;
    arena pool = {0};
    double *value = ARENA_NEW(&pool, double, capacity * tiles->depth);
    if (!value)
        return false;
    COPY(value, tiles->value, tiles->capacity * tiles->depth);
    arena_release(&tiles->pool);
    *tiles = (tile_stack){tiles->depth, value, capacity, pool};
    return true;
}

void tiles_put(tile_stack *tiles, int place, const double *coordinates)
{
    double *column = tile_at(tiles, place - place % TILE).value + place % TILE;
    for (int k = 0; k < tiles->depth; k++)
        column[(int64_t)k * TILE] = coordinates[k];
}
