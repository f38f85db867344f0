/* Making and changing models. */
#include "io/model_file.h"
#include "io/option_table.h"
#include "io/text/encoding.h"
#include "io/tidy_rows.h"
#include "kernels/memory.h"
#include "src/model/capacity.h"
#include "src/model/dual.h"
#include "src/model/generate.h"

#include <inttypes.h>

boxlp_status boxlp_model_read(boxlp_context *ctx, const char *path, const boxlp_options *options,
                              boxlp_model **out)
{
    double began = context_clock();
    TRY(model_read_with(ctx, path, options ? options : &OPTIONS_DEFAULT, out));
    (*out)->read_seconds = context_clock() - began;
    return BOXLP_OK;
}

boxlp_status boxlp_model_write(boxlp_context *ctx, const boxlp_model *model, const char *path)
{
    return model_write(ctx, model, path);
}

boxlp_status boxlp_model_write_as(boxlp_context *ctx, const boxlp_model *model, const char *path,
                                  const char *format)
{
    boxlp_options chosen = OPTIONS_DEFAULT;
    if (format)
        TRY(option_set(ctx, option_find("format"), &chosen, format));
    return model_write_as(ctx, model, path, chosen.format);
}

const char *boxlp_model_format(const char *path)
{
    return model_format_name(path);
}

boxlp_status boxlp_model_check_extension(boxlp_context *ctx, const char *path)
{
    return model_check_extension(ctx, path);
}

boxlp_status boxlp_model_generate(boxlp_context *ctx, const char *family, const int64_t *sizes,
                                  int size_count, uint64_t seed, boxlp_model **out)
{
    return generate_model(ctx, family, sizes, size_count, seed, out);
}

bool boxlp_model_describe_family(int index, const char **name, const char **sizes, const char **help)
{
    return generate_describe(index, name, sizes, help);
}

boxlp_status boxlp_model_dual(boxlp_context *ctx, const boxlp_model *model, boxlp_model **out)
{
    *out = NULL;
    if (model->generators)
        return context_fail(ctx, BOXLP_ERROR_ARGUMENT,
                            "points and rays have no dual; it takes a linear program");
    return model_dual(ctx, model, out);
}

void boxlp_model_destroy(boxlp_model **model)
{
    model_destroy(model);
}

/* `open_end` is the one value that need not be finite. */
static boxlp_status check_numbers(boxlp_context *ctx, const char *what, const double *values, int64_t count,
                                  double open_end)
{
    for (int64_t k = 0; values && k < count; k++)
        if (!isfinite(values[k]) && values[k] != open_end)
            return context_fail(ctx, BOXLP_ERROR_ARGUMENT, "%s[%" PRId64 "] on rank %d is %g", what, k,
                                ctx->group.rank, values[k]);
    return BOXLP_OK;
}

static void replace_numbers(double *to, rationals *exact, const double *from, int64_t count, double otherwise)
{
    for (int64_t k = 0; k < count; k++)
        to[k] = from ? from[k] : otherwise;
    rationals_release(exact);
}

static boxlp_status check_limits(boxlp_context *ctx, const double *lower, const double *upper, int64_t count)
{
    boxlp_status status = check_numbers(ctx, "lower", lower, count, -INFINITY);
    return context_agree(ctx,
                         status == BOXLP_OK ? check_numbers(ctx, "upper", upper, count, INFINITY) : status);
}

boxlp_status boxlp_model_set_row_limits(boxlp_context *ctx, boxlp_model *model, const double *lower,
                                        const double *upper)
{
    TRY(check_limits(ctx, lower, upper, model->a.rows));
    replace_numbers(model->row_lower, &model->exact.row_lower, lower, model->a.rows, -INFINITY);
    replace_numbers(model->row_upper, &model->exact.row_upper, upper, model->a.rows, INFINITY);
    model->generators = false;
    return BOXLP_OK;
}

/* Collective. */
static boxlp_status check_shared(boxlp_context *ctx, const char *what, const double *values, int count)
{
    double first[512];
    bool differs = comm_any(&ctx->group, values) && !values, all_given = !comm_any(&ctx->group, !values);
    for (int done = 0; all_given && ctx->group.size > 1 && done < count; done += 512) {
        int some = MIN(512, count - done);
        COPY(first, values + done, some);
        comm_broadcast(&ctx->group, 0, first, some, sizeof *first);
        for (int k = 0; k < some; k++)
            differs |= first[k] != values[done + k];
    }
    return comm_any(&ctx->group, differs)
               ? context_fail(ctx, BOXLP_ERROR_ARGUMENT, "all ranks must pass the same %s", what)
               : BOXLP_OK;
}

boxlp_status boxlp_model_set_column_limits(boxlp_context *ctx, boxlp_model *model, const double *lower,
                                           const double *upper)
{
    TRY(check_limits(ctx, lower, upper, model->columns));
    TRY(check_shared(ctx, "lower limits", lower, model->columns));
    TRY(check_shared(ctx, "upper limits", upper, model->columns));
    replace_numbers(model->col_lower, &model->exact.col_lower, lower, model->columns, -INFINITY);
    replace_numbers(model->col_upper, &model->exact.col_upper, upper, model->columns, INFINITY);
    return BOXLP_OK;
}

boxlp_status boxlp_model_set_objective(boxlp_context *ctx, boxlp_model *model, bool maximise,
                                       const double *cost, double offset)
{
    TRY(context_agree(ctx, check_numbers(ctx, "cost", cost, model->columns, 0)));
    TRY(context_agree(ctx, check_numbers(ctx, "offset", &offset, 1, 0)));
    TRY(check_shared(ctx, "cost", cost, model->columns));
    TRY(check_shared(ctx, "sense and offset", (double[]){maximise, offset}, 2));
    replace_numbers(model->cost, &model->exact.cost, cost, model->columns, 0);
    replace_numbers(&model->offset, &model->exact.offset, &offset, 1, 0);
    model->maximise = maximise;
    return BOXLP_OK;
}

static boxlp_status copy_names(boxlp_context *ctx, const char *const *names, int64_t count, name_list *out)
{
    for (int64_t k = 0; k < count; k++) {
        if (!names || !names[k])
            return context_fail(ctx, BOXLP_ERROR_ARGUMENT, "name %" PRId64 " on rank %d is missing", k,
                                ctx->group.rank);
        if (!encoding_append_name(out, names[k], (int64_t)strlen(names[k])))
            return context_no_memory(ctx);
    }
    return BOXLP_OK;
}

boxlp_status boxlp_model_set_names(boxlp_context *ctx, boxlp_model *model, const char *const *row_names,
                                   const char *const *column_names)
{
    name_list rows = {0}, columns = {0};
    int64_t row_count = comm_any(&ctx->group, row_names) ? model->a.rows : 0;
    int column_count = comm_any(&ctx->group, column_names) ? model->columns : 0;
    boxlp_status status = copy_names(ctx, row_names, row_count, &rows);
    status = context_agree(ctx, status == BOXLP_OK ? copy_names(ctx, column_names, column_count, &columns)
                                                   : status);
    names_release(status == BOXLP_OK ? &model->row_names : &rows);
    names_release(status == BOXLP_OK ? &model->col_names : &columns);
    TRY(status);
    model->row_names = rows;
    model->col_names = columns;
    return BOXLP_OK;
}

boxlp_status boxlp_model_mark_generators(boxlp_context *ctx, boxlp_model *model)
{
    if (comm_any(&ctx->group, model_first_misfit_generator(model) >= 0))
        return context_fail(ctx, BOXLP_ERROR_ARGUMENT,
                            "the limits of some row mark neither a point, a ray nor a line");
    model->generators = true;
    return BOXLP_OK;
}

static boxlp_status check_rows(boxlp_context *ctx, const matrix *rows, bool sparse)
{
    if (rows->rows < 0 || rows->rows > MOST_ROWS || rows->columns < 0 || rows->columns > MOST_COLUMNS ||
        (!sparse && rows->rows > MOST_ENTRIES / MAX(rows->columns, 1)))
        return context_fail(ctx, BOXLP_ERROR_ARGUMENT, "%" PRId64 " rows by %d columns is no possible size",
                            rows->rows, rows->columns);
    if (sparse && rows->rows > 0 && (!rows->start || rows->start[0] != 0))
        return context_fail(ctx, BOXLP_ERROR_ARGUMENT, "start on rank %d must begin with 0", ctx->group.rank);
    for (int64_t i = 0; sparse && i < rows->rows; i++)
        if (rows->start[i + 1] < rows->start[i] || rows->start[i + 1] - rows->start[i] > MOST_COLUMNS)
            return context_fail(ctx, BOXLP_ERROR_ARGUMENT, "start[%" PRId64 "] on rank %d is out of order",
                                i + 1, ctx->group.rank);
    int64_t entries = rows->rows > 0 ? matrix_entries(rows) : 0;
    if (entries > 0 && (!rows->value || (sparse && !rows->index)))
        return context_fail(ctx, BOXLP_ERROR_ARGUMENT, "the entries on rank %d are missing", ctx->group.rank);
    for (int64_t k = 0; sparse && k < entries; k++)
        if (rows->index[k] < 0 || rows->index[k] >= rows->columns)
            return context_fail(ctx, BOXLP_ERROR_ARGUMENT,
                                "index[%" PRId64 "] on rank %d is %d, out of the range 0 to %d", k,
                                ctx->group.rank, rows->index[k], rows->columns - 1);
    return check_numbers(ctx, "values", rows->value, entries, 0);
}

static boxlp_status copy_rows(boxlp_context *ctx, const matrix *rows, int64_t entries, boxlp_model *model)
{
    bool overflows = false;
    COPY(model->a.value, rows->value, entries);
    if (!model->a.start || rows->rows == 0)
        return BOXLP_OK;
    COPY(model->a.start, rows->start, rows->rows + 1);
    COPY(model->a.index, rows->index, entries);
    if (!rows_tidy_model(model, &overflows))
        return context_no_memory(ctx);
    return overflows ? context_fail(ctx, BOXLP_ERROR_ARGUMENT, "repeated entries sum to infinity") : BOXLP_OK;
}

static boxlp_status create(boxlp_context *ctx, const matrix *rows, bool sparse, const double *lower,
                           const double *upper, boxlp_model **out)
{
    *out = NULL;
    TRY(check_shared(ctx, "columns and layout", (double[]){rows->columns, sparse}, 2));
    TRY(context_agree(ctx, check_rows(ctx, rows, sparse)));
    int64_t entries = rows->rows > 0 ? matrix_entries(rows) : 0;
    TRY(capacity_create_model(ctx, "a new model", rows->rows, rows->columns, sparse ? entries : MATRIX_DENSE,
                              out));
    boxlp_status status = context_agree(ctx, copy_rows(ctx, rows, entries, *out));
    if (status == BOXLP_OK)
        status = boxlp_model_set_row_limits(ctx, *out, lower, upper);
    if (status != BOXLP_OK)
        model_destroy(out);
    return status;
}

boxlp_status boxlp_model_create_dense(boxlp_context *ctx, int64_t local_rows, int columns,
                                      const double *values, const double *row_lower, const double *row_upper,
                                      boxlp_model **out)
{
    const matrix rows = {local_rows, columns, .value = (double *)values};
    return create(ctx, &rows, false, row_lower, row_upper, out);
}

boxlp_status boxlp_model_create_sparse(boxlp_context *ctx, int64_t local_rows, int columns,
                                       const int64_t *start, const int *index, const double *values,
                                       const double *row_lower, const double *row_upper, boxlp_model **out)
{
    const matrix rows = {local_rows, columns, (int64_t *)start, (int *)index, (double *)values};
    return create(ctx, &rows, true, row_lower, row_upper, out);
}
