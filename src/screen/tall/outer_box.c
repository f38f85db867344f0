#include "src/screen/tall/outer_box.h"

#include "src/screen/constraint.h"
#include "src/screen/hull.h"

static const double BOXED_SHARE = 0.75;

bool outer_box_find(const ledger *book, ranked *box)
{
    const boxlp_model *model = book->model;
    int n = model->columns, boxed = 0;
    for (int64_t side = 0; side < 2 * (int64_t)n; side++)
        box[side] = (ranked){side_slack(model, side, 0), side};
    for (int64_t i = 0; i < model->a.rows; i++) {
        if (!book->singleton[i] || !ledger_is_worth_a_look(book, i))
            continue;
        matrix_row row = matrix_get_row(&model->a, i);
        int k = 0;
        while (row.value[k] == 0)
            k++;
        for (int upper = 0; upper < 2; upper++) {
            ranked *bound = &box[side_of_column(row_column(row, k), upper == (row.value[k] > 0))];
            double limit = side_slack(model, side_of_row(n, i, upper), 0) / fabs(row.value[k]);
            if (limit < bound->value)
                *bound = (ranked){limit, side_of_row(n, model->first_row + i, upper)};
        }
    }
    comm_least(&book->ctx->group, box, 2 * (int64_t)n);
    for (int j = 0; j < n; j++)
        boxed += box[2 * j].value + box[2 * j + 1].value <= 10 * hull_far_distance(book->tolerance);
    return boxed >= BOXED_SHARE * n;
}
