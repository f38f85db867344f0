#include "src/solve/columns.h"

#include <stdlib.h>

/* The near columns are a few for each row, and more as long as their entries fit in the cache. They are at
 * least a fixed share of all, so that pricing the rest does not dominate. */
enum {
    LEAST_PER_ROW = 2,
    LEAST_NEAR = 200,
    MOST_PER_ROW = 20,
    CACHED_ENTRIES = 1 << 22,
    COLUMNS_PER_NEAR = 64
};

static void copy_dense(const matrix *a, const int64_t *list, matrix *out)
{
    for (int64_t i = 0; i < a->rows; i++)
        for (int k = 0; k < out->columns; k++)
            out->value[i * out->columns + k] = a->value[i * a->columns + list[k]];
}

/* `place` is by column, and -1 outside the list. Only counts if `out` is NULL. */
static int64_t copy_sparse(const matrix *a, const int *place, matrix *out)
{
    int64_t filled = 0;
    for (int64_t i = 0; i < a->rows; i++) {
        for (int64_t k = a->start[i]; k < a->start[i + 1]; k++) {
            if (out && place[a->index[k]] >= 0) {
                out->index[filled] = place[a->index[k]];
                out->value[filled] = a->value[k];
            }
            filled += place[a->index[k]] >= 0;
        }
        if (out)
            out->start[i + 1] = filled;
    }
    return filled;
}

static boxlp_model *copy_entries(const matrix *a, const int64_t *list, int count)
{
    if (!a->start) {
        boxlp_model *part = model_create(a->rows, count, MATRIX_DENSE);
        if (part)
            copy_dense(a, list, &part->a);
        return part;
    }
    int *place = NEW(int, a->columns);
    if (!place)
        return NULL;
    for (int j = 0; j < a->columns; j++)
        place[j] = -1;
    for (int k = 0; k < count; k++)
        place[list[k]] = k;
    boxlp_model *part = model_create(a->rows, count, copy_sparse(a, place, NULL));
    if (part)
        copy_sparse(a, place, &part->a);
    free(place);
    return part;
}

boxlp_status columns_restrict(solve_run *run, const int64_t *list, int count, const double *frozen,
                              boxlp_model **out)
{
    const boxlp_model *model = run->model;
    boxlp_model *part = *out = copy_entries(&model->a, list, count);
    if (context_agree_memory(run->ctx, part != NULL) != BOXLP_OK || !part) {
        model_destroy(out);
        return BOXLP_ERROR_MEMORY;
    }
    row_block rows = matrix_block(&model->a, NULL, model->a.rows);
    rows_multiply(context_team(run->ctx), &rows, frozen, part->row_upper);
    run_count_rows(run, rows.count);
    for (int64_t i = 0; i < rows.count; i++) {
        part->row_lower[i] = model->row_lower[i] - part->row_upper[i];
        part->row_upper[i] = model->row_upper[i] - part->row_upper[i];
    }
    for (int k = 0; k < count; k++) {
        part->col_lower[k] = model->col_lower[list[k]];
        part->col_upper[k] = model->col_upper[list[k]];
        part->cost[k] = model->cost[list[k]];
    }
    part->offset = model->offset + row_dot((matrix_row){model->columns, NULL, model->cost}, frozen);
    part->maximise = model->maximise;
    part->rows = model->rows;
    part->first_row = model->first_row;
    return BOXLP_OK;
}

void columns_combine(solve_run *run, const double *y, double *sum)
{
    row_block rows = matrix_block(&run->model->a, NULL, run->model->a.rows);
    CLEAR(sum, rows.columns);
    rows_combine(context_team(run->ctx), &rows, y, sum);
    comm_reduce(&run->ctx->group, COMM_SUM, sum, rows.columns);
    run_count_rows(run, rows.count);
}

void columns_measure(solve_run *run, double *norm)
{
    const matrix *a = &run->model->a;
    CLEAR(norm, a->columns);
    for (int64_t i = 0; i < a->rows; i++) {
        matrix_row row = matrix_get_row(a, i);
        for (int k = 0; k < row.count; k++)
            norm[row_column(row, k)] += row.value[k] * row.value[k];
    }
    comm_reduce(&run->ctx->group, COMM_SUM, norm, a->columns);
    run_count_rows(run, a->rows);
    for (int j = 0; j < a->columns; j++)
        norm[j] = norm[j] > 0 && isfinite(norm[j]) ? sqrt(norm[j]) : 1;
}

int columns_near_count(const solve_run *run)
{
    int64_t m = run->model->rows, n = run->model->columns;
    int64_t affordable = CACHED_ENTRIES / (run->entries / MAX(n, 1) + 1);
    return (int)MIN(
        n, MAX(MAX(LEAST_PER_ROW * m + LEAST_NEAR, n / COLUMNS_PER_NEAR), MIN(MOST_PER_ROW * m, affordable)));
}
