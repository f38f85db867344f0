#include "src/certify/arithmetic/fractions.h"

#include "kernels/memory.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

mpz_t *integers_new(int64_t count)
{
    mpz_t *array = NEW(mpz_t, count);
    for (int64_t i = 0; array && i < count; i++)
        mpz_init(array[i]);
    return array;
}

void integers_free(mpz_t *array, int64_t count)
{
    for (int64_t i = 0; array && i < count; i++)
        mpz_clear(array[i]);
    free(array);
}

void integers_zero(mpz_t *array, int64_t count)
{
    for (int64_t i = 0; i < count; i++)
        if (mpz_sgn(array[i]) != 0)
            mpz_set_ui(array[i], 0);
}

long integers_bits(mpz_t *array, int64_t count)
{
    long most = 0;
    for (int64_t i = 0; i < count; i++)
        if (mpz_sgn(array[i]) != 0) {
            long bits = (long)mpz_sizeinbase(array[i], 2);
            most = MAX(most, bits);
        }
    return most;
}

void integers_reduce(mpz_t *array, int64_t count, mpz_t divisor)
{
    mpz_set_ui(divisor, 0);
    for (int64_t i = 0; i < count && mpz_cmp_ui(divisor, 1) != 0; i++)
        if (!mpz_divisible_p(array[i], divisor))
            mpz_gcd(divisor, divisor, array[i]);
    for (int64_t i = 0; i < count && mpz_cmp_ui(divisor, 1) > 0; i++)
        mpz_divexact(array[i], array[i], divisor);
}

double integer_shifted(const mpz_t value, long shift)
{
    long exponent = 0;
    double mantissa = mpz_get_d_2exp(&exponent, value);
    return scalbln(mantissa, exponent - shift);
}

double integer_ratio(const mpz_t top, const mpz_t bottom)
{
    long top_bits = (long)mpz_sizeinbase(top, 2), bottom_bits = (long)mpz_sizeinbase(bottom, 2);
    if (mpz_sgn(top) == 0 || MAX(top_bits, bottom_bits) <= DBL_MANT_DIG)
        return mpz_sgn(top) == 0 ? 0 : mpz_get_d(top) / mpz_get_d(bottom);
    /* A quotient of 60 or 61 bits, whose last one says if anything is left, rounds as the true one does. */
    long shift = 60 + bottom_bits - top_bits;
    mpz_t quotient, rest;
    mpz_inits(quotient, rest, NULL);
    mpz_mul_2exp(rest, shift > 0 ? top : bottom, (mp_bitcnt_t)labs(shift));
    mpz_tdiv_qr(quotient, rest, shift > 0 ? rest : top, shift > 0 ? bottom : rest);
    double size = (double)(mpz_get_ui(quotient) | (mpz_sgn(rest) != 0));
    mpz_clears(quotient, rest, NULL);
    return scalbln(mpz_sgn(top) * size, -shift);
}

bool fractions_create(fractions *vector, int64_t capacity)
{
    *vector = (fractions){.count = capacity, .capacity = capacity, .top = integers_new(capacity)};
    if (!vector->top)
        return false;
    mpz_init_set_ui(vector->bottom, 1);
    vector->shadow = NEW(double, capacity);
    return vector->shadow != NULL;
}

void fractions_release(fractions *vector)
{
    if (vector->top)
        mpz_clear(vector->bottom);
    integers_free(vector->top, vector->capacity);
    free(vector->shadow);
    *vector = (fractions){0};
}

void fractions_clear(fractions *vector, int64_t count)
{
    vector->count = count;
    integers_zero(vector->top, count);
    mpz_set_ui(vector->bottom, 1);
}

void fractions_copy(fractions *to, const fractions *from)
{
    to->count = from->count;
    for (int64_t i = 0; i < from->count; i++)
        mpz_set(to->top[i], from->top[i]);
    mpz_set(to->bottom, from->bottom);
    COPY(to->shadow, from->shadow, from->count);
}

void fractions_expand(fractions *vector, const mpz_t factor)
{
    if (mpz_cmp_ui(factor, 1) == 0)
        return;
    for (int64_t i = 0; i < vector->count; i++)
        if (mpz_sgn(vector->top[i]) != 0)
            mpz_mul(vector->top[i], vector->top[i], factor);
    mpz_mul(vector->bottom, vector->bottom, factor);
}

/* Makes the denominator a multiple of `bottom`, and leaves their quotient in `quotient`. */
static void admit_denominator(fractions *vector, const mpz_t bottom, mpz_t quotient)
{
    if (!mpz_divisible_p(vector->bottom, bottom)) {
        mpz_t factor;
        mpz_init(factor);
        mpz_gcd(factor, vector->bottom, bottom);
        mpz_divexact(factor, bottom, factor);
        fractions_expand(vector, factor);
        mpz_clear(factor);
    }
    mpz_divexact(quotient, vector->bottom, bottom);
}

void fractions_set(fractions *vector, int64_t i, const mpq_t value)
{
    admit_denominator(vector, mpq_denref(value), vector->top[i]);
    mpz_mul(vector->top[i], vector->top[i], mpq_numref(value));
}

void fractions_set_double(fractions *vector, int64_t i, double value)
{
    if (value == 0 || !isfinite(value)) {
        integers_zero(vector->top + i, 1);
        return;
    }
    mpq_t exact;
    mpq_init(exact);
    mpq_set_d(exact, value);
    fractions_set(vector, i, exact);
    mpq_clear(exact);
}

void fractions_get(mpq_t out, const fractions *vector, int64_t i)
{
    mpq_set_num(out, vector->top[i]);
    mpq_set_den(out, vector->bottom);
    mpq_canonicalize(out);
}

void fractions_add(fractions *to, const mpz_t times, const fractions *more)
{
    mpz_t factor;
    mpz_init(factor);
    admit_denominator(to, more->bottom, factor);
    mpz_mul(factor, factor, times);
    for (int64_t i = 0; i < to->count; i++)
        mpz_addmul(to->top[i], factor, more->top[i]);
    mpz_clear(factor);
}

void fractions_cast_shadow(fractions *vector)
{
    long exponent = 0;
    double mantissa = mpz_get_d_2exp(&exponent, vector->bottom);
    for (int64_t i = 0; i < vector->count; i++)
        vector->shadow[i] =
            mpz_sgn(vector->top[i]) ? integer_shifted(vector->top[i], exponent) / mantissa : 0;
}

bool fractions_export(const fractions *vector, double **values, rationals *exact)
{
    *values = NEW(double, vector->count);
    if (!*values || !rationals_resize(exact, vector->count))
        return false;
    for (int64_t i = 0; i < vector->count; i++) {
        fractions_get(exact->at[i], vector, i);
        (*values)[i] = rational_to_double(exact->at[i]);
    }
    return true;
}
