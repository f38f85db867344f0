#include "src/screen/tall/tightest_bounds.h"

#include "src/screen/constraint.h"

/* Each unbounded column needs artificial bounds, and must be basic in every proof of the dual simplex test.
 */
static const double BOUNDED_SHARE = 0.75;

void tightest_bounds_find(const screen_state *screen, ranked *tightest)
{
    const boxlp_model *model = screen->model;
    int n = model->columns;
    for (int64_t side = 0; side < 2 * (int64_t)n; side++)
        tightest[side] = (ranked){side_slack(model, side, 0), side};
    for (int64_t i = 0; i < model->a.rows; i++) {
        if (!screen->singleton[i] || !screen_row_passed_cheap_tests(screen, i))
            continue;
        matrix_row row = matrix_get_row(&model->a, i);
        int k = 0;
        while (row.value[k] == 0)
            k++;
        for (int upper = 0; upper < 2; upper++) {
            ranked *bound = &tightest[side_of_column(row_column(row, k), upper == (row.value[k] > 0))];
            double limit = side_slack(model, side_of_row(n, i, upper), 0) / fabs(row.value[k]);
            if (limit < bound->value)
                *bound = (ranked){limit, side_of_row(n, model->first_row + i, upper)};
        }
    }
    comm_least(&screen->ctx->group, tightest, 2 * (int64_t)n);
}

bool tightest_bounds_cover(const screen_state *screen, const ranked *tightest, bool both)
{
    int bounded = 0;
    for (int j = 0; j < screen->model->columns; j++) {
        double lower = tightest[2 * j].value, upper = tightest[2 * j + 1].value;
        bounded += (both ? lower + upper : MIN(lower, upper)) <= widest_useful_range(screen->tolerance);
    }
    return bounded >= BOUNDED_SHARE * screen->model->columns;
}
