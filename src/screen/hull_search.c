/* One LP gives every side that is tight at a vertex a bounded slack variable, and maximises their sum. Sides
 * that gain slack are struck off and the LP is solved again. Once none can, the duals weigh every remaining
 * side with at least 1 and sum to 0 <= 0: one proof for all implicit equalities. */
#include "src/screen/hull.h"

#include "src/screen/candidate.h"
#include "src/screen/constraint.h"
#include "src/solve/simplex/simplex.h"

#include <stdlib.h>

/* The most slack that a side is offered, as a distance. It shrinks until sides no longer compete for room. */
static const double FIRST_CAP = 1e-2, CAP_SHRINKAGE = 0.03;
static const double LP_TOLERANCE_SHARE = 1e-2;

typedef struct search {
    boxlp_context *ctx;
    const boxlp_model *model;
    double tolerance;
    affine_hull *hull;
    double *norms, *values; /* by constraint */
    double *point;
    int64_t *suspects; /* sides; the slack variable of suspect t is column `columns + t` of the LP */
    int suspect_count, points_summed;
    boxlp_model *lp;
    simplex_answer answer;
    arena pool;
} search;

static boxlp_status solve(search *work, const boxlp_model *lp, simplex_request request)
{
    simplex_answer next;
    request.tolerance = LP_TOLERANCE_SHARE * MIN(work->tolerance, 1e-7);
    boxlp_status status = simplex_solve(work->ctx, lp, &request, &next);
    if (status == BOXLP_ERROR_NUMERIC) {
        request.tolerance = work->tolerance;
        status = simplex_solve(work->ctx, lp, &request, &next);
    }
    TRY(status);
    solution_release(&work->answer.found);
    work->answer = next;
    work->hull->pivots += next.pivots;
    work->hull->outcome = next.outcome == BOXLP_OUTCOME_OPTIMAL ? BOXLP_OUTCOME_OK : next.outcome;
    return BOXLP_OK;
}

static void add_point(search *work, const double *x)
{
    for (int64_t k = 0; k < constraint_count(work->model); k++)
        work->values[k] = constraint_value(work->model, k, x);
    for (int j = 0; j < work->model->columns; j++)
        work->hull->inside[j] += x[j];
    work->points_summed++;
}

/* Less what rounding errors may account for. */
static double distance_inside(const search *work, int64_t side)
{
    double norm = work->norms[side / 2], value = work->values[side / 2];
    return side_slack(work->model, side, value) / norm - rounding_distance(2 * fabs(value), norm);
}

static double width_of(const search *work, int64_t k)
{
    return (side_limit(work->model, 2 * k + 1) - side_limit(work->model, 2 * k)) / work->norms[k];
}

/* A range thinner than the tolerance proves its own sides tight. */
static void mark_thin_range(search *work, int64_t k)
{
    proof_list *proofs = &work->hull->proofs;
    span both = proofs_add_entries(proofs, (int64_t[]){2 * k, 2 * k + 1}, (double[]){1, 1}, 2);
    for (int64_t side = 2 * k; side <= 2 * k + 1; side++) {
        work->hull->status[side] = BOXLP_SIDE_IMPLICIT_EQUALITY;
        proofs_add(proofs, (proof){.side = side, .multipliers = both});
    }
}

static void list_suspects(search *work)
{
    signed char *status = work->hull->status;
    for (int64_t k = 0; k < constraint_count(work->model); k++) {
        for (int64_t side = 2 * k; side <= 2 * k + 1; side++)
            status[side] =
                isfinite(side_limit(work->model, side)) ? BOXLP_SIDE_UNDECIDED : BOXLP_SIDE_INFINITE;
        if (work->norms[k] == 0)
            continue;
        int64_t nearer = 2 * k + (distance_inside(work, 2 * k + 1) < distance_inside(work, 2 * k));
        if (width_of(work, k) == 0)
            status[2 * k] = status[2 * k + 1] = BOXLP_SIDE_EQUALITY;
        else if (width_of(work, k) <= work->tolerance)
            mark_thin_range(work, k);
        else if (distance_inside(work, nearer) <= work->tolerance)
            work->suspects[work->suspect_count++] = nearer;
    }
}

/* The slack variable of a column's side is a copy of the column, moving inwards. */
static bool fill_matrix(search *work, const int *suspect_of)
{
    const boxlp_model *model = work->model;
    int n = model->columns;
    int64_t entries = model->a.rows;
    for (int64_t i = 0; i < model->a.rows; i++) {
        matrix_row row = matrix_get_row(&model->a, i);
        for (int k = 0; k < row.count; k++)
            entries += row.value[k] != 0 ? 1 + (suspect_of[row_column(row, k)] >= 0) : 0;
    }
    work->lp = model_create(model->a.rows, n + work->suspect_count, entries);
    if (!work->lp)
        return false;
    matrix *a = &work->lp->a;
    int64_t filled = 0;
    for (int64_t i = 0; i < model->a.rows; i++) {
        matrix_row row = matrix_get_row(&model->a, i);
        for (int copies = 0; copies < 2; copies++)
            for (int k = 0; k < row.count; k++) {
                int j = row_column(row, k), t = suspect_of[j];
                if (row.value[k] == 0 || (copies && t < 0))
                    continue;
                a->index[filled] = copies ? n + t : j;
                a->value[filled++] = copies ? -side_sign(work->suspects[t]) * row.value[k] : row.value[k];
            }
        if (suspect_of[n + i] >= 0) {
            a->index[filled] = n + suspect_of[n + i];
            a->value[filled++] = side_sign(work->suspects[suspect_of[n + i]]) * work->norms[n + i];
        }
        a->start[i + 1] = filled;
    }
    return true;
}

/* The slack variables are columns, so they shift the numbers of the rows' sides. */
static double *lp_limit(const search *work, int64_t side)
{
    return side_limit_address(
        work->lp, side_row(work->model->columns, side) < 0 ? side : side + 2 * work->suspect_count);
}

static bool build_lp(search *work)
{
    const boxlp_model *model = work->model;
    int n = model->columns, *suspect_of = ARENA_NEW(&work->pool, int, constraint_count(model));
    if (!suspect_of)
        return false;
    for (int64_t k = 0; k < constraint_count(model); k++)
        suspect_of[k] = -1;
    for (int t = 0; t < work->suspect_count; t++)
        suspect_of[work->suspects[t] / 2] = t;
    if (!fill_matrix(work, suspect_of))
        return false;
    for (int64_t side = 0; side < 2 * constraint_count(model); side++)
        *lp_limit(work, side) = side_limit(model, side);
    for (int t = 0; t < work->suspect_count; t++) {
        work->lp->col_lower[n + t] = 0;
        work->lp->cost[n + t] = -1;
    }
    return true;
}

static bool is_suspected(const search *work, int t)
{
    return work->lp->cost[work->model->columns + t] != 0;
}

static void cap_slacks(search *work, double cap)
{
    for (int t = 0; t < work->suspect_count; t++) {
        int64_t side = work->suspects[t];
        double most =
            is_suspected(work, t) ? MIN(MAX(cap, 100 * work->tolerance), width_of(work, side / 2) / 4) : 0;
        work->lp->col_upper[work->model->columns + t] = most;
        /* The slack variable shifts both limits, so the far one makes way for it. */
        *lp_limit(work, side ^ 1) =
            side_limit(work->model, side ^ 1) + side_sign(side) * most * work->norms[side / 2];
    }
}

/* Returns how many are struck off: those with clear slack, or failing that those with most, unless all
 * together have next to none. */
static int strike_off(search *work)
{
    int n = work->model->columns, struck = 0;
    const double *x = work->answer.found.x;
    COPY(work->point, x, n);
    for (int t = 0; t < work->suspect_count; t++)
        if (work->suspects[t] / 2 < n)
            work->point[work->suspects[t] / 2] -= side_sign(work->suspects[t]) * x[n + t];
    add_point(work, work->point);

    /* The LP's rounding errors leave a little slack on tight sides, which must not add up. */
    double most = 0, total = 0,
           noise = rounding_distance(20 * row_norm((matrix_row){n, NULL, work->point}), 1);
    for (int t = 0; t < work->suspect_count; t++)
        if (is_suspected(work, t)) {
            double distance = distance_inside(work, work->suspects[t]);
            most = MAX(most, distance);
            total += MAX(distance - (distance > work->tolerance ? 0 : noise), 0);
        }
    double needed = most > work->tolerance ? work->tolerance : most / 2;
    for (int t = 0; t < work->suspect_count; t++) {
        int64_t side = work->suspects[t];
        /* At its cap, the slack variable understates what the side can reach. */
        bool capped = x[n + t] > 0.99 * work->lp->col_upper[n + t];
        if (is_suspected(work, t) &&
            (capped || (total > work->tolerance && distance_inside(work, side) > needed))) {
            work->lp->cost[n + t] = 0;
            struck++;
        }
    }
    return struck;
}

static void mark_implicit_equalities(search *work)
{
    const boxlp_model *model = work->model;
    const solution *found = &work->answer.found;
    proof_list *proofs = &work->hull->proofs;
    span shared = {proofs->entries, 0};
    for (int64_t k = 0; k < constraint_count(model); k++) {
        double dual = k < model->columns ? found->col_dual[k] : found->row_dual[k - model->columns];
        int64_t side = 2 * k + (dual < 0);
        double weight = fabs(dual);
        if (weight > 0 && isfinite(side_limit(model, side)))
            shared.count += proofs_add_entries(proofs, &side, &weight, 1).count;
    }
    for (int t = 0; t < work->suspect_count; t++)
        if (is_suspected(work, t)) {
            work->hull->status[work->suspects[t]] = BOXLP_SIDE_IMPLICIT_EQUALITY;
            proofs_add(proofs, (proof){.side = work->suspects[t], .multipliers = shared});
        }
}

static boxlp_status find_implicit_equalities(search *work)
{
    int n = work->model->columns;
    signed char *columns = ARENA_NEW(&work->pool, signed char, n + work->suspect_count);
    if (!columns || !build_lp(work))
        return context_no_memory(work->ctx);
    COPY(columns, work->answer.found.col_basis, n);
    memset(columns + n, BOXLP_AT_LOWER, (size_t)work->suspect_count);
    double cap = FIRST_CAP;
    for (int left = work->suspect_count; left > 0;) {
        cap_slacks(work, cap);
        TRY(solve(work, work->lp,
                  (simplex_request){.row_basis = work->answer.found.row_basis, .col_basis = columns}));
        if (work->hull->outcome == BOXLP_OUTCOME_STOPPED)
            return BOXLP_OK;
        if (work->hull->outcome != BOXLP_OUTCOME_OK)
            return context_fail(work->ctx, BOXLP_ERROR_NUMERIC,
                                "the model is feasible only within rounding errors; try a larger tolerance");
        COPY(columns, work->answer.found.col_basis, n + work->suspect_count);
        int struck = strike_off(work);
        left -= struck;
        cap *= CAP_SHRINKAGE;
        if (struck == 0) {
            mark_implicit_equalities(work);
            break;
        }
    }
    return BOXLP_OK;
}

static boxlp_status run_search(search *work)
{
    const boxlp_model *model = work->model;
    affine_hull *hull = work->hull;
    boxlp_model without_cost = *model;
    without_cost.cost = work->point;
    TRY(solve(work, &without_cost, (simplex_request){.presolve = true}));
    if (hull->outcome == BOXLP_OUTCOME_INFEASIBLE) {
        hull->farkas = work->answer.found.farkas;
        work->answer.found.farkas = NULL;
    }
    if (hull->outcome != BOXLP_OUTCOME_OK)
        return BOXLP_OK;
    COPY(hull->vertex, work->answer.found.x, model->columns);
    for (int64_t k = 0; k < constraint_count(model); k++)
        work->norms[k] = constraint_norm(model, k);
    add_point(work, hull->vertex);
    list_suspects(work);
    if (work->suspect_count > 0)
        TRY(find_implicit_equalities(work));
    for (int j = 0; j < model->columns; j++)
        hull->inside[j] /= work->points_summed;
    return BOXLP_OK;
}

boxlp_status hull_search(boxlp_context *ctx, const boxlp_model *model, double tolerance, affine_hull *out)
{
    int64_t count = constraint_count(model);
    *out = (affine_hull){.dimension = model->columns, .status = NEW(signed char, 2 * count)};
    out->vertex = NEW(double, model->columns);
    out->inside = NEW(double, model->columns);
    search work = {.ctx = ctx, .model = model, .tolerance = tolerance, .hull = out};
    work.norms = ARENA_NEW(&work.pool, double, count);
    work.values = ARENA_NEW(&work.pool, double, count);
    work.point = ARENA_NEW(&work.pool, double, model->columns);
    work.suspects = ARENA_NEW(&work.pool, int64_t, count);
    bool allocated = out->status && out->vertex && out->inside && !work.pool.failed;
    boxlp_status status = allocated ? run_search(&work) : context_no_memory(ctx);
    model_destroy(&work.lp);
    solution_release(&work.answer.found);
    arena_release(&work.pool);
    return status;
}
