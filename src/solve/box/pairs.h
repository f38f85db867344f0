/* The paired slacks of part II. In the dual of  min cost.x, A x = b, lower <= x <= upper,  variable j has
 * the slacks  w = max(d, 0) + excess  and  w' = max(-d, 0) + excess,  where d is its reduced cost. The
 * smaller, `excess`, is in every minimum-weight basis (proposition 2), so the pair enters the n x n problem
 * with the larger as its weight (corollary 3). A variable with one bound has no mate: its excess is zero,
 * once d has the right sign. Until then it has an artificial bound. All is local. */
#ifndef BOXLP_SOLVE_BOX_PAIRS_H
#define BOXLP_SOLVE_BOX_PAIRS_H

#include "kernels/memory.h"

#include <math.h>

typedef struct pairs {
    int64_t count;
    double *lower, *upper; /* of the variables */
    double *d, *excess, *norm;
    double *rate; /* at which d falls along the direction */
    double *weight;
} pairs;

/* Test pool->failed before use. */
pairs pairs_new(arena *pool, int64_t capacity);

/* The bound at which a variable outside the basis stands. */
static inline double pair_bound(double d, double lower, double upper, double far)
{
    double bound = d >= 0 ? lower : upper;
    return isfinite(bound) ? bound : d >= 0 ? fmin(upper, 0) - far : fmax(lower, 0) + far;
}

/* Drops the mates that are no longer needed, and sets the weights; a fixed variable's is infinite. */
void pairs_weigh(pairs *p);

/* The longest step, up to 1, that keeps all larger slacks positive while each excess falls to zero at 1. */
double pairs_longest_step(const pairs *p);

/* What the box problem does to a basic pair whose variable has the value x. */
typedef struct pair_move {
    double fall_of_d, lower_change, upper_change, gain;
    bool within_bounds;
} pair_move;

pair_move pair_box_move(double d, double excess, double x, double lower, double upper, double mu);

#endif
