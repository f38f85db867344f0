/* What `--method auto` and `--factor auto` pick. */
#ifndef BOXLP_SOLVE_PLAN_H
#define BOXLP_SOLVE_PLAN_H

#include "src/solve/run.h"

/* Collective. Sets the run's entries, layout, shape and factor, logs the choice, and returns the method. */
method plan_run(solve_run *run);

#endif
