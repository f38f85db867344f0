/* The panel kernels, written once on vectors of LANES doubles. Each file that includes this defines LANES and
 * is compiled for its instruction set. */
#ifndef BOXLP_KERNELS_PANEL_LOOPS_H
#define BOXLP_KERNELS_PANEL_LOOPS_H

#include "kernels/panel.h"

#include <math.h>
#include <string.h>

#define ALWAYS_INLINE static inline __attribute__((always_inline))

typedef double lanes __attribute__((vector_size(LANES * sizeof(double))));
typedef int64_t lane_bits __attribute__((vector_size(LANES * sizeof(double))));

ALWAYS_INLINE lanes load(const double *from)
{
    lanes v;
    memcpy(&v, from, sizeof v);
    return v;
}

ALWAYS_INLINE void store(double *to, lanes v)
{
    memcpy(to, &v, sizeof v);
}

ALWAYS_INLINE lanes larger(lanes a, lanes b)
{
    lane_bits first = a > b;
    return (lanes)(((lane_bits)a & first) | ((lane_bits)b & ~first));
}

ALWAYS_INLINE double total(lanes v)
{
#if LANES == 8
    v += __builtin_shufflevector(v, v, 4, 5, 6, 7, 0, 1, 2, 3);
    v += __builtin_shufflevector(v, v, 2, 3, 0, 1, 6, 7, 4, 5);
#elif LANES == 4
    v += __builtin_shufflevector(v, v, 2, 3, 0, 1);
#endif
    return v[0] + v[1];
}

ALWAYS_INLINE void dots_of_rows(const panel *a, int first, int count, const double *x, double *out)
{
    const double *row = a->value + first * a->stride;
    lanes sum[4] = {{0}};
    for (int j = 0; j < a->width; j += LANES)
        for (int i = 0; i < count; i++)
            sum[i] += load(row + i * a->stride + j) * load(x + j);
    for (int i = 0; i < count; i++)
        out[first + i] = total(sum[i]);
}

static void dots(const panel *a, const double *x, double *out)
{
    const panel held = *a;
    int i = 0;
    for (; i + 4 <= held.rows; i += 4)
        dots_of_rows(&held, i, 4, x, out);
    for (; i < held.rows; i++)
        dots_of_rows(&held, i, 1, x, out);
}

/* `vectors` across and `chains` rows at a time: together enough sums in flight to hide their latency. */
ALWAYS_INLINE void combine_strip(const panel *a, const int *index, const double *weight, double sign,
                                 const double *start, double *out, int first, int vectors, int chains)
{
    lanes sum[8] = {{0}};
    const double *strip = a->value + first;
    int i = 0;
    for (; i + chains <= a->rows; i += chains)
        for (int c = 0; c < chains; c++) {
            const double *row = strip + (index ? index[i + c] : i + c) * a->stride;
            for (int v = 0; v < vectors; v++)
                sum[c * vectors + v] += weight[i + c] * load(row + v * LANES);
        }
    for (; i < a->rows; i++)
        for (int v = 0; v < vectors; v++)
            sum[v] += weight[i] * load(strip + (index ? index[i] : i) * a->stride + v * LANES);
    for (int v = 0; v < vectors; v++) {
        for (int c = 1; c < chains; c++)
            sum[v] += sum[c * vectors + v];
        int j = first + v * LANES;
        store(out + j, start ? load(start + j) + sign * sum[v] : sign * sum[v]);
    }
}

ALWAYS_INLINE void combine_strips(const panel *a, const int *index, const double *weight, double sign,
                                  const double *start, double *out)
{
    int j = 0;
    for (; j + 8 * LANES <= a->width; j += 8 * LANES)
        combine_strip(a, index, weight, sign, start, out, j, 8, 1);
    for (; j + 4 * LANES <= a->width; j += 4 * LANES)
        combine_strip(a, index, weight, sign, start, out, j, 4, 2);
    for (; j + 2 * LANES <= a->width; j += 2 * LANES)
        combine_strip(a, index, weight, sign, start, out, j, 2, 4);
    for (; j < a->width; j += LANES)
        combine_strip(a, index, weight, sign, start, out, j, 1, 4);
}

static void combine(const panel *a, const int *index, const double *weight, double sign, const double *start,
                    double *out)
{
    const panel held = *a;
    if (index)
        combine_strips(&held, index, weight, sign, start, out);
    else
        combine_strips(&held, NULL, weight, sign, start, out);
}

static void eliminate(const panel *a, const double *weight, const double *x)
{
    const panel held = *a;
    for (int i = 0; i < held.rows; i++) {
        double *row = held.value + i * held.stride, factor = weight[i];
        for (int j = 0; j < held.width; j += LANES)
            store(row + j, load(row + j) - factor * load(x + j));
    }
}

static int largest(const double *values, int width)
{
    lanes top = load(values);
    lane_bits where = {0};
    for (int j = LANES; j < width; j += LANES) {
        lane_bits better = load(values + j) > top;
        where = (better & j) | (where & ~better);
        top = larger(load(values + j), top);
    }
    double most = top[0];
    int64_t best = where[0];
    for (int lane = 1; lane < LANES; lane++) {
        int64_t place = where[lane] + lane;
        best = (top[lane] > most) | ((top[lane] == most) & (place < best)) ? place : best;
        most = top[lane] > most ? top[lane] : most;
    }
    return (int)best;
}

static double box_bound(const double *r, const double *lower, const double *upper, int width)
{
    lanes sum = {0};
    for (int j = 0; j < width; j += LANES)
        sum += larger(load(r + j) * load(lower + j), load(r + j) * load(upper + j));
    return total(sum);
}

static void spread(const double *a, const double *middle, const double *radius, int count, double out[3])
{
    lanes squares = {0}, centre = {0}, reach = {0};
    int j = 0;
    for (; j + LANES <= count; j += LANES) {
        lanes v = load(a + j);
        squares += v * v;
        centre += v * load(middle + j);
        reach += (lanes)((lane_bits)v & INT64_MAX) * load(radius + j);
    }
    double sums[3] = {total(squares), total(centre), total(reach)};
    for (; j < count; j++) {
        sums[0] += a[j] * a[j];
        sums[1] += a[j] * middle[j];
        sums[2] += fabs(a[j]) * radius[j];
    }
    memcpy(out, sums, sizeof sums);
}

#endif
