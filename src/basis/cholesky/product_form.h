/* The factors of I + P P', for a tall P with few columns. Everything here is local. */
#ifndef BOXLP_BASIS_CHOLESKY_PRODUCT_FORM_H
#define BOXLP_BASIS_CHOLESKY_PRODUCT_FORM_H

#include "kernels/memory.h"

typedef struct product_form {
    int rows, columns;
    double *p, *beta; /* row-major */
    double *diagonal;
} product_form;

/* Test pool->failed before use. */
product_form product_form_new(arena *pool, int rows, int columns);

/* Overwrites p, which holds P. `work` has columns * (columns + 1) items. */
void product_form_factor(product_form *form, double *work);

/* In place, for a vector whose items lie `stride` apart. `work` has one item for each column. */
void product_form_solve(const product_form *form, double *x, int stride, double *work);

#endif
