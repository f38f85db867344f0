#include "io/text/one_sided.h"

#include <math.h>

static int list(statement base, double lower, double upper, bool equations, statement out[2])
{
    int count = 0;
    base.equation = equations && lower == upper;
    bool suffixed = !base.equation && (base.row < 0 || (isfinite(lower) && isfinite(upper)));
    for (base.sign = base.equation ? 1 : -1; base.sign <= 1; base.sign += 2) {
        base.suffix = suffixed ? (base.sign < 0 ? ".lower" : ".upper") : base.row < 0 ? ".fixed" : "";
        if (isfinite(base.sign < 0 ? lower : upper))
            out[count++] = base;
    }
    return count;
}

int statements_of_row(const boxlp_model *model, int64_t local_row, bool equations, statement out[2])
{
    return list((statement){.model = model, .row = local_row}, model->row_lower[local_row],
                model->row_upper[local_row], equations, out);
}

int statements_of_column(const boxlp_model *model, int column, bool equations, statement out[2])
{
    return list((statement){.model = model, .row = -1, .column = column}, model->col_lower[column],
                model->col_upper[column], equations, out);
}

const char *statement_name(const statement *item, char buffer[NAME_BUFFER_SIZE])
{
    return item->row < 0 ? model_column_name(item->model, item->column, buffer)
                         : model_row_name(item->model, item->row, buffer);
}

void statement_put_limit(text_writer *out, const statement *item, int sign)
{
    const boxlp_model *model = item->model;
    const exact_numbers *exact = &model->exact;
    bool upper = item->sign > 0;
    if (item->row < 0)
        put_number(out, upper ? model->col_upper : model->col_lower,
                   upper ? &exact->col_upper : &exact->col_lower, item->column, sign);
    else
        put_number(out, upper ? model->row_upper : model->row_lower,
                   upper ? &exact->row_upper : &exact->row_lower, item->row, sign);
}

void statement_put_coefficients(text_writer *out, const statement *item, int sign, const char *separator)
{
    const matrix *a = &item->model->a;
    matrix_row row = item->row < 0 ? (matrix_row){0} : matrix_get_row(a, item->row);
    for (int j = 0, k = 0; j < a->columns; j++) {
        put_text(out, separator);
        if (k < row.count && row_column(row, k) == j)
            put_number(out, a->value, &item->model->exact.value, row.value - a->value + k++, sign);
        else
            put_text(out, item->row >= 0 || j != item->column ? "0" : sign > 0 ? "1" : "-1");
    }
}
