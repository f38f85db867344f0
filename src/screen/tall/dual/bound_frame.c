#include "src/screen/tall/dual/bound_frame.h"

#include "src/screen/tall/tightest_bounds.h"

/* An artificial bound lies twice as far out as the true one or, without one, this many times as far as the
 * Dikin ellipsoid extends. */
static const double ARTIFICIAL_IN_AXES = 1e3;
/* It also clears the tolerance and the rounding error of the column's value, even for a fixed column. */
static const double CLEARANCE_IN_TOLERANCES = 100, RELATIVE_CLEARANCE = 1e-12;

static bool has_stated_bounds(const bound_frame *frame, int column)
{
    return bound_frame_is_stated(frame, frame->bounds[side_of_column(column, false)]) &&
           bound_frame_is_stated(frame, frame->bounds[side_of_column(column, true)]);
}

void bound_frame_set(bound_frame *frame, int64_t column_side, int member)
{
    int j = (int)(column_side / 2);
    bool was_stated = has_stated_bounds(frame, j);
    frame->bounds[column_side] = member;
    if (was_stated && !has_stated_bounds(frame, j))
        frame->unstated[frame->unstated_count++] = j;
    for (int k = 0; !was_stated && has_stated_bounds(frame, j) && k < frame->unstated_count; k++)
        if (frame->unstated[k] == j)
            frame->unstated[k] = frame->unstated[--frame->unstated_count];
    frame->limits[column_side & 1][j] = member != ARTIFICIAL ? 1 / side_set_point(frame->set, member)[j]
                                                             : frame->artificial[column_side & 1][j];
    frame->range[j] = frame->limits[1][j] - frame->limits[0][j];
}

static void place_artificial_bounds(bound_frame *frame)
{
    const coordinates *map = frame->map;
    for (int j = 0; j < map->columns; j++) {
        frame->unstated[frame->unstated_count++] = j;
        frame->bounds[side_of_column(j, false)] = frame->bounds[side_of_column(j, true)] = ARTIFICIAL;
        double slacks[2] = {frame->tightest[2 * j].value + map->origin[j],
                            frame->tightest[2 * j + 1].value - map->origin[j]};
        for (int upper = 0; upper < 2; upper++) {
            double distance = slacks[upper] < widest_useful_range(frame->set->tolerance)
                                  ? 2 * MAX(slacks[upper], 0)
                                  : ARTIFICIAL_IN_AXES * map->extents[j];
            frame->artificial[upper][j] =
                side_sign(upper) * (distance + CLEARANCE_IN_TOLERANCES * frame->set->tolerance +
                                    RELATIVE_CLEARANCE * map->magnitudes[j]);
            bound_frame_set(frame, side_of_column(j, upper), ARTIFICIAL);
        }
    }
}

bound_frame bound_frame_new(arena *pool, const side_set *set, const ranked *tightest)
{
    const coordinates *map = set->map;
    bound_frame frame = {.set = set, .map = map, .tightest = tightest};
    frame.bounds = ARENA_NEW(pool, int, 2 * (int64_t)map->columns);
    frame.unstated = ARENA_NEW(pool, int, map->columns);
    double **arrays[] = {frame.limits, frame.limits + 1, frame.artificial, frame.artificial + 1,
                         &frame.range};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++)
        *arrays[k] = ARENA_NEW(pool, double, map->width);
    if (!pool->failed)
        place_artificial_bounds(&frame);
    return frame;
}

int64_t bound_frame_place_of(const bound_frame *frame, int64_t side)
{
    for (int64_t k = 0; k < 2 * (int64_t)frame->map->columns; k++)
        if (frame->tightest[k].key == side)
            return side_sign(k) * (frame->artificial[k & 1][k / 2] + frame->map->origin[k / 2]) >
                           frame->tightest[k].value
                       ? k
                       : -1;
    return -1;
}
