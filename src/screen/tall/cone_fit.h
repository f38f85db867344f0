/* The nearest point to a target in the cone of a few vectors, by the active-set method of Lawson and Hanson
 * ("Solving Least Squares Problems") on an updated QR factorisation. */
#ifndef BOXLP_SCREEN_TALL_CONE_FIT_H
#define BOXLP_SCREEN_TALL_CONE_FIT_H

#include "src/screen/tall/chart.h"

typedef struct cone_fit {
    const panel_kernels *kernels;
    int length, most; /* of a vector; the most that may be held */
    panel q;          /* a row for each vector held */
    double *r;        /* column k starts at k * most */
    double *pivots;   /* 1 / the diagonal of r */
    double *target, *residual;
    double *along;   /* q target */
    double *weights; /* positive */
    int *labels;     /* the caller's number for each vector held */
    double *trial, *scratch;
    double target_square, residual_square;
} cone_fit;

/* Test pool->failed before use. */
cone_fit cone_fit_new(arena *pool, const panel_kernels *kernels, int length, int most);

/* After the caller has written `target`. The vectors held, if any, are a warm start. */
void cone_fit_aim(cone_fit *fit);

/* Takes in a padded vector that has a positive product with the residual, and lets go of those that no longer
 * help. False if there is no room for it, or it is of no use within rounding errors. */
bool cone_fit_add(cone_fit *fit, const double *vector, int label);

#endif
