/* Builds a small model, solves it, and asks which of its rows matter. No MPI is involved. */
#include <boxlp.h>

#include <stddef.h>
#include <stdio.h>

enum { ROWS = 4, COLUMNS = 2 };

static boxlp_status build(boxlp_context *ctx, boxlp_model **model)
{
    const double a[ROWS * COLUMNS] = {1, 1, 1, 3, 1, 0, 2, 1}, upper[ROWS] = {7, 13, 6, 30};
    const double lower[COLUMNS] = {0, 0}, profit[COLUMNS] = {4, 7};
    const char *rows[ROWS] = {"wood", "time", "demand", "storage"}, *columns[COLUMNS] = {"chairs", "tables"};
    boxlp_status status = boxlp_model_create_dense(ctx, ROWS, COLUMNS, a, NULL, upper, model);
    if (status == BOXLP_OK)
        status = boxlp_model_set_column_limits(ctx, *model, lower, NULL);
    if (status == BOXLP_OK)
        status = boxlp_model_set_objective(ctx, *model, true, profit, 0);
    return status == BOXLP_OK ? boxlp_model_set_names(ctx, *model, rows, columns) : status;
}

static void print_answers(const boxlp_model *model, const boxlp_result *solved, const boxlp_result *screened)
{
    const double *x = boxlp_result_vector(solved, BOXLP_X, NULL);
    const signed char *status = boxlp_result_codes(screened, BOXLP_ROW_STATUS, NULL);
    printf("%s, profit %g\n", boxlp_result_label(solved, BOXLP_OUTCOME_NAME),
           boxlp_result_figure(solved, BOXLP_OBJECTIVE));
    for (int j = 0; x && j < COLUMNS; j++)
        printf("%s = %g\n", boxlp_model_column_name(model, j), x[j]);
    for (int i = 0; status && i < ROWS; i++)
        printf("%s %s\n", boxlp_model_row_name(model, i),
               status[2 * i + 1] == BOXLP_SIDE_FACET ? "matters" : "is redundant");
}

int main(void)
{
    boxlp_context *ctx = NULL;
    boxlp_model *model = NULL;
    boxlp_result *solved = NULL, *screened = NULL;
    bool done = boxlp_context_create(&ctx) == BOXLP_OK && build(ctx, &model) == BOXLP_OK &&
                boxlp_solve(ctx, model, NULL, &solved) == BOXLP_OK &&
                boxlp_screen(ctx, model, NULL, &screened) == BOXLP_OK;
    if (done)
        print_answers(model, solved, screened);
    else
        fprintf(stderr, "%s\n", boxlp_context_message(ctx));
    boxlp_result_destroy(&screened);
    boxlp_result_destroy(&solved);
    boxlp_model_destroy(&model);
    boxlp_context_destroy(&ctx);
    return !done;
}
