#include "tests/io/survive.h"

#include "io/model_file.h"
#include "io/text/encoding.h"

#include <math.h>
#include <string.h>

static bool limits_are_sound(const double *lower, const double *upper, int64_t count)
{
    for (int64_t k = 0; k < count; k++)
        if (!(lower[k] < INFINITY && upper[k] > -INFINITY))
            return false;
    return true;
}

static bool names_are_sound(const name_list *names, int64_t count)
{
    return names->count == 0 || (names->count == count && encoding_is_utf8(names->text, names->bytes));
}

static bool is_sound(const boxlp_model *model)
{
    bool sound = isfinite(model->offset) &&
                 limits_are_sound(model->row_lower, model->row_upper, model->rows) &&
                 limits_are_sound(model->col_lower, model->col_upper, model->columns) &&
                 (model->network || names_are_sound(&model->row_names, model->rows)) &&
                 names_are_sound(&model->col_names, model->columns);
    for (int j = 0; j < model->columns; j++)
        sound &= isfinite(model->cost[j]);
    for (int64_t i = 0; i < model->rows; i++) {
        matrix_row row = matrix_get_row(&model->a, i);
        for (int k = 0; k < row.count; k++)
            sound &= isfinite(row.value[k]) && row_column(row, k) < model->columns &&
                     row_column(row, k) > (k > 0 ? row_column(row, k - 1) : -1);
    }
    return sound;
}

static const char *check_copy(boxlp_context *ctx, const boxlp_model *model, const char *copy)
{
    boxlp_model *again = NULL;
    if (model->columns == 0 || model->network)
        return NULL;
    /* Whatever its extension, a polyhedron's file may hold either representation. */
    bool is_polyhedron = strstr(".ine .ext", strrchr(copy, '.'));
    if (model_write_as(ctx, model, copy, is_polyhedron ? FORMAT_INE : FORMAT_AUTO) != BOXLP_OK)
        return "its copy cannot be written";
    const char *fault = NULL;
    if (model_read(ctx, copy, false, &again) != BOXLP_OK)
        fault = "its copy is refused";
    else if (again->columns != model->columns || again->rows > 2 * (model->rows + model->columns))
        fault = "its copy has another shape";
    model_destroy(&again);
    return fault;
}

const char *survive_file(const char *path, const char *copy)
{
    boxlp_context ctx;
    boxlp_model *plain = NULL, *exact = NULL;
    context_init(&ctx, COMM_SERIAL);
    if (model_read(&ctx, path, false, &plain) != BOXLP_OK)
        return strstr(ctx.message, path) ? NULL : "the message does not name the file";
    const char *fault = is_sound(plain) ? NULL : "the model is unsound";
    /* A header alone may ask for millions of columns. */
    if (!fault && plain->columns < 10000) {
        if (model_read(&ctx, path, true, &exact) != BOXLP_OK ||
            model_checksum(&ctx, exact) != model_checksum(&ctx, plain))
            fault = "reading it exactly gives another model";
        else
            fault = check_copy(&ctx, plain, copy);
    }
    model_destroy(&plain);
    model_destroy(&exact);
    return fault;
}
