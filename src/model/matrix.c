#include "src/model/model.h"

#include "kernels/memory.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

bool matrix_create(matrix *a, int64_t rows, int columns, int64_t entries)
{
    *a = (matrix){.rows = rows, .columns = columns};
    if (entries == MATRIX_DENSE) {
        a->value = memory_new(rows, (size_t)columns * sizeof(double));
        return a->value != NULL;
    }
    a->start = NEW(int64_t, rows + 1);
    a->index = NEW(int, entries);
    a->value = NEW(double, entries);
    if (a->start && a->index && a->value)
        return true;
    matrix_release(a);
    return false;
}

void matrix_release(matrix *a)
{
    free(a->start);
    free(a->index);
    free(a->value);
    *a = (matrix){0};
}

int64_t matrix_entries(const matrix *a)
{
    return a->start ? a->start[a->rows] : a->rows * a->columns;
}

int64_t matrix_nonzeros(const matrix *a)
{
    int64_t count = 0;
    for (int64_t k = matrix_entries(a) - 1; k >= 0; k--)
        count += a->value[k] != 0;
    return count;
}

bool matrix_to_sparse(const matrix *a, matrix *out)
{
    if (!matrix_create(out, a->rows, a->columns, matrix_nonzeros(a)))
        return false;
    int64_t filled = 0;
    for (int64_t i = 0; i < a->rows; i++) {
        matrix_row row = matrix_get_row(a, i);
        for (int k = 0; k < row.count; k++)
            if (row.value[k] != 0) {
                out->index[filled] = row_column(row, k);
                out->value[filled++] = row.value[k];
            }
        out->start[i + 1] = filled;
    }
    return true;
}

bool matrix_to_dense(const matrix *a, matrix *out)
{
    if (!matrix_create(out, a->rows, a->columns, MATRIX_DENSE))
        return false;
    for (int64_t i = 0; i < a->rows; i++)
        row_add(matrix_get_row(a, i), 1, out->value + i * a->columns);
    return true;
}

bool matrix_transpose(const matrix *a, matrix *out)
{
    *out = (matrix){0};
    if (a->rows > INT_MAX || !matrix_create(out, a->columns, (int)a->rows, matrix_nonzeros(a)))
        return false;
    for (int64_t i = 0; i < a->rows; i++) {
        matrix_row row = matrix_get_row(a, i);
        for (int k = 0; k < row.count; k++)
            out->start[row_column(row, k)] += row.value[k] != 0;
    }
    /* start[j] first marks the end of column j, and filling backwards moves it to the beginning. */
    for (int j = 0; j < a->columns; j++)
        out->start[j + 1] += out->start[j];
    for (int64_t i = a->rows - 1; i >= 0; i--) {
        matrix_row row = matrix_get_row(a, i);
        for (int k = 0; k < row.count; k++)
            if (row.value[k] != 0) {
                int64_t place = --out->start[row_column(row, k)];
                out->index[place] = (int)i;
                out->value[place] = row.value[k];
            }
    }
    return true;
}

/* Eight partial sums: the compiler vectorises them, and the result does not depend on alignment. */
static double dense_dot(const double *a, const double *b, int count)
{
    double part[8] = {0};
    int k = 0;
    for (; k + 8 <= count; k += 8)
        for (int lane = 0; lane < 8; lane++)
            part[lane] += a[k + lane] * b[k + lane];
    double sum = ((part[0] + part[4]) + (part[2] + part[6])) + ((part[1] + part[5]) + (part[3] + part[7]));
    for (; k < count; k++)
        sum += a[k] * b[k];
    return sum;
}

double row_dot(matrix_row row, const double *x)
{
    if (!row.index)
        return dense_dot(row.value, x, row.count);
    double sum = 0;
    for (int k = 0; k < row.count; k++)
        sum += row.value[k] * x[row.index[k]];
    return sum;
}

double row_magnitude(matrix_row row, const double *x)
{
    double sum = 0;
    for (int k = 0; k < row.count; k++)
        sum += fabs(row.value[k] * x[row_column(row, k)]);
    return sum;
}

double row_norm(matrix_row row)
{
    double squares = dense_dot(row.value, row.value, row.count);
    if (squares > 1e-280 && squares < 1e280)
        return sqrt(squares);
    double norm = 0;
    for (int k = 0; k < row.count; k++)
        norm = hypot(norm, row.value[k]);
    return norm;
}

void row_add(matrix_row row, double scale, double *y)
{
    if (row.index)
        for (int k = 0; k < row.count; k++)
            y[row.index[k]] += scale * row.value[k];
    else
        for (int k = 0; k < row.count; k++)
            y[k] += scale * row.value[k];
}
