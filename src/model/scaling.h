/* Row and column factors that bring the entries of a matrix near 1. */
#ifndef BOXLP_MODEL_SCALING_H
#define BOXLP_MODEL_SCALING_H

#include "src/model/model.h"

/* Each kind ends by bringing the rows to a length near 1; they differ in what they do to the columns. */
typedef enum scaling_kind {
    SCALING_MILD, /* a few geometric passes that ignore noise; thorough where only that tames the matrix */
    SCALING_THOROUGH, /* least squares on the logarithms of all entries */
    SCALING_ROWS      /* nothing, so distances keep their meaning */
} scaling_kind;

/* Local. Entry (i, j) is to be multiplied by row_factor[i] * column_factor[j]. The factors are powers of
 * two, so scaling rounds nothing. False if memory is short. */
bool scaling_find(const matrix *a, scaling_kind kind, double *row_factor, double *column_factor);

/* The power of two nearest to 2^exponent, kept far from overflow. */
double scaling_power_of_two(double exponent);

#endif
