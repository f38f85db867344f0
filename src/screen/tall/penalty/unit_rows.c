#include "src/screen/tall/penalty/unit_rows.h"

#include <stdlib.h>

enum { POINTS_AT_ONCE = 128 };
/* Keeps squares within single precision. A side that is farther counts as nearer, which only restricts a
 * search for points; smaller entries count as zero. */
static const double FARTHEST = 1e12, LEAST_ENTRY = 1e-12;

unit_rows unit_rows_new(arena *pool, const side_set *set)
{
    unit_rows rows = {.set = set,
                      .bounds = ARENA_NEW(pool, int, 2 * (int64_t)set->map->columns),
                      .kernels = float_kernels_for(set->ctx->isa),
                      .width = set->map->axes.width,
                      .converted = panel_new(pool, POINTS_AT_ONCE, set->map->axes.width)};
    if (!pool->failed)
        unit_rows_clear(&rows);
    return rows;
}

void unit_rows_clear(unit_rows *rows)
{
    rows->count = rows->bounded_sides = 0;
    for (int side = 0; side < 2 * rows->set->map->columns; side++)
        rows->bounds[side] = -1;
}

void unit_rows_release(unit_rows *rows)
{
    free(rows->normals);
    free(rows->distances);
    free(rows->limits);
}

void unit_rows_convert(unit_rows *rows, const double *points, int count, float *normals, float *distances)
{
    const coordinates *map = rows->set->map;
    for (int i = 0; i < count; i++) {
        if (i % POINTS_AT_ONCE == 0)
            coordinates_convert_points(map, points + (int64_t)i * map->width, MIN(POINTS_AT_ONCE, count - i),
                                       rows->converted.value);
        const double *point = panel_row(&rows->converted, i % POINTS_AT_ONCE);
        double distance = MIN(1 / sqrt(map->kernels->dot(point, point, rows->width)), FARTHEST);
        float *normal = normals + (int64_t)i * rows->width;
        for (int k = 0; k < rows->width; k++)
            normal[k] = fabs(distance * point[k]) > LEAST_ENTRY ? (float)(distance * point[k]) : 0;
        distances[i] = (float)distance;
    }
}

void unit_rows_refresh(unit_rows *rows, int member)
{
    if (member < rows->count)
        rows->limits[member] = rows->set->members[member].active ? rows->distances[member] : INFINITY;
}

static void note_bound(unit_rows *rows, int member)
{
    const double *point = side_set_point(rows->set, member);
    int column = 0, entries = 0;
    for (int j = 0; j < rows->set->map->columns && entries < 2; j++)
        if (point[j] != 0) {
            column = j;
            entries++;
        }
    int *known = &rows->bounds[side_of_column(column, point[column] > 0)];
    rows->bounded_sides += entries == 1 && *known < 0;
    if (entries == 1 && (*known < 0 || fabs(point[column]) > fabs(side_set_point(rows->set, *known)[column])))
        *known = member;
}

bool unit_rows_catch_up(unit_rows *rows)
{
    int first = rows->count, count = rows->set->count;
    if (first == count)
        return true;
    if (!RESERVE(rows->normals, rows->normal_capacity, (int64_t)count * rows->width) ||
        !RESERVE(rows->distances, rows->distance_capacity, count) ||
        !RESERVE(rows->limits, rows->limit_capacity, count))
        return false;
    unit_rows_convert(rows, side_set_point(rows->set, first), count - first,
                      rows->normals + (int64_t)first * rows->width, rows->distances + first);
    rows->count = count;
    for (int i = first; i < count; i++) {
        unit_rows_refresh(rows, i);
        note_bound(rows, i);
    }
    return true;
}
