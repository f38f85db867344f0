/* The crossover of a sparse model, on the sparse simplex method's factors. */
#ifndef BOXLP_SOLVE_PUSH_H
#define BOXLP_SOLVE_PUSH_H

#include "src/solve/simplex/simplex.h"

/* Local, for a model that is held whole. `interior` has x and the duals, all nearly optimal. The answer has
 * x, duals and a basis, which are optimal unless the work was stopped or failed; it is not checked, and gives
 * no outcome. False if memory is short; release the answer either way. */
bool push_to_optimal_vertex(const boxlp_context *ctx, const boxlp_model *model, const solution *interior,
                            simplex_answer *answer);

#endif
