/* Zikan and Cottle, "The Box Method for Linear Programming". Both forms are collective. They leave a point
 * and its minimum-weight basis in the run's solution, from which the simplex method finishes: without a
 * pivot, if they ended by the exact stopping rule. */
#ifndef BOXLP_SOLVE_BOX_BOX_H
#define BOXLP_SOLVE_BOX_BOX_H

#include "src/basis/min_weight.h"
#include "src/solve/run.h"

/* Part I, on distributed rows. Goes on from the run's point if that is feasible. Sets *started unless no
 * feasible point was found. */
boxlp_status box_solve(solve_run *run, bool *started);

/* Part II, on the dual of a wide model, with the columns distributed. Goes on from the run's multipliers if
 * it has some, and leaves multipliers too. */
boxlp_status bounded_box_solve(solve_run *run);

/* For the stall test. The method is proved to converge only where no vertex is degenerate. Start from {0}. */
typedef struct box_progress {
    int64_t iterations;
    double recent_steps; /* their sum, as shares of the box */
} box_progress;

/* Local. Counts an iteration. True if the box problem promises next to nothing, which is the paper's second
 * stopping rule; if the steps have long been tiny; or if the work is out of proportion. */
bool box_has_stalled(box_progress *progress, const solve_run *run, const min_weight *chooser, double step,
                     double relative_gain);

/* With rows of unit length, a smaller coefficient does not make a row independent. */
#define BOX_DEPENDENCE 1e-3
/* A step of 1, but for rounding. */
#define BOX_FULL_STEP (1 - 1e-9)

#endif
