/* Zikan and Cottle, "The Box Method for Linear Programming", part II. It solves  min c.x  over  A x = b,
 * l <= x <= u  by the Box method on the dual,
 *
 *     max b.y + l.w - u.w'  over  A' y + w - w' = c,  w, w' >= 0.
 *
 * Invariant: the larger slack of each pair (w_j, w'_j) is positive (pairs.h). It stops when the basic
 * variables are within their bounds and the full step is feasible; or when it stalls (stall.c).
 *
 * It works in stages. Each distributes the columns of least reduced cost over the ranks, leaves the others at
 * their bounds, and ends when y has moved far enough for those to matter. */
#include "src/solve/box/bounded.h"

#include "kernels/blas.h"
#include "src/solve/barrier/barrier.h"
#include "src/solve/columns.h"

#include <float.h>

/* The first excess is at least a rounding error of y, or of a y of this small length. */
#define LEAST_EXCESS_SHARE 1e-9
#define LEAST_DUAL_LENGTH 1e-3
/* Of the stage's radius: the excess with which a stage that had ended is taken up again. */
#define RESTART_SHARE 0.02
/* Gains are relative to the objective, or to this where that is zero. */
#define LEAST_OBJECTIVE 1e-6
/* An artificial bound lies this many times beyond the model's limits and the start. */
#define ARTIFICIAL_BOUND_FACTOR 1e3
enum { ITERATIONS_PER_STOP_TEST = 16 };

/* Sets d for all columns, and returns the objective of the dual. */
static double price_all(bounded *b)
{
    const boxlp_model *model = b->run->model;
    columns_combine(b->run, b->y + model->first_row, b->d);
    double objective = 0;
    for (int j = 0; j < b->n; j++) {
        b->d[j] = b->run->cost[j] - b->d[j];
        objective += b->d[j] * pair_bound(b->d[j], model->col_lower[j], model->col_upper[j], 0);
    }
    for (int i = 0; i < b->m; i++)
        objective -= b->y[i] * pair_bound(-b->y[i], b->own.lower[i], b->own.upper[i], 0);
    return objective;
}

/* Lists the near columns, the basic ones and any that lack their bound among them, and freezes the others. */
static int choose_near(bounded *b, double *frozen)
{
    const boxlp_model *model = b->run->model;
    for (int j = 0; j < b->n; j++) {
        bool stands = isfinite(b->d[j] >= 0 ? model->col_lower[j] : model->col_upper[j]);
        frozen[j] = model->col_lower[j] == model->col_upper[j] ? INFINITY
                    : stands                                   ? fabs(b->d[j]) / b->norm[j]
                                                               : -1;
    }
    for (int slot = 0; slot < b->m; slot++)
        if (bounded_member(b, slot)->constraint >= b->m)
            frozen[bounded_member(b, slot)->constraint - b->m] = -2;
    selection chosen = selection_start(b->items, b->near_count, DBL_MAX);
    selection_offer(context_team(b->run->ctx), &chosen, frozen, b->n, NULL, 0);
    selection_list_keys(&chosen, b->list);
    b->radius = fmax(chosen.limit, 0);
    for (int j = 0; j < b->n; j++)
        frozen[j] = pair_bound(b->d[j], model->col_lower[j], model->col_upper[j], b->far);
    for (int64_t k = 0; k < chosen.count; k++)
        frozen[b->list[k]] = 0;
    return (int)chosen.count;
}

/* Keeps this rank's share of the listed columns of `part`, which has all rows. */
static bool keep_share(bounded *b, const matrix *part, int first, int count)
{
    matrix_release(&b->columns);
    if (part->start) {
        if (!matrix_transpose(part, &b->columns))
            return false;
        memmove(b->columns.start, b->columns.start + first, ((size_t)count + 1) * sizeof(int64_t));
        b->columns.rows = count;
        return true;
    }
    if (!matrix_create(&b->columns, count, b->m, MATRIX_DENSE))
        return false;
    for (int64_t k = 0; k < count; k++)
        for (int64_t i = 0; i < b->m; i++)
            b->columns.value[k * b->m + i] = part->value[i * part->columns + first + k];
    return true;
}

static boxlp_status distribute_columns(bounded *b)
{
    solve_run *run = b->run;
    const comm *group = &run->ctx->group;
    int count = choose_near(b, b->scratch), first = (int)comm_share_start(group, count, group->rank);
    b->near.count = comm_share_start(group, count, group->rank + 1) - first;
    b->numbers = b->list + first;
    boxlp_model *part = NULL, *whole = NULL;
    TRY(columns_restrict(run, b->list, count, b->scratch, &part));
    boxlp_status status = group->size > 1 ? model_gather(run->ctx, part, &whole) : BOXLP_OK;
    const boxlp_model *all_rows = whole ? whole : part;
    if (status == BOXLP_OK)
        status = context_agree_memory(run->ctx, keep_share(b, &all_rows->a, first, (int)b->near.count));
    /* The frozen columns have shifted the limits, and with them the rows' variables. */
    for (int i = 0; status == BOXLP_OK && i < b->m; i++) {
        b->own.lower[i] = -all_rows->row_upper[i];
        b->own.upper[i] = -all_rows->row_lower[i];
    }
    model_destroy(&part);
    model_destroy(&whole);
    return status;
}

/* Any positive excess makes y an interior point, so a stage starts well centred. */
static void start_pairs(bounded *b)
{
    const boxlp_model *model = b->run->model;
    CLEAR(b->near_sum, b->m);
    for (int64_t k = 0; k < b->near.count; k++) {
        int64_t j = b->numbers[k];
        b->near.lower[k] = model->col_lower[j];
        b->near.upper[k] = model->col_upper[j];
        b->near.d[k] = b->first_d[k] = b->d[j];
        b->near.norm[k] = b->norm[j];
        b->near.excess[k] = b->excess * b->norm[j];
        b->standing[k] = 0;
    }
    for (int i = 0; i < b->m; i++) {
        b->own.d[i] = -b->y[i];
        b->own.norm[i] = 1;
        b->own.excess[i] = b->excess;
    }
    b->chooser.spans_rows = false;
}

/* Whether a far column stands at the wrong bound for the new reduced costs; `frozen` is where they stand. */
static bool far_column_has_turned(const bounded *b, const double *frozen, int count)
{
    const boxlp_model *model = b->run->model;
    for (int j = 0, k = 0; j < b->n; j++) {
        if (k < count && b->list[k] == j)
            k++;
        else if (frozen[j] != pair_bound(b->d[j], model->col_lower[j], model->col_upper[j], b->far))
            return true;
    }
    return false;
}

/* Stores the multipliers, which needs d, and the point that stands at the bounds they press on. */
static boxlp_status store(bounded *b)
{
    solve_run *run = b->run;
    const boxlp_model *model = run->model;
    const solution *state = &run->result->solution;
    for (int j = 0; j < b->n; j++)
        b->scratch[j] = pair_bound(b->d[j], model->col_lower[j], model->col_upper[j], 0);
    TRY(run_keep_point(run, b->scratch));
    TRY(run_add_duals(run));
    double sense = model->maximise ? -1 : 1;
    for (int j = 0; j < b->n; j++)
        state->col_dual[j] = sense * b->d[j];
    for (int64_t i = 0; i < model->a.rows; i++)
        state->row_dual[i] = sense * b->y[model->first_row + i];
    return BOXLP_OK;
}

static signed char pressed_side(double d, double lower, double upper)
{
    if (isinf(lower) && isinf(upper))
        return BOXLP_HELD;
    return (d >= 0 && isfinite(lower)) || isinf(upper) ? BOXLP_AT_LOWER : BOXLP_AT_UPPER;
}

/* What is basic here is inactive in the model, and the reverse. */
static boxlp_status store_basis(bounded *b)
{
    const boxlp_model *model = b->run->model;
    const solution *state = &b->run->result->solution;
    TRY(run_add_basis(b->run));
    for (int j = 0; j < b->n; j++)
        state->col_basis[j] = pressed_side(b->d[j], model->col_lower[j], model->col_upper[j]);
    for (int64_t i = 0; i < model->a.rows; i++)
        state->row_basis[i] =
            pressed_side(b->y[model->first_row + i], model->row_lower[i], model->row_upper[i]);
    for (int slot = 0; slot < b->m; slot++) {
        int64_t c = bounded_member(b, slot)->constraint;
        if (c >= b->m)
            state->col_basis[c - b->m] = BOXLP_INACTIVE;
        else if (c >= model->first_row && c < model->first_row + model->a.rows)
            state->row_basis[c - model->first_row] = BOXLP_INACTIVE;
    }
    return BOXLP_OK;
}

/* The distance of the m-th nearest column, which falls to zero as y nears a vertex. */
static double first_excess(bounded *b)
{
    for (int j = 0; j < b->n; j++)
        b->scratch[j] = fabs(b->d[j]) / b->norm[j];
    selection chosen = selection_start(b->items, MIN(b->near_count, MAX(b->m, 1)), DBL_MAX);
    selection_offer(context_team(b->run->ctx), &chosen, b->scratch, b->n, NULL, 0);
    selection_trim(&chosen);
    double excess = LEAST_EXCESS_SHARE * (cblas_dnrm2(b->m, b->y, 1) + LEAST_DUAL_LENGTH);
    for (int64_t k = 0; k < chosen.count; k++)
        excess = fmax(excess, chosen.items[k].weight);
    return excess;
}

static boxlp_status run_stages(bounded *b)
{
    solve_run *run = b->run;
    b->objective_size = LEAST_OBJECTIVE + fabs(price_all(b));
    b->excess = first_excess(b);
    for (stage_end end = STAGE_LEFT; end == STAGE_LEFT && !run->stopped;) {
        TRY(distribute_columns(b));
        start_pairs(b);
        int count = (int)comm_integer(&run->ctx->group, COMM_SUM, b->near.count);
        bool wanted = false;
        for (end = STAGE_GO_ON; end == STAGE_GO_ON && !wanted;) {
            TRY(bounded_take_step(b, &end));
            wanted = b->progress.iterations % ITERATIONS_PER_STOP_TEST == 1 && run_wants_state(run);
        }
        price_all(b);
        context_progress(run->ctx, "box", b->progress.iterations, 0);
        if (end == STAGE_OPTIMAL && far_column_has_turned(b, b->scratch, count)) {
            end = STAGE_LEFT;
            b->excess = RESTART_SHARE * b->radius + DBL_MIN;
        }
        end = end == STAGE_GO_ON ? STAGE_LEFT : end;
        if (wanted) {
            TRY(store(b));
            TRY(run_save(run));
        }
    }
    context_log(run->ctx, BOXLP_LOG_INFO, "box with bounded variables: %lld iterations",
                (long long)run->result->iterations.box);
    TRY(store(b));
    return run->stopped ? BOXLP_OK : store_basis(b);
}

static boxlp_status allocate(bounded *b)
{
    solve_run *run = b->run;
    int64_t share = b->near_count / run->ctx->group.size + 1;
    double **by_row[] = {&b->y, &b->near_sum, &b->right, &b->x, &b->target, &b->z};
    for (size_t k = 0; k < sizeof by_row / sizeof *by_row; k++)
        *by_row[k] = ARENA_NEW(&b->pool, double, b->m);
    b->d = ARENA_NEW(&b->pool, double, b->n);
    b->norm = ARENA_NEW(&b->pool, double, b->n);
    b->scratch = ARENA_NEW(&b->pool, double, b->n);
    b->list = ARENA_NEW(&b->pool, int64_t, b->near_count);
    b->items = ARENA_NEW(&b->pool, weighted, selection_room(b->near_count));
    b->near = pairs_new(&b->pool, share);
    b->own = pairs_new(&b->pool, b->m);
    b->first_d = ARENA_NEW(&b->pool, double, share);
    b->standing = ARENA_NEW(&b->pool, double, share);
    b->slot_data = ARENA_NEW(&b->pool, double, (1 + SLOT_FIELDS) * (int64_t)b->m);
    b->moves = ARENA_NEW(&b->pool, pair_move, b->m);
    TRY(context_agree_memory(run->ctx, !b->pool.failed));
    return min_weight_start(&b->chooser, run->ctx, run->factor, b->m, b->n, BOX_DEPENDENCE, false);
}

static double finite_size(const double *values, int64_t count)
{
    double size = 0;
    for (int64_t k = 0; k < count; k++)
        size = isfinite(values[k]) ? MAX(size, fabs(values[k])) : size;
    return size;
}

static boxlp_status solve(bounded *b)
{
    solve_run *run = b->run;
    const boxlp_model *model = run->model;
    const solution *state = &run->result->solution;
    bool reached = true;
    if (!state->col_dual)
        TRY(barrier_solve(run, BARRIER_NEAR, &reached));
    if (run->stopped)
        return BOXLP_OK;
    double began = context_clock();
    TRY(allocate(b));
    for (int64_t i = 0; reached && i < model->a.rows; i++)
        b->y[model->first_row + i] = model->maximise ? -state->row_dual[i] : state->row_dual[i];
    comm_reduce(&run->ctx->group, COMM_SUM, b->y, b->m);
    columns_measure(run, b->norm);
    double size =
        fmax(finite_size(model->row_lower, model->a.rows), finite_size(model->row_upper, model->a.rows));
    size = fmax(size, reached && state->x ? finite_size(state->x, b->n) : 0);
    b->far = ARTIFICIAL_BOUND_FACTOR * (1 + comm_scalar(&run->ctx->group, COMM_MAX, size));
    TRY(run_stages(b));
    result_add_phase(run->result, "box", began, 0);
    return BOXLP_OK;
}

boxlp_status bounded_box_solve(solve_run *run)
{
    bounded b = {.run = run,
                 .m = (int)run->model->rows,
                 .n = run->model->columns,
                 .near_count = columns_near_count(run)};
    result_count_iterations(&run->result->iterations.box, 0);
    boxlp_status status = solve(&b);
    min_weight_release(&b.chooser);
    matrix_release(&b.columns);
    arena_release(&b.pool);
    return status;
}
