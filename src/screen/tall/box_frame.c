#include "src/screen/tall/box_frame.h"

static const double STAND_IN_IN_AXES = 1e3;

static bool has_stated_bounds(const box_frame *frame, int column)
{
    return box_frame_is_stated(frame, frame->bounds[side_of_column(column, false)]) &&
           box_frame_is_stated(frame, frame->bounds[side_of_column(column, true)]);
}

void box_frame_set(box_frame *frame, int64_t column_side, int member)
{
    int j = (int)(column_side / 2);
    bool was_stated = has_stated_bounds(frame, j);
    frame->bounds[column_side] = member;
    if (was_stated && !has_stated_bounds(frame, j))
        frame->unstated[frame->unstated_count++] = j;
    for (int k = 0; !was_stated && has_stated_bounds(frame, j) && k < frame->unstated_count; k++)
        if (frame->unstated[k] == j)
            frame->unstated[k] = frame->unstated[--frame->unstated_count];
    frame->limits[column_side & 1][j] =
        member != STAND_IN ? 1 / side_set_point(frame->set, member)[j] : frame->stand_ins[column_side & 1][j];
    frame->range[j] = frame->limits[1][j] - frame->limits[0][j];
}

static void place_stand_ins(box_frame *frame)
{
    const chart *map = frame->map;
    for (int j = 0; j < map->columns; j++) {
        frame->unstated[frame->unstated_count++] = j;
        frame->bounds[side_of_column(j, false)] = frame->bounds[side_of_column(j, true)] = STAND_IN;
        double slacks[2] = {frame->box[2 * j].value + map->origin[j],
                            frame->box[2 * j + 1].value - map->origin[j]};
        for (int upper = 0; upper < 2; upper++) {
            double room = slacks[upper] < 10 * hull_far_distance(frame->set->tolerance)
                              ? 2 * MAX(slacks[upper], 0)
                              : STAND_IN_IN_AXES * map->extents[j];
            frame->stand_ins[upper][j] =
                side_sign(upper) * (room + 100 * frame->set->tolerance + 1e-12 * map->magnitudes[j]);
            box_frame_set(frame, side_of_column(j, upper), STAND_IN);
        }
    }
}

box_frame box_frame_new(arena *pool, const side_set *set, const ranked *box)
{
    const chart *map = set->map;
    box_frame frame = {.set = set, .map = map, .box = box};
    frame.bounds = ARENA_NEW(pool, int, 2 * (int64_t)map->columns);
    frame.unstated = ARENA_NEW(pool, int, map->columns);
    double **arrays[] = {frame.limits, frame.limits + 1, frame.stand_ins, frame.stand_ins + 1, &frame.range};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++)
        *arrays[k] = ARENA_NEW(pool, double, map->width);
    if (!pool->failed)
        place_stand_ins(&frame);
    return frame;
}

int64_t box_frame_place_of(const box_frame *frame, int64_t side)
{
    for (int64_t k = 0; k < 2 * (int64_t)frame->map->columns; k++)
        if (frame->box[k].key == side)
            return side_sign(k) * (frame->stand_ins[k & 1][k / 2] + frame->map->origin[k / 2]) >
                           frame->box[k].value
                       ? k
                       : -1;
    return -1;
}
