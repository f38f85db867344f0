#include "tests/support/shapes.h"

#include "tests/support/check.h"
#include "tests/support/proving.h"

description enumerated(boxlp_context *ctx, const boxlp_model *model, bool exact)
{
    boxlp_options options = exact ? exact_options() : OPTIONS_DEFAULT;
    description found;
    if (polytope_enumerate(ctx, model, &options, &found) != BOXLP_OK)
        fail_msg("%s", ctx->message);
    return found;
}

description projected(boxlp_context *ctx, const boxlp_model *model, const int *keep, int count, bool exact)
{
    boxlp_options options = exact ? exact_options() : OPTIONS_DEFAULT;
    description found;
    if (polytope_project(ctx, model, keep, count, &options, &found) != BOXLP_OK)
        fail_msg("%s", ctx->message);
    return found;
}

void description_release(description *found)
{
    model_destroy(&found->model);
    result_destroy(&found->result);
}

bool has_row(const boxlp_model *model, const double *row)
{
    int n = model->columns;
    double norm = hypot(row_norm((matrix_row){n, NULL, row}), row[n]);
    for (int64_t i = 0; i < model->a.rows; i++) {
        matrix_row own = matrix_get_row(&model->a, i);
        double own_norm = hypot(row_norm(own), model->row_upper[i]);
        double distance = fabs(model->row_upper[i] / own_norm - row[n] / norm);
        for (int j = 0; j < n; j++)
            distance += fabs(own.value[j] / own_norm - row[j] / norm);
        if (distance < 1e-9)
            return true;
    }
    return false;
}
