#include "src/screen/retract.h"

#include "kernels/memory.h"
#include "src/screen/constraint.h"

#include <stdlib.h>

/* Every rank's undecided row sides, in a new array; NULL if memory is short. */
static int64_t *gather_undecided(const screen_state *screen, int64_t *count)
{
    const boxlp_model *model = screen->model;
    int64_t *own = NEW(int64_t, screen->undecided), *all = NULL, found = 0;
    for (int64_t k = 0; own && k < 2 * model->a.rows; k++)
        if (screen_statuses(screen).rows[k] == BOXLP_SIDE_UNDECIDED)
            own[found++] = side_of_row(model->columns, model->first_row, false) + k;
    if (!comm_any(&screen->ctx->group, !own))
        all = comm_gather_all(&screen->ctx->group, own, found, sizeof *own, count);
    free(own);
    return all;
}

/* Row k of `doubtful` is that of sides[k]. */
static bool cuts_off(const screen_state *screen, const boxlp_model *doubtful, const int64_t *sides,
                     const double *point)
{
    int64_t of_columns = 2 * (int64_t)doubtful->columns;
    for (int64_t k = 0; k < of_columns + doubtful->a.rows; k++) {
        bool is_column = k < of_columns;
        int64_t side =
            is_column ? k
                      : side_of_row(doubtful->columns, k - of_columns, side_is_upper(sides[k - of_columns]));
        if (is_column && screen_statuses(screen).columns[k] != BOXLP_SIDE_UNDECIDED)
            continue;
        double slack = side_slack(doubtful, side, constraint_value(doubtful, side / 2, point));
        if (slack < -screen->tolerance / 20 * constraint_norm(doubtful, side / 2))
            return true;
    }
    return false;
}

static void check_witnesses(const screen_state *screen, const boxlp_model *doubtful, const int64_t *sides,
                            double *point, update_list *retracted)
{
    const screening *found = &screen->result->screening;
    for (const proof *item = found->proofs.proofs; item < found->proofs.proofs + found->proofs.count;
         item++) {
        if (!proof_is_witness(item))
            continue;
        for (int j = 0; j < doubtful->columns; j++)
            point[j] = item->point_kind == POINT_FROM_INTERIOR ? found->interior[j] : 0;
        for (int64_t e = item->point.start; e < item->point.start + item->point.count; e++)
            point[found->proofs.index[e]] += found->proofs.value[e];
        if (cuts_off(screen, doubtful, sides, point))
            updates_add(retracted, item->side, BOXLP_SIDE_UNDECIDED);
    }
}

boxlp_status retract_unproved_facets(screen_state *screen)
{
    int64_t count = 0, *sides = gather_undecided(screen, &count), *rows = NEW(int64_t, count);
    double *point = NEW(double, screen->model->columns);
    boxlp_model *doubtful = NULL;
    update_list retracted = {0};
    boxlp_status status = context_agree_memory(screen->ctx, sides && rows && point);
    for (int64_t k = 0; status == BOXLP_OK && k < count; k++)
        rows[k] = side_row(screen->model->columns, sides[k]);
    if (status == BOXLP_OK)
        status = model_fetch_rows(screen->ctx, screen->model, rows, count, &doubtful);
    if (status == BOXLP_OK) {
        check_witnesses(screen, doubtful, sides, point, &retracted);
        status = screen_deliver(screen, &retracted, screen_statuses(screen));
        screen->undecided = screen_count_undecided(screen);
    }
    updates_release(&retracted);
    model_destroy(&doubtful);
    free(sides);
    free(rows);
    free(point);
    return status;
}
