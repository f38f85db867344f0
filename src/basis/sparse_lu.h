/* The LU factors of a sparse square matrix B whose columns are replaced one at a time. A column's number
 * is its position. An object holds its own workspace, so even a solve writes to it: give each thread one.
 * Entries of B and of right-hand sides should be scaled near 1, for results below 1e-14 count as zero. */
#ifndef BOXLP_BASIS_SPARSE_LU_H
#define BOXLP_BASIS_SPARSE_LU_H

#include "src/basis/sparse_vector.h"
#include "src/model/model.h"

typedef struct sparse_lu sparse_lu;

/* For matrices of up to `capacity` rows and columns. NULL if memory is short. */
sparse_lu *sparse_lu_create(int capacity);
/* Accepts NULL, and clears the handle. */
void sparse_lu_destroy(sparse_lu **handle);

/* The least ratio of a pivot to the largest entry left in its column; 0.1 at first. Raise it towards 1,
 * which is partial pivoting, when solves prove inaccurate. */
void sparse_lu_set_threshold(sparse_lu *lu, double threshold);

/* What a factorisation left without a pivot. The arrays belong to the factors. */
typedef struct sparse_lu_defect {
    int row_count, position_count;
    const int *rows, *positions;
} sparse_lu_defect;

/* Factors the matrix of `size` rows with the `count` given columns, each sparse (in any order, without
 * repeats) or dense. They are not kept. False if memory is short.
 *
 * If count == size the factors can always be used: they are those of B with the dependent column at
 * positions[k] replaced by the unit column of rows[k]. Otherwise only the defect is of use. */
bool sparse_lu_factor(sparse_lu *lu, int size, int count, const matrix_row *columns,
                      sparse_lu_defect *defect);

/* In place, in time that follows the non-zeros met; the result lists no zeros. v may be longer than B. */
/* v <- inverse(B) v: from values by row to values by position. */
void sparse_lu_solve(sparse_lu *lu, sparse_vector *v);
/* v <- inverse(B') v: from values by position to values by row. */
void sparse_lu_solve_transposed(sparse_lu *lu, sparse_vector *v);

/* As sparse_lu_solve, and remembers v as the column that the next update puts in. */
void sparse_lu_solve_entering(sparse_lu *lu, sparse_vector *v);
/* The same, and sparse_lu_solve of `other`, for little more than the price of one. */
void sparse_lu_solve_entering_and(sparse_lu *lu, sparse_vector *v, sparse_vector *other);
/* Clears v and sets it to row `position` of inverse(B). This saves an update there half of its work. */
void sparse_lu_solve_leaving(sparse_lu *lu, int position, sparse_vector *v);
/* The same, and sparse_lu_solve_transposed of `other`. */
void sparse_lu_solve_leaving_and(sparse_lu *lu, int position, sparse_vector *v, sparse_vector *other);

typedef enum sparse_lu_state {
    SPARSE_LU_READY,
    SPARSE_LU_STALE,  /* updated and usable, but factoring anew now pays; judged by counts, not by a clock */
    SPARSE_LU_REFUSED /* not updated, as it was inaccurate or out of room: factor the new matrix */
} sparse_lu_state;

/* Puts the column of the last sparse_lu_solve_entering at `position` (Forrest and Tomlin). `pivot` is
 * that solve's result at this position. */
sparse_lu_state sparse_lu_update(sparse_lu *lu, int position, double pivot);
/* Since the last factorisation. */
int sparse_lu_update_count(const sparse_lu *lu);

#endif
