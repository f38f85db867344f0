/* Mehrotra's primal-dual barrier method. */
#ifndef BOXLP_SOLVE_BARRIER_BARRIER_H
#define BOXLP_SOLVE_BARRIER_BARRIER_H

#include "src/solve/run.h"

typedef enum barrier_goal {
    BARRIER_INTERIOR, /* a point well inside the sides, as far as there is room; the cost is ignored */
    BARRIER_NEAR,     /* multipliers that are roughly right */
    BARRIER_OPTIMUM
} barrier_goal;

/* Collective. Goes on from the run's point and multipliers if it has both, and leaves its best ones there.
 * The goal is not reached if the model is infeasible or unbounded, or if the run is stopped. */
boxlp_status barrier_solve(solve_run *run, barrier_goal goal, bool *reached);

#endif
