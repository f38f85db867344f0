/* Seeded models of each shape, and the comparison of a method with the sparse simplex method. */
#ifndef BOXLP_TESTS_SOLVE_TRIALS_H
#define BOXLP_TESTS_SOLVE_TRIALS_H

#include "src/solve/solve.h"

/* Rows at random distances around a point, and a random cost: a bounded optimum at a simple vertex. */
boxlp_model *trial_shell(uint64_t seed, int rows, int columns);
/* Equations on columns in [0, 1]; with `mixed`, also ranges, and columns with one bound or none. */
boxlp_model *trial_wide(uint64_t seed, int rows, int columns, bool mixed);
/* model_random_small, of every shape and layout, and now and then badly scaled. */
boxlp_model *trial_awkward(uint64_t seed);

/* Solves this rank's share of `whole`. The answer must pass the check on all rows, agree with the sparse
 * simplex method, and if optimal stand on a basis. */
boxlp_result *trial_solve(boxlp_context *ctx, const boxlp_model *whole, boxlp_options options,
                          checkpointer *checkpoints);

boxlp_options trial_options(method chosen, factor_kind factor);

#endif
