/* Products with row-major matrices in single precision. They serve searches whose findings are then checked
 * in double precision. Widths are multiples of FLOAT_PAD. */
#ifndef BOXLP_KERNELS_FLOATS_H
#define BOXLP_KERNELS_FLOATS_H

#include "kernels/cpu.h"

#include <float.h>
#include <stdint.h>

enum { FLOAT_PAD = 8 };

/* With `index`, it consists of the `count` listed rows. */
typedef struct float_rows {
    const float *value;
    const int *index;
    int count, width;
} float_rows;

typedef struct float_kernels {
    /* out[v * stride + i] = row i . vector v, for `vectors` that lie one after another in x. */
    void (*products)(float_rows a, const float *x, int vectors, float *out, int64_t stride);
    /* out = the sum of weight[i] * row i */
    void (*combine)(float_rows a, const float *weight, float *out);
} float_kernels;

/* Bounds the error of a product of two vectors of length 1, with that of rounding them to single precision.
 * Each of FLOAT_PAD lanes sums its own terms, and three more additions join the lanes. */
static inline double float_product_error(int width)
{
    return ((double)width / FLOAT_PAD + 6) * FLT_EPSILON;
}

const float_kernels *float_kernels_for(instruction_set isa);

extern const float_kernels float_kernels_portable, float_kernels_avx2;

#endif
