/* Moving every side outwards by a distance t lowers the gap g of a Farkas vector y by t w, where
 *
 *     w = sum |y_i| |a_i| + sum |(A' y)_j|.
 *
 * So the set stays empty up to t = g / w. While that is less than the tolerance, the model is solved again
 * with its sides moved further than that; t at least doubles each time, and stops just short of the
 * tolerance. */
#include "src/solve/nearly_feasible.h"

#include "src/solve/solve_check.h"

#include <stdlib.h>

/* Shares of the tolerance. The simplex method allows a thousandth by itself, and needs a hundredth to spare.
 */
#define LEAST_WIDENING 0.01
#define MOST_WIDENING 0.98

/* g / w; infinite if the vector cites only zero rows, which have no scale. */
static boxlp_status measure_emptiness(solve_run *run, double *distance)
{
    const boxlp_model *model = run->model;
    int n = model->columns;
    double *sum = NEW(double, (int64_t)n + 2);
    boxlp_status status = context_agree_memory(run->ctx, sum != NULL);
    if (status == BOXLP_OK) {
        double *gap = &sum[n], *weight = &sum[n + 1];
        for (int64_t i = 0; i < model->a.rows; i++) {
            double y = run->result->solution.farkas[i];
            if (y == 0)
                continue;
            row_add(matrix_get_row(&model->a, i), y, sum);
            *gap -= y * (y > 0 ? model->row_upper[i] : model->row_lower[i]);
            *weight += fabs(y) * row_norm(matrix_get_row(&model->a, i));
        }
        comm_reduce(&run->ctx->group, COMM_SUM, sum, (int64_t)n + 2);
        for (int j = 0; j < n; j++) {
            double bound = sum[j] > 0 ? model->col_lower[j] : model->col_upper[j];
            *gap += isfinite(bound) ? sum[j] * bound : 0;
            *weight += fabs(sum[j]);
        }
        *distance = comm_scalar(&run->ctx->group, COMM_MAX, *weight > 0 ? *gap / *weight : INFINITY);
    }
    free(sum);
    return status;
}

static void widen(const boxlp_model *model, double distance, boxlp_model *wider)
{
    for (int j = 0; j < model->columns; j++) {
        wider->col_lower[j] = model->col_lower[j] - distance;
        wider->col_upper[j] = model->col_upper[j] + distance;
    }
    for (int64_t i = 0; i < model->a.rows; i++) {
        double shift = distance * row_norm(matrix_get_row(&model->a, i));
        wider->row_lower[i] = model->row_lower[i] - shift;
        wider->row_upper[i] = model->row_upper[i] + shift;
    }
}

static boxlp_status solve_ever_wider(solve_run *run, boxlp_status (*solve)(solve_run *), boxlp_model *wider,
                                     double emptiness)
{
    const boxlp_model *model = run->model;
    double tolerance = run->options->tolerance, most = MOST_WIDENING * tolerance, distance = 0;
    while (run->result->outcome == BOXLP_OUTCOME_INFEASIBLE && fmax(emptiness, distance) < most) {
        distance = fmin(most, fmax(2 * fmax(emptiness, distance), LEAST_WIDENING * tolerance));
        widen(model, distance, wider);
        run->model = wider;
        boxlp_status status = solve(run);
        run->model = model;
        TRY(status);
        if (run->result->outcome == BOXLP_OUTCOME_INFEASIBLE)
            TRY(measure_emptiness(run, &emptiness));
    }
    return solve_check(run->ctx, model, run->result->outcome, &run->result->solution, tolerance);
}

boxlp_status solve_nearly_feasible(solve_run *run, boxlp_status (*solve)(solve_run *))
{
    boxlp_result *result = run->result;
    double emptiness = INFINITY;
    TRY(measure_emptiness(run, &emptiness));
    if (!(emptiness < MOST_WIDENING * run->options->tolerance))
        return BOXLP_OK;
    arena pool = {0};
    boxlp_model wider = *run->model;
    wider.col_lower = ARENA_NEW(&pool, double, wider.columns);
    wider.col_upper = ARENA_NEW(&pool, double, wider.columns);
    wider.row_lower = ARENA_NEW(&pool, double, wider.a.rows);
    wider.row_upper = ARENA_NEW(&pool, double, wider.a.rows);
    solution proof = result->solution;
    result->solution = (solution){0};
    boxlp_status status = context_agree_memory(run->ctx, !pool.failed);
    if (status == BOXLP_OK)
        status = solve_ever_wider(run, solve, &wider, emptiness);
    arena_release(&pool);
    if (status == BOXLP_ERROR_NUMERIC) { /* the first answer is still proved */
        solution_release(&result->solution);
        result->solution = proof;
        result->outcome = BOXLP_OUTCOME_INFEASIBLE;
        return BOXLP_OK;
    }
    solution_release(&proof);
    if (status == BOXLP_OK && run->refines && result->solution.x && !run->stopped)
        context_log(run->ctx, BOXLP_LOG_WARNING,
                    "the model is infeasible, but by less than the tolerance, so it counts as feasible");
    return status;
}
