#include "tests/support/fixtures.h"

#include "kernels/memory.h"
#include "kernels/random.h"
#include "tests/support/check.h"

#include <stdlib.h>

boxlp_model *model_from_inequalities(int rows, int columns, const double *table)
{
    boxlp_model *model = model_create(rows, columns, MATRIX_DENSE);
    assert_non_null(model);
    for (int i = 0; i < rows; i++) {
        COPY(model->a.value + i * columns, table + i * (columns + 1), columns);
        model->row_upper[i] = table[i * (columns + 1) + columns];
    }
    return model;
}

boxlp_model *model_share(boxlp_context *ctx, const boxlp_model *whole)
{
    int64_t first = comm_share_start(&ctx->group, whole->rows, ctx->group.rank);
    int64_t count = comm_share_start(&ctx->group, whole->rows, ctx->group.rank + 1) - first;
    int64_t *rows = NEW(int64_t, count);
    assert_non_null(rows);
    for (int64_t i = 0; i < count; i++)
        rows[i] = first + i;
    boxlp_context local;
    context_init_local(&local, ctx, 1);
    boxlp_model *share = NULL;
    assert_int_equal(model_fetch_rows(&local, whole, rows, count, &share), BOXLP_OK);
    free(rows);
    model_number_rows(ctx, share);
    return share;
}

void model_make_sparse(boxlp_model *model)
{
    matrix sparse;
    assert_true(matrix_to_sparse(&model->a, &sparse));
    matrix_release(&model->a);
    model->a = sparse;
}

/* Limits around an activity; `strain` in 100 of them exclude it. */
static void random_limits(uint64_t *state, double activity, int strain, double *lower, double *upper)
{
    int kind = random_between(state, 0, 19);
    if (random_between(state, 0, 99) < strain)
        activity += random_between(state, -4, 4);
    if (kind == 0)
        *lower = *upper = activity;
    if (kind >= 1 && kind <= 10)
        *lower = activity - MAX(0, random_between(state, -1, 4));
    if (kind >= 7 && kind <= 18)
        *upper = activity + MAX(0, random_between(state, -1, 4));
}

boxlp_model *model_random_small(uint64_t seed, int most_rows, int most_columns)
{
    uint64_t state = random_mix(seed);
    int m = random_between(&state, 0, most_rows), n = random_between(&state, 1, most_columns);
    int strain = random_between(&state, 0, 3) == 0 ? 30 : 0, zeros = random_between(&state, 0, 60);
    boxlp_model *model = model_create(m, n, MATRIX_DENSE);
    double *point = NEW(double, n);
    assert_true(model && point);
    model->maximise = random_between(&state, 0, 1);
    for (int j = 0; j < n; j++) {
        point[j] = random_between(&state, -3, 3);
        model->cost[j] = random_between(&state, -3, 3);
        if (random_between(&state, 0, 2) > 0)
            random_limits(&state, point[j], 0, &model->col_lower[j], &model->col_upper[j]);
    }
    for (int i = 0; i < m; i++) {
        double *row = model->a.value + i * n;
        int combined = i > 0 ? MAX(0, random_between(&state, -5, 2)) : 0;
        for (int j = 0; j < n && combined == 0; j++)
            row[j] = random_between(&state, 0, 99) < zeros ? 0 : random_between(&state, -3, 3);
        for (int k = 0; k < combined; k++) {
            matrix_row earlier = matrix_get_row(&model->a, random_between(&state, 0, i - 1));
            row_add(earlier, random_between(&state, 0, 1) ? 1 : -2, row);
        }
        random_limits(&state, row_dot(matrix_get_row(&model->a, i), point), strain, &model->row_lower[i],
                      &model->row_upper[i]);
    }
    free(point);
    return model;
}
