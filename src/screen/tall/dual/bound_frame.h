/* The column bounds of the dual simplex test, relative to the interior point. A bound that is missing or
 * inactive is replaced by a looser, artificial one, on which no proof may rest. */
#ifndef BOXLP_SCREEN_TALL_DUAL_BOUND_FRAME_H
#define BOXLP_SCREEN_TALL_DUAL_BOUND_FRAME_H

#include "src/screen/tall/side_set.h"

enum { ARTIFICIAL = -1 };

typedef struct bound_frame {
    const side_set *set;
    const coordinates *map;
    const ranked *tightest;            /* from tightest_bounds_find; borrowed */
    double *limits[2], *artificial[2]; /* lower, upper */
    double *range;
    int *bounds;                   /* by column side: the member that is its bound, or ARTIFICIAL */
    int *unstated, unstated_count; /* the columns with a limit that is not the model's own bound */
} bound_frame;

/* All bounds are artificial at first. Test pool->failed before use. */
bound_frame bound_frame_new(arena *pool, const side_set *set, const ranked *tightest);

void bound_frame_set(bound_frame *frame, int64_t column_side, int member);

/* The column side that this side bounds; -1 unless it is the tightest bound there, and near enough to be of
 * use. */
int64_t bound_frame_place_of(const bound_frame *frame, int64_t side);

/* Whether the member is a column's bound in the model, and no row. */
static inline bool bound_frame_is_stated(const bound_frame *frame, int member)
{
    return member != ARTIFICIAL && side_row(frame->map->columns, frame->set->members[member].side) < 0;
}

/* The maximum of v.x within the bounds. */
static inline double bound_frame_maximum(const bound_frame *frame, const double *v)
{
    return frame->map->kernels->box_bound(v, frame->limits[0], frame->limits[1], frame->map->width);
}

#endif
