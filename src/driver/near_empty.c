#include "src/driver/near_empty.h"

#include "kernels/memory.h"
#include "src/driver/retract.h"
#include "src/screen/screen.h"
#include "src/screen/tolerances.h"
#include "src/solve/solve.h"

/* Returns whether the value was outside by more than `noise`. An equality stays one. */
static bool admit_value(double value, double noise, double *lower, double *upper)
{
    bool outside = value < *lower - noise || value > *upper + noise, equality = *lower == *upper;
    *lower = equality ? value : fmin(*lower, value);
    *upper = equality ? value : fmax(*upper, value);
    return outside;
}

static double *copy_of(arena *pool, const double *values, int64_t count)
{
    double *copy = ARENA_NEW(pool, double, count);
    if (copy)
        COPY(copy, values, count);
    return copy;
}

static boxlp_status screen_through(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                                   const double *x, boxlp_result **result, bool *relaxed)
{
    arena pool = {0};
    boxlp_model moved = *model;
    moved.col_lower = copy_of(&pool, model->col_lower, model->columns);
    moved.col_upper = copy_of(&pool, model->col_upper, model->columns);
    moved.row_lower = copy_of(&pool, model->row_lower, model->a.rows);
    moved.row_upper = copy_of(&pool, model->row_upper, model->a.rows);
    boxlp_status status = context_agree_memory(ctx, !pool.failed);
    for (int j = 0; status == BOXLP_OK && j < model->columns; j++)
        *relaxed |= admit_value(x[j], ROUNDING * fabs(x[j]), moved.col_lower + j, moved.col_upper + j);
    for (int64_t i = 0; status == BOXLP_OK && i < model->a.rows; i++) {
        matrix_row row = matrix_get_row(&model->a, i);
        *relaxed |= admit_value(row_dot(row, x), ROUNDING * row_magnitude(row, x), moved.row_lower + i,
                                moved.row_upper + i);
    }
    *relaxed = comm_any(&ctx->group, *relaxed);
    boxlp_options proving = *options;
    proving.certificates = true;
    if (status == BOXLP_OK && *relaxed)
        status = screen_model(ctx, &moved, &proving, NULL, result);
    arena_release(&pool);
    bool stopped = *result && (*result)->outcome == BOXLP_OUTCOME_STOPPED;
    if (*result && (*result)->outcome != BOXLP_OUTCOME_OK)
        result_destroy(result);
    if (stopped)
        return open_result_create(ctx, model, options, BOXLP_OUTCOME_STOPPED, result);
    return status == BOXLP_ERROR_NUMERIC ? BOXLP_OK : status;
}

/* The solver's Farkas vector has passed its check, so it takes the place of the screener's. */
static boxlp_status take_farkas(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                                boxlp_result *solved, boxlp_result **result)
{
    TRY(context_agree_memory(ctx, *result || (*result = result_create(model, options))));
    solution_release(&(*result)->solution);
    (*result)->solution.farkas = solved->solution.farkas;
    solved->solution.farkas = NULL;
    (*result)->outcome = BOXLP_OUTCOME_INFEASIBLE;
    return BOXLP_OK;
}

boxlp_status near_empty_screen(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                               boxlp_result **result, bool *relaxed)
{
    boxlp_options solving = OPTIONS_DEFAULT;
    solving.tolerance = options->tolerance;
    boxlp_result *solved = NULL;
    boxlp_log_callback log = ctx->log;
    ctx->log = NULL;
    boxlp_status status = solve_model_refined(ctx, model, &solving, NULL, &solved);
    ctx->log = log;
    if (status != BOXLP_OK)
        return status == BOXLP_ERROR_NUMERIC ? BOXLP_OK : status;
    if (solved->outcome == BOXLP_OUTCOME_INFEASIBLE) {
        status = take_farkas(ctx, model, options, solved, result);
    } else {
        result_destroy(result);
        status = solved->outcome == BOXLP_OUTCOME_STOPPED
                     ? open_result_create(ctx, model, options, BOXLP_OUTCOME_STOPPED, result)
                     : screen_through(ctx, model, options, solved->solution.x, result, relaxed);
    }
    result_destroy(&solved);
    return status;
}
