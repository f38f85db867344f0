#include "src/polytope/printer.h"

enum { TERMS_SHOWN = 10, COORDINATES_PER_LINE = 4 };

static const char *column_name(const printer *teller, int column, char buffer[NAME_BUFFER_SIZE])
{
    return model_column_name(teller->generators ? teller->generators : teller->model, column, buffer);
}

void print_expression(const printer *teller, matrix_row row)
{
    char buffer[NAME_BUFFER_SIZE];
    int terms = 0;
    for (int k = 0; k < row.count; k++) {
        double value = row.value[k];
        if (value == 0 || terms++ >= (teller->generators ? row.count : TERMS_SHOWN))
            continue;
        fputs(terms > 1 ? (value < 0 ? " - " : " + ") : value < 0 ? "-" : "", teller->text);
        if (fabs(value) != 1)
            fprintf(teller->text, "%.12g ", fabs(value));
        fputs(column_name(teller, row_column(row, k), buffer), teller->text);
    }
    if (terms == 0)
        fputs("0", teller->text);
    if (terms > TERMS_SHOWN && !teller->generators)
        fprintf(teller->text, " + ... (%d more terms)", terms - TERMS_SHOWN);
}

static void print_generator(const printer *teller, int64_t side, const char *name)
{
    int64_t i = 0;
    const boxlp_model *holder = fetched_locate(&teller->part, side, &i);
    matrix_row row = matrix_get_row(&holder->a, i);
    const char *kind = row.value[row.count - 1] != 0 ? "point" : holder->row_lower[i] == 0 ? "line" : "ray";
    fprintf(teller->text, "%s %s: (", kind, name);
    for (int k = 0; k + 1 < row.count; k++)
        fprintf(teller->text, "%s%.12g", k > 0 ? ", " : "", side_sign(side) * row.value[k] + 0.0);
    fputs(")", teller->text);
}

void print_side(const printer *teller, int64_t side)
{
    char buffer[NAME_BUFFER_SIZE];
    const char *name = fetched_name(&teller->part, side, buffer);
    if (teller->generators) {
        print_generator(teller, side, name);
        return;
    }
    inequality own = fetched_side(&teller->part, side);
    if (side / 2 < teller->model->columns)
        fputs("bound ", teller->text);
    else
        fprintf(teller->text, "row %s: ", name);
    print_expression(teller, own.row);
    fprintf(teller->text, " %s %.12g", side_is_upper(side) ? "<=" : ">=", own.sign * own.limit + 0.0);
}

void print_point(const printer *teller, const double *point)
{
    char buffer[NAME_BUFFER_SIZE];
    int shown = 0;
    for (int j = 0; j < teller->model->columns; j++)
        if (point[j] != 0) {
            fputs(shown == 0 ? "    " : shown % COORDINATES_PER_LINE ? ", " : ",\n    ", teller->text);
            fprintf(teller->text, "%s = %.12g", column_name(teller, j, buffer), point[j]);
            shown++;
        }
    if (shown == 0)
        fputs("    all columns 0", teller->text);
    fputs(shown > 0 && shown < teller->model->columns ? ", all others 0\n" : "\n", teller->text);
}
