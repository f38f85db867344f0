/* The steps of a screening: open or resume the state, run the cheap tests, then choose and run a route. */
#include "src/screen/screen.h"

#include "kernels/memory.h"
#include "src/screen/candidate.h"
#include "src/screen/cheap.h"
#include "src/screen/routes.h"
#include "src/screen/tolerances.h"

#include <stdlib.h>

/* A pivot of the tall route costs about columns^2 operations, and one of the sparse route a few for each
 * entry of the rows that matter. */
static const double SPARSE_OPERATIONS_PER_ENTRY = 4;
/* Above this share of non-zeros, sparse factors save nothing. */
static const double DENSE_SHARE = 0.25;
/* With fewer inequalities for each column, a working set is hardly smaller than the model. */
enum { ROWS_PER_COLUMN = 3 };
/* With more columns for each row, dense coordinates are far larger than a basis of the rows. */
enum { MOST_COLUMNS_PER_ROW = 2 };
/* With one equality for so many columns, the dense coordinates destroy the sparsity of every row. */
enum { COLUMNS_PER_EQUALITY = 8 };
/* In tolerances: on the thin route, only a slack well below what counts as exact makes an equality. */
#define THIN_HULL_SHARE (EXACT_SHARE / 10)

/* Decided by the non-zeros, so that dense and sparse storage of one model take the same route. */
static bool suits_tall_route(const screen_state *screen)
{
    const boxlp_model *model = screen->model;
    int64_t n = model->columns, counts[2] = {0, matrix_nonzeros(&model->a)};
    for (int64_t i = 0; i < model->a.rows; i++)
        counts[0] += model->row_lower[i] == model->row_upper[i];
    comm_reduce_integers(&screen->ctx->group, COMM_SUM, counts, 2);
    double entries = (double)counts[1];
    if (n == 0 || MOST_COLUMNS_PER_ROW * model->rows < n)
        return false;
    return entries > DENSE_SHARE * (double)model->rows * (double)n ||
           (model->rows - counts[0] >= ROWS_PER_COLUMN * n && COLUMNS_PER_EQUALITY * counts[0] < n &&
            (double)n * (double)n <= SPARSE_OPERATIONS_PER_ENTRY * entries);
}

/* A checkpoint is resumed by the route that wrote it. */
static screen_route choose_route(const screen_state *screen)
{
    const char *earlier = screen->result->resumed ? screen->checkpoints->resume->method : "";
    bool tall = strcmp(earlier, "tall") == 0 || (strcmp(earlier, "sparse") != 0 && suits_tall_route(screen));
    return tall ? ROUTE_TALL : ROUTE_SPARSE;
}

static void open_sides(const double *lower, const double *upper, int64_t count, signed char *status)
{
    for (int64_t k = 0; k < count; k++) {
        status[2 * k] = isfinite(lower[k]) ? BOXLP_SIDE_UNDECIDED : BOXLP_SIDE_INFINITE;
        status[2 * k + 1] = isfinite(upper[k]) ? BOXLP_SIDE_UNDECIDED : BOXLP_SIDE_INFINITE;
    }
}

static boxlp_status open_state(screen_state *screen)
{
    const boxlp_model *model = screen->model;
    screening *found = &screen->result->screening;
    boxlp_result *earlier = screen->checkpoints ? screen->checkpoints->resume : NULL;
    if (earlier && earlier->screening.col_status) {
        *found = earlier->screening;
        earlier->screening = (screening){.dimension = -1};
        screen->result->resumed = true;
        screen_reopen_weak_sides(screen);
        return BOXLP_OK;
    }
    found->row_status = NEW(signed char, 2 * model->a.rows);
    found->col_status = NEW(signed char, 2 * (int64_t)model->columns);
    TRY(context_agree_memory(screen->ctx, found->row_status && found->col_status));
    open_sides(model->row_lower, model->row_upper, model->a.rows, found->row_status);
    open_sides(model->col_lower, model->col_upper, model->columns, found->col_status);
    return BOXLP_OK;
}

static boxlp_status run_route(screen_state *screen, screen_route route)
{
    boxlp_result *result = screen->result;
    bool tableau = route == ROUTE_TABLEAU,
         tall = (route == ROUTE_AUTO ? choose_route(screen) : route) == ROUTE_TALL;
    strcpy(result->method, tableau ? "tableau" : tall ? "tall" : "sparse");
    if (!screen->after_hull)
        context_log(screen->ctx, BOXLP_LOG_INFO, "screening by the %s route", result->method);
    return tableau ? screen_tableau(screen) : tall ? screen_tall(screen) : screen_sparse(screen);
}

static boxlp_status run_screening(screen_state *screen, screen_route route)
{
    boxlp_result *result = screen->result;
    screening *found = &result->screening;
    double began = context_clock();
    TRY(open_state(screen));
    screen->undecided = screen_count_undecided(screen);
    TRY(cheap_tests(screen));
    screen_close_phase(screen, "cheap tests", began);
    if (result->outcome != BOXLP_OUTCOME_INFEASIBLE)
        TRY(run_route(screen, route));
    if (result->outcome == BOXLP_OUTCOME_INFEASIBLE) {
        screening_release(found);
        return BOXLP_OK;
    }
    if (!screen->stopped) {
        result->outcome = BOXLP_OUTCOME_OK;
        free(found->working_sides);
        found->working_sides = NULL;
        found->working_count = 0;
    }
    return context_agree_memory(screen->ctx, !found->proofs.failed);
}

static boxlp_status screen_from(screen_state screen, const boxlp_options *options, screen_route route,
                                boxlp_result **out)
{
    boxlp_context *ctx = screen.ctx;
    const boxlp_model *model = screen.model;
    screen.tolerance = options->tolerance;
    screen.hull_tolerance = options->tolerance * (route == ROUTE_THIN ? THIN_HULL_SHARE : 1);
    screen.result = result_create(model, options);
    screen.norms = NEW(double, model->a.rows);
    screen.needs_test = NEW(bool, 2 * model->a.rows);
    screen.singleton = NEW(bool, model->a.rows);
    boxlp_status status =
        context_agree_memory(ctx, screen.result && screen.norms && screen.needs_test && screen.singleton);
    if (status == BOXLP_OK)
        status = run_screening(&screen, route);
    free(screen.norms);
    free(screen.singleton);
    free(screen.needs_test);
    if (status != BOXLP_OK)
        result_destroy(&screen.result);
    *out = screen.result;
    return status;
}

boxlp_status screen_by_route(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                             screen_route route, checkpointer *checkpoints, boxlp_result **out)
{
    return screen_from((screen_state){.ctx = ctx, .model = model, .checkpoints = checkpoints}, options, route,
                       out);
}

boxlp_status screen_to_hull(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                            checkpointer *checkpoints,
                            boxlp_status (*step)(struct sparse_route *route, void *user), void *user,
                            boxlp_result **out)
{
    screen_state screen = {
        .ctx = ctx, .model = model, .checkpoints = checkpoints, .after_hull = step, .after_hull_user = user};
    return screen_from(screen, options, ROUTE_SPARSE, out);
}

boxlp_status screen_model(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                          checkpointer *checkpoints, boxlp_result **out)
{
    *out = NULL;
    if (options->method != METHOD_AUTO && options->method != METHOD_TABLEAU)
        return context_fail(ctx, BOXLP_ERROR_ARGUMENT, "the methods for screening are auto and tableau");
    return screen_by_route(ctx, model, options, options->method == METHOD_AUTO ? ROUTE_AUTO : ROUTE_TABLEAU,
                           checkpoints, out);
}
