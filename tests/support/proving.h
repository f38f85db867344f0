/* Shorthands for tests of certificates. */
#ifndef BOXLP_TESTS_PROVING_H
#define BOXLP_TESTS_PROVING_H

#include "src/certify/verify.h"

boxlp_options exact_options(void);

/* A screening or a solve through driver_screen or driver_solve. */
boxlp_result *screened(boxlp_context *ctx, const boxlp_model *model, bool exact);
boxlp_result *solved(boxlp_context *ctx, const boxlp_model *model, bool exact);

int64_t count_faults(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result);
/* Fails the test with the report and the label. */
void assert_verified(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result,
                     uint64_t label);

/* In a result that one rank holds whole. */
signed char *status_of(const boxlp_result *result, int64_t side);

/* One row t, x1, ..., xn for each generator: t is 1 for a point, 0 for a ray, and -1 for a line. */
boxlp_model *model_from_generators(int rows, int columns, const double *table);

#endif
