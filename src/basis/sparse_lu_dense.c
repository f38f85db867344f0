/* The end of a sparse factorisation, by LAPACK, once the active matrix has filled up. */
#include "kernels/blas.h"
#include "src/basis/sparse_lu_kernel.h"

#include <math.h>

/* Short columns come first, which keeps some of the zeros. */
static void gather_dense(sparse_lu *lu, int size)
{
    lu_kernel *kernel = lu->kernel;
    const line_set *columns = &kernel->columns;
    int *place = kernel->seen, count = 0;
    for (int i = 0; i < lu->size; i++)
        if (lu->slot_of_row[i] < 0) {
            place[i] = count;
            kernel->dense_rows[count++] = i;
        }
    CLEAR(kernel->dense, (int64_t)size * size);
    count = 0;
    for (int length = 0; length <= size; length++)
        for (int j = columns->first[length]; j >= 0; j = columns->at[j].next) {
            double *to = kernel->dense + (int64_t)count * size;
            for (int64_t e = columns->at[j].start; e < columns->at[j].start + length; e++)
                to[place[columns->store.index[e]]] = columns->store.value[e];
            kernel->dense_columns[count++] = j;
        }
}

static void record_dense(sparse_lu *lu, int size)
{
    lu_kernel *kernel = lu->kernel;
    lu_lines *l = &lu->l_columns, *u = &lu->u_rows;
    int *rows = kernel->dense_rows;
    for (int k = 0; k < size; k++) {
        int other = kernel->swaps[k] - 1, row = rows[other];
        rows[other] = rows[k];
        rows[k] = row;
    }
    int64_t l_end = l->start[lu->pivots], u_end = u->start[lu->pivots];
    for (int k = 0; k < size; k++) {
        const double *column = kernel->dense + (int64_t)k * size;
        for (int i = k + 1; i < size; i++) {
            l->index[l_end] = rows[i];
            l->value[l_end] = column[i];
            l_end += fabs(column[i]) > LU_ZERO;
            u->index[u_end] = kernel->dense_columns[i];
            u->value[u_end] = kernel->dense[(int64_t)i * size + k];
            u_end += fabs(u->value[u_end]) > LU_ZERO;
        }
        lu_record_pivot(lu, rows[k], kernel->dense_columns[k], column[k], l_end, u_end);
    }
}

bool lu_finish_densely(sparse_lu *lu, int size)
{
    lu_kernel *kernel = lu->kernel;
    int64_t square = (int64_t)size * size;
    if (!RESERVE(kernel->dense, kernel->dense_capacity, square) ||
        !lu_lines_reserve(&lu->l_columns, lu->l_columns.start[lu->pivots] + square / 2) ||
        !lu_lines_reserve(&lu->u_rows, lu->u_rows.start[lu->pivots] + square / 2))
        return false;
    gather_dense(lu, size);
    int info;
    dgetrf_(&size, &size, kernel->dense, &size, kernel->swaps, &info);
    for (int64_t k = 0; k < size; k++)
        if (!(fabs(kernel->dense[k * size + k]) >= LU_LEAST_PIVOT))
            return false;
    record_dense(lu, size);
    lu->factor_work += (double)square * (WORK_PER_DENSE_ENTRY + WORK_PER_DENSE_PRODUCT * size);
    return true;
}
