/* The formats of cddlib and lrs, in fractions, since lrs reads no decimals. Bounds follow the rows. */
#include "io/formats.h"
#include "io/text/one_sided.h"

#include <inttypes.h>

typedef struct ine_job {
    const boxlp_model *model;
    void (*put)(text_writer *out, const statement *item, int64_t number);
    int64_t *numbered; /* statements so far, in the order of the file */
} ine_job;

static void print_row(text_writer *out, const void *data, int64_t i)
{
    const ine_job *job = data;
    statement sides[2];
    for (int k = 0, count = statements_of_row(job->model, i, true, sides); k < count; k++)
        job->put(out, &sides[k], ++*job->numbered);
}

static void print_bounds(text_writer *out, const void *data, int64_t j)
{
    const ine_job *job = data;
    statement sides[2];
    for (int k = 0, count = statements_of_column(job->model, (int)j, true, sides); k < count; k++)
        job->put(out, &sides[k], ++*job->numbered);
}

static void put_linear(text_writer *out, const statement *item, int64_t number)
{
    if (item->equation)
        put_format(out, " %" PRId64, number);
}

static void put_numbers(text_writer *out, const statement *item, int64_t number)
{
    (void)number;
    statement_put_limit(out, item, item->sign);
    statement_put_coefficients(out, item, item->model->generators ? 1 : -item->sign, " ");
    put_text(out, "\n");
}

static void put_row_name(text_writer *out, const statement *item, int64_t number)
{
    char buffer[NAME_BUFFER_SIZE];
    put_format(out, "*row-name %" PRId64 " ", number);
    put_name(out, statement_name(item, buffer));
    put_format(out, "%s\n", item->suffix);
}

static void print_column_name(text_writer *out, const void *model, int64_t j)
{
    char buffer[NAME_BUFFER_SIZE];
    put_format(out, "*column-name %" PRId64 " ", j + 1);
    put_name(out, model_column_name(model, (int)j, buffer));
    put_text(out, "\n");
}

typedef struct ine_sizes {
    int64_t before, of_rows, all, equations; /* statements: of earlier ranks, of all rows, with the bounds */
} ine_sizes;

static ine_sizes count_statements(const comm *group, const boxlp_model *model)
{
    statement sides[2];
    int64_t local = 0, equations = 0;
    for (int64_t i = 0; i < model->a.rows; i++) {
        local += statements_of_row(model, i, true, sides);
        equations += model->row_lower[i] == model->row_upper[i];
    }
    ine_sizes sizes = {.before = comm_offset(group, local)};
    sizes.all = sizes.of_rows = comm_integer(group, COMM_SUM, local);
    sizes.equations = comm_integer(group, COMM_SUM, equations);
    for (int j = 0; !model->generators && j < model->columns; j++) {
        sizes.all += statements_of_column(model, j, true, sides);
        sizes.equations += model->col_lower[j] == model->col_upper[j];
    }
    return sizes;
}

static void write_statements(text_writer *out, const boxlp_model *model, const ine_sizes *sizes,
                             void (*put)(text_writer *out, const statement *item, int64_t number))
{
    int64_t numbered = sizes->before;
    ine_job job = {model, put, &numbered};
    writer_by_rank(out, model->a.rows, print_row, &job);
    numbered = sizes->of_rows;
    writer_shared(out, model->generators ? 0 : model->columns, print_bounds, &job);
}

static void write_options(text_writer *out, const boxlp_model *model)
{
    if (format_has_objective(model)) {
        put_text(out, model->maximise ? "maximize\n" : "minimize\n");
        put_number(out, &model->offset, &model->exact.offset, 0, 1);
        for (int j = 0; j < model->columns; j++) {
            put_text(out, " ");
            put_number(out, model->cost, &model->exact.cost, j, 1);
        }
        put_text(out, "\n");
    }
    if (model->projection) {
        put_format(out, "project %d", model->projection_count);
        for (int k = 0; k < model->projection_count; k++)
            put_format(out, " %d", model->projection[k] + 1);
        put_text(out, "\n");
    }
}

boxlp_status ine_write(boxlp_context *ctx, const boxlp_model *model, const char *path)
{
    ine_sizes sizes = count_statements(&ctx->group, model);
    text_writer out;
    if (model->integer)
        context_log(ctx, BOXLP_LOG_WARNING, "%s: this format does not keep integrality", path);
    writer_open(&out, ctx, path);
    out.as_fractions = true;
    put_text(&out, model->generators ? "V-representation\n" : "H-representation\n");
    if (sizes.equations > 0) {
        put_format(&out, "linearity %" PRId64, sizes.equations);
        write_statements(&out, model, &sizes, put_linear);
        put_text(&out, "\n");
    }
    put_format(&out, "begin\n%" PRId64 " %d rational\n", sizes.all, model->columns + 1);
    write_statements(&out, model, &sizes, put_numbers);
    put_text(&out, "end\n");
    write_options(&out, model);
    writer_shared(&out, model->col_names.count, print_column_name, model);
    if (comm_any(&ctx->group, model->row_names.count > 0))
        write_statements(&out, model, &sizes, put_row_name);
    return writer_close(&out);
}
