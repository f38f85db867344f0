/* The simplex method on the whole model, from whatever the run's solution holds. Each is collective, and sets
 * the outcome and the solution. */
#ifndef BOXLP_SOLVE_FINISH_H
#define BOXLP_SOLVE_FINISH_H

#include "src/solve/run.h"

/* Brings all rows together. */
boxlp_status finish_whole(solve_run *run);

/* For tall models: solves on a few rows, and takes in those that the answer violates. */
boxlp_status finish_tall(solve_run *run);

/* For wide models: solves on a few columns, and takes in those that price out. Needs a point, multipliers and
 * a basis to start from. */
boxlp_status finish_wide(solve_run *run);

#endif
