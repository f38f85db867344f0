/* The CPLEX LP format, within what HiGHS and GLPK read: a range becomes two rows. */
#include "io/formats.h"
#include "io/text/export_names.h"
#include "io/text/one_sided.h"
#include "io/text/text_reader.h"
#include "kernels/memory.h"

#include <math.h>
#include <stdlib.h>

enum { LINE_WIDTH = 100 };

typedef struct lp_job {
    const boxlp_model *model;
    name_list rows, columns;
    int64_t *first_name; /* of each local row */
} lp_job;

/* The characters that GLPK reads in a name, less / and ; which other readers take as operators. */
static bool is_name_character(char c)
{
    return (c >= '0' && c <= '9') || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z') ||
           strchr("!\"#$%&(),.?@_`'{}|~", c);
}

static void sanitise_name(char *name)
{
    char *to = name;
    for (const char *c = name; *c; c++)
        if (*c == '[' || *c == ']')
            *to++ = *c == '[' ? '(' : ')';
        else if ((*c & 0xc0) != 0x80) /* one _ for all the bytes of a character */
            *to++ = (char)(is_name_character(*c) ? *c : '_');
    *to = 0;
    /* Some readers try every word as a number first, and "info" begins like one. */
    word whole = {name, (int)strlen(name)}, start = {name, MIN(whole.length, 3)};
    if (!*name || strchr("0123456789.,(", *name) || word_among(start, "inf nan") ||
        word_among(
            whole,
            "min minimize minimise minimum max maximize maximise maximum st s.t. st. s.t subject such lazy "
            "user "
            "bounds bound free general generals gen integer integers int binary binaries bin semi semis sos "
            "pwlobj end")) {
        memmove(name + 1, name, strlen(name) + 1);
        *name = '_';
    }
}

/* *line_start is where the current line began. */
static void put_term(text_writer *out, const double *values, const rationals *exact, int64_t k,
                     const char *name, int64_t *line_start)
{
    if (out->printed - *line_start > LINE_WIDTH) {
        put_text(out, "\n  ");
        *line_start = out->printed;
    }
    put_text(out, values[k] < 0 ? " - " : " + ");
    put_number(out, values, exact, k, values[k] < 0 ? -1 : 1);
    put_text(out, *name ? " " : "");
    put_text(out, name);
}

static void put_terms(text_writer *out, const lp_job *job, int64_t i)
{
    const boxlp_model *model = job->model;
    matrix_row row = matrix_get_row(&model->a, i);
    int64_t before = out->printed, line_start = before;
    for (int k = 0; k < row.count; k++)
        if (row.value[k] != 0)
            put_term(out, model->a.value, &model->exact.value, row.value - model->a.value + k,
                     name_at(&job->columns, row_column(row, k)), &line_start);
    if (out->printed == before && model->columns > 0)
        put_format(out, " 0 %s", name_at(&job->columns, 0));
}

static void print_row(text_writer *out, const void *data, int64_t i)
{
    const lp_job *job = data;
    statement sides[2];
    int count = statements_of_row(job->model, i, true, sides);
    for (int k = 0; k < MAX(count, 1); k++) {
        put_format(out, " %s:", name_at(&job->rows, job->first_name[i] + k));
        put_terms(out, job, i);
        put_text(out, count == 0          ? " >= -1e30"
                      : sides[k].equation ? " = "
                      : sides[k].sign > 0 ? " <= "
                                          : " >= ");
        if (count > 0)
            statement_put_limit(out, &sides[k], 1);
        put_text(out, "\n");
    }
}

static void print_bounds(text_writer *out, const void *data, int64_t j)
{
    const lp_job *job = data;
    const boxlp_model *model = job->model;
    const char *name = name_at(&job->columns, j);
    double lower = model->col_lower[j], upper = model->col_upper[j];
    if (isinf(upper) && (isinf(lower) || lower == 0)) {
        if (isinf(lower))
            put_format(out, " %s free\n", name);
        return;
    }
    if (lower == upper || isinf(upper))
        put_format(out, " %s %s", name, lower == upper ? "=" : ">=");
    put_text(out, " ");
    put_number(out, model->col_lower, &model->exact.col_lower, j, 1);
    if (lower != upper && isfinite(upper)) {
        put_format(out, " <= %s <= ", name);
        put_number(out, model->col_upper, &model->exact.col_upper, j, 1);
    }
    put_text(out, "\n");
}

static void print_integer(text_writer *out, const void *data, int64_t j)
{
    const lp_job *job = data;
    if (job->model->integer[j])
        put_format(out, " %s\n", name_at(&job->columns, j));
}

/* The objective lists every column, since the first mention sets their order. */
static void write_sections(text_writer *out, const lp_job *job)
{
    const boxlp_model *model = job->model;
    char objective[NAME_BUFFER_SIZE];
    export_unused_name(out->ctx, &job->rows, "obj", objective);
    put_format(out, "%s\n %s:", model->maximise ? "Maximize" : "Minimize", objective);
    int64_t line_start = out->printed;
    for (int j = 0; out->printing && j < model->columns; j++)
        put_term(out, model->cost, &model->exact.cost, j, name_at(&job->columns, j), &line_start);
    if (model->offset != 0)
        put_term(out, &model->offset, &model->exact.offset, 0, "", &line_start);
    put_text(out, "\nSubject To\n");
    writer_by_rank(out, model->a.rows, print_row, job);
    put_text(out, "Bounds\n");
    writer_shared(out, model->columns, print_bounds, job);
    if (model->integer) {
        put_text(out, "Generals\n");
        writer_shared(out, model->columns, print_integer, job);
    }
    put_text(out, "End\n");
}

static bool list_rows(lp_job *job)
{
    const boxlp_model *model = job->model;
    job->first_name = NEW(int64_t, model->a.rows);
    for (int64_t i = 0; job->first_name && i < model->a.rows; i++) {
        char buffer[NAME_BUFFER_SIZE];
        statement sides[2] = {{.suffix = ""}};
        int count = statements_of_row(model, i, true, sides);
        job->first_name[i] = job->rows.count;
        for (int k = 0; k < MAX(count, 1); k++)
            if (!export_append_name(&job->rows, model_row_name(model, i, buffer), sides[k].suffix))
                return false;
    }
    return job->first_name;
}

static boxlp_status write_file(boxlp_context *ctx, const char *path, lp_job *job)
{
    TRY(context_agree_memory(ctx, list_rows(job) && export_column_names(job->model, &job->columns)));
    TRY(export_names(ctx, path, "row", true, sanitise_name, &job->rows));
    TRY(export_names(ctx, path, "column", false, sanitise_name, &job->columns));
    text_writer out;
    writer_open(&out, ctx, path);
    write_sections(&out, job);
    export_warn_of_numbers(ctx, path, job->model, out.used_fraction);
    return writer_close(&out);
}

boxlp_status lp_write(boxlp_context *ctx, const boxlp_model *model, const char *path)
{
    lp_job job = {.model = model};
    boxlp_status status = write_file(ctx, path, &job);
    names_release(&job.rows);
    names_release(&job.columns);
    free(job.first_name);
    return status;
}
