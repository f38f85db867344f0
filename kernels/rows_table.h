/* What differs between instruction sets in rows.c and select.c. Each entry works on one thread. */
#ifndef BOXLP_KERNELS_ROWS_TABLE_H
#define BOXLP_KERNELS_ROWS_TABLE_H

#include "kernels/rows.h"

typedef struct row_kernels {
    /* Dense rows. `second`, unless NULL, gets the products with v, or without v the squared lengths. */
    void (*products)(const row_block *rows, const double *u, const double *v, double *first, double *second);
    /* Dense rows. sum += A' weight */
    void (*combine)(const row_block *rows, const double *weight, double *sum);
    /* In place: slack /= sqrt(squares). False if some square is zero or may have left the normal range. */
    bool (*normalise)(double *slack, const double *squares, int count);
    /* The largest of rate / slack_up, -rate / slack_down and 0. */
    double (*largest_ratio)(const double *rate, const double *slack_up, const double *slack_down, int count);
    /* Lists the places of the values up to the limit, and returns how many. `places` has 8 spare items. */
    int (*at_most)(const double *values, int count, double limit, int *places);
} row_kernels;

extern const row_kernels row_kernels_portable, row_kernels_avx2, row_kernels_avx512;

static inline const row_kernels *row_kernels_for(instruction_set isa)
{
#ifdef __x86_64__
    if (isa != ISA_PORTABLE)
        return isa == ISA_AVX512 ? &row_kernels_avx512 : &row_kernels_avx2;
#else
    (void)isa;
#endif
    return &row_kernels_portable;
}

#define LEAST_SAFE_SQUARE 1e-280
#define GREATEST_SAFE_SQUARE 1e280

/* The dense row at a place; past the end, the last one, so that a group of rows is always whole. */
static inline const double *dense_row_at(const row_block *rows, int64_t place)
{
    return rows->value + row_block_row(rows, place < rows->count ? place : rows->count - 1) * rows->columns;
}

/* How many rows ahead to prefetch, about 8 kB: one core fills the memory channel only if told what comes. */
static inline int prefetch_distance(const row_block *rows, int group)
{
    int ahead = 1024 / (rows->columns + 1);
    return ahead > group ? ahead : group;
}

#endif
