/* A set that is empty by less than the tolerance counts as feasible. */
#ifndef BOXLP_SOLVE_NEARLY_FEASIBLE_H
#define BOXLP_SOLVE_NEARLY_FEASIBLE_H

#include "src/solve/run.h"

/* Collective, for a run that has found its model infeasible. Replaces the answer if some point lies within
 * the tolerance of every side. `solve` answers for the run's model from a cold start. */
boxlp_status solve_nearly_feasible(solve_run *run, boxlp_status (*solve)(solve_run *));

#endif
