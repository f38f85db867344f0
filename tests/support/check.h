/* cmocka, with what it needs included first, and a comparison of doubles. */
#ifndef BOXLP_TESTS_CHECK_H
#define BOXLP_TESTS_CHECK_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* Relative to the expected value, or absolute below 1. */
#define assert_close(actual, expected, tolerance)                                                            \
    do {                                                                                                     \
        double actual_ = (actual), expected_ = (expected);                                                   \
        if (!(fabs(actual_ - expected_) <= (tolerance)*fmax(1, fabs(expected_))))                            \
            fail_msg("%s is %.17g, not %.17g", #actual, actual_, expected_);                                 \
    } while (0)

#endif
