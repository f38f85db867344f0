/* The check that every answer passes, against the unscaled model, before it is reported. */
#ifndef BOXLP_SOLVE_SOLVE_CHECK_H
#define BOXLP_SOLVE_SOLVE_CHECK_H

#include "src/model/result.h"

/* Collective; one pass over the local rows, rarely two. BOXLP_OK if `found` proves the outcome, or the
 * outcome is "stopped"; else BOXLP_ERROR_NUMERIC, with a message that names the fault. No verdict changes
 * when a row is scaled: violations are Euclidean distances, and a multiplier counts times the length of its
 * row.
 * - Optimal: x is within `tolerance` of every side; cost = A' row_dual + col_dual; each multiplier has a
 *   limit on its side; the duality gap is closed; the objective is that of x.
 * - Infeasible: limits cross, or farkas leaves a gap larger than the rounding errors of its sums.
 * - Unbounded: x is feasible, and the ray improves the objective and leaves no side. */
boxlp_status solve_check(boxlp_context *ctx, const boxlp_model *model, boxlp_outcome outcome,
                         const solution *found, double tolerance);

/* The same for duals that were found in extended precision. However large, they may miss the cost by what
 * rounding them to doubles explains. */
boxlp_status solve_check_refined(boxlp_context *ctx, const boxlp_model *model, boxlp_outcome outcome,
                                 const solution *found, double tolerance);

#endif
