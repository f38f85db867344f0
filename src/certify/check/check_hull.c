/* The affine hull: the kept equalities are independent, enforcing them barely moves the set, and the interior
 * point lies where the statuses say.
 *
 * The multipliers of an implicit equality bound its slack by some r. With E the kept equalities, a solution d
 * of E d = r is how far a feasible point may have to move to meet them all. Where rows are badly scaled or
 * nearly parallel, d is far longer than r. */
#include "src/certify/check/checker.h"

#include "kernels/memory.h"
#include "kernels/random.h"
#include "src/certify/arithmetic/elimination.h"
#include "src/model/certificate_limits.h"

#include <stdlib.h>

/* Distances. */
typedef struct slack_bound {
    int64_t side;
    double slack, rounding;
} slack_bound;

typedef struct hull_check {
    checker *check;
    fetched_rows equalities;
    const slack_bound *slacks; /* of the implicit equalities, in order of side */
    int64_t slack_count;
    double *displacement; /* d; NULL if no implicit equality has slack */
    double clearance;     /* the distance of the interior point from the equalities */
} hull_check;

/* An interior point that is off the equalities proves nothing about sides that are nearer than that. */
static double distance_from_equalities(const hull_check *work)
{
    const checker *check = work->check;
    double most = 0;
    for (int64_t side = 0; side < check->sides; side++)
        if (side_leads_equality(check->status, side)) {
            inequality own = fetched_side(&work->equalities, side);
            excess beyond = inequality_excess(own, check->interior);
            most = fmax(most, (fabs(beyond.value) - beyond.rounding) / own.norm);
        }
    return most;
}

static void check_interior_side(const hull_check *work, int64_t side, inequality own)
{
    checker *check = work->check;
    signed char status = check->status[side];
    if (status == BOXLP_SIDE_INFINITE)
        return;
    excess beyond = inequality_excess(own, check->interior);
    double norm = own.norm > 0 ? own.norm : 1,
           allowed = LIMIT_MOST_REACH * check->tolerance * norm + beyond.rounding;
    bool inside = status == BOXLP_SIDE_UNDECIDED
                      ? check->result->screening.dimension >= 0 && own.norm > 0
                      : !status_is_equality(status) && status != BOXLP_SIDE_DEPENDENT;
    if (inside && !(-beyond.value > work->clearance * own.norm))
        fault_at(check, side, NO_SIDE, "the interior point is not strictly inside it");
    else if (!((status_is_equality(status) ? fabs(beyond.value) : beyond.value) <= allowed))
        fault_at(check, side, NO_SIDE, "the interior point misses it by %.3g", fabs(beyond.value) / norm);
    else if (inside && work->displacement &&
             !(fabs(row_dot(own.row, work->displacement)) <=
               limit_relative_tolerance(check->tolerance) * -beyond.value))
        fault_at(check, side, NO_SIDE, "enforcing the implicit equalities changes its slack");
}

static void check_interior(hull_check *work)
{
    checker *check = work->check;
    const boxlp_model *model = check->model;
    work->clearance = distance_from_equalities(work);
    for (int64_t side = 0; check->ctx->group.rank == 0 && side < 2 * model->columns; side++)
        check_interior_side(work, side, fetched_side(&work->equalities, side));
#pragma omp parallel for num_threads(check->ctx->threads) if (model->a.rows > FEW_ROWS)
    for (int64_t i = 0; i < model->a.rows; i++) {
        matrix_row row = matrix_get_row(&model->a, i);
        int64_t lower = side_of_row(model->columns, model->first_row + i, false);
        double norm = row_norm(row);
        check_interior_side(work, lower, (inequality){row, -1, -model->row_lower[i], norm});
        check_interior_side(work, lower + 1, (inequality){row, 1, model->row_upper[i], norm});
    }
}

/* Writes d for the proved slacks, or for their rounding errors, and returns its largest entry. Each slack
 * gets a random factor from 1/2 to 1, so that none cancel by design. */
static double displace(const hull_check *work, const elimination *factors, bool by_rounding, double *by_row,
                       double *d)
{
    const checker *check = work->check;
    const slack_bound *next = work->slacks, *end = next + work->slack_count;
    uint64_t seed = 1;
    for (int64_t side = 0, row = 0; side < check->sides; side++) {
        if (!side_leads_equality(check->status, side))
            continue;
        double slack = 0;
        for (; next < end && next->side == side; next++)
            slack = by_rounding ? next->rounding : next->slack;
        by_row[row++] = slack * (1 + random_uniform(&seed)) / 2;
    }
    elimination_solve_floating(factors, by_row, d);
    double most = 0;
    for (int j = 0; j < check->model->columns; j++)
        most = fabs(d[j]) <= most ? most : fabs(d[j]);
    return most;
}

static bool check_displacement(hull_check *work, const elimination *factors)
{
    checker *check = work->check;
    double *by_row = NEW(double, factors->row_count), *d = NEW(double, check->model->columns);
    double limit = LIMIT_DISPLACEMENT * check->tolerance;
    bool allocated = by_row && d;
    if (allocated) {
        check->near_rounding |= !(displace(work, factors, true, by_row, d) <= limit);
        double moved = displace(work, factors, false, by_row, d);
        if (!(moved <= limit))
            fault_at(check, NO_SIDE, NO_SIDE, "enforcing the implicit equalities moves the set by about %.2g",
                     moved);
        else if (work->displacement)
            COPY(work->displacement, d, check->model->columns);
    }
    free(by_row);
    free(d);
    return allocated;
}

static bool check_equalities(hull_check *work)
{
    checker *check = work->check;
    elimination factors = {0};
    elimination_start(&factors, check->model->columns, FLOATING_POINT);
    for (int64_t side = 0; side < check->sides; side++)
        if (side_leads_equality(check->status, side)) {
            inequality own = fetched_side(&work->equalities, side);
            elimination_add_row(&factors, 0);
            for (int k = 0; k < own.row.count; k++)
                if (own.row.value[k] != 0)
                    elimination_add_term(&factors,
                                         (term){row_column(own.row, k), 0, own.row.value[k] / own.norm});
        }
    bool done = elimination_run(&factors, true);
    int row = 0;
    for (int64_t side = 0; done && side < check->sides; side++)
        if (side_leads_equality(check->status, side) && !elimination_row_is_pivot(&factors, row++))
            fault_at(check, side, NO_SIDE, "it depends on the other kept equalities");
    done = done && (work->slack_count == 0 || check_displacement(work, &factors));
    elimination_release(&factors);
    return done;
}

static int compare_by_side(const void *left, const void *right)
{
    const slack_bound *a = left, *b = right;
    return (a->side > b->side) - (a->side < b->side);
}

static slack_bound *gather_slacks(const checker *check, int64_t *total)
{
    int64_t count = 0;
    for (int64_t k = 0; k < check->claim_count; k++)
        count += check->status[check->claims[k].record.side] == BOXLP_SIDE_IMPLICIT_EQUALITY;
    slack_bound *own = NEW(slack_bound, count), *all = NULL;
    count = 0;
    for (const claim *item = check->claims; own && item < check->claims + check->claim_count; item++)
        if (check->status[item->record.side] == BOXLP_SIDE_IMPLICIT_EQUALITY)
            own[count++] = (slack_bound){item->record.side, fmax(0, -item->violation), item->rounding};
    if (!comm_any(&check->ctx->group, !own))
        all = comm_gather_all(&check->ctx->group, own, count, sizeof *own, total);
    if (all)
        qsort(all, (size_t)*total, sizeof *all, compare_by_side);
    free(own);
    return all;
}

static boxlp_status run(hull_check *work)
{
    checker *check = work->check;
    boxlp_context *ctx = check->ctx;
    bool has_slack = false;
    for (int64_t k = 0; k < work->slack_count; k++)
        has_slack = has_slack || work->slacks[k].slack > 0;
    if (has_slack)
        TRY(context_agree_memory(ctx, (work->displacement = NEW(double, check->model->columns)) != NULL));
    /* Until the dimension is known, the stated equalities may all be kept. */
    if (check->result->screening.dimension >= 0 || work->slack_count > 0)
        TRY(context_agree_memory(ctx, ctx->group.rank > 0 || check_equalities(work)));
    if (has_slack)
        comm_broadcast(&ctx->group, 0, work->displacement, check->model->columns, sizeof(double));
    if (check->interior)
        check_interior(work);
    return BOXLP_OK;
}

boxlp_status check_hull(checker *check)
{
    hull_check work = {.check = check};
    fetched_open(&work.equalities, check->ctx, check->model);
    for (int64_t side = 0; side < check->sides; side++)
        if (side_leads_equality(check->status, side))
            fetched_want(&work.equalities, side);
    slack_bound *slacks = gather_slacks(check, &work.slack_count);
    work.slacks = slacks;
    boxlp_status status =
        slacks ? fetched_fetch(check->ctx, &work.equalities) : context_no_memory(check->ctx);
    if (status == BOXLP_OK)
        status = run(&work);
    free(slacks);
    free(work.displacement);
    fetched_release(&work.equalities);
    return status;
}
