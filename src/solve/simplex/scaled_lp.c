#include "src/solve/simplex/scaled_lp.h"

#include <math.h>

/* Of the largest cost: a smaller one counts as this in the mean. */
#define LEAST_COST_SHARE 1e-7

/* The transpose of [A I], scaled; row_factor is by row. */
static bool build_columns(const matrix *a, const double *row_factor, scaled_lp *lp)
{
    int64_t *next = ARENA_NEW(&lp->pool, int64_t, lp->columns), entries = 0;
    if (!next)
        return false;
    for (int i = 0; i < lp->rows; i++) {
        matrix_row row = matrix_get_row(a, i);
        for (int k = 0; k < row.count; k++)
            next[row_column(row, k)] += row.value[k] != 0;
    }
    for (int j = 0; j < lp->columns; j++)
        entries += next[j];
    matrix *out = &lp->by_column;
    if (!matrix_create(out, lp->variables, lp->rows, entries + lp->rows))
        return false;
    for (int j = 0; j < lp->variables; j++)
        out->start[j + 1] = out->start[j] + (j < lp->columns ? next[j] : 1);
    COPY(next, out->start, lp->columns);
    for (int i = 0; i < lp->rows; i++) {
        matrix_row row = matrix_get_row(a, i);
        for (int k = 0; k < row.count; k++)
            if (row.value[k] != 0) {
                int j = row_column(row, k);
                out->index[next[j]] = i;
                out->value[next[j]++] = row.value[k] * row_factor[i] * lp->scale[j];
            }
        out->index[entries + i] = i;
        out->value[entries + i] = 1;
    }
    return true;
}

/* Brings the geometric mean of the costs to 1, which gives the dual tolerances their meaning. */
static void scale_costs(const boxlp_model *model, scaled_lp *lp)
{
    double largest = 0, logarithms = 0;
    int count = 0;
    for (int j = 0; j < lp->columns; j++)
        largest = MAX(largest, fabs(model->cost[j] * lp->scale[j]));
    for (int j = 0; j < lp->columns; j++)
        if (model->cost[j] != 0) {
            logarithms += logb(MAX(fabs(model->cost[j] * lp->scale[j]), LEAST_COST_SHARE * largest));
            count++;
        }
    lp->cost_scale = (model->maximise ? -1 : 1) * scaling_power_of_two(-logarithms / MAX(count, 1));
    for (int j = 0; j < lp->columns; j++)
        lp->cost[j] = model->cost[j] * lp->scale[j] * lp->cost_scale;
}

bool scaled_lp_build(const boxlp_model *model, scaling_kind kind, scaled_lp *lp)
{
    int rows = (int)model->a.rows, columns = model->columns;
    *lp = (scaled_lp){.rows = rows, .columns = columns, .variables = rows + columns};
    double **arrays[] = {&lp->lower, &lp->upper, &lp->cost, &lp->scale, &lp->unit};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++)
        *arrays[k] = ARENA_NEW(&lp->pool, double, lp->variables);
    double *row_factor = ARENA_NEW(&lp->pool, double, rows);
    if (lp->pool.failed || !scaling_find(&model->a, kind, row_factor, lp->scale) ||
        !build_columns(&model->a, row_factor, lp))
        return false;
    for (int j = 0; j < columns; j++) {
        lp->lower[j] = model->col_lower[j] / lp->scale[j];
        lp->upper[j] = model->col_upper[j] / lp->scale[j];
        lp->unit[j] = 1 / lp->scale[j];
    }
    for (int i = 0; i < rows; i++) {
        lp->scale[columns + i] = -1 / row_factor[i];
        lp->lower[columns + i] = -model->row_upper[i] * row_factor[i];
        lp->upper[columns + i] = -model->row_lower[i] * row_factor[i];
        lp->unit[columns + i] = row_norm(matrix_get_row(&model->a, i)) * row_factor[i];
    }
    scale_costs(model, lp);
    return true;
}

void scaled_lp_release(scaled_lp *lp)
{
    matrix_release(&lp->by_column);
    arena_release(&lp->pool);
}
