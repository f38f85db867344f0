#include "src/screen/tall/side_set.h"

#include <stdlib.h>

bool side_set_add(side_set *set, const candidate *side, const double *point)
{
    int width = set->map->width;
    if (!RESERVE(set->members, set->member_capacity, set->count + 1) ||
        !RESERVE(set->points, set->point_capacity, (int64_t)(set->count + 1) * width))
        return false;
    COPY(set->points + (int64_t)set->count * width, point, width);
    set->members[set->count++] = (member){side->side, side->slack, side->norm, true};
    return true;
}

void side_set_release(side_set *set)
{
    free(set->members);
    free(set->points);
}

void polar_point(const chart *map, const candidate *side, const matrix *rows, int64_t row, double *out)
{
    double scale = side_sign(side->side) / side->slack;
    CLEAR(out, map->width);
    if (side_row(map->columns, side->side) < 0)
        out[side->side / 2] = scale;
    else
        row_add(matrix_get_row(rows, row), scale, out);
}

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
        column[(int64_t)k * TILE] = coordinates ? coordinates[k] : 0;
}

void cite_equalities(const chart *map, const candidate *side, double *remainder, double *weights,
                     evidence *found)
{
    if (map->equalities.rows == 0)
        return;
    map->kernels->combine(&map->lifting, NULL, remainder, 1, NULL, weights);
    map->kernels->combine(&map->equalities, NULL, weights, -1, remainder, remainder);
    for (int e = 0; e < map->equalities.rows; e++)
        if (weights[e] != 0)
            evidence_cite(found, map->equality_sides[e], weights[e] * side->slack / map->equality_norms[e]);
}
