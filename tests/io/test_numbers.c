#include "io/text/number_text.h"
#include "kernels/random.h"
#include "tests/io/scratch.h"
#include "tests/support/check.h"

#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static double parse(const char *text, mpq_ptr exact)
{
    number x = {0, exact};
    assert_null(number_parse(text, (int64_t)strlen(text), &x));
    return x.value;
}

static double random_double(uint64_t *seed)
{
    return random_normal(seed) * pow(10, random_between(seed, -30, 30));
}

static void rounds_like_the_c_library(void **state)
{
    (void)state;
    uint64_t seed = 1;
    char text[64];
    for (int k = 0; k < 200000; k++) {
        /* Every other one lies near the middle between two doubles. */
        double x = random_double(&seed);
        long double near = k % 2 ? x : ((long double)x + nextafter(x, 0)) / 2;
        snprintf(text, sizeof text, "%.*Lg", random_between(&seed, 1, 24), near);
        if (parse(text, NULL) != strtod(text, NULL))
            fail_msg("%s", text);
    }
}

static void exact_values_are_as_spelled(void **state)
{
    (void)state;
    const char *cases[][2] = {{"0.1", "1/10"},
                              {"-2.50E-1", "-1/4"},
                              {"1d3", "1000"},
                              {"+.5", "1/2"},
                              {"6/8", "3/4"},
                              {"0e99999999999", "0"},
                              {"\xe2\x88\x92"
                               "7.",
                               "-7"},
                              {"123456789012345678901234567891", "123456789012345678901234567891"}};
    mpq_t exact;
    mpq_init(exact);
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        double value = parse(cases[k][0], exact);
        char *text = number_fraction_text(exact);
        assert_string_equal(text, cases[k][1]);
        assert_true(value == rational_to_double(exact));
        free(text);
        text = number_exact_text(exact);
        assert_true(parse(text, NULL) == value);
        free(text);
    }
    mpq_clear(exact);
}

static void refuses_what_is_no_number(void **state)
{
    (void)state;
    const char *cases[] = {"",    "-",     ".",     "nan",   "1e",     "1e+", "1.2.3", "1,5", "0x10",
                           "1/0", "1/2/3", "1.5/2", "1e999", "1e-999", "--1", "infi",  "1 "};
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++)
        if (!number_parse(cases[k], (int64_t)strlen(cases[k]), &PLAIN(0)))
            fail_msg("'%s' passes", cases[k]);
}

static void spellings_read_back(void **state)
{
    (void)state;
    uint64_t seed = 2;
    mpq_t fraction;
    mpq_init(fraction);
    for (int k = 0; k < 20000; k++) {
        char text[NUMBER_TEXT_SIZE];
        double x = random_double(&seed);
        number_format(x, text);
        assert_true(parse(text, NULL) == x);
        number_short_fraction(x, fraction);
        assert_true(rational_to_double(fraction) == x);
    }
    number_short_fraction(-1.0 / 3, fraction);
    assert_int_equal(mpq_cmp_si(fraction, -1, 3), 0);
    number_short_fraction(0.123456789, fraction);
    assert_int_equal(mpq_cmp_si(fraction, 123456789, 1000000000), 0);
    mpq_clear(fraction);
}

static void a_decimal_comma_locale_changes_nothing(void **state)
{
    (void)state;
    /* Few machines have such a locale, so make one. */
    scratch_open(&COMM_SERIAL);
    scratch_text("source",
                 "LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \".\"\ngrouping 3\nEND LC_NUMERIC\n");
    setenv("LOCPATH", scratch_path(""), 1);
    bool made = system("localedef -c -i \"$LOCPATH/source\" \"$LOCPATH/comma\" 2>/dev/null") >= 0 &&
                setlocale(LC_NUMERIC, "comma");
    scratch_close(&COMM_SERIAL);
    if (!made)
        skip();
    assert_string_equal(localeconv()->decimal_point, ",");
    char text[NUMBER_TEXT_SIZE];
    number_format(-1.25e-7, text);
    double slow = parse("1.50000000000000000000000000", NULL);
    setlocale(LC_NUMERIC, "C");
    assert_string_equal(text, "-1.25e-07");
    assert_true(slow == 1.5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rounds_like_the_c_library),
        cmocka_unit_test(exact_values_are_as_spelled),
        cmocka_unit_test(refuses_what_is_no_number),
        cmocka_unit_test(spellings_read_back),
        cmocka_unit_test(a_decimal_comma_locale_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
