/* Numbers of about 106 bits, as unevaluated sums of two doubles (Dekker, "A floating-point technique for
 * extending the available precision"). Unlike long double, they are the same on every machine. */
#ifndef BOXLP_SOLVE_REFINE_DOUBLE_DOUBLE_H
#define BOXLP_SOLVE_REFINE_DOUBLE_DOUBLE_H

#include <math.h>

/* `high` is the nearest double. */
typedef struct double_double {
    double high, low;
} double_double;

static inline double_double exact_sum(double a, double b)
{
    double sum = a + b, from_b = sum - a;
    return (double_double){sum, (a - (sum - from_b)) + (b - from_b)};
}

/* sum + factor * x, for finite numbers, with an error of about 2^-104 of the larger term. */
static inline double_double add_product(double_double sum, double factor, double_double x)
{
    double product = factor * x.high, rest = fma(factor, x.high, -product) + factor * x.low;
    double_double total = exact_sum(sum.high, product);
    return exact_sum(total.high, total.low + (sum.low + rest));
}

#endif
