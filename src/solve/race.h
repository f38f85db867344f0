/* `--method auto` on a sparse model: the simplex method, or the barrier where that is faster. */
#ifndef BOXLP_SOLVE_RACE_H
#define BOXLP_SOLVE_RACE_H

#include "src/solve/run.h"

/* Collective. As finish_whole from a cold start. Which method wins depends on the clock. */
boxlp_status race_solve(solve_run *run);

#endif
