/* The first iterate, after Mehrotra, "On the Implementation of a Primal-Dual Interior Point Method". */
#include "src/solve/barrier/iterate.h"

/* The weights of the first least-squares problem, beside 1 for a one-sided constraint: an equality, and a
 * free constraint in each form of the normal matrix. No weight is zero. */
#define EQUALITY_PULL 1e6
#define FREE_PULL_IN_ROWS 1e-4
#define FREE_PULL_IN_COLUMNS 1e-10
#define LEAST_PULL 1e-30
/* Mehrotra's shifts: this times the worst violation, but at least a small distance or share of the cost; and
 * then a share of the products. A point whose least slack is a share of that second shift is well inside
 * already. */
#define VIOLATION_SHIFT 1.5
#define LEAST_SHIFT 1e-8
#define PRODUCT_SHIFT 0.5
#define WELL_INSIDE 0.01
/* Of a slack: a smaller residual is its rounding error. */
#define SLACK_ROUNDING 1e-12
/* Shares of the largest cost: mu where there is no inequality, and the least objective to which the gap is
 * held. */
#define MU_WITHOUT_SIDES 1e-10
#define LEAST_OBJECTIVE 1e-2
/* Violations are held against 1 plus this share of the largest |x|, since rounding errors grow with that. */
#define SIZE_SHARE 1e-3
/* A solve may leave a share of the present infeasibility, or of a share of the gap if that is larger. */
#define HARMLESS_SHARE 1e-2
#define HARMLESS_GAP_SHARE 1e-3

static void list_sides(barrier_iterate *it)
{
    const newton_system *system = &it->system;
    for (int64_t c = 0; c < system->count; c++) {
        if (!iterate_is_equality(it, c) && isfinite(system->lower[c]))
            it->side[it->sides++] = 2 * c;
        if (!iterate_is_equality(it, c) && isfinite(system->upper[c]))
            it->side[it->sides++] = 2 * c + 1;
        if (c < system->n && system->row_group.rank != 0)
            it->own_sides = it->sides;
    }
}

boxlp_status iterate_create(barrier_iterate *it, solve_run *run, const int64_t *list, int64_t count,
                            const double *cost)
{
    *it = (barrier_iterate){.cost = cost, .size_cap = INFINITY};
    TRY(newton_start(&it->system, run, list, count));
    if ((it->side = ARENA_NEW(&it->pool, int64_t, 2 * it->system.count)))
        list_sides(it);
    double **by_constraint[] = {&it->value,      &it->y,      &it->weight,      &it->f,
                                &it->step.value, &it->step.y, &it->trial.value, &it->trial.y};
    double **by_side[] = {&it->slack,      &it->dual,      &it->residual,    &it->target,
                          &it->step.slack, &it->step.dual, &it->trial.slack, &it->trial.dual};
    for (size_t k = 0; k < sizeof by_side / sizeof *by_side; k++) {
        *by_constraint[k] = ARENA_NEW(&it->pool, double, it->system.count);
        *by_side[k] = ARENA_NEW(&it->pool, double, it->sides);
    }
    it->dual_residual = ARENA_NEW(&it->pool, double, it->system.n);
    it->side_count = (double)comm_integer(&it->system.row_group, COMM_SUM, it->sides - it->own_sides);
    for (int j = 0; j < it->system.n; j++)
        it->cost_size = fmax(it->cost_size, fabs(cost[j]));
    it->cost_size = it->cost_size > 0 ? it->cost_size : 1;
    return context_agree_memory(run->ctx, !it->pool.failed);
}

void iterate_release(barrier_iterate *it)
{
    newton_release(&it->system);
    arena_release(&it->pool);
}

boxlp_status iterate_guess(barrier_iterate *it)
{
    newton_system *system = &it->system;
    /* Each constraint pulls towards its limit, or the middle of its range as that weighs in the barrier. */
    for (int64_t c = 0; c < system->count; c++) {
        double lower = system->lower[c], upper = system->upper[c], norm = system->norm[c];
        double aim = isfinite(lower) ? lower : isfinite(upper) ? upper : 0, pull = 1;
        if (isfinite(lower) && isfinite(upper)) {
            double half = (upper / 2 - lower / 2) / norm;
            aim = lower / 2 + upper / 2;
            pull = half == 0 ? EQUALITY_PULL : 1 / (1 / EQUALITY_PULL + half * half);
        } else if (!isfinite(lower) && !isfinite(upper))
            pull = system->in_rows ? FREE_PULL_IN_ROWS : FREE_PULL_IN_COLUMNS;
        it->weight[c] = fmax(pull, LEAST_PULL) / (norm * norm);
        it->f[c] = it->weight[c] * aim;
    }
    TRY(newton_factor(system, it->weight, true));
    TRY(newton_solve(system, it->f, it->dual_residual, it->step.value, it->step.y));
    if (system->in_rows)
        newton_multiply(system, it->step.value, it->step.value);
    COPY(it->value, it->step.value, system->count);
    CLEAR(it->f, system->count);
    return newton_solve(system, it->f, it->cost, it->step.value, it->y);
}

static double norm_of_side(const barrier_iterate *it, int64_t k)
{
    return it->system.norm[it->side[k] / 2];
}

/* Here slacks are distances, and multipliers are for rows of unit length. */
void iterate_centre(barrier_iterate *it)
{
    const newton_system *system = &it->system;
    double least[2] = {INFINITY, 0}, sums[3] = {0};
    for (int64_t k = 0; k < it->sides; k++) {
        int64_t c = it->side[k] / 2;
        it->slack[k] = iterate_true_slack(it, k) / norm_of_side(it, k);
        it->dual[k] = -side_sign(it->side[k]) * it->y[c] * norm_of_side(it, k);
        if (isfinite(system->lower[c]) && isfinite(system->upper[c]))
            it->dual[k] = MAX(it->dual[k], 0);
        least[0] = MIN(least[0], it->slack[k]);
        least[1] = MIN(least[1], it->dual[k]);
    }
    comm_reduce(&system->row_group, COMM_MIN, least, 2);
    double slack_shift = fmax(-VIOLATION_SHIFT * least[0], LEAST_SHIFT),
           dual_shift = fmax(-VIOLATION_SHIFT * least[1], LEAST_SHIFT * it->cost_size);
    for (int64_t k = it->own_sides; k < it->sides; k++) {
        sums[0] += (it->slack[k] + slack_shift) * (it->dual[k] + dual_shift);
        sums[1] += it->slack[k] + slack_shift;
        sums[2] += it->dual[k] + dual_shift;
    }
    comm_reduce(&system->row_group, COMM_SUM, sums, 3);
    double more_slack = PRODUCT_SHIFT * sums[0] / sums[2];
    dual_shift += PRODUCT_SHIFT * sums[0] / sums[1];
    /* A point that is well inside stays feasible. */
    slack_shift = least[0] > WELL_INSIDE * more_slack ? 0 : slack_shift + more_slack;
    for (int64_t k = 0; k < it->sides; k++) {
        int64_t c = it->side[k] / 2;
        it->slack[k] =
            fmin((it->slack[k] + slack_shift) * system->norm[c], system->upper[c] - system->lower[c]);
        it->dual[k] = (it->dual[k] + dual_shift) / system->norm[c];
    }
}

void iterate_measure(barrier_iterate *it)
{
    newton_system *system = &it->system;
    double products = 0, violation = 0, objective = 0, size = 0, dual_size = it->cost_size;
    for (int64_t c = 0; c < system->count; c++)
        if (iterate_is_equality(it, c))
            violation = fmax(violation, fabs(system->lower[c] - it->value[c]) / system->norm[c]);
        else
            it->y[c] = 0;
    for (int64_t k = 0; k < it->sides; k++) {
        it->y[it->side[k] / 2] -= side_sign(it->side[k]) * it->dual[k];
        it->residual[k] = iterate_true_slack(it, k) - it->slack[k];
        double excess = fabs(it->residual[k]) - SLACK_ROUNDING * it->slack[k];
        if (excess > violation * norm_of_side(it, k))
            violation = excess / norm_of_side(it, k);
        products += k >= it->own_sides ? it->slack[k] * it->dual[k] : 0;
    }
    newton_combine(system, it->y, it->dual_residual);
    it->dual_error = 0;
    for (int j = 0; j < system->n; j++) {
        it->dual_residual[j] = it->cost[j] - it->dual_residual[j];
        it->dual_error = MAX(it->dual_error, fabs(it->dual_residual[j]) / dual_size);
        objective += it->cost[j] * it->value[j];
        size = MAX(size, fabs(it->value[j]));
    }
    products = comm_scalar(&system->row_group, COMM_SUM, products);
    it->mu = it->side_count > 0 ? products / it->side_count : MU_WITHOUT_SIDES * it->cost_size;
    it->gap = products / (it->cost_size * LEAST_OBJECTIVE + fabs(objective));
    it->primal_error = comm_scalar(&system->row_group, COMM_MAX, violation) / (1 + SIZE_SHARE * size);
    it->size = size;
    double error =
        fmax(system->in_rows ? it->primal_error : it->dual_error, HARMLESS_GAP_SHARE * fmin(it->gap, 1));
    system->harmless_residual =
        HARMLESS_SHARE * error * (system->in_rows ? 1 + SIZE_SHARE * size : dual_size);
}
