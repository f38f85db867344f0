/* A dense normal matrix: each rank adds up its own terms, and the sum is factored by LAPACK on every rank or
 * by ScaLAPACK on a grid. */
#ifndef BOXLP_SOLVE_BARRIER_NORMAL_H
#define BOXLP_SOLVE_BARRIER_NORMAL_H

#include "kernels/memory.h"
#include "mpi/grid.h"
#include "src/model/row_blocks.h"

typedef struct normal_matrix {
    boxlp_context *ctx;
    int size;
    double *lower; /* column-major */
    double *panel;
    float *single; /* the sum in single precision, when first needed */
    grid_matrix *grid;
    arena pool;
} normal_matrix;

/* Collective. Release after a failure too. */
bool normal_start(normal_matrix *h, boxlp_context *ctx, int size, bool on_grid);
void normal_release(normal_matrix *h);

/* Local. Each sets this rank's term. The first is A' diag(weight) A, and passes over rows of weight 0; if
 * `rough`, it may work in single precision. The second is A diag(weight) A' for unlisted rows, over the
 * columns from `begin` to before `end`. */
void normal_of_rows(normal_matrix *h, const row_block *rows, const double *weight, bool rough);
void normal_of_columns(normal_matrix *h, const row_block *rows, const double *weight, int begin, int end);

/* Collective. Factors the sum of the terms, with its diagonal multiplied by 1 + regularisation and then
 * raised by `diagonal`. Sets no message; BOXLP_ERROR_NUMERIC means that it is not positive definite. */
boxlp_status normal_factor(normal_matrix *h, const double *diagonal, double regularisation);
/* Collective, in place. */
void normal_solve(normal_matrix *h, double *vector);

#endif
