/* MPS that reads as free format, and as fixed format too wherever the names and numbers fit its fields. */
#include "io/formats.h"
#include "io/text/export_names.h"
#include "io/text/number_text.h"
#include "io/text/text_writer.h"
#include "kernels/memory.h"

#include <math.h>

enum { NAME_WIDTH = 8, NUMBER_WIDTH = 12, ENTRIES_AT_ONCE = 1 << 18 };

typedef struct mps_job {
    const boxlp_model *model;
    name_list rows, columns;
    char objective[NAME_BUFFER_SIZE], rhs[NAME_BUFFER_SIZE], range[NAME_BUFFER_SIZE], bound[NAME_BUFFER_SIZE];
    int64_t *start, *row, *position; /* of a CSR model: its entries by column */
    int64_t *height;                 /* entries in each column, over all ranks */
} mps_job;

/* A row as MPS states it. */
typedef struct row_form {
    char type;
    double range; /* 0 for none */
} row_form;

/* Of the two ways to state a range, one that gives back both limits to the last bit. */
static row_form form_of(const boxlp_model *model, int64_t i)
{
    double lower = model->row_lower[i], upper = model->row_upper[i], width = upper - lower;
    if (lower == upper || isinf(lower) || isinf(upper))
        return (row_form){(char)(lower == upper ? 'E' : isinf(lower) ? 'L' : 'G'), 0};
    double scale = pow(10, 10 - floor(log10(width)));
    double widths[] = {round(width * scale) / scale, width, nextafter(width, 0), nextafter(width, INFINITY)};
    for (size_t k = 0; k < sizeof widths / sizeof *widths; k++)
        if (upper - widths[k] == lower || lower + widths[k] == upper)
            return (row_form){upper - widths[k] == lower ? 'L' : 'G', widths[k]};
    return (row_form){fabs(upper) < fabs(lower) ? 'L' : 'G', width};
}

static void put_field(text_writer *out, const char *name)
{
    int64_t length = (int64_t)strlen(name);
    put_bytes(out, name, length);
    put_bytes(out, "          ", 2 + MAX(0, NAME_WIDTH - length));
}

static void put_fields(text_writer *out, const char *type, const char *first, const char *second)
{
    put_text(out, type);
    put_field(out, first);
    put_field(out, second);
}

static void put_line(text_writer *out, const char *type, const char *first, const char *second,
                     const double *values, const rationals *exact, int64_t k)
{
    put_fields(out, type, first, second);
    put_number(out, values, exact, k, 1);
    put_text(out, "\n");
}

static void print_row(text_writer *out, const void *data, int64_t i)
{
    const mps_job *job = data;
    put_format(out, " %c  %s\n", form_of(job->model, i).type, name_at(&job->rows, i));
}

static bool is_integer(const boxlp_model *model, int64_t j)
{
    return model->integer && j >= 0 && j < model->columns && model->integer[j];
}

static void put_marker(text_writer *out, const boxlp_model *model, int64_t j)
{
    if (is_integer(model, j) != is_integer(model, j - 1))
        put_format(out, "    MARKER    'MARKER'                 '%s'\n",
                   is_integer(model, j) ? "INTORG" : "INTEND");
}

static void print_column(text_writer *out, const void *data, int64_t j)
{
    const mps_job *job = data;
    const boxlp_model *model = job->model;
    const char *name = name_at(&job->columns, j);
    if (out->ctx->group.rank == 0) {
        put_marker(out, model, j);
        if (model->cost[j] != 0 || job->height[j] == 0)
            put_line(out, "    ", name, job->objective, model->cost, &model->exact.cost, j);
    }
    for (int64_t k = job->start ? job->start[j] : 0; k < (job->start ? job->start[j + 1] : model->a.rows);
         k++) {
        int64_t row = job->start ? job->row[k] : k,
                position = job->start ? job->position[k] : k * model->columns + j;
        if (model->a.value[position] != 0)
            put_line(out, "    ", name, name_at(&job->rows, row), model->a.value, &model->exact.value,
                     position);
    }
}

static void print_rhs(text_writer *out, const void *data, int64_t i)
{
    const mps_job *job = data;
    const boxlp_model *model = job->model;
    bool upper = form_of(model, i).type == 'L';
    const double *limits = upper ? model->row_upper : model->row_lower;
    if (isinf(limits[i])) { /* readers drop a second N row */
        put_fields(out, "    ", job->rhs, name_at(&job->rows, i));
        put_text(out, "1e30\n");
    } else if (limits[i] != 0) {
        put_line(out, "    ", job->rhs, name_at(&job->rows, i), limits,
                 upper ? &model->exact.row_upper : &model->exact.row_lower, i);
    }
}

static void print_range(text_writer *out, const void *data, int64_t i)
{
    const mps_job *job = data;
    const exact_numbers *exact = &job->model->exact;
    double range = form_of(job->model, i).range;
    if (range == 0)
        return;
    put_fields(out, "    ", job->range, name_at(&job->rows, i));
    if (exact->row_lower.count > 0 && exact->row_upper.count > 0) {
        mpq_sub(out->scratch, exact->row_upper.at[i], exact->row_lower.at[i]);
        put_rational(out, out->scratch);
    } else {
        put_real(out, range);
    }
    put_text(out, "\n");
}

/* Nothing is left to the defaults on which readers differ: those of integers and of a negative upper bound.
 */
static void print_bounds(text_writer *out, const void *data, int64_t j)
{
    const mps_job *job = data;
    const boxlp_model *model = job->model;
    const char *name = name_at(&job->columns, j);
    double lower = model->col_lower[j], upper = model->col_upper[j];
    if (isinf(lower))
        put_format(out, " %s %-8s  %s\n", isinf(upper) ? "FR" : "MI", job->bound, name);
    else if (lower != 0 || upper <= 0)
        put_line(out, lower == upper ? " FX " : " LO ", job->bound, name, model->col_lower,
                 &model->exact.col_lower, j);
    if (isfinite(upper) && lower != upper)
        put_line(out, " UP ", job->bound, name, model->col_upper, &model->exact.col_upper, j);
    else if (isinf(upper) && isfinite(lower) && is_integer(model, j))
        put_format(out, " PL %-8s  %s\n", job->bound, name);
}

static void write_columns(text_writer *out, const mps_job *job)
{
    const boxlp_model *model = job->model;
    for (int64_t first = 0, end = 0; first < model->columns; first = end) {
        for (int64_t size = 0; end < model->columns && size < ENTRIES_AT_ONCE; end++)
            size += job->height[end] + out->ctx->group.size;
        writer_by_item(out, first, end, print_column, job);
    }
    put_marker(out, model, model->columns);
}

static void write_sections(text_writer *out, const mps_job *job)
{
    const boxlp_model *model = job->model;
    put_format(out, "NAME          MODEL\n%sROWS\n N  %s\n", model->maximise ? "OBJSENSE\n    MAX\n" : "",
               job->objective);
    writer_by_rank(out, model->a.rows, print_row, job);
    put_text(out, "COLUMNS\n");
    write_columns(out, job);
    put_text(out, "RHS\n");
    if (model->offset != 0) {
        put_fields(out, "    ", job->rhs, job->objective);
        put_number(out, &model->offset, &model->exact.offset, 0, -1);
        put_text(out, "\n");
    }
    writer_by_rank(out, model->a.rows, print_rhs, job);
    put_text(out, "RANGES\n");
    writer_by_rank(out, model->a.rows, print_range, job);
    put_text(out, "BOUNDS\n");
    writer_shared(out, model->columns, print_bounds, job);
    put_text(out, "ENDATA\n");
}

static bool index_by_column(mps_job *job, arena *pool)
{
    const matrix *a = &job->model->a;
    int64_t entries = matrix_entries(a);
    job->height = ARENA_NEW(pool, int64_t, a->columns);
    if (a->start) {
        job->start = ARENA_NEW(pool, int64_t, a->columns + 1);
        job->row = ARENA_NEW(pool, int64_t, entries);
        job->position = ARENA_NEW(pool, int64_t, entries);
    }
    if (pool->failed)
        return false;
    for (int64_t k = 0; k < entries; k++)
        job->height[a->start ? a->index[k] : k % a->columns] += a->value[k] != 0;
    for (int j = 0; a->start && j <= a->columns; j++)
        job->start[j] = (j > 0 ? job->start[j - 1] : 0) + (j < a->columns ? job->height[j] : 0);
    for (int64_t i = a->rows - 1; a->start && i >= 0; i--)
        for (int64_t k = a->start[i]; k < a->start[i + 1]; k++)
            if (a->value[k] != 0) {
                int64_t to = --job->start[a->index[k]];
                job->row[to] = i;
                job->position[to] = k;
            }
    return true;
}

static void mend_for_fixed(char *name)
{
    for (char *c = name; *c; c++)
        if ((unsigned char)*c < ' ' || (*c == ' ' && (c == name || !c[1])))
            *c = '_';
    if (!*name || strchr("$*'", *name)) {
        memmove(name + 1, name, strlen(name) + 1);
        *name = '_';
    }
}

static void mend_for_free(char *name)
{
    for (char *c = name; (c = strchr(c, ' '));)
        *c = '_';
    mend_for_fixed(name);
}

static bool numbers_fit(const double *values, int64_t count)
{
    char text[NUMBER_TEXT_SIZE];
    for (int64_t k = 0; k < count; k++)
        if (number_format(values[k], text) > NUMBER_WIDTH)
            return false;
    return true;
}

static bool names_fit(const name_list *names)
{
    for (int64_t k = 0; k < names->count; k++)
        if (strlen(name_at(names, k)) > NAME_WIDTH || strchr("$*'", *name_at(names, k)))
            return false;
    return true;
}

static bool has_space(const name_list *names)
{
    return names->count > 0 && memchr(names->text, ' ', (size_t)names->bytes);
}

/* Collective. Only the fixed format allows spaces in names. */
static bool can_keep_spaces(const comm *group, const mps_job *job)
{
    const boxlp_model *model = job->model;
    if (!comm_any(group, has_space(&job->rows) || has_space(&job->columns)))
        return false;
    bool fits =
        names_fit(&job->rows) && names_fit(&job->columns) && model->exact.cost.count == 0 &&
        numbers_fit(model->a.value, matrix_entries(&model->a)) &&
        numbers_fit(model->row_lower, model->a.rows) && numbers_fit(model->row_upper, model->a.rows) &&
        numbers_fit(model->col_lower, model->columns) && numbers_fit(model->col_upper, model->columns) &&
        numbers_fit(model->cost, model->columns) && numbers_fit((double[]){-model->offset}, 1);
    for (int64_t i = 0; fits && i < model->a.rows; i++)
        fits = numbers_fit((double[]){form_of(model, i).range}, 1);
    return !comm_any(group, !fits);
}

static boxlp_status list_rows(boxlp_context *ctx, const char *path, mps_job *job)
{
    const boxlp_model *model = job->model;
    for (int64_t i = 0; i < model->a.rows; i++) {
        char buffer[NAME_BUFFER_SIZE];
        const char *name = model_row_name(model, i, buffer);
        double lower = model->row_lower[i], upper = model->row_upper[i];
        if (lower > upper || (isfinite(lower) && isfinite(upper) && isinf(upper - lower)))
            return context_fail(ctx, BOXLP_ERROR_ARGUMENT,
                                "%s: MPS cannot state the limits %g and %g of row '%s'; .lp and .h5 can",
                                path, lower, upper, name);
        if (!export_append_name(&job->rows, name, ""))
            return context_no_memory(ctx);
    }
    return BOXLP_OK;
}

static boxlp_status prepare(boxlp_context *ctx, const char *path, mps_job *job, arena *pool)
{
    TRY(context_agree(ctx, list_rows(ctx, path, job)));
    TRY(context_agree_memory(ctx,
                             export_column_names(job->model, &job->columns) && index_by_column(job, pool)));
    comm_reduce_integers(&ctx->group, COMM_SUM, job->height, job->model->columns);
    name_sanitiser sanitise = can_keep_spaces(&ctx->group, job) ? mend_for_fixed : mend_for_free;
    TRY(export_names(ctx, path, "row", true, sanitise, &job->rows));
    TRY(export_names(ctx, path, "column", false, sanitise, &job->columns));
    if (sanitise == mend_for_fixed &&
        comm_any(&ctx->group, !names_fit(&job->rows) || !names_fit(&job->columns))) {
        TRY(export_names(ctx, path, "row", true, mend_for_free, &job->rows));
        TRY(export_names(ctx, path, "column", false, mend_for_free, &job->columns));
    }
    export_unused_name(ctx, &job->rows, "COST", job->objective);
    export_unused_name(ctx, &job->rows, "RHS", job->rhs);
    export_unused_name(ctx, &job->rows, "RNG", job->range);
    export_unused_name(ctx, &job->columns, "BND", job->bound);
    return BOXLP_OK;
}

boxlp_status mps_write(boxlp_context *ctx, const boxlp_model *model, const char *path)
{
    mps_job job = {.model = model};
    arena pool = {0};
    boxlp_status status = prepare(ctx, path, &job, &pool);
    if (status == BOXLP_OK) {
        text_writer out;
        writer_open(&out, ctx, path);
        write_sections(&out, &job);
        export_warn_of_numbers(ctx, path, model, out.used_fraction);
        status = writer_close(&out);
    }
    names_release(&job.rows);
    names_release(&job.columns);
    arena_release(&pool);
    return status;
}
