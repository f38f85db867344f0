/* The factor of F F' + V V' + a diagonal across ranks, by MUMPS. Rows are numbered by pivot, and all is
 * collective. */
#ifndef BOXLP_BASIS_CHOLESKY_ON_MUMPS_H
#define BOXLP_BASIS_CHOLESKY_ON_MUMPS_H

#include "mpi/mumps.h"
#include "src/basis/cholesky/supernodes.h"

/* Start from {0}. */
typedef struct mumps_form {
    const comm *group;
    mumps_solver *solver;
    mumps_entries entries; /* this rank's */
    int size, border;      /* the rows of F, and the columns of V */
    double regularisation;
    double *sum; /* by row, with the border */
    arena pool;
} mumps_form;

/* `share` is this rank's columns of F, and `dense` the transpose of V; only their patterns are read. False if
 * memory is short; release the factor either way. */
bool mumps_form_analyse(mumps_form *f, const comm *group, const factor_input *share, const matrix *dense);
void mumps_form_release(mumps_form *f);

/* Sets no message. */
boxlp_status mumps_form_factor(mumps_form *f, const factor_input *share, const matrix *dense);
/* In place. False if memory is short. */
bool mumps_form_solve(const mumps_form *f, double *x);

#endif
