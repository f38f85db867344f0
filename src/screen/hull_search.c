/* The implicit equalities: the inequalities that are tight on the whole feasible set (Telgen, "Redundancy and
 * Linear Programs", section 4.1, which tests them one at a time). With S the sides tight at a first vertex,
 *
 *     max sum_{i in S} t_i   subject to   g_i.x + |g_i| t_i <= h_i, 0 <= t_i <= cap for i in S,
 *
 * and to all other constraints. Sides that gain slack leave S, and the LP is solved again from its last
 * basis.
 *
 * Invariant: S holds every implicit equality, but for ranges thinner than the tolerance, which are marked at
 * once. Every other inequality has slack at the mean of the points found so far.
 * Stops when S is empty or the optimum is zero within the tolerance. The duals then weigh every side in S
 * with at least 1 / |g_i| and sum the constraints to 0 <= 0: one proof for all implicit equalities. */
#include "src/screen/hull.h"

#include "src/screen/candidate.h"
#include "src/screen/constraint.h"
#include "src/solve/simplex/simplex.h"

#include <stdlib.h>

/* The upper bound on a slack variable, as a distance. It shrinks after each LP, because under a small cap one
 * point gives slack to many sides at once. */
static const double FIRST_CAP = 1e-2, CAP_SHRINKAGE = 0.03;
/* In tolerances: a slack at its cap must still be clearly above the tolerance. */
static const double LEAST_CAP = 100;
/* Of the range of a two-sided constraint: the cap stays well short of its other limit. */
static const double MOST_CAP_SHARE = 0.25;
/* Of its cap: from here on a slack variable counts as being at that bound. */
static const double AT_CAP_SHARE = 0.99;
/* The LPs' violations must not pass for slack, so their tolerance is this share of ours, or of the second
 * number if ours is looser. */
static const double LP_TOLERANCE_SHARE = 1e-2, LOOSEST_TOLERANCE = 1e-7;
/* An LP's solution may err by this many times the rounding of one sum. */
static const double LP_ERROR_GROWTH = 20;

typedef struct search {
    boxlp_context *ctx;
    const boxlp_model *model;
    double tolerance;
    affine_hull *hull;
    double *norms, *values; /* by constraint */
    double *point;
    int64_t *tight; /* the first S; the slack variable of the t-th is column `columns + t` of the LP */
    int tight_count, points_summed;
    boxlp_model *lp;
    simplex_answer answer;
    arena pool;
} search;

static boxlp_status solve(search *work, const boxlp_model *lp, simplex_request request)
{
    simplex_answer next;
    request.tolerance = LP_TOLERANCE_SHARE * MIN(work->tolerance, LOOSEST_TOLERANCE);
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

/* The side's slack at the last point, as a distance, less its rounding error. */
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

static void list_tight_sides(search *work)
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
            work->tight[work->tight_count++] = nearer;
    }
}

/* The slack variable of a column's side is a copy of the column, moving inwards. */
static bool fill_matrix(search *work, const int *slack_of)
{
    const boxlp_model *model = work->model;
    int n = model->columns;
    int64_t entries = model->a.rows;
    for (int64_t i = 0; i < model->a.rows; i++) {
        matrix_row row = matrix_get_row(&model->a, i);
        for (int k = 0; k < row.count; k++)
            entries += row.value[k] != 0 ? 1 + (slack_of[row_column(row, k)] >= 0) : 0;
    }
    work->lp = model_create(model->a.rows, n + work->tight_count, entries);
    if (!work->lp)
        return false;
    matrix *a = &work->lp->a;
    int64_t filled = 0;
    for (int64_t i = 0; i < model->a.rows; i++) {
        matrix_row row = matrix_get_row(&model->a, i);
        for (int copies = 0; copies < 2; copies++)
            for (int k = 0; k < row.count; k++) {
                int j = row_column(row, k), t = slack_of[j];
                if (row.value[k] == 0 || (copies && t < 0))
                    continue;
                a->index[filled] = copies ? n + t : j;
                a->value[filled++] = copies ? -side_sign(work->tight[t]) * row.value[k] : row.value[k];
            }
        if (slack_of[n + i] >= 0) {
            a->index[filled] = n + slack_of[n + i];
            a->value[filled++] = side_sign(work->tight[slack_of[n + i]]) * work->norms[n + i];
        }
        a->start[i + 1] = filled;
    }
    return true;
}

/* The slack variables are columns, so they shift the numbers of the rows' sides. */
static double *lp_limit(const search *work, int64_t side)
{
    return side_limit_address(work->lp,
                              side_row(work->model->columns, side) < 0 ? side : side + 2 * work->tight_count);
}

static bool build_lp(search *work)
{
    const boxlp_model *model = work->model;
    int n = model->columns, *slack_of = ARENA_NEW(&work->pool, int, constraint_count(model));
    if (!slack_of)
        return false;
    for (int64_t k = 0; k < constraint_count(model); k++)
        slack_of[k] = -1;
    for (int t = 0; t < work->tight_count; t++)
        slack_of[work->tight[t] / 2] = t;
    if (!fill_matrix(work, slack_of))
        return false;
    for (int64_t side = 0; side < 2 * constraint_count(model); side++)
        *lp_limit(work, side) = side_limit(model, side);
    for (int t = 0; t < work->tight_count; t++) {
        work->lp->col_lower[n + t] = 0;
        work->lp->cost[n + t] = -1;
    }
    return true;
}

static bool is_still_tight(const search *work, int t)
{
    return work->lp->cost[work->model->columns + t] != 0;
}

static void cap_slacks(search *work, double cap)
{
    for (int t = 0; t < work->tight_count; t++) {
        int64_t side = work->tight[t];
        double most = is_still_tight(work, t) ? MIN(MAX(cap, LEAST_CAP * work->tolerance),
                                                    MOST_CAP_SHARE * width_of(work, side / 2))
                                              : 0;
        work->lp->col_upper[work->model->columns + t] = most;
        /* The slack variable shifts both limits, so the other limit is relaxed by as much. */
        *lp_limit(work, side ^ 1) =
            side_limit(work->model, side ^ 1) + side_sign(side) * most * work->norms[side / 2];
    }
}

/* Removes from S the sides with clear slack or, failing that, those with most, unless the total slack is
 * within the tolerance. Returns how many. */
static int remove_slack_sides(search *work)
{
    int n = work->model->columns, removed = 0;
    const double *x = work->answer.found.x;
    COPY(work->point, x, n);
    for (int t = 0; t < work->tight_count; t++)
        if (work->tight[t] / 2 < n)
            work->point[work->tight[t] / 2] -= side_sign(work->tight[t]) * x[n + t];
    add_point(work, work->point);

    /* The LP's rounding errors leave a little slack on tight sides, which must not add up. */
    double most = 0, total = 0,
           noise = rounding_distance(LP_ERROR_GROWTH * row_norm((matrix_row){n, NULL, work->point}), 1);
    for (int t = 0; t < work->tight_count; t++)
        if (is_still_tight(work, t)) {
            double distance = distance_inside(work, work->tight[t]);
            most = MAX(most, distance);
            total += MAX(distance - (distance > work->tolerance ? 0 : noise), 0);
        }
    double needed = most > work->tolerance ? work->tolerance : most / 2;
    for (int t = 0; t < work->tight_count; t++) {
        int64_t side = work->tight[t];
        /* At its cap, the slack variable understates the slack that the side can have. */
        bool capped = x[n + t] > AT_CAP_SHARE * work->lp->col_upper[n + t];
        if (is_still_tight(work, t) &&
            (capped || (total > work->tolerance && distance_inside(work, side) > needed))) {
            work->lp->cost[n + t] = 0;
            removed++;
        }
    }
    return removed;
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
    for (int t = 0; t < work->tight_count; t++)
        if (is_still_tight(work, t)) {
            work->hull->status[work->tight[t]] = BOXLP_SIDE_IMPLICIT_EQUALITY;
            proofs_add(proofs, (proof){.side = work->tight[t], .multipliers = shared});
        }
}

static boxlp_status find_implicit_equalities(search *work)
{
    int n = work->model->columns;
    signed char *columns = ARENA_NEW(&work->pool, signed char, n + work->tight_count);
    if (!columns || !build_lp(work))
        return context_no_memory(work->ctx);
    COPY(columns, work->answer.found.col_basis, n);
    memset(columns + n, BOXLP_AT_LOWER, (size_t)work->tight_count);
    double cap = FIRST_CAP;
    for (int left = work->tight_count; left > 0;) {
        cap_slacks(work, cap);
        TRY(solve(work, work->lp,
                  (simplex_request){.row_basis = work->answer.found.row_basis, .col_basis = columns}));
        if (work->hull->outcome == BOXLP_OUTCOME_STOPPED)
            return BOXLP_OK;
        if (work->hull->outcome != BOXLP_OUTCOME_OK)
            return context_fail(work->ctx, BOXLP_ERROR_NUMERIC,
                                "the model is feasible only within rounding errors; try a larger tolerance");
        COPY(columns, work->answer.found.col_basis, n + work->tight_count);
        int removed = remove_slack_sides(work);
        left -= removed;
        cap *= CAP_SHRINKAGE;
        if (removed == 0) {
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
    list_tight_sides(work);
    if (work->tight_count > 0)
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
    work.tight = ARENA_NEW(&work.pool, int64_t, count);
    bool allocated = out->status && out->vertex && out->inside && !work.pool.failed;
    boxlp_status status = allocated ? run_search(&work) : context_no_memory(ctx);
    model_destroy(&work.lp);
    solution_release(&work.answer.found);
    arena_release(&work.pool);
    return status;
}
