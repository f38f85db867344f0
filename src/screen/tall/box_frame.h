/* The box that the box judge works in, relative to the chart's origin. A column bound that is missing or
 * inactive is stood in for by a looser one, on which no proof may rest. */
#ifndef BOXLP_SCREEN_TALL_BOX_FRAME_H
#define BOXLP_SCREEN_TALL_BOX_FRAME_H

#include "src/screen/tall/side_set.h"

enum { STAND_IN = -1 };

typedef struct box_frame {
    const side_set *set;
    const chart *map;
    const ranked *box;                /* the outer box, borrowed */
    double *limits[2], *stand_ins[2]; /* lower, upper */
    double *range;
    int *bounds;                   /* by column side: the member that is its bound, or STAND_IN */
    int *unstated, unstated_count; /* the columns with a limit that is not the model's own bound */
} box_frame;

/* Of stand-ins alone. Test pool->failed before use. */
box_frame box_frame_new(arena *pool, const side_set *set, const ranked *box);

void box_frame_set(box_frame *frame, int64_t column_side, int member);

/* The column side that this side bounds; -1 unless it is part of the outer box, and near enough to be of use
 * there. */
int64_t box_frame_place_of(const box_frame *frame, int64_t side);

/* Whether the member is a column's bound in the model, and no row. */
static inline bool box_frame_is_stated(const box_frame *frame, int member)
{
    return member != STAND_IN && side_row(frame->map->columns, frame->set->members[member].side) < 0;
}

/* The most that v.x reaches in the box. */
static inline double box_frame_reach(const box_frame *frame, const double *v)
{
    return frame->map->kernels->box_bound(v, frame->limits[0], frame->limits[1], frame->map->width);
}

#endif
