#include "io/text/number_text.h"

#include "kernels/memory.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static int format_integer(int64_t value, char *text)
{
    char digits[NUMBER_TEXT_SIZE];
    int count = 0, length = 0;
    for (int64_t rest = llabs(value); count == 0 || rest > 0; rest /= 10)
        digits[count++] = (char)('0' + rest % 10);
    if (value < 0)
        text[length++] = '-';
    while (count > 0)
        text[length++] = digits[--count];
    text[length] = 0;
    return length;
}

/* The locale's decimal mark may be any bytes. */
static int format_digits(double value, int digits, char *text)
{
    char local[2 * NUMBER_TEXT_SIZE];
    snprintf(local, sizeof local, "%.*g", digits, value);
    int length = 0;
    for (const char *at = local; *at; at++)
        if ((*at >= '0' && *at <= '9') || *at == '-' || *at == '+' || *at == 'e')
            text[length++] = *at;
        else if (length > 0 && text[length - 1] != '.')
            text[length++] = '.';
    text[length] = 0;
    return length;
}

int number_format(double value, char text[NUMBER_TEXT_SIZE])
{
    if (!isfinite(value))
        return snprintf(text, NUMBER_TEXT_SIZE, "%s", isnan(value) ? "nan" : value > 0 ? "inf" : "-inf");
    if (fabs(value) < 1e12 && value == (double)(int64_t)value)
        return format_integer((int64_t)value, text);
    for (int digits = 15;; digits++) {
        int length = format_digits(value, digits, text);
        number back = PLAIN(0);
        if (digits == 17 || (!number_parse(text, length, &back) && back.value == value))
            return length;
    }
}

void number_spelled_value(double value, mpq_t out)
{
    char text[NUMBER_TEXT_SIZE];
    number_parse(text, number_format(value, text), &(number){0, out});
}

/* The first convergent of the continued fraction that rounds to the value, if its terms stay below 2^53. */
static bool find_convergent(double value, int64_t *top, int64_t *bottom)
{
    long double rest = fabs(value), p[2] = {0, 1}, q[2] = {1, 0};
    for (;;) {
        long double whole = floorl(rest), next_p = whole * p[1] + p[0], next_q = whole * q[1] + q[0];
        if (!(next_p < 0x1p53 && next_q < 0x1p53))
            return false;
        p[0] = p[1], p[1] = next_p, q[0] = q[1], q[1] = next_q;
        if ((double)next_p / (double)next_q == fabs(value)) {
            *top = (int64_t)(value < 0 ? -next_p : next_p);
            *bottom = (int64_t)next_q;
            return true;
        }
        rest = 1 / (rest - whole);
    }
}

void number_short_fraction(double value, mpq_t out)
{
    number_spelled_value(value, out);
    size_t top_bits = mpz_sizeinbase(mpq_numref(out), 2), bottom_bits = mpz_sizeinbase(mpq_denref(out), 2);
    int64_t top, bottom;
    if (bottom_bits > 40 && find_convergent(value, &top, &bottom) &&
        (bottom_bits > 63 || (top_bits > 40 && fabs((double)top * (double)bottom) < 1e13)))
        mpq_set_si(out, top, (unsigned long)bottom);
}

char *number_fraction_text(const mpq_t value)
{
    char *text = NEW(
        char, (int64_t)(mpz_sizeinbase(mpq_numref(value), 10) + mpz_sizeinbase(mpq_denref(value), 10) + 3));
    return text ? mpq_get_str(text, 10, value) : NULL;
}

/* `scaled` is the value times ten to the `places`. */
static char *decimal_text(const mpz_t scaled, size_t places)
{
    char *text = NEW(char, (int64_t)(mpz_sizeinbase(scaled, 10) + places + 4));
    if (!text)
        return NULL;
    char *digits = mpz_get_str(text, 10, scaled) + (mpz_sgn(scaled) < 0);
    size_t count = strlen(digits), zeros = count <= places ? places + 1 - count : 0;
    memmove(digits + zeros, digits, count + 1);
    memset(digits, '0', zeros);
    char *point = digits + zeros + count - places;
    memmove(point + 1, point, places + 1);
    *point = '.';
    return text;
}

char *number_exact_text(const mpq_t value)
{
    mpz_t rest, five;
    mpz_init(rest);
    mpz_init_set_ui(five, 5);
    size_t twos = mpz_scan1(mpq_denref(value), 0), fives = mpz_remove(rest, mpq_denref(value), five);
    size_t places = MAX(twos, fives);
    bool is_decimal = places > 0 && mpz_popcount(rest) == 1;
    if (is_decimal) {
        mpz_ui_pow_ui(rest, 10, places);
        mpz_mul(rest, rest, mpq_numref(value));
        mpz_divexact(rest, rest, mpq_denref(value));
    }
    char *text = is_decimal ? decimal_text(rest, places) : number_fraction_text(value);
    mpz_clears(rest, five, NULL);
    return text;
}
