/* The slacks of the Box method. They are updated by the steps, not recomputed from x, so that they stay
 * positive however small they get. All is local. */
#ifndef BOXLP_SOLVE_BOX_ROOMS_H
#define BOXLP_SOLVE_BOX_ROOMS_H

#include "kernels/memory.h"
#include "kernels/rows.h"

/* Arrays are by place among the rows. */
typedef struct rooms {
    row_block rows;    /* for column bounds, only the count is set */
    double *up, *down; /* infinite for a missing limit, and for an equality, which stays in the basis */
    bool *equality;
    double *norm, *rate, *weight;
} rooms;

/* Test pool->failed before use. */
rooms rooms_new(arena *pool, int64_t capacity);

/* From the values in `rate`. Returns the greatest violation, as a distance. */
double rooms_measure(rooms *r, const double *lower, const double *upper);
/* Moves the limits that leave less than a distance of `least` outwards, each by its own amount. `first` is
 * the number of the first constraint. */
void rooms_widen(rooms *r, double least, int64_t first);

/* Sets `weight` to the distances from the nearer limits; equalities weigh less than any. */
void rooms_weigh(rooms *r);
/* Moves by `step` times `rate`. */
void rooms_advance(rooms *r, double step);
/* `to` becomes the listed places of `from`. */
void rooms_select(rooms *to, const rooms *from, const int64_t *list, int64_t count);

#endif
