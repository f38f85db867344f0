/* The factor of F F' + V V' + a diagonal across ranks, by MUMPS. Rows are numbered by pivot, and all is
 * collective. */
#ifndef BOXLP_BASIS_CHOLESKY_DISTRIBUTED_H
#define BOXLP_BASIS_CHOLESKY_DISTRIBUTED_H

#include "mpi/mumps.h"
#include "src/basis/cholesky/supernodes.h"

/* Start from {0}. */
typedef struct distributed_factor {
    const comm *group;
    mumps_solver *solver;
    mumps_entries entries; /* this rank's */
    int size, border;      /* the rows of F, and the columns of V */
    double regularisation;
    double *sum; /* by row, with the border */
    arena pool;
} distributed_factor;

/* `share` is this rank's columns of F, and `dense` the transpose of V; only their patterns are read. False if
 * memory is short; release the factor either way. */
bool distributed_analyse(distributed_factor *f, const comm *group, const factor_input *share,
                         const matrix *dense);
void distributed_release(distributed_factor *f);

/* Sets no message. */
boxlp_status distributed_factorise(distributed_factor *f, const factor_input *share, const matrix *dense);
/* In place. False if memory is short. */
bool distributed_solve(const distributed_factor *f, double *x);

#endif
