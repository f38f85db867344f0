/* Turns weights y > 0 that nearly add up to a side into a proof. There are two ways to remove the residual
 * r = u - sum y_i u_i. Column bounds can absorb it, if they are near enough. Or the correction
 *
 *     y_i (1 + u_i.v),   where (sum y_i u_i u_i') v = r,
 *
 * removes it with the least change relative to y, and so tends to keep the weights positive. The matrix is
 * formed in single precision; iterative refinement against the members' own polar points makes up for that.
 */
#ifndef BOXLP_SCREEN_TALL_PENALTY_POLISH_H
#define BOXLP_SCREEN_TALL_PENALTY_POLISH_H

#include "src/screen/tall/penalty/descent.h"

/* Scratch. */
typedef struct polisher {
    float *scaled, *matrix, *correction, *changes;
    double *factor, *residual, *in_axes, *lifted;
} polisher;

/* Test pool->failed before use. */
polisher polisher_new(arena *pool, const descent_scratch *from);

/* Weights on members' polar points. It holds an entry for each listed member and each column. */
typedef struct combination {
    int count, *members;
    double *weights;
} combination;

/* Both follow DESCENT_PROOF. They write a combination that adds up to the polar point of the side, and does
 * not include it. False if they find none whose weights are positive and sum to less than 1. */
bool polish_with_bounds(polisher *work, const descent_scratch *from, const descent *search,
                        tested_side tested, combination *out);
bool polish_by_correction(polisher *work, const descent_scratch *from, const descent *search,
                          const double *point, combination *out);

#endif
