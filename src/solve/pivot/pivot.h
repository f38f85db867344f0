/* The simplex method on a basis of active sides, for dense rows: a pivot costs one product with A and a few
 * with the k x k block. It solves working sets, and finishes what the interior methods begin. */
#ifndef BOXLP_SOLVE_PIVOT_PIVOT_H
#define BOXLP_SOLVE_PIVOT_PIVOT_H

#include "src/solve/simplex/simplex.h"

/* The violation that pivots leave: well within the caller's tolerance, and small even if that is loose. */
#define MOST_WORKING_TOLERANCE 1e-9
#define WORKING_SHARE 0.01

static inline double working_tolerance(double tolerance)
{
    return fmin(MOST_WORKING_TOLERANCE, WORKING_SHARE * tolerance);
}

/* As simplex_solve, but it neither presolves nor scales, and so gives BOXLP_ERROR_NUMERIC more readily;
 * answer->pivots is set even then. The tolerance must be given. An unbounded answer has a basis too.
 * Every rank of ctx holds the whole model and repeats the work, sharing only
 * ScaLAPACK factors. */
boxlp_status pivot_solve(boxlp_context *ctx, const boxlp_model *model, factor_kind factor,
                         const simplex_request *request, simplex_answer *answer);

#endif
