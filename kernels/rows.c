/* Cuts a pass into pieces whose intermediate values stay in cache, and deals them out to the threads. */
#include "kernels/rows.h"

#include "kernels/memory.h"
#include "kernels/rows_table.h"

#include <math.h>
#include <stdlib.h>

enum { PIECE = 1024, ENTRIES_PER_THREAD = 1 << 17 };

/* The operands of a pass; each kind uses some. */
typedef struct pass {
    const row_kernels *kernels;
    const double *u, *v;
    const double *below, *above; /* limits by row, or slacks by place */
    double *first, *second;
    bool ray;
} pass;

/* Works on at most PIECE rows, which begin at `place`. The pass returns the greatest result. */
typedef double (*piece_work)(const pass *job, const row_block *piece, int64_t place);

static int threads_for(kernel_team team, const row_block *rows)
{
    int64_t entries = rows->count * (rows->start ? 8 : rows->columns);
    return (int)MAX(1, MIN(team.threads, entries / ENTRIES_PER_THREAD));
}

static double run_range(const pass *job, piece_work work, const row_block *rows, int64_t begin, int64_t end)
{
    double most = 0;
    for (int64_t place = begin; place < end; place += PIECE) {
        row_block piece = row_block_part(rows, place, MIN(PIECE, end - place));
        double result = work(job, &piece, place);
        most = MAX(most, result);
    }
    return most;
}

static double run_pass(kernel_team team, pass job, piece_work work, const row_block *rows)
{
    job.kernels = row_kernels_for(team.isa);
    int threads = threads_for(team, rows);
    if (threads == 1)
        return run_range(&job, work, rows, 0, rows->count);
    double most = 0;
#pragma omp parallel for num_threads(threads) reduction(max : most)
    for (int t = 0; t < threads; t++) {
        double result =
            run_range(&job, work, rows, rows->count * t / threads, rows->count * (t + 1) / threads);
        most = MAX(most, result);
    }
    return most;
}

static void products(const pass *job, const row_block *rows, double *first, double *second)
{
    if (!rows->start) {
        job->kernels->products(rows, job->u, job->v, first, second);
        return;
    }
    for (int64_t i = 0; i < rows->count; i++) {
        const int64_t *start = rows->start + row_block_row(rows, i);
        double one = 0, two = 0;
        for (int64_t k = start[0]; k < start[1]; k++) {
            one += rows->value[k] * job->u[rows->index[k]];
            two += rows->value[k] * (job->v ? job->v[rows->index[k]] : rows->value[k]);
        }
        first[i] = one;
        if (second)
            second[i] = two;
    }
}

static double multiply_piece(const pass *job, const row_block *piece, int64_t place)
{
    products(job, piece, job->first + place, job->second ? job->second + place : NULL);
    return 0;
}

void rows_multiply(kernel_team team, const row_block *rows, const double *u, double *product)
{
    run_pass(team, (pass){.u = u, .first = product}, multiply_piece, rows);
}

void rows_multiply_two(kernel_team team, const row_block *rows, const double *u, const double *v,
                       double *product_u, double *product_v)
{
    run_pass(team, (pass){.u = u, .v = v, .first = product_u, .second = product_v}, multiply_piece, rows);
}

/* The length of a row whose sum of squares is known, but may have overflowed or vanished. */
static double length_of(const row_block *rows, int64_t place, double squares)
{
    if (squares > LEAST_SAFE_SQUARE && squares < GREATEST_SAFE_SQUARE)
        return sqrt(squares);
    int64_t row = row_block_row(rows, place);
    int64_t end = rows->start ? rows->start[row + 1] : (row + 1) * rows->columns;
    double length = 0;
    for (int64_t k = rows->start ? rows->start[row] : row * rows->columns; k < end; k++)
        if (rows->value[k] != 0)
            length = hypot(length, rows->value[k]);
    return length > 0 ? length : 1;
}

static double measure_piece(const pass *job, const row_block *piece, int64_t place)
{
    double *norm = job->second + place;
    products(job, piece, job->first + place, norm);
    for (int64_t i = 0; i < piece->count; i++)
        norm[i] = length_of(piece, i, norm[i]);
    return 0;
}

void rows_measure(kernel_team team, const row_block *rows, const double *u, double *product, double *norm)
{
    run_pass(team, (pass){.u = u, .first = product, .second = norm}, measure_piece, rows);
}

static inline double slack_of(const pass *job, int64_t row, double activity)
{
    double lower = job->below[row], upper = job->above[row];
    if (job->ray) {
        lower = isfinite(lower) ? 0 : lower;
        upper = isfinite(upper) ? 0 : upper;
    }
    return MIN(upper - activity, activity - lower);
}

static double slack_piece(const pass *job, const row_block *piece, int64_t place)
{
    double activity[PIECE], squares[PIECE], *distance = job->first + place;
    products(job, piece, activity, squares);
    for (int64_t i = 0; i < piece->count; i++)
        distance[i] = slack_of(job, row_block_row(piece, i), activity[i]);
    if (!job->kernels->normalise(distance, squares, (int)piece->count))
        for (int64_t i = 0; i < piece->count; i++)
            distance[i] =
                slack_of(job, row_block_row(piece, i), activity[i]) / length_of(piece, i, squares[i]);
    return 0;
}

void rows_slacks(kernel_team team, const row_block *rows, const double *lower, const double *upper,
                 const double *x, bool ray, double *distance)
{
    run_pass(team, (pass){.u = x, .below = lower, .above = upper, .first = distance, .ray = ray}, slack_piece,
             rows);
}

static double ratio_piece(const pass *job, const row_block *piece, int64_t place)
{
    products(job, piece, job->first + place, NULL);
    return job->kernels->largest_ratio(job->first + place, job->above + place, job->below + place,
                                       (int)piece->count);
}

double rows_ratio_test(kernel_team team, const row_block *rows, const double *z, const double *slack_up,
                       const double *slack_down, double *rate)
{
    return 1 / run_pass(team, (pass){.u = z, .below = slack_down, .above = slack_up, .first = rate},
                        ratio_piece, rows);
}

static void combine(instruction_set isa, const row_block *rows, const double *weight, double *sum)
{
    if (!rows->start) {
        row_kernels_for(isa)->combine(rows, weight, sum);
        return;
    }
    for (int64_t i = 0; i < rows->count; i++) {
        const int64_t *start = rows->start + row_block_row(rows, i);
        for (int64_t k = start[0]; weight[i] != 0 && k < start[1]; k++)
            sum[rows->index[k]] += weight[i] * rows->value[k];
    }
}

void rows_combine(kernel_team team, const row_block *rows, const double *weight, double *sum)
{
    int threads = threads_for(team, rows);
    int64_t n = rows->columns;
    /* Without memory for the threads' own sums, one thread does it all. */
    double *partial = threads > 1 ? NEW(double, threads *n) : NULL;
    if (!partial) {
        combine(team.isa, rows, weight, sum);
        return;
    }
#pragma omp parallel for num_threads(threads)
    for (int t = 0; t < threads; t++) {
        int64_t begin = rows->count * t / threads;
        row_block part = row_block_part(rows, begin, rows->count * (t + 1) / threads - begin);
        combine(team.isa, &part, weight + begin, partial + t * n);
    }
    for (int t = 0; t < threads; t++)
        for (int64_t j = 0; j < n; j++)
            sum[j] += partial[t * n + j];
    free(partial);
}
