/* The barrier and its crossover on the presolved form of a sparse model. */
#ifndef BOXLP_SOLVE_BARRIER_PRESOLVED_H
#define BOXLP_SOLVE_BARRIER_PRESOLVED_H

#include "src/solve/barrier/prepared.h"
#include "src/solve/run.h"

/* Local. Whether the run's model is of the kind that this is for. */
bool presolved_barrier_applies(const solve_run *run);

/* Collective. Goes on from the run's point and multipliers if it has both. If the optimum is reached, leaves
 * a basis that is optimal or nearly so. `prepared` is NULL, or the run's model as prepared_create leaves it.
 */
boxlp_status presolved_barrier_solve(solve_run *run, const prepared_model *prepared, bool *reached);

#endif
