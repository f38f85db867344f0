/* The affine hull: the interior point lies where the statuses say, and the kept equalities are independent.
 */
#include "src/certify/check/checker.h"

#include "kernels/memory.h"
#include "src/certify/arithmetic/elimination.h"

/* An interior point that is off the equalities proves nothing about sides that are nearer than that. */
static double distance_from_equalities(const checker *check, const fetched_rows *equalities)
{
    double most = 0;
    for (int64_t side = 0; side < check->sides; side++)
        if (side_leads_equality(check->status, side)) {
            inequality own = fetched_side(equalities, side);
            excess beyond = inequality_excess(own, check->interior);
            most = fmax(most, (fabs(beyond.value) - beyond.rounding) / own.norm);
        }
    return most;
}

static void check_interior_side(checker *check, int64_t side, inequality own, double clearance)
{
    signed char status = check->status[side];
    if (status == BOXLP_SIDE_INFINITE)
        return;
    excess beyond = inequality_excess(own, check->interior);
    double norm = own.norm > 0 ? own.norm : 1, room = 2 * check->tolerance * norm + beyond.rounding;
    bool inside = status == BOXLP_SIDE_FACET || status == BOXLP_SIDE_WEAKLY_REDUNDANT ||
                  status == BOXLP_SIDE_STRICTLY_REDUNDANT ||
                  (status == BOXLP_SIDE_UNDECIDED && check->result->screening.dimension >= 0 && own.norm > 0);
    if (inside && !(-beyond.value > clearance * own.norm))
        fault_at(check, side, NO_SIDE, "the interior point is not strictly inside it");
    else if (!((status_is_equality(status) ? fabs(beyond.value) : beyond.value) <= room))
        fault_at(check, side, NO_SIDE, "the interior point misses it by %.3g", fabs(beyond.value) / norm);
}

static void check_interior(checker *check, const fetched_rows *equalities)
{
    const boxlp_model *model = check->model;
    double clearance = distance_from_equalities(check, equalities);
    for (int64_t side = 0; check->ctx->group.rank == 0 && side < 2 * model->columns; side++)
        check_interior_side(check, side, fetched_side(equalities, side), clearance);
#pragma omp parallel for num_threads(check->ctx->threads)
    for (int64_t i = 0; i < model->a.rows; i++) {
        matrix_row row = matrix_get_row(&model->a, i);
        int64_t lower = side_of_row(model->columns, model->first_row + i, false);
        double norm = row_norm(row);
        check_interior_side(check, lower, (inequality){row, -1, -model->row_lower[i], norm}, clearance);
        check_interior_side(check, lower + 1, (inequality){row, 1, model->row_upper[i], norm}, clearance);
    }
}

static bool check_independence(checker *check, const fetched_rows *equalities)
{
    elimination work = {0};
    elimination_start(&work, check->model->columns, FLOATING_POINT);
    for (int64_t side = 0; side < check->sides; side++)
        if (side_leads_equality(check->status, side)) {
            inequality own = fetched_side(equalities, side);
            elimination_add_row(&work, 0);
            for (int k = 0; k < own.row.count; k++)
                if (own.row.value[k] != 0)
                    elimination_add_term(&work,
                                         (term){row_column(own.row, k), 0, own.row.value[k] / own.norm});
        }
    bool done = elimination_run(&work, true);
    int row = 0;
    for (int64_t side = 0; done && side < check->sides; side++)
        if (side_leads_equality(check->status, side) && !elimination_row_is_pivot(&work, row++))
            fault_at(check, side, NO_SIDE, "it depends on the other kept equalities");
    elimination_release(&work);
    return done;
}

boxlp_status check_hull(checker *check)
{
    boxlp_context *ctx = check->ctx;
    fetched_rows equalities;
    fetched_open(&equalities, ctx, check->model);
    for (int64_t side = 0; side < check->sides; side++)
        if (side_leads_equality(check->status, side))
            fetched_want(&equalities, side);
    boxlp_status status = fetched_fetch(ctx, &equalities);
    if (status == BOXLP_OK && check->interior)
        check_interior(check, &equalities);
    /* Until the dimension is known, the stated equalities may all be kept. */
    if (status == BOXLP_OK && check->result->screening.dimension >= 0)
        status = context_agree_memory(ctx, ctx->group.rank > 0 || check_independence(check, &equalities));
    fetched_release(&equalities);
    return status;
}
