/* The end of a sparse factorisation, once the active matrix has filled up. LAPACK factors a non-singular
 * rest. Any other is factored a block of columns at a time, with partial pivoting, and a column that is left
 * without a pivot is passed over as dependent. */
#include "kernels/blas.h"
#include "src/basis/sparse_lu_kernel.h"

#include <math.h>

/* Where some columns are known to be dependent, a doubtful one had better count among them. */
#define LEAST_REVEALING_PIVOT 1e-7
enum { BLOCK = 32 };

dense_shape lu_active_shape(const sparse_lu *lu, int count)
{
    const lu_kernel *kernel = lu->kernel;
    dense_shape shape = {lu->size - lu->pivots, count - lu->pivots};
    for (int i = kernel->rows.first[0]; i >= 0; i = kernel->rows.at[i].next)
        shape.rows--;
    for (int j = kernel->columns.first[0]; j >= 0; j = kernel->columns.at[j].next)
        shape.columns--;
    return shape;
}

/* Short columns come first, which keeps some of the zeros. Empty lines are left out. */
static void gather_dense(sparse_lu *lu, dense_shape shape)
{
    lu_kernel *kernel = lu->kernel;
    const line_set *columns = &kernel->columns;
    int *place = kernel->seen, count = 0;
    for (int i = 0; i < lu->size; i++)
        if (lu->slot_of_row[i] < 0 && kernel->rows.at[i].count > 0) {
            place[i] = count;
            kernel->dense_rows[count++] = i;
        }
    CLEAR(kernel->dense, (int64_t)shape.rows * shape.columns);
    count = 0;
    for (int length = 1; length <= shape.rows; length++)
        for (int j = columns->first[length]; j >= 0; j = columns->at[j].next) {
            double *to = kernel->dense + (int64_t)count * shape.rows;
            for (int64_t e = columns->at[j].start; e < columns->at[j].start + length; e++)
                to[place[columns->store.index[e]]] = columns->store.value[e];
            kernel->dense_columns[count++] = j;
        }
}

static bool factor_non_singular(lu_kernel *kernel, int size)
{
    int info;
    dgetrf_(&size, &size, kernel->dense, &size, kernel->swaps, &info);
    for (int64_t k = 0; k < size; k++)
        if (!(fabs(kernel->dense[k * size + k]) >= LU_LEAST_PIVOT))
            return false;
    return true;
}

/* Applies the pivots from `first` to before `end` to `count` columns. Rows are swapped as in LAPACK. */
static void apply_pivots(const lu_kernel *kernel, int rows, int first, int end, double *columns, int count)
{
    const double *corner = kernel->dense + (int64_t)first * rows + first;
    for (double *column = columns; column < columns + (int64_t)count * rows; column += rows)
        for (int k = first; k < end; k++) {
            double spare = column[k];
            column[k] = column[kernel->swaps[k] - 1];
            column[kernel->swaps[k] - 1] = spare;
        }
    cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasUnit, end - first, count, 1, corner,
                rows, columns + first, rows);
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, rows - end, count, end - first, -1,
                corner + (end - first), rows, columns + first, rows, 1, columns + end, rows);
}

/* Makes column j, to which all pivots have been applied, the next pivot column unless it is dependent. */
static bool try_pivot(lu_kernel *kernel, int rows, int rank, int j)
{
    const double *column = kernel->dense + (int64_t)j * rows;
    int best = rank;
    for (int i = rank + 1; i < rows; i++)
        best = fabs(column[i]) > fabs(column[best]) ? i : best;
    if (!(fabs(column[best]) >= LEAST_REVEALING_PIVOT))
        return false;
    double *pivot_column = kernel->dense + (int64_t)rank * rows;
    memmove(pivot_column, column, (size_t)rows * sizeof *column);
    kernel->dense_columns[rank] = kernel->dense_columns[j];
    kernel->swaps[rank] = best + 1;
    for (double *at = kernel->dense; at <= pivot_column; at += rows) {
        double spare = at[rank];
        at[rank] = at[best];
        at[best] = spare;
    }
    cblas_dscal(rows - rank - 1, 1 / pivot_column[rank], pivot_column + rank + 1, 1);
    return true;
}

/* Returns the rank, and leaves the pivot columns in front. */
static int factor_revealing_rank(lu_kernel *kernel, dense_shape shape)
{
    int rank = 0;
    for (int first = 0; first < shape.columns && rank < shape.rows; first += BLOCK) {
        int count = MIN(BLOCK, shape.columns - first), before = rank;
        apply_pivots(kernel, shape.rows, 0, rank, kernel->dense + (int64_t)first * shape.rows, count);
        for (int j = first; j < first + count && rank < shape.rows; j++) {
            apply_pivots(kernel, shape.rows, before, rank, kernel->dense + (int64_t)j * shape.rows, 1);
            rank += try_pivot(kernel, shape.rows, rank, j);
        }
    }
    return rank;
}

static void record_dense(sparse_lu *lu, int size, int rank)
{
    lu_kernel *kernel = lu->kernel;
    lu_lines *l = &lu->l_columns, *u = &lu->u_rows;
    int *rows = kernel->dense_rows;
    for (int k = 0; k < rank; k++) {
        int other = kernel->swaps[k] - 1, row = rows[other];
        rows[other] = rows[k];
        rows[k] = row;
    }
    int64_t l_end = l->start[lu->pivots], u_end = u->start[lu->pivots];
    for (int k = 0; k < rank; k++) {
        const double *column = kernel->dense + (int64_t)k * size;
        for (int i = k + 1; i < size; i++) {
            l->index[l_end] = rows[i];
            l->value[l_end] = column[i];
            l_end += fabs(column[i]) > LU_ZERO;
        }
        for (int j = k + 1; j < rank; j++) {
            u->index[u_end] = kernel->dense_columns[j];
            u->value[u_end] = kernel->dense[(int64_t)j * size + k];
            u_end += fabs(u->value[u_end]) > LU_ZERO;
        }
        lu_record_pivot(lu, rows[k], kernel->dense_columns[k], column[k], l_end, u_end);
    }
}

bool lu_finish_densely(sparse_lu *lu, dense_shape shape)
{
    lu_kernel *kernel = lu->kernel;
    int rank = MIN(shape.rows, shape.columns);
    int64_t area = (int64_t)shape.rows * shape.columns, triangle = (int64_t)rank * rank / 2;
    if (!RESERVE(kernel->dense, kernel->dense_capacity, area) ||
        !lu_lines_reserve(&lu->l_columns,
                          lu->l_columns.start[lu->pivots] + (int64_t)shape.rows * rank - triangle) ||
        !lu_lines_reserve(&lu->u_rows, lu->u_rows.start[lu->pivots] + triangle))
        return false;
    gather_dense(lu, shape);
    if (shape.rows != shape.columns)
        rank = factor_revealing_rank(kernel, shape);
    else if (!factor_non_singular(kernel, rank)) {
        gather_dense(lu, shape);
        rank = factor_revealing_rank(kernel, shape);
    }
    record_dense(lu, shape.rows, rank);
    lu->factor_work += (double)area * (WORK_PER_DENSE_ENTRY + WORK_PER_DENSE_PRODUCT * rank);
    return true;
}
