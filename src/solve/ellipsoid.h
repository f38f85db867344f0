/* The ellipsoid method, with deep cuts and a sliding objective (Bland, Goldfarb and Todd, "The Ellipsoid
 * Method: A Survey"). For study: it takes some n^2 log(1 / accuracy) iterations, each a pass over A. */
#ifndef BOXLP_SOLVE_ELLIPSOID_H
#define BOXLP_SOLVE_ELLIPSOID_H

#include "src/solve/run.h"

/* Collective. Starts around the run's point if it has one. Sets *found and leaves its best feasible point
 * there, if it meets one before its budget of work is spent. */
boxlp_status ellipsoid_solve(solve_run *run, bool *found);

#endif
