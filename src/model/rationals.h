/* Exact values beside an array of doubles. */
#ifndef BOXLP_MODEL_RATIONALS_H
#define BOXLP_MODEL_RATIONALS_H

#include <gmp.h>
#include <stdbool.h>
#include <stdint.h>

/* Start from {0}. When empty, the doubles themselves are the exact values. */
typedef struct rationals {
    mpq_t *at;
    int64_t count, capacity;
} rationals;

/* New items are zero. False if memory is short. */
bool rationals_resize(rationals *list, int64_t count);
void rationals_release(rationals *list);

/* Item i of `exact`, or values[i], which must be finite, if `exact` is empty. */
void rationals_get(mpq_t out, const rationals *exact, const double *values, int64_t i);

/* The nearest double; mpq_get_d truncates. */
double rational_to_double(const mpq_t value);

#endif
