/* The single-precision kernels, written once on vectors of FLOAT_PAD floats. Each file that includes this is
 * compiled for its instruction set. */
#ifndef BOXLP_KERNELS_FLOATS_LOOPS_H
#define BOXLP_KERNELS_FLOATS_LOOPS_H

#include "kernels/floats.h"

#include <string.h>

#define ALWAYS_INLINE static inline __attribute__((always_inline))

typedef float lanes
    __attribute__((vector_size(FLOAT_PAD * sizeof(float)), aligned(sizeof(float)), may_alias));

/* Twelve sums and their operands fill the sixteen registers of AVX2. */
enum { ROWS_AT_ONCE = 4, VECTORS_AT_ONCE = 3, MOST_STRIP = 8 };

ALWAYS_INLINE const float *row_of(float_rows a, int i)
{
    return a.value + (int64_t)(a.index ? a.index[i] : i) * a.width;
}

/* The four totals share their shuffles. */
ALWAYS_INLINE void store_totals(const lanes sum[ROWS_AT_ONCE], int count, float *out)
{
    lanes low = __builtin_shufflevector(sum[0], sum[1], 0, 8, 1, 9, 4, 12, 5, 13) +
                __builtin_shufflevector(sum[0], sum[1], 2, 10, 3, 11, 6, 14, 7, 15);
    lanes high = __builtin_shufflevector(sum[2], sum[3], 0, 8, 1, 9, 4, 12, 5, 13) +
                 __builtin_shufflevector(sum[2], sum[3], 2, 10, 3, 11, 6, 14, 7, 15);
    lanes all = __builtin_shufflevector(low, high, 0, 1, 8, 9, 4, 5, 12, 13) +
                __builtin_shufflevector(low, high, 2, 3, 10, 11, 6, 7, 14, 15);
    all += __builtin_shufflevector(all, all, 4, 5, 6, 7, 0, 1, 2, 3);
    memcpy(out, &all, (size_t)count * sizeof *out);
}

ALWAYS_INLINE void multiply_block(float_rows a, int first, int rows, const float *x, int vectors, float *out,
                                  int64_t stride)
{
    lanes sum[VECTORS_AT_ONCE][ROWS_AT_ONCE] = {{{0}}};
    const float *row[ROWS_AT_ONCE];
    for (int i = 0; i < rows; i++)
        row[i] = row_of(a, first + i);
    for (int j = 0; j < a.width; j += FLOAT_PAD)
        for (int i = 0; i < rows; i++)
            for (int v = 0; v < vectors; v++)
                sum[v][i] += *(const lanes *)(row[i] + j) * *(const lanes *)(x + (int64_t)v * a.width + j);
    for (int v = 0; v < vectors; v++)
        store_totals(sum[v], rows, out + v * stride + first);
}

ALWAYS_INLINE void multiply_rows(float_rows a, int first, int rows, const float *x, int vectors, float *out,
                                 int64_t stride)
{
    int v = 0;
    for (; v + VECTORS_AT_ONCE <= vectors; v += VECTORS_AT_ONCE)
        multiply_block(a, first, rows, x + (int64_t)v * a.width, VECTORS_AT_ONCE, out + v * stride, stride);
    if (vectors - v == 2)
        multiply_block(a, first, rows, x + (int64_t)v * a.width, 2, out + v * stride, stride);
    else if (vectors - v == 1)
        multiply_block(a, first, rows, x + (int64_t)v * a.width, 1, out + v * stride, stride);
}

static void products(float_rows a, const float *x, int vectors, float *out, int64_t stride)
{
    int i = 0;
    for (; i + ROWS_AT_ONCE <= a.count; i += ROWS_AT_ONCE)
        multiply_rows(a, i, ROWS_AT_ONCE, x, vectors, out, stride);
    for (; i < a.count; i++)
        multiply_rows(a, i, 1, x, vectors, out, stride);
}

ALWAYS_INLINE void combine_strip(float_rows a, const float *weight, int first, int vectors, float *out)
{
    lanes sum[MOST_STRIP] = {{0}};
    for (int i = 0; i < a.count; i++)
        for (int v = 0; v < vectors; v++)
            sum[v] += weight[i] * ((const lanes *)(row_of(a, i) + first))[v];
    for (int v = 0; v < vectors; v++)
        ((lanes *)(out + first))[v] = sum[v];
}

/* A last strip that is not full overlaps the one before, which is quicker than several narrow ones. */
ALWAYS_INLINE void combine_strips(float_rows a, const float *weight, int vectors, float *out)
{
    int last = a.width - vectors * FLOAT_PAD;
    for (int j = 0; j < a.width; j += vectors * FLOAT_PAD)
        combine_strip(a, weight, j < last ? j : last, vectors, out);
}

static void combine(float_rows a, const float *weight, float *out)
{
    if (a.width >= MOST_STRIP * FLOAT_PAD)
        combine_strips(a, weight, MOST_STRIP, out);
    else if (a.width >= MOST_STRIP / 2 * FLOAT_PAD)
        combine_strips(a, weight, MOST_STRIP / 2, out);
    else
        combine_strips(a, weight, 1, out);
}

#endif
