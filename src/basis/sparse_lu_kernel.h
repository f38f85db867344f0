/* The active matrix: what the singletons leave to be eliminated. */
#ifndef BOXLP_BASIS_SPARSE_LU_KERNEL_H
#define BOXLP_BASIS_SPARSE_LU_KERNEL_H

#include "src/basis/sparse_lu_parts.h"

/* A smaller entry may be all that cancellation has left of a zero, so its column counts as dependent. */
#define LU_LEAST_PIVOT 1e-10

/* A row or column of the active matrix, in the list of those of its length. */
typedef struct line {
    int64_t start;
    int count, room;
    int stale;          /* of a row: how many pivoted columns it still lists, beyond its count */
    int next, previous; /* -1 at the ends */
} line;

typedef struct line_set {
    line *at;
    int *first; /* by length */
    lu_lines store;
    int64_t used;
} line_set;

struct lu_kernel {
    line_set columns, rows; /* the rows keep no values */
    double *largest;        /* by column; negative while unknown */
    double *multiplier;     /* by row; zero outside the pivot column */
    int *seen;              /* by row: the last column met that has an entry there */
    int *dense_rows, *dense_columns, *swaps;
    double *dense;
    int64_t dense_capacity, entries;
};

typedef struct dense_shape {
    int rows, columns;
} dense_shape;

/* Of the active matrix without its empty lines, which it takes time to count. `count` is that of B's columns.
 */
dense_shape lu_active_shape(const sparse_lu *lu, int count);
/* Takes all the pivots that are left. Changes nothing, and returns false, if memory is short. */
bool lu_finish_densely(sparse_lu *lu, dense_shape shape);

#endif
