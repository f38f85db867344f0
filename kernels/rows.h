/* Passes over rows of a matrix: products, slacks and the ratio test. All are local. */
#ifndef BOXLP_KERNELS_ROWS_H
#define BOXLP_KERNELS_ROWS_H

#include "kernels/cpu.h"

#include <stdbool.h>
#include <stdint.h>

/* Which kernels run, and on how many threads at most; a short pass takes one. */
typedef struct kernel_team {
    instruction_set isa;
    int threads;
} kernel_team;

/* `count` rows of a dense row-major matrix (start is NULL) or of a CSR one: list[0], list[1], ..., or
 * without a list first, first + 1, ... Arrays are indexed by place in this order unless they say "by row". */
typedef struct row_block {
    int columns;
    const int64_t *start;
    const int *index;
    const double *value;
    const int64_t *list;
    int64_t first, count;
    bool cached; /* few enough to stay in cache between passes, so that prefetching only costs */
} row_block;

static inline int64_t row_block_row(const row_block *rows, int64_t place)
{
    return rows->list ? rows->list[place] : rows->first + place;
}

static inline row_block row_block_part(const row_block *rows, int64_t place, int64_t count)
{
    row_block part = *rows;
    part.list = rows->list ? rows->list + place : rows->list;
    part.first += place;
    part.count = count;
    return part;
}

/* product = A u */
void rows_multiply(kernel_team team, const row_block *rows, const double *u, double *product);
/* Two products in one pass. */
void rows_multiply_two(kernel_team team, const row_block *rows, const double *u, const double *v,
                       double *product_u, double *product_v);
/* product = A u, and the rows' Euclidean lengths, with 1 for a zero row. */
void rows_measure(kernel_team team, const row_block *rows, const double *u, double *product, double *norm);
/* sum += A' weight */
void rows_combine(kernel_team team, const row_block *rows, const double *weight, double *sum);

/* The signed Euclidean distance from x to the nearer limit of each row, negative where x violates it.
 * The limits are by row. For a `ray`, every finite limit counts as zero. */
void rows_slacks(kernel_team team, const row_block *rows, const double *lower, const double *upper,
                 const double *x, bool ray, double *distance);

/* rate = A z, and in the same pass the longest step along z for which no row rises by more than its
 * slack_up or falls by more than its slack_down. Slacks are positive, and may be infinite, as may the step.
 */
double rows_ratio_test(kernel_team team, const row_block *rows, const double *z, const double *slack_up,
                       const double *slack_down, double *rate);

#endif
