/* The slacks of the Box method. They are updated by the steps, not recomputed from x, so that they stay
 * positive however small they get. All is local. */
#ifndef BOXLP_SOLVE_BOX_SLACKS_H
#define BOXLP_SOLVE_BOX_SLACKS_H

#include "kernels/memory.h"
#include "kernels/rows.h"

/* Arrays are by place among the rows. */
typedef struct slacks {
    row_block rows;    /* for column bounds, only the count is set */
    double *up, *down; /* infinite for a missing limit, and for an equality, which stays in the basis */
    bool *equality;
    double *norm, *rate, *weight;
} slacks;

/* Test pool->failed before use. */
slacks slacks_new(arena *pool, int64_t capacity);

/* From the values in `rate`. Returns the greatest violation, as a distance. */
double slacks_measure(slacks *r, const double *lower, const double *upper);
/* Moves the limits that leave less than a distance of `least` outwards, each by its own amount. `first` is
 * the number of the first constraint. */
void slacks_widen(slacks *r, double least, int64_t first);

/* Sets `weight` to the distances from the nearer limits; equalities weigh less than any. */
void slacks_weigh(slacks *r);
/* Moves by `step` times `rate`. */
void slacks_advance(slacks *r, double step);
/* `to` becomes the listed places of `from`. */
void slacks_select(slacks *to, const slacks *from, const int64_t *list, int64_t count);

#endif
