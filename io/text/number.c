#include "io/text/number.h"

#include "kernels/memory.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

enum { WORD_DIGITS = 19, LARGEST_EXPONENT = 100000 };

static const char NOT_A_NUMBER[] = "is not a number";

/* The digits from `first` to `last`, less a point among them, times ten to the exponent. */
typedef struct decimal {
    const char *first, *last;
    int exponent, significant;
    uint64_t word; /* the digits, if at most WORD_DIGITS are significant */
} decimal;

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static const char *scan_digits(const char *at, const char *end, decimal *out)
{
    while (out->significant == 0 && at < end && *at == '0')
        at++;
    const char *first = at;
    for (; at < end && is_digit(*at); at++)
        out->word = 10 * out->word + (uint64_t)(*at - '0');
    out->significant += (int)(at - first);
    return at;
}

/* Fortran writes D for E. */
static const char *scan_exponent(const char *at, const char *end, decimal *out)
{
    if (at == end || ((*at | 0x20) != 'e' && (*at | 0x20) != 'd'))
        return at;
    bool negative = ++at < end && *at == '-';
    at += at < end && (*at == '-' || *at == '+');
    if (at == end || !is_digit(*at))
        return NULL;
    int exponent = 0;
    for (; at < end && is_digit(*at); at++)
        exponent = MIN(10 * exponent + (*at - '0'), LARGEST_EXPONENT);
    out->exponent += negative ? -exponent : exponent;
    return at;
}

/* Returns where the decimal ends, or NULL if there is none. */
static const char *scan_decimal(const char *at, const char *end, decimal *out)
{
    *out = (decimal){.first = at};
    at = scan_digits(at, end, out);
    bool point = at < end && *at == '.';
    if (point) {
        const char *fraction = at + 1;
        at = scan_digits(fraction, end, out);
        out->exponent = (int)(fraction - at);
    }
    out->last = at;
    return at - out->first > point ? scan_exponent(at, end, out) : NULL;
}

static int copy_digits(const decimal *x, char *digits)
{
    int count = 0;
    for (const char *at = x->first; at < x->last; at++)
        if (*at != '.')
            digits[count++] = *at;
    digits[count] = 0;
    return count;
}

/* Without a decimal point, strtod does not depend on the locale. */
static double round_by_strtod(const decimal *x)
{
    char text[NUMBER_MOST_CHARACTERS + 16];
    snprintf(text + copy_digits(x, text), 16, "e%d", x->exponent);
    return strtod(text, NULL);
}

/* One operation on exact operands rounds correctly (Clinger, "How to Read Floating Point Numbers
 * Accurately"). Rounding first to 64 bits is harmless unless it lands halfway between two doubles. */
static double round_decimal(const decimal *x)
{
    static const long double power[] = {1e0L,  1e1L,  1e2L,  1e3L,  1e4L,  1e5L,  1e6L,  1e7L,  1e8L,  1e9L,
                                        1e10L, 1e11L, 1e12L, 1e13L, 1e14L, 1e15L, 1e16L, 1e17L, 1e18L, 1e19L,
                                        1e20L, 1e21L, 1e22L, 1e23L, 1e24L, 1e25L, 1e26L, 1e27L};
    int size = abs(x->exponent);
    if (x->significant == 0)
        return 0;
    if (x->significant <= DBL_DIG && size <= 22) {
        double digits = (double)(int64_t)x->word, scale = (double)power[size];
        return x->exponent < 0 ? digits / scale : digits * scale;
    }
#if LDBL_MANT_DIG == 64
    if (x->significant <= WORD_DIGITS && size <= 27) {
        long double wide = x->exponent < 0 ? x->word / power[size] : x->word * power[size];
        uint64_t mantissa;
        memcpy(&mantissa, &wide, sizeof mantissa);
        if ((mantissa & 0x7ff) != 0x400)
            return (double)wide;
    }
#endif
    return round_by_strtod(x);
}

static void exact_decimal(const decimal *x, mpq_t out)
{
    char digits[NUMBER_MOST_CHARACTERS + 1];
    copy_digits(x, digits);
    mpz_set_str(mpq_numref(out), digits, 10);
    mpz_ui_pow_ui(mpq_denref(out), 10, x->significant ? (unsigned long)abs(x->exponent) : 0);
    if (x->exponent > 0) {
        mpz_mul(mpq_numref(out), mpq_numref(out), mpq_denref(out));
        mpz_set_ui(mpq_denref(out), 1);
    }
    mpq_canonicalize(out);
}

static const char *parse_fraction(const decimal *top, const char *at, const char *end, number *out)
{
    decimal bottom;
    if (scan_decimal(at, end, &bottom) != end || top->exponent != 0 || bottom.exponent != 0)
        return NOT_A_NUMBER;
    if (bottom.significant == 0)
        return "divides by zero";
    if (!out->exact && top->significant <= DBL_DIG && bottom.significant <= DBL_DIG) {
        out->value = (double)top->word / (double)bottom.word;
        return NULL;
    }
    mpq_t ratio, divisor;
    mpq_inits(ratio, divisor, NULL);
    exact_decimal(top, ratio);
    exact_decimal(&bottom, divisor);
    mpq_div(ratio, ratio, divisor);
    out->value = rational_to_double(ratio);
    if (out->exact)
        mpq_swap(out->exact, ratio);
    mpq_clears(ratio, divisor, NULL);
    return NULL;
}

static const char *parse_infinity(const char *at, const char *end, number *out)
{
    size_t length = (size_t)(end - at);
    if ((length != 3 && length != 8) || strncasecmp(at, "infinity", length) != 0)
        return NOT_A_NUMBER;
    out->value = INFINITY;
    return NULL;
}

static const char *parse_magnitude(const char *at, const char *end, number *out)
{
    decimal x;
    const char *stop = scan_decimal(at, end, &x);
    if (!stop)
        return parse_infinity(at, end, out);
    if (stop == end) {
        out->value = round_decimal(&x);
    } else {
        const char *fault = *stop == '/' ? parse_fraction(&x, stop + 1, end, out) : NOT_A_NUMBER;
        if (fault)
            return fault;
    }
    if (isinf(out->value))
        return "is too large for double precision";
    if (out->value == 0 && x.significant > 0)
        return "is too small for double precision";
    if (out->exact && stop == end)
        exact_decimal(&x, out->exact);
    return NULL;
}

const char *number_parse(const char *text, int64_t length, number *out)
{
    if (length > NUMBER_MOST_CHARACTERS)
        return "is longer than the 10000 characters allowed for a number";
    const char *end = text + length;
    bool negative = length > 0 && *text == '-';
    if (negative || (length > 0 && *text == '+')) {
        text++;
    } else if (length > 3 && memcmp(text, "\xe2\x88\x92", 3) == 0) { /* the typographic minus */
        negative = true;
        text += 3;
    }
    const char *fault = parse_magnitude(text, end, out);
    if (!fault && negative)
        *out = number_negate(*out);
    return fault;
}

bool number_is_rounded_integer(const char *text, int64_t length, double value)
{
    if (fabs(value) < 0x1p53 || isinf(value)) /* doubles hold every integer up to here */
        return false;
    const char *end = text + length;
    while (text < end && !is_digit(*text))
        text++;
    decimal x;
    if (scan_decimal(text, end, &x) != end || x.last != end)
        return false;
    mpq_t spelled;
    mpq_init(spelled);
    exact_decimal(&x, spelled);
    bool rounded =
        mpz_cmp_ui(mpq_denref(spelled), 1) == 0 && mpz_cmp_d(mpq_numref(spelled), fabs(value)) != 0;
    mpq_clear(spelled);
    return rounded;
}

bool numbers_resize(number_list *list, int64_t count)
{
    if (!RESERVE(list->value, list->capacity, MAX(count, 1)) ||
        (list->keeps_exact && !rationals_resize(&list->exact, count)))
        return false;
    list->count = count;
    return true;
}

void numbers_add(number_list *list, int64_t i, number x)
{
    list->value[i] += x.value;
    if (!list->keeps_exact)
        return;
    if (isfinite(list->value[i]))
        mpq_add(list->exact.at[i], list->exact.at[i], x.exact);
    else
        mpq_set_ui(list->exact.at[i], 0, 1);
}

void numbers_release(number_list *list)
{
    free(list->value);
    rationals_release(&list->exact);
    *list = (number_list){0};
}
