#include "src/polytope/printer.h"

enum { TERMS_SHOWN = 10, COORDINATES_PER_LINE = 4 };

static const char *column_name(const printer *out, int column, char buffer[NAME_BUFFER_SIZE])
{
    return model_column_name(out->generators ? out->generators : out->model, column, buffer);
}

void print_expression(const printer *out, matrix_row row)
{
    char buffer[NAME_BUFFER_SIZE];
    int terms = 0;
    for (int k = 0; k < row.count; k++) {
        double value = row.value[k];
        if (value == 0 || terms++ >= (out->generators ? row.count : TERMS_SHOWN))
            continue;
        fputs(terms > 1 ? (value < 0 ? " - " : " + ") : value < 0 ? "-" : "", out->text);
        if (fabs(value) != 1)
            fprintf(out->text, "%.12g ", fabs(value));
        fputs(column_name(out, row_column(row, k), buffer), out->text);
    }
    if (terms == 0)
        fputs("0", out->text);
    if (terms > TERMS_SHOWN && !out->generators)
        fprintf(out->text, " + ... (%d more terms)", terms - TERMS_SHOWN);
}

static void print_generator(const printer *out, int64_t side, const char *name)
{
    int64_t i = 0;
    const boxlp_model *holder = fetched_locate(&out->part, side, &i);
    matrix_row row = matrix_get_row(&holder->a, i);
    const char *kind = row.value[row.count - 1] != 0 ? "point" : holder->row_lower[i] == 0 ? "line" : "ray";
    fprintf(out->text, "%s %s: (", kind, name);
    for (int k = 0; k + 1 < row.count; k++)
        fprintf(out->text, "%s%.12g", k > 0 ? ", " : "", side_sign(side) * row.value[k] + 0.0);
    fputs(")", out->text);
}

void print_side(const printer *out, int64_t side)
{
    char buffer[NAME_BUFFER_SIZE];
    const char *name = fetched_name(&out->part, side, buffer);
    if (out->generators) {
        print_generator(out, side, name);
        return;
    }
    inequality own = fetched_side(&out->part, side);
    if (side / 2 < out->model->columns)
        fputs("bound ", out->text);
    else
        fprintf(out->text, "row %s: ", name);
    print_expression(out, own.row);
    fprintf(out->text, " %s %.12g", side_is_upper(side) ? "<=" : ">=", own.sign * own.limit + 0.0);
}

void print_point(const printer *out, const double *point)
{
    char buffer[NAME_BUFFER_SIZE];
    int shown = 0;
    for (int j = 0; j < out->model->columns; j++)
        if (point[j] != 0) {
            fputs(shown == 0 ? "    " : shown % COORDINATES_PER_LINE ? ", " : ",\n    ", out->text);
            fprintf(out->text, "%s = %.12g", column_name(out, j, buffer), point[j]);
            shown++;
        }
    if (shown == 0)
        fputs("    all columns 0", out->text);
    fputs(shown > 0 && shown < out->model->columns ? ", all others 0\n" : "\n", out->text);
}
