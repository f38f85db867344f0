/* Algorithm I of Zikan and Cottle, "The Box Method for Linear Programming", part I, for  min c.x  over  G x
 * <= h.
 *
 * Invariant: the slacks  s = h - G x  are positive. An iteration takes the basis B of least total distance
 * from x, and solves the box problem
 *
 *     min c.z  over  -mu s_B <= B z <= s_B,
 *
 * whose solution is read off the signs of  y = inverse(B') c.  It then goes the share theta of the way along
 * z to the boundary. It stops at the optimal vertex when all y have the right sign and the full step is
 * feasible; or when it stalls (stall.c).
 *
 * On a tall model the iterations see only the near rows. Now and then the way since the last check is held
 * against all rows, and shortened if it leaves them. */
#include "src/solve/box/box.h"

#include "kernels/blas.h"
#include "kernels/invariant.h"
#include "src/basis/min_weight.h"
#include "src/solve/barrier/barrier.h"
#include "src/solve/box/slacks.h"

#include <stdlib.h>

/* A point that is given as a start is taken if it violates no side by more. */
#define GREATEST_GIVEN_VIOLATION (1e-4 * GREATEST_SHIFT)
/* The least slack, as a distance, that a side is given at the start. */
#define LEAST_SLACK 1e-8
/* Of the largest cost. A larger multiplier on a line shows a ray; a smaller one on a side has no clear sign;
 * and a direction with a gentler slope is level. */
#define LEAST_LINE_MULTIPLIER 1e-7
#define LEAST_MULTIPLIER 1e-12
#define LEAST_SLOPE 1e-9
/* The near rows are so many for each column, and are used only if the model has several times as many. */
enum { NEAR_ROWS_PER_COLUMN = 16, LEAST_NEAR_ROWS = 1000, LEAST_ROWS_PER_NEAR_ROW = 4 };
/* An iteration reads this many rows for each column, with the exchanges. The iterations between two checks
 * may cost a few passes over A, no more, since a failed check wastes them. */
enum { ROWS_READ_PER_COLUMN = 20, PASSES_BETWEEN_CHECKS = 4 };
enum { LEAST_INTERVAL = 4, ITERATIONS_PER_STOP_TEST = 8 };
/* A start may violate sides by this distance, as when they leave no interior; they are then moved
 * outwards by twice the violation. */
#define GREATEST_SHIFT 1e-2

typedef enum box_end { BOX_GO_ON, BOX_OPTIMAL, BOX_STALLED, BOX_UNBLOCKED } box_end;

typedef struct box {
    solve_run *run;
    int n;
    kernel_team team;
    slacks all, subset, bounds, *near; /* near is `all` unless the model is very tall */
    int64_t *list, list_capacity;
    weighted *nearest;
    min_weight chooser;
    double *x, *travel; /* the last checked point, and the way from there */
    double *y, *slot_slacks, *target, *z;
    signed char *slot_side;
    double cost_size, promised_gain;
    box_progress progress;
    int64_t interval, since_check;
    arena pool;
} box;

static boxlp_status update_basis(box *b, slacks *rows)
{
    slacks_weigh(rows);
    slacks_weigh(&b->bounds);
    weighed_rows weighed = {.rows = rows->rows,
                            .first_number = b->run->model->first_row,
                            .norm = rows->norm,
                            .weight = rows->weight,
                            .unit_weight = b->bounds.weight};
    if (!b->chooser.spans_rows)
        TRY(min_weight_guess(&b->chooser, &weighed));
    TRY(min_weight_update(&b->chooser, &weighed));
    for (int slot = 0; slot < b->n; slot++) {
        int64_t c = b->chooser.basis->members[slot].constraint,
                place = c < b->n ? c : b->chooser.slot_place[slot];
        const slacks *source = c < b->n ? &b->bounds : rows;
        b->slot_slacks[2 * slot] = place < 0 ? INFINITY : source->down[place];
        b->slot_slacks[2 * slot + 1] = place < 0 ? INFINITY : source->up[place];
    }
    comm_reduce(&b->run->ctx->group, COMM_MIN, b->slot_slacks, 2 * (int64_t)b->n);
    return BOXLP_OK;
}

/* Steps 3 and 5: the corner of the box that the cost favours. Optimal if that is the basis's own vertex,
 * provided the ratio test allows a full step. */
static box_end solve_box_problem(box *b)
{
    basis *current = b->chooser.basis;
    box_end end = BOX_OPTIMAL;
    basis_solve_transposed(current, b->run->cost, b->y);
    b->promised_gain = 0;
    for (int slot = 0; slot < b->n; slot++) {
        double down = b->slot_slacks[2 * slot], up = b->slot_slacks[2 * slot + 1], y = b->y[slot];
        double size = fabs(y) * current->members[slot].norm;
        b->target[slot] = 0;
        b->slot_side[slot] = down <= up ? BOXLP_AT_LOWER : BOXLP_AT_UPPER;
        if (b->chooser.slot_weight[slot] == INFINITY)
            b->slot_side[slot] = BOXLP_HELD;
        if (b->slot_side[slot] == BOXLP_HELD && size > LEAST_LINE_MULTIPLIER * b->cost_size)
            return BOX_UNBLOCKED;
        if (isinf(down) && isinf(up))
            continue;
        bool rises = size > LEAST_MULTIPLIER * b->cost_size ? y < 0 : up < down;
        double ahead = rises ? up : down, length = MIN(ahead, b->run->options->mu * MIN(up, down));
        b->target[slot] = rises ? length : -length;
        b->promised_gain -= y * b->target[slot];
        if (length < ahead)
            end = BOX_GO_ON;
        else
            b->slot_side[slot] = rises ? BOXLP_AT_UPPER : BOXLP_AT_LOWER;
    }
    basis_solve(current, b->target, b->z);
    return end;
}

/* Step 4 along z, for the given rows and the bounds. */
static double longest_step(box *b, slacks *rows, const double *z)
{
    double step = rows_ratio_test(b->team, &rows->rows, z, rows->up, rows->down, rows->rate);
    run_count_rows(b->run, rows->rows.count);
    COPY(b->bounds.rate, z, b->n);
    for (int j = 0; j < b->n; j++) {
        double slack = z[j] > 0 ? b->bounds.up[j] : b->bounds.down[j];
        if (slack < step * fabs(z[j]))
            step = slack / fabs(z[j]);
    }
    return comm_scalar(&b->run->ctx->group, COMM_MIN, step);
}

static void move(box *b, slacks *rows, double step)
{
    INVARIANT(!(step < 0));
    slacks_advance(rows, step);
    slacks_advance(&b->bounds, step);
    cblas_daxpy(b->n, step, b->z, 1, rows == &b->all ? b->x : b->travel, 1);
}

/* Takes the basis, and the rows that are nearest now or were so at the end of `rate` times `step`. */
static void choose_near_rows(box *b, double step)
{
    slacks *all = &b->all;
    for (int64_t i = 0; i < all->rows.count; i++) {
        double ahead = step * all->rate[i];
        all->weight[i] = MIN(all->up[i] - MAX(ahead, 0), all->down[i] + MIN(ahead, 0)) / all->norm[i];
    }
    for (int slot = 0; slot < b->n; slot++) {
        int64_t i = b->chooser.basis->members[slot].constraint - b->n - b->run->model->first_row;
        if (i >= 0 && i < all->rows.count)
            all->weight[i] = -INFINITY;
    }
    selection chosen = selection_start(b->nearest, b->list_capacity, INFINITY);
    selection_offer(b->team, &chosen, all->weight, all->rows.count, NULL, 0);
    selection_list_keys(&chosen, b->list);
    slacks_select(&b->subset, all, b->list, chosen.count);
}

/* Holds the way since the last check against all rows. False if it had to be shortened. */
static bool check_all_rows(box *b)
{
    slacks *all = &b->all;
    double step = rows_ratio_test(b->team, &all->rows, b->travel, all->up, all->down, all->rate);
    step = comm_scalar(&b->run->ctx->group, COMM_MIN, step);
    run_count_rows(b->run, all->rows.count);
    bool clear = step > BOX_FULL_STEP;
    step = clear ? 1 : b->run->options->theta * step;
    slacks_advance(all, step);
    COPY(b->bounds.rate, b->travel, b->n);
    slacks_advance(&b->bounds, step - 1);
    cblas_daxpy(b->n, step, b->travel, 1, b->x, 1);
    CLEAR(b->travel, b->n);
    choose_near_rows(b, 1 - step);
    int64_t longest = PASSES_BETWEEN_CHECKS * b->run->model->rows / (b->n + 1) / ROWS_READ_PER_COLUMN;
    b->interval = MAX(LEAST_INTERVAL, clear ? MIN(2 * b->interval, longest) : b->interval / 2);
    b->since_check = 0;
    return clear;
}

/* Whether the end that the near rows suggest holds for all. If not, the near rows have been renewed. */
static bool confirm(box *b, box_end end)
{
    if (!check_all_rows(b))
        return false;
    if (end == BOX_STALLED)
        return true;
    double step = longest_step(b, &b->all, b->z);
    if (end == BOX_OPTIMAL ? step >= BOX_FULL_STEP : isinf(step))
        return true;
    move(b, &b->all, b->run->options->theta * step);
    choose_near_rows(b, end == BOX_OPTIMAL ? 1 - b->run->options->theta * step : 2 * step);
    return false;
}

static box_end take_step(box *b)
{
    box_end end = solve_box_problem(b);
    if (end == BOX_UNBLOCKED)
        return BOX_STALLED;
    result_count_iterations(&b->run->result->iterations.box, 1);
    double step = longest_step(b, b->near, b->z);
    if (end == BOX_OPTIMAL && step >= BOX_FULL_STEP)
        return BOX_OPTIMAL;
    double objective = cblas_ddot(b->n, b->run->cost, 1, b->x, 1);
    if (box_has_stalled(&b->progress, b->run, &b->chooser, step,
                        b->promised_gain / (b->cost_size + fabs(objective))))
        return BOX_STALLED;
    if (isinf(step))
        return BOX_UNBLOCKED;
    move(b, b->near, b->run->options->theta * step);
    return BOX_GO_ON;
}

/* Comment 1: down the gradient, bent so as to keep the equalities. */
static void take_transversal_step(box *b)
{
    basis *current = b->chooser.basis;
    for (int slot = 0; slot < b->n; slot++) {
        bool fixed = isinf(b->slot_slacks[2 * slot]) && isinf(b->slot_slacks[2 * slot + 1]);
        b->target[slot] = fixed ? 0 : -basis_member_dot(current, &current->members[slot], b->run->cost);
    }
    basis_solve(current, b->target, b->z);
    double step = longest_step(b, &b->all, b->z), slope = cblas_ddot(b->n, b->run->cost, 1, b->z, 1);
    if (isfinite(step) && slope < -LEAST_SLOPE * b->cost_size * cblas_dnrm2(b->n, b->z, 1))
        move(b, &b->all, b->run->options->theta * step);
}

/* Equalities outside the first basis depend on those in it, which never leave. */
static void forget_dependent_equalities(box *b)
{
    CLEAR(b->all.equality, b->all.rows.count);
    CLEAR(b->bounds.equality, b->n);
    for (int slot = 0; slot < b->n; slot++) {
        int64_t c = b->chooser.basis->members[slot].constraint, place = b->chooser.slot_place[slot];
        if (b->chooser.slot_weight[slot] < 0 && (c < b->n || place >= 0))
            *(c < b->n ? &b->bounds.equality[c] : &b->all.equality[place]) = true;
    }
}

static boxlp_status iterate(box *b, box_end *end)
{
    solve_run *run = b->run;
    while (*end == BOX_GO_ON && !run->stopped) {
        TRY(update_basis(b, b->near));
        *end = b->chooser.lost ? BOX_STALLED : take_step(b);
        if (b->near != &b->all && *end != BOX_GO_ON && !confirm(b, *end))
            *end = BOX_GO_ON;
        else if (b->near != &b->all && *end == BOX_GO_ON && ++b->since_check >= b->interval)
            check_all_rows(b);
        if (b->chooser.lost)
            *end = BOX_STALLED;
        if (*end == BOX_GO_ON && b->progress.iterations % ITERATIONS_PER_STOP_TEST == 1) {
            context_progress(run->ctx, "box", b->progress.iterations, 0);
            if (run_wants_state(run)) {
                TRY(run_keep_point(run, b->x));
                TRY(run_save(run));
            }
        }
    }
    return BOXLP_OK;
}

static boxlp_status hand_over(box *b, box_end end)
{
    solve_run *run = b->run;
    const solution *state = &run->result->solution;
    context_log(run->ctx, BOXLP_LOG_INFO, "box: %s after %lld iterations",
                end == BOX_OPTIMAL ? "optimal vertex" : "handing over to the simplex method",
                (long long)run->result->iterations.box);
    TRY(run_keep_point(run, b->x));
    run->at_point = true;
    if (b->chooser.lost)
        return BOXLP_OK;
    TRY(run_add_basis(run));
    for (int slot = 0; slot < b->n; slot++) {
        int64_t c = b->chooser.basis->members[slot].constraint, i = c - b->n - run->model->first_row;
        if (c < b->n || (i >= 0 && i < run->model->a.rows))
            *(c < b->n ? &state->col_basis[c] : &state->row_basis[i]) =
                (signed char)MAX(b->slot_side[slot], 1);
    }
    run->at_point = end != BOX_OPTIMAL;
    return BOXLP_OK;
}

/* Takes the run's point, and returns its greatest violation. */
static double measure_point(box *b)
{
    const boxlp_model *model = b->run->model;
    COPY(b->x, b->run->result->solution.x, b->n);
    COPY(b->bounds.rate, b->x, b->n);
    rows_measure(b->team, &b->all.rows, b->x, b->all.rate, b->all.norm);
    run_count_rows(b->run, model->a.rows);
    double violation = fmax(slacks_measure(&b->all, model->row_lower, model->row_upper),
                            slacks_measure(&b->bounds, model->col_lower, model->col_upper));
    return comm_scalar(&b->run->ctx->group, COMM_MAX, violation);
}

/* Step 0. */
static boxlp_status find_start(box *b, bool *found)
{
    solve_run *run = b->run;
    double violation = run->result->solution.x ? measure_point(b) : INFINITY;
    *found = violation <= GREATEST_GIVEN_VIOLATION;
    if (!*found) {
        TRY(barrier_solve(run, BARRIER_INTERIOR, found));
        violation = *found ? measure_point(b) : INFINITY;
        *found = violation <= GREATEST_SHIFT;
    }
    slacks_widen(&b->bounds, fmax(LEAST_SLACK, 2 * violation), 0);
    slacks_widen(&b->all, fmax(LEAST_SLACK, 2 * violation), b->n + run->model->first_row);
    return BOXLP_OK;
}

static boxlp_status allocate(box *b)
{
    solve_run *run = b->run;
    int64_t m = run->model->a.rows, near_rows = MAX(LEAST_NEAR_ROWS, NEAR_ROWS_PER_COLUMN * (int64_t)b->n);
    b->all = slacks_new(&b->pool, m);
    b->all.rows = matrix_block(&run->model->a, NULL, m);
    b->bounds = slacks_new(&b->pool, b->n);
    b->near = run->model->rows > LEAST_ROWS_PER_NEAR_ROW * near_rows ? &b->subset : &b->all;
    b->list_capacity = b->near == &b->all ? 0 : MAX(near_rows / run->ctx->group.size, 2 * (int64_t)b->n);
    b->subset = slacks_new(&b->pool, b->list_capacity);
    b->list = ARENA_NEW(&b->pool, int64_t, b->list_capacity);
    b->nearest = ARENA_NEW(&b->pool, weighted, selection_room(b->list_capacity));
    double **vectors[] = {&b->x, &b->travel, &b->y, &b->target, &b->z};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        *vectors[k] = ARENA_NEW(&b->pool, double, b->n);
    b->slot_slacks = ARENA_NEW(&b->pool, double, 2 * (int64_t)b->n);
    b->slot_side = ARENA_NEW(&b->pool, signed char, b->n);
    TRY(context_agree_memory(run->ctx, !b->pool.failed));
    for (int j = 0; j < b->n; j++) {
        b->bounds.norm[j] = 1;
        b->cost_size = fmax(b->cost_size, fabs(run->cost[j]));
    }
    return min_weight_start(&b->chooser, run->ctx, run->factor, b->n, run->model->rows, BOX_DEPENDENCE, true);
}

static boxlp_status solve(box *b, bool *started)
{
    TRY(allocate(b));
    TRY(find_start(b, started));
    if (!*started)
        return BOXLP_OK;
    double began = context_clock();
    TRY(update_basis(b, &b->all));
    box_end end = b->chooser.lost ? BOX_STALLED : BOX_GO_ON;
    if (end == BOX_GO_ON) {
        forget_dependent_equalities(b);
        take_transversal_step(b);
        if (b->near != &b->all)
            choose_near_rows(b, 0);
    }
    TRY(iterate(b, &end));
    result_add_phase(b->run->result, "box", began, 0);
    return b->run->stopped ? BOXLP_OK : hand_over(b, end);
}

boxlp_status box_solve(solve_run *run, bool *started)
{
    box b = {
        .run = run, .n = run->model->columns, .team = context_team(run->ctx), .interval = LEAST_INTERVAL};
    result_count_iterations(&run->result->iterations.box, 0);
    boxlp_status status = solve(&b, started);
    min_weight_release(&b.chooser);
    arena_release(&b.pool);
    return status;
}
