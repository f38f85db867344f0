#include "tests/support/proving.h"

#include "kernels/memory.h"
#include "src/driver/driver.h"
#include "tests/support/check.h"

boxlp_options exact_options(void)
{
    boxlp_options options = OPTIONS_DEFAULT;
    options.exact = true;
    return options;
}

boxlp_result *screened(boxlp_context *ctx, const boxlp_model *model, bool exact)
{
    boxlp_options options = exact ? exact_options() : OPTIONS_DEFAULT;
    boxlp_result *result = NULL;
    if (driver_screen(ctx, model, &options, NULL, &result) != BOXLP_OK)
        fail_msg("%s", ctx->message);
    return result;
}

boxlp_result *solved(boxlp_context *ctx, const boxlp_model *model, bool exact)
{
    boxlp_options options = exact ? exact_options() : OPTIONS_DEFAULT;
    boxlp_result *result = NULL;
    if (driver_solve(ctx, model, &options, NULL, &result) != BOXLP_OK)
        fail_msg("%s", ctx->message);
    return result;
}

int64_t count_faults(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result)
{
    verification found;
    assert_int_equal(verify_result(ctx, model, result, false, &found), BOXLP_OK);
    assert_int_equal(found.faults > 0, found.report[0] != 0);
    return found.faults;
}

void assert_verified(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result, uint64_t label)
{
    verification found;
    assert_int_equal(verify_result(ctx, model, result, false, &found), BOXLP_OK);
    if (found.faults > 0)
        fail_msg("case %d: %s", (int)label, found.report);
}

signed char *status_of(const boxlp_result *result, int64_t side)
{
    const screening *found = &result->screening;
    return side < 2 * result->columns ? found->col_status + side
                                      : found->row_status + side - 2 * result->columns;
}

boxlp_model *model_from_generators(int rows, int columns, const double *table)
{
    boxlp_model *model = model_create(rows, columns, MATRIX_DENSE);
    assert_non_null(model);
    model->generators = true;
    for (int i = 0; i < rows; i++) {
        const double *row = table + i * (columns + 1);
        COPY(model->a.value + i * columns, row + 1, columns);
        model->row_upper[i] = row[0] > 0;
        model->row_lower[i] = row[0] < 0 ? 0 : -INFINITY;
    }
    return model;
}
