/* Zikan and Cottle, "The Box Method for Linear Programming". Both forms are collective. They leave a point
 * and its minimum-weight basis in the run's solution, from which the simplex method finishes: without a
 * pivot, if they ended by the exact stopping rule. */
#ifndef BOXLP_SOLVE_BOX_BOX_H
#define BOXLP_SOLVE_BOX_BOX_H

#include "src/solve/run.h"

/* Part I, on distributed rows. Goes on from the run's point if that is feasible. Sets *started unless no
 * feasible point was found. */
boxlp_status box_solve(solve_run *run, bool *started);

/* Part II, on the dual of a wide model, with the columns distributed. Goes on from the run's multipliers if
 * it has some, and leaves multipliers too. */
boxlp_status bounded_box_solve(solve_run *run);

/* Local. Whether the box problem promises so little, or so many iterations have passed, that the method has
 * stalled: at a degenerate vertex its theory promises nothing. */
static inline bool box_has_stalled(double promised_gain, double objective_size, int64_t iterations, int n)
{
    return !(promised_gain > 1e-12 * objective_size) || iterations > 500 + 100 * (int64_t)n;
}

/* With rows of unit length, a smaller coefficient does not make a row independent. */
#define BOX_DEPENDENCE 1e-6

#endif
