/* The certificates of a solve: an optimum with its duals and basis, a Farkas vector, or a point and a ray. */
#include "src/certify/check/checker.h"

#include "kernels/memory.h"
#include "src/certify/exact.h"

#include <float.h>
#include <stdlib.h>

#define NOISE 1e-9 /* of the terms summed */

/* A row of this rank, or a column. Rank 0 answers for the columns. */
typedef struct constraint {
    int64_t lower_side, place;
    bool is_column;
    matrix_row row;
    double norm, lower, upper;
} constraint;

static int64_t first_constraint(const checker *check)
{
    return check->ctx->group.rank == 0 ? 0 : check->model->columns;
}

static int64_t constraint_end(const checker *check)
{
    return check->model->columns + check->model->a.rows;
}

/* A column's row points at *column. */
static constraint constraint_at(const checker *check, int64_t k, int *column)
{
    static const double one = 1;
    const boxlp_model *model = check->model;
    if (k < model->columns) {
        *column = (int)k;
        return (constraint){2 * k, k, true, {1, column, &one}, 1, model->col_lower[k], model->col_upper[k]};
    }
    int64_t i = k - model->columns;
    matrix_row row = matrix_get_row(&model->a, i);
    return (constraint){2 * (k + model->first_row), i, false, row, row_norm(row), model->row_lower[i],
                        model->row_upper[i]};
}

static inequality side_of(constraint item, bool upper)
{
    return (inequality){item.row, upper ? 1 : -1, upper ? item.upper : -item.lower, item.norm};
}

static double vector_norm(const double *values, int count)
{
    return row_norm((matrix_row){count, NULL, values});
}

static void check_feasible(checker *check, const double *x)
{
    int column = 0;
    for (int j = 0; j < check->model->columns; j++)
        if (!isfinite(x[j])) {
            fault_overall(check, "x is not finite");
            return;
        }
#pragma omp parallel for num_threads(check->ctx->threads) private(column)
    for (int64_t k = first_constraint(check); k < constraint_end(check); k++) {
        constraint item = constraint_at(check, k, &column);
        double norm = item.norm > 0 ? item.norm : 1;
        for (int upper = 0; upper < 2; upper++) {
            inequality side = side_of(item, upper);
            if (side.limit == INFINITY)
                continue;
            excess beyond = inequality_excess(side, x);
            if (!(beyond.value <= 2 * check->tolerance * norm + beyond.rounding))
                fault_at(check, item.lower_side + upper, NO_SIDE, "x violates it by %.3g",
                         beyond.value / norm);
        }
    }
}

/* The n sums of weight times row over all ranks, followed by the n sums of their magnitudes. */
static double *weigh_rows(checker *check, const double *weights)
{
    const boxlp_model *model = check->model;
    int n = model->columns;
    double *sums = NEW(double, 2 * (int64_t)n);
    if (context_agree_memory(check->ctx, sums != NULL) != BOXLP_OK) {
        free(sums);
        return NULL;
    }
    for (int64_t i = 0; i < model->a.rows; i++) {
        matrix_row row = matrix_get_row(&model->a, i);
        for (int k = 0; weights[i] != 0 && k < row.count; k++) {
            sums[row_column(row, k)] += weights[i] * row.value[k];
            sums[n + row_column(row, k)] += fabs(weights[i] * row.value[k]);
        }
    }
    comm_reduce(&check->ctx->group, COMM_SUM, sums, 2 * (int64_t)n);
    return sums;
}

/* Duals that are huge beside the cost prove nothing once they are rounded to doubles. The bound that they
 * stand for is then derived again in rationals, starting from the result's basis. */
static boxlp_status check_bound_in_rationals(checker *check, double cost_norm)
{
    boxlp_result *exact = NULL;
    TRY(certify_solution(check->ctx, check->model, &check->result->options, check->result, &exact));
    double claimed = check->result->solution.objective, sense = check->model->maximise ? -1 : 1;
    double room = 10 * check->tolerance * fmax(cost_norm, fabs(claimed - check->model->offset));
    if (!exact || exact->outcome == BOXLP_OUTCOME_UNBOUNDED ||
        (exact->outcome == BOXLP_OUTCOME_OPTIMAL && !(sense * (claimed - exact->solution.objective) <= room)))
        fault_overall(check,
                      "the duals are too large for doubles, and their bound does not hold in rationals");
    result_destroy(&exact);
    return BOXLP_OK;
}

static boxlp_status check_dual_equation(checker *check, double cost_norm)
{
    const solution *found = &check->result->solution;
    int n = check->model->columns;
    double *sums = weigh_rows(check, found->row_dual);
    if (!sums)
        return BOXLP_ERROR_MEMORY;
    bool rounded_away = false;
    for (int j = 0; check->ctx->group.rank == 0 && j < n; j++) {
        double left = check->model->cost[j] - sums[j] - found->col_dual[j], terms = sums[n + j];
        double room = fmin(NOISE * terms, 1e-5 * cost_norm) + check->tolerance * cost_norm;
        if (fabs(left) + DBL_EPSILON * terms / 16 <= room)
            continue;
        if (isfinite(terms) && fabs(left) <= room + NOISE * terms)
            rounded_away = true;
        else
            fault_at(check, NO_SIDE, whole_column(j), "the duals miss the cost by %.3g at", left);
    }
    free(sums);
    return comm_any(&check->ctx->group, rounded_away) ? check_bound_in_rationals(check, cost_norm) : BOXLP_OK;
}

/* Returns the multiplier's part of the duality gap, less what rounding explains. */
static double check_multiplier(checker *check, constraint item, double dual, double cost_norm)
{
    if (dual == 0 || (item.norm == 0 && isfinite(dual)))
        return 0;
    bool upper = (dual > 0) == check->model->maximise;
    bool negligible = fabs(dual) * item.norm <= 10 * check->tolerance * cost_norm;
    inequality side = side_of(item, upper);
    if (side.limit == INFINITY) {
        if (!negligible)
            fault_at(check, item.lower_side + upper, NO_SIDE, "it is infinite, but has the multiplier %.3g",
                     dual);
        return 0;
    }
    excess beyond = inequality_excess(side, check->result->solution.x);
    double slack = fabs(beyond.value) - beyond.rounding;
    if (!negligible && !(slack <= 10 * check->tolerance * item.norm))
        fault_at(check, item.lower_side + upper, NO_SIDE, "it has a multiplier, but x is %.3g away from it",
                 fabs(beyond.value) / item.norm);
    return fabs(dual) * fmax(0, -beyond.value - beyond.rounding);
}

/* Returns whether the constraint is in the basis. */
static bool check_activity(checker *check, constraint item, int activity)
{
    if (activity == BOXLP_AT_LOWER || activity == BOXLP_AT_UPPER) {
        bool upper = activity == BOXLP_AT_UPPER;
        excess beyond = inequality_excess(side_of(item, upper), check->result->solution.x);
        if (!(fabs(beyond.value) <= 10 * check->tolerance * item.norm + beyond.rounding))
            fault_at(check, item.lower_side + upper, NO_SIDE, "it is in the basis, but not tight at x");
    }
    return activity != BOXLP_INACTIVE;
}

static boxlp_status check_optimum(checker *check)
{
    const boxlp_model *model = check->model;
    const solution *found = &check->result->solution;
    const comm *group = &check->ctx->group;
    double cost_norm = vector_norm(model->cost, model->columns), sums[2] = {0, 0};
    cost_norm = cost_norm > 0 ? cost_norm : 1;
    check_feasible(check, found->x);
    TRY(check_dual_equation(check, cost_norm));

    bool has_basis = !comm_any(group, !found->col_basis || (!found->row_basis && model->a.rows > 0));
    int column = 0;
    for (int64_t k = first_constraint(check); k < constraint_end(check); k++) {
        constraint item = constraint_at(check, k, &column);
        double dual = (item.is_column ? found->col_dual : found->row_dual)[item.place];
        sums[0] += check_multiplier(check, item, dual, cost_norm);
        if (has_basis)
            sums[1] += check_activity(check, item,
                                      (item.is_column ? found->col_basis : found->row_basis)[item.place]);
    }
    comm_reduce(group, COMM_SUM, sums, 2);

    inequality objective = {{model->columns, NULL, model->cost}, 1, -model->offset, cost_norm};
    excess value = inequality_excess(objective, found->x);
    if (!(sums[0] <= 10 * check->tolerance * fmax(cost_norm, fabs(value.value - model->offset))))
        fault_overall(check, "the duality gap is not closed");
    if (!(fabs(found->objective - value.value) <=
          NOISE * fmax(cost_norm, fabs(value.value)) + 64 * value.rounding))
        fault_overall(check, "the objective value is not that of x");
    if (has_basis && sums[1] != model->columns)
        fault_overall(check, "the basis does not have one member for each column");
    return BOXLP_OK;
}

/* The weighted rows say 0 <= gap within the column bounds. */
typedef struct contradiction {
    double gap, magnitude, weight;
    double farthest; /* the largest distance of a cited side from the origin */
    double noise;    /* the sum of the remainders that no bound absorbs */
    bool loose;
} contradiction;

static contradiction weigh_limits(checker *check, const double *farkas)
{
    long double gap = 0;
    double sums[3] = {0, 0, 0}, farthest = 0;
    int column = 0;
    for (int64_t i = 0; i < check->model->a.rows; i++) {
        if (farkas[i] == 0)
            continue;
        constraint item = constraint_at(check, check->model->columns + i, &column);
        double limit = farkas[i] > 0 ? item.upper : item.lower;
        if (!isfinite(limit * farkas[i]))
            fault_at(check, item.lower_side + (farkas[i] > 0), NO_SIDE, "its Farkas term is not finite");
        gap += (long double)farkas[i] * limit;
        sums[1] += fabs(farkas[i] * limit);
        sums[2] += fabs(farkas[i]) * item.norm;
        farthest = item.norm > 0 ? fmax(farthest, fabs(limit) / item.norm) : farthest;
    }
    sums[0] = (double)gap;
    comm_reduce(&check->ctx->group, COMM_SUM, sums, 3);
    return (contradiction){.gap = sums[0],
                           .magnitude = sums[1],
                           .weight = sums[2],
                           .farthest = comm_scalar(&check->ctx->group, COMM_MAX, farthest)};
}

static bool limits_cross(const checker *check)
{
    const boxlp_model *model = check->model;
    bool crossed = false;
    for (int j = 0; j < model->columns; j++)
        crossed = crossed || model->col_lower[j] > model->col_upper[j];
    for (int64_t i = 0; i < model->a.rows; i++)
        crossed = crossed || model->row_lower[i] > model->row_upper[i];
    return comm_any(&check->ctx->group, crossed);
}

static boxlp_status check_infeasible(checker *check)
{
    const boxlp_model *model = check->model;
    int n = model->columns;
    if (limits_cross(check))
        return BOXLP_OK;
    double *sums = weigh_rows(check, check->result->solution.farkas);
    if (!sums)
        return BOXLP_ERROR_MEMORY;
    contradiction sum = weigh_limits(check, check->result->solution.farkas);
    for (int j = 0; j < n; j++) {
        double limit = sums[j] > 0 ? model->col_lower[j] : model->col_upper[j], size = fabs(sums[j]);
        if (isfinite(limit) && size > 4 * DBL_EPSILON * sums[n + j]) {
            sum.gap -= sums[j] * limit;
            sum.magnitude += sums[n + j] * fabs(limit);
            continue;
        }
        sum.loose = sum.loose || !(size <= NOISE * sums[n + j] + 1e-11 * sum.weight);
        sum.noise += size + DBL_EPSILON * sums[n + j] / 16;
    }
    free(sums);
    /* The noise could undo the gap only far beyond all the sides that are cited. */
    if (sum.loose)
        fault_overall(check, "the Farkas vector leaves a remainder that no column bound absorbs");
    else if (!(-sum.gap > 4 * DBL_EPSILON * sum.magnitude + 10 * sum.noise * sum.farthest))
        fault_overall(check, "the Farkas vector leads to no contradiction");
    return BOXLP_OK;
}

static void check_unbounded(checker *check)
{
    const boxlp_model *model = check->model;
    const double *ray = check->result->solution.ray;
    int n = model->columns, column = 0;
    check_feasible(check, check->result->solution.x);
    double length = vector_norm(ray, n), cost_norm = vector_norm(model->cost, n);
    excess gain =
        inequality_excess((inequality){{n, NULL, model->cost}, model->maximise ? 1 : -1, 0, 0}, ray);
    if (!(gain.value > gain.rounding) || !isfinite(length)) {
        fault_overall(check, "the ray does not improve the objective");
        return;
    }
    /* A ray must improve the objective much faster than it violates any side. */
    double room = fmin(check->tolerance * length, gain.value / cost_norm / 100);
    for (int64_t k = first_constraint(check); k < constraint_end(check); k++) {
        constraint item = constraint_at(check, k, &column);
        excess rate = inequality_excess((inequality){item.row, 1, 0, item.norm}, ray);
        bool upper = rate.value > 0;
        if (isnan(rate.value) ||
            (side_of(item, upper).limit < INFINITY && fabs(rate.value) > room * item.norm + rate.rounding))
            fault_at(check, item.lower_side + upper, NO_SIDE, "the ray leaves it");
    }
}

boxlp_status check_solution(checker *check)
{
    if (check->result->outcome == BOXLP_OUTCOME_OPTIMAL)
        return check_optimum(check);
    if (check->result->outcome == BOXLP_OUTCOME_INFEASIBLE)
        return check_infeasible(check);
    check_unbounded(check);
    return BOXLP_OK;
}
