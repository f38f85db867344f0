/* The rows that the simplex method works on in a tall model. Collective unless local. */
#ifndef BOXLP_SOLVE_WORKING_SET_H
#define BOXLP_SOLVE_WORKING_SET_H

#include "src/solve/row_pool.h"
#include "src/solve/subproblem.h"

typedef struct working_set {
    solve_run *run;
    row_pool pool;
    subproblem sub;
    int64_t *rows, count; /* global */
    signed char *row_basis;
    int64_t batch; /* rows beside the basis */
    double tolerance, last_objective;
    int seen, next; /* how many strata have been searched at all, and where the search goes on */
    probe probes[3];
    int probe_count;
    double *line; /* both ways */
} working_set;

/* Begins with the rows of the run's basis, if it has one. The pool must have been started. */
boxlp_status working_set_take_basis(working_set *set);
/* Adds up to `most` of the nearest rows of the pool's search. */
boxlp_status working_set_take_nearest(working_set *set, int64_t most);
/* Keeps the basis and the rows nearest to the answer. Without those the next answer would swing back. */
boxlp_status working_set_thin_out(working_set *set);

/* Local, where the rows are held. A random direction along which the answer's held columns may move. */
bool working_set_find_line(const working_set *set, double *line);

#endif
