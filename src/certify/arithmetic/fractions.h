/* Arrays of big integers, and vectors of rationals over one denominator, which add without a gcd. */
#ifndef BOXLP_CERTIFY_ARITHMETIC_FRACTIONS_H
#define BOXLP_CERTIFY_ARITHMETIC_FRACTIONS_H

#include "src/model/rationals.h"

/* All zero; NULL if memory is short. */
mpz_t *integers_new(int64_t count);
/* Accepts NULL. */
void integers_free(mpz_t *array, int64_t count);
void integers_zero(mpz_t *array, int64_t count);
/* The bit length of the largest. */
long integers_bits(mpz_t *array, int64_t count);
/* Divides them by their greatest common divisor, which is left in `divisor`: 0 if all are zero. */
void integers_reduce(mpz_t *array, int64_t count, mpz_t divisor);
/* value / 2^shift, truncated; infinite beyond the range of a double. */
double integer_shifted(const mpz_t value, long shift);

/* The double nearest to top / bottom, for a positive bottom, found without a gcd. */
double integer_ratio(const mpz_t top, const mpz_t bottom);

/* Start from {0}. */
typedef struct fractions {
    int64_t count, capacity;
    mpz_t *top;
    mpz_t bottom;   /* positive */
    double *shadow; /* approximations, as of the last fractions_cast_shadow */
} fractions;

/* Holds `capacity` zeros at first. Release it even on failure. */
bool fractions_create(fractions *vector, int64_t capacity);
void fractions_release(fractions *vector);
/* `count` zeros; at most the capacity. */
void fractions_clear(fractions *vector, int64_t count);
void fractions_copy(fractions *to, const fractions *from);
/* Multiplies every numerator and the denominator by a positive factor. */
void fractions_expand(fractions *vector, const mpz_t factor);
void fractions_set(fractions *vector, int64_t i, const mpq_t value);
/* A value that is not finite counts as zero. */
void fractions_set_double(fractions *vector, int64_t i, double value);
void fractions_get(mpq_t out, const fractions *vector, int64_t i);
/* to += times * more */
void fractions_add(fractions *to, const mpz_t times, const fractions *more);
void fractions_cast_shadow(fractions *vector);
/* Fills a new array of the nearest doubles, and the list beside it. */
bool fractions_export(const fractions *vector, double **values, rationals *exact);

#endif
