#include "src/model/rationals.h"

#include "kernels/memory.h"

#include <math.h>
#include <stdlib.h>

bool rationals_resize(rationals *list, int64_t count)
{
    if (!RESERVE(list->at, list->capacity, count))
        return false;
    while (list->count < count)
        mpq_init(list->at[list->count++]);
    while (list->count > count)
        mpq_clear(list->at[--list->count]);
    return true;
}

void rationals_release(rationals *list)
{
    rationals_resize(list, 0);
    free(list->at);
    *list = (rationals){0};
}

void rationals_get(mpq_t out, const rationals *exact, const double *values, int64_t i)
{
    if (exact->count > 0)
        mpq_set(out, exact->at[i]);
    else
        mpq_set_d(out, values[i]);
}

double rational_to_double(const mpq_t value)
{
    double inner = mpq_get_d(value);
    double outer = nextafter(inner, mpq_sgn(value) < 0 ? -INFINITY : INFINITY);
    bool small_integer = mpz_cmp_ui(mpq_denref(value), 1) == 0 && fabs(inner) < 0x1p53;
    if (small_integer || !isfinite(outer))
        return inner;
    mpq_t middle, other;
    mpq_inits(middle, other, NULL);
    mpq_set_d(middle, inner);
    mpq_set_d(other, outer);
    mpq_add(middle, middle, other);
    mpq_div_2exp(middle, middle, 1);
    int order = mpq_cmp(value, middle);
    mpq_clears(middle, other, NULL);
    if (order != 0)
        return (order > 0) == (mpq_sgn(value) > 0) ? outer : inner;
    uint64_t bits;
    memcpy(&bits, &inner, sizeof bits);
    return bits & 1 ? outer : inner; /* ties go to the even one */
}
