/* CSV: a header, then name, a1, ..., an, b for each side. Bounds follow the rows. */
#include "io/formats.h"
#include "io/text/one_sided.h"

static void put_sides(text_writer *out, const statement *sides, int count)
{
    for (const statement *item = sides; item < sides + count; item++) {
        char buffer[NAME_BUFFER_SIZE];
        put_cell(out, statement_name(item, buffer), item->suffix);
        statement_put_coefficients(out, item, item->sign, ",");
        put_text(out, ",");
        statement_put_limit(out, item, item->sign);
        put_text(out, "\n");
    }
}

static void print_row(text_writer *out, const void *model, int64_t i)
{
    statement sides[2];
    put_sides(out, sides, statements_of_row(model, i, false, sides));
}

static void print_bounds(text_writer *out, const void *model, int64_t j)
{
    statement sides[2];
    put_sides(out, sides, statements_of_column(model, (int)j, false, sides));
}

boxlp_status csv_write(boxlp_context *ctx, const boxlp_model *model, const char *path)
{
    text_writer out;
    if (model->integer || format_has_objective(model))
        context_log(ctx, BOXLP_LOG_WARNING, "%s: this format keeps neither an objective nor integrality",
                    path);
    writer_open(&out, ctx, path);
    put_text(&out, "name");
    for (int j = 0; j < model->columns; j++) {
        char buffer[NAME_BUFFER_SIZE];
        put_text(&out, ",");
        put_cell(&out, model_column_name(model, j, buffer), "");
    }
    put_text(&out, ",b\n");
    writer_by_rank(&out, model->a.rows, print_row, model);
    writer_shared(&out, model->columns, print_bounds, model);
    return writer_close(&out);
}
