/* Products with panels: small row-major matrices that stay in cache, where a BLAS call would cost more than
 * its arithmetic. Widths are multiples of PANEL_PAD. A result depends on the values and the instruction set,
 * never on where the values lie. */
#ifndef BOXLP_KERNELS_PANEL_H
#define BOXLP_KERNELS_PANEL_H

#include "kernels/cpu.h"

#include <stdint.h>

enum { PANEL_PAD = 8 };

static inline int panel_width(int columns)
{
    return (columns + PANEL_PAD - 1) / PANEL_PAD * PANEL_PAD;
}

typedef struct panel {
    double *value;
    int rows, width;
    int64_t stride;
} panel;

typedef struct panel_kernels {
    /* out[i] = row i . x */
    void (*dots)(const panel *a, const double *x, double *out);
    /* out = start + sign * the sum of weight[i] * row i; start may be NULL or out. With `index`, the sum is
     * over the a->rows listed rows. */
    void (*combine)(const panel *a, const int *index, const double *weight, double sign, const double *start,
                    double *out);
    /* row i -= weight[i] * x */
    void (*eliminate)(const panel *a, const double *weight, const double *x);
    double (*largest)(const double *values, int width);
    /* The place of the first value that is at least `level`, or the width. */
    int (*find)(const double *values, int width, double level);
    double (*dot)(const double *a, const double *b, int width);
    /* out = a + scale * b; `a` may be NULL for zeros. */
    void (*add)(const double *a, double scale, const double *b, int width, double *out);
    /* The most that r.x reaches over lower <= x <= upper. */
    double (*box_bound)(const double *r, const double *lower, const double *upper, int width);
    /* Of a row of any length, without padding: {a.a, a.middle, |a|.radius}. */
    void (*spread)(const double *a, const double *middle, const double *radius, int count, double out[3]);
} panel_kernels;

const panel_kernels *panel_kernels_for(instruction_set isa);

extern const panel_kernels panel_kernels_portable, panel_kernels_avx2, panel_kernels_avx512;

#endif
