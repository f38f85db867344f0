/* CSV: a header, then name, a1, ..., an, b for each side. Bounds follow the rows. */
#include "io/csv/csv_words.h"
#include "io/formats.h"
#include "io/text/one_sided.h"

#include <string.h>

typedef struct csv_job {
    const boxlp_model *model;
    const char *delimiter;
} csv_job;

static void put_sides(text_writer *out, const csv_job *job, const statement *sides, int count)
{
    for (const statement *item = sides; item < sides + count; item++) {
        char buffer[NAME_BUFFER_SIZE];
        put_cell(out, statement_name(item, buffer), item->suffix);
        statement_put_coefficients(out, item, item->sign, job->delimiter);
        put_text(out, job->delimiter);
        statement_put_limit(out, item, item->sign);
        put_text(out, "\n");
    }
}

static void print_row(text_writer *out, const void *data, int64_t i)
{
    const csv_job *job = data;
    statement sides[2];
    put_sides(out, job, sides, statements_of_row(job->model, i, false, sides));
}

static void print_bounds(text_writer *out, const void *data, int64_t j)
{
    const csv_job *job = data;
    statement sides[2];
    put_sides(out, job, sides, statements_of_column(job->model, (int)j, false, sides));
}

static word column_name(const boxlp_model *model, int j, char buffer[NAME_BUFFER_SIZE])
{
    const char *name = model_column_name(model, j, buffer);
    return (word){(char *)name, (int)strlen(name)};
}

/* A variable that the reader would take for a column of another role gets an apostrophe. */
static void put_header(text_writer *out, const csv_job *job)
{
    const boxlp_model *model = job->model;
    char buffer[NAME_BUFFER_SIZE];
    bool has_a = false, all_ptdf = true;
    for (int j = 0; j < model->columns; j++) {
        has_a |= word_is(column_name(model, j, buffer), "a");
        all_ptdf &= csv_classify(column_name(model, j, buffer)) == HEADS_PTDF;
    }
    put_text(out, "name");
    for (int j = 0; j < model->columns; j++) {
        word name = column_name(model, j, buffer);
        csv_heading heading = csv_classify(word_trim(name));
        bool has_role =
            heading == HEADS_PTDF ? !all_ptdf : heading != HEADS_OTHER && heading < HEADS_CAPACITY;
        put_text(out, job->delimiter);
        if (word_trim(name).length == 0)
            put_format(out, "C%d", j + 1);
        else if (has_role && !(has_a && word_is(name, "b")))
            put_guarded_cell(out, name.text, "");
        else
            put_cell(out, name.text, "");
    }
    put_format(out, "%sb\n", job->delimiter);
}

static boxlp_status write_table(boxlp_context *ctx, const csv_job *job, const char *path)
{
    text_writer out;
    if (job->model->integer || format_has_objective(job->model))
        context_log(ctx, BOXLP_LOG_WARNING, "%s: this format keeps neither an objective nor integrality",
                    path);
    writer_open(&out, ctx, path);
    put_header(&out, job);
    writer_by_rank(&out, job->model->a.rows, print_row, job);
    writer_shared(&out, job->model->columns, print_bounds, job);
    return writer_close(&out);
}

boxlp_status csv_write(boxlp_context *ctx, const boxlp_model *model, const char *path)
{
    return write_table(ctx, &(csv_job){model, ","}, path);
}

boxlp_status tsv_write(boxlp_context *ctx, const boxlp_model *model, const char *path)
{
    return write_table(ctx, &(csv_job){model, "\t"}, path);
}
