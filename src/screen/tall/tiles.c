#include "src/screen/tall/tiles.h"

#include <stdlib.h>

bool tiles_reserve(tile_stack *tiles, int count)
{
    if (count <= tiles->capacity)
        return true;
    int64_t capacity = ((int64_t)count + count / 2 + TILE) / TILE * TILE;
    enum { LINE = 64 };
    char *block = memory_new(capacity * tiles->depth + LINE, sizeof(double));
    if (!block)
        return false;
    double *value = (double *)(block + (LINE - (uintptr_t)block % LINE));
    COPY(value, tiles->value, tiles->capacity * tiles->depth);
    free(tiles->block);
    *tiles = (tile_stack){tiles->depth, value, capacity, block};
    return true;
}

void tiles_put(tile_stack *tiles, int place, const double *coordinates)
{
    double *column = tile_at(tiles, place - place % TILE).value + place % TILE;
    for (int k = 0; k < tiles->depth; k++)
        column[(int64_t)k * TILE] = coordinates[k];
}
