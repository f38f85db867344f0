/* A square matrix distributed block-cyclically over a 2-D grid of ranks, and its ScaLAPACK factors. Vectors
 * are whole on every rank. Everything is collective unless it says otherwise. */
#ifndef BOXLP_MPI_GRID_H
#define BOXLP_MPI_GRID_H

#include "mpi/comm.h"

typedef struct grid_matrix grid_matrix;

/* For sizes up to `capacity`, on the squarest grid that uses every rank. Borrows the group, which must have
 * a link. NULL on all ranks if any is short of memory. */
grid_matrix *grid_create(const comm *group, int capacity);
/* Accepts NULL, and clears the handle. */
void grid_destroy(grid_matrix **grid);

/* Local. Begins a new matrix, every row of which must then be set on the ranks that hold part of it. */
void grid_begin(grid_matrix *grid, int size);
bool grid_holds_row(const grid_matrix *grid, int row);
void grid_set_row(grid_matrix *grid, int row, const double *values);

/* The matrix becomes the sum of the ranks' symmetric terms, each the lower triangle of a column-major
 * array. False on all ranks if any is short of memory. */
bool grid_sum_symmetric(grid_matrix *grid, int size, const double *term);

/* Returns the magnitude of the smallest pivot. */
double grid_factor_lu(grid_matrix *grid);
/* False if the matrix is not positive definite. */
bool grid_factor_cholesky(grid_matrix *grid);

/* In place, with the last factors. */
void grid_solve(grid_matrix *grid, bool transposed, double *vector);

#endif
