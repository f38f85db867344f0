/* Some columns of a wide model, whose rows stay distributed. All is collective. */
#ifndef BOXLP_SOLVE_COLUMNS_H
#define BOXLP_SOLVE_COLUMNS_H

#include "src/solve/run.h"

/* A model with this rank's rows and the listed columns, which rise. The other columns stand at `frozen`,
 * which is zero in the listed ones; the limits and the offset allow for that. */
boxlp_status columns_restrict(solve_run *run, const int64_t *list, int count, const double *frozen,
                              boxlp_model **out);

/* sum = A' y, for y by local row. */
void columns_combine(solve_run *run, const double *y, double *sum);
/* The columns' Euclidean lengths, with 1 for a zero column. */
void columns_measure(solve_run *run, double *norm);

/* Local. How many columns to work on at a time. */
int columns_near_count(const solve_run *run);

#endif
