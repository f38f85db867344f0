/* The reference against which the vector kernels are tested. */
#include "kernels/rows_table.h"

#include <math.h>

static double dot(const double *a, const double *b, int count)
{
    double part[4] = {0};
    int j = 0;
    for (; j + 4 <= count; j += 4)
        for (int lane = 0; lane < 4; lane++)
            part[lane] += a[j + lane] * b[j + lane];
    for (; j < count; j++)
        part[0] += a[j] * b[j];
    return (part[0] + part[2]) + (part[1] + part[3]);
}

static void products(const row_block *rows, const double *u, const double *v, double *first, double *second)
{
    for (int64_t i = 0; i < rows->count; i++) {
        const double *row = dense_row_at(rows, i);
        first[i] = dot(row, u, rows->columns);
        if (second)
            second[i] = dot(row, v ? v : row, rows->columns);
    }
}

static void combine(const row_block *rows, const double *weight, double *sum)
{
    for (int64_t i = 0; i < rows->count; i++) {
        const double *row = dense_row_at(rows, i);
        for (int j = 0; j < rows->columns; j++)
            sum[j] += weight[i] * row[j];
    }
}

static bool normalise(double *slack, const double *squares, int count)
{
    bool safe = true;
    for (int i = 0; i < count; i++) {
        safe &= squares[i] > LEAST_SAFE_SQUARE && squares[i] < GREATEST_SAFE_SQUARE;
        slack[i] /= sqrt(squares[i]);
    }
    return safe;
}

static double largest_ratio(const double *rate, const double *slack_up, const double *slack_down, int count)
{
    double most = 0;
    for (int i = 0; i < count; i++) {
        double speed = fabs(rate[i]) / (rate[i] > 0 ? slack_up[i] : slack_down[i]);
        most = speed > most ? speed : most;
    }
    return most;
}

static int at_most(const double *values, int count, double limit, int *places)
{
    int found = 0;
    for (int i = 0; i < count; i++) {
        places[found] = i;
        found += values[i] <= limit;
    }
    return found;
}

const row_kernels row_kernels_portable = {products, combine, normalise, largest_ratio, at_most};
