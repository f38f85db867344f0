/* The primal-dual barrier method for  min c.x  over  G x + s = h,  s >= 0,  with multipliers z >= 0. Each
 * iteration takes a damped Newton step towards
 *
 *     G x + s = h,   G' z + c = 0,   s_k z_k = sigma mu  for each side k,
 *
 * where mu is the mean of these products and sigma < 1 (step.c). Invariant: s and z are positive; the
 * equations hold only in the limit. It stops when the relative residuals and gap add up to the wanted error,
 * or stop falling. After Mehrotra, "On the Implementation of a Primal-Dual Interior Point Method".
 *
 * This file decides when to stop, and on which rows of a very tall model to iterate. */
#include "src/solve/barrier/barrier.h"

#include "src/solve/barrier/iterate.h"
#include "src/solve/row_pool.h"

#include <stdlib.h>

enum { MOST_ITERATIONS = 250, MOST_IDLE = 30, MOST_IDLE_NEAR_END = 3, MOST_SAMPLES = 6, INWARD_STEPS = 3 };
/* The errors wanted for each goal. Short of that, an iterate is still of use to the crossover up to the last.
 */
#define NEAR_ERROR 1e-1
#define INTERIOR_ERROR 1e-9
#define OPTIMUM_ERROR 1e-8
#define ACCEPTABLE_ERROR 1e-4
/* An iteration is idle unless the error has fallen to this share since the last that was not. Fewer idle ones
 * are allowed near the end: below this error, or once the gap is a rounding error. */
#define PROGRESS_SHARE 0.8
#define END_ERROR 1e-5
#define GAP_ROUNDING 1e-14
/* An error so many times the best shows that the iterates run off, as on an infeasible or unbounded model. */
#define DIVERGENCE 1e12
/* A sample has some rows for each column, and between two shares of all. It is worth taking from a few times
 * that. */
enum {
    LEAST_SAMPLE = 2000,
    SAMPLE_PER_COLUMN = 10,
    MOST_ROWS_PER_SAMPLED = 24,
    LEAST_ROWS_PER_SAMPLED = 3,
    WORTH_SAMPLING = 6
};
/* Relative gaps: below the first the weights begin to mean something; below the second they spread too far
 * for single precision. */
#define DROPPING_GAP 10
#define ROUGH_GAP 1e-2

typedef struct barrier {
    solve_run *run;
    barrier_goal goal;
    const int64_t *list;
    int64_t count;
    bool resume, may_drop;

    barrier_iterate it;
    double *best_x, *best_y, best_error;
    bool has_dropped, reached;
} barrier;

static double wanted_error(barrier_goal goal)
{
    return goal == BARRIER_NEAR ? NEAR_ERROR : goal == BARRIER_INTERIOR ? INTERIOR_ERROR : OPTIMUM_ERROR;
}

static double error_of(const barrier *b)
{
    const barrier_iterate *it = &b->it;
    double sum = it->primal_error + it->dual_error + it->gap;
    return isnan(sum) ? INFINITY : b->goal == BARRIER_INTERIOR ? it->primal_error : sum;
}

static boxlp_status store(barrier *b, const double *x, const double *y)
{
    solve_run *run = b->run;
    solution *state = &run->result->solution;
    TRY(run_keep_point(run, x));
    TRY(run_add_duals(run));
    double sense = run->model->maximise ? -1 : 1;
    for (int j = 0; j < run->model->columns; j++)
        state->col_dual[j] = sense * y[j];
    const int64_t *list = b->has_dropped ? b->it.kept_rows : b->list;
    for (int64_t i = 0; i < (b->has_dropped ? b->it.system.a.count : b->count); i++)
        state->row_dual[list ? list[i] : i] = sense * y[b->it.system.own_start + i];
    return BOXLP_OK;
}

static void load(barrier *b)
{
    barrier_iterate *it = &b->it;
    const solution *state = &b->run->result->solution;
    double sense = b->run->model->maximise ? -1 : 1;
    int n = it->system.n;
    newton_multiply(&it->system, state->x, it->value);
    for (int j = 0; j < n; j++)
        it->y[j] = sense * state->col_dual[j];
    for (int64_t i = 0; i < b->count; i++)
        it->y[it->system.own_start + i] = sense * state->row_dual[b->list ? b->list[i] : i];
    if (it->system.row_group.size == 1)
        comm_reduce(&b->run->ctx->group, COMM_SUM, it->y + n, it->system.count - n);
}

static void keep_as_best(barrier *b, double error)
{
    b->best_error = error;
    COPY(b->best_x, b->it.value, b->it.system.n);
    COPY(b->best_y, b->it.y, b->it.system.count);
}

static double measure(barrier *b)
{
    iterate_measure(&b->it);
    return comm_scalar(&b->run->ctx->group, COMM_MAX, error_of(b));
}

static void count_iteration(solve_run *run)
{
    result_count_iterations(&run->result->iterations.barrier, 1);
    context_progress(run->ctx, "barrier", run->result->iterations.barrier, 0);
}

/* The first feasible point is still near the boundary. */
static boxlp_status move_inwards(barrier *b)
{
    for (int step = 0; step < INWARD_STEPS; step++) {
        TRY(iterate_move_inwards(&b->it));
        count_iteration(b->run);
        double error = measure(b);
        if (!(error <= wanted_error(b->goal)))
            break;
        keep_as_best(b, error);
    }
    return BOXLP_OK;
}

static boxlp_status drop_rows(barrier *b)
{
    bool dropped = false;
    if (b->may_drop && b->it.system.own_rows && b->it.gap < DROPPING_GAP)
        TRY(iterate_drop_rows(&b->it, &dropped));
    b->has_dropped |= dropped;
    b->best_error = dropped ? INFINITY : b->best_error;
    return BOXLP_OK;
}

static boxlp_status converge(barrier *b)
{
    solve_run *run = b->run;
    barrier_iterate *it = &b->it;
    double mark = INFINITY;
    bool rough = true;
    for (int iteration = 0, idle = 0;; iteration++) {
        double error = measure(b);
        if (error < b->best_error)
            keep_as_best(b, error);
        if (error <= wanted_error(b->goal))
            return b->goal == BARRIER_INTERIOR ? move_inwards(b) : BOXLP_OK;
        idle = error < PROGRESS_SHARE * mark ? 0 : idle + 1;
        mark = idle == 0 ? error : mark;
        if (!(error < DIVERGENCE * b->best_error) || iteration == MOST_ITERATIONS ||
            idle >= (b->best_error < END_ERROR || it->gap < GAP_ROUNDING ? MOST_IDLE_NEAR_END : MOST_IDLE))
            return BOXLP_OK;
        if (run_wants_state(run)) {
            TRY(store(b, it->value, it->y));
            TRY(run_save(run));
            if (run->stopped)
                return BOXLP_OK;
        }
        rough = rough && it->gap > ROUGH_GAP;
        TRY(iterate_advance(it, rough, b->goal == BARRIER_OPTIMUM ? it->system.correctors : 0));
        count_iteration(run);
        TRY(drop_rows(b));
    }
}

static boxlp_status attempt(barrier *b)
{
    solve_run *run = b->run;
    int n = run->model->columns;
    double *no_cost = NEW(double, n);
    b->best_error = INFINITY;
    boxlp_status status = context_agree_memory(run->ctx, no_cost != NULL);
    if (status == BOXLP_OK)
        status =
            iterate_create(&b->it, run, b->list, b->count, b->goal == BARRIER_INTERIOR ? no_cost : run->cost);
    if (status == BOXLP_OK) {
        b->best_x = ARENA_NEW(&b->it.pool, double, n);
        b->best_y = ARENA_NEW(&b->it.pool, double, b->it.system.count);
        status = context_agree_memory(run->ctx, !b->it.pool.failed);
    }
    if (status == BOXLP_OK && b->resume)
        load(b);
    else if (status == BOXLP_OK)
        status = iterate_guess(&b->it);
    if (status == BOXLP_OK) {
        iterate_centre(&b->it);
        status = converge(b);
    }
    if (status == BOXLP_ERROR_NUMERIC) /* the best iterate may still be good enough */
        status = BOXLP_OK;
    if (status == BOXLP_OK && b->best_x && !run->stopped)
        status = store(b, b->best_x, b->best_y);
    b->reached = !run->stopped && b->best_error <= fmax(ACCEPTABLE_ERROR, wanted_error(b->goal));
    iterate_release(&b->it);
    free(no_cost);
    return status;
}

static boxlp_status solve_on_rows(solve_run *run, barrier_goal goal, const int64_t *list, int64_t count,
                                  bool resume, bool *reached)
{
    barrier b = {.run = run, .goal = goal, .list = list, .count = count, .resume = resume};
    b.may_drop = goal == BARRIER_OPTIMUM && run->shape == SHAPE_TALL;
    TRY(attempt(&b));
    /* The rows that were let go may have been what kept the model bounded. */
    if (b.has_dropped && !b.reached && !run->stopped) {
        b.may_drop = b.has_dropped = b.resume = false;
        TRY(attempt(&b));
    }
    *reached = b.reached;
    return BOXLP_OK;
}

/* Leaves the nearer half of a sample. */
static void thin_sample(row_pool *pool, const double *x, int64_t *list, int64_t *count)
{
    row_pool_begin(pool, pool->capacity / 2);
    row_pool_search_rows(pool, (probe){x, false}, INFINITY, list, *count);
    selection_list_keys(&pool->nearest, list);
    *count = pool->nearest.count;
}

/* Adds the nearest rows of all to a list that has room for twice the pool. Returns how many rows the point
 * violates. */
static int64_t grow_sample(row_pool *pool, const double *x, int64_t more, int64_t *list, int64_t *count)
{
    int64_t kept = *count, *old = list + 2 * pool->capacity - kept;
    memmove(old, list, (size_t)kept * sizeof *list);
    row_pool_begin(pool, more);
    int64_t violated =
        row_pool_search_strata(pool, (probe){x, false}, OPTIONS_DEFAULT.tolerance, 0, POOL_STRATA);
    row_pool_adopt(pool);
    *count = 0;
    for (int64_t i = 0, k = 0; i < pool->count || k < kept; ++*count) {
        int64_t next = MIN(i < pool->count ? pool->rows[i] : INT64_MAX, k < kept ? old[k] : INT64_MAX);
        i += i < pool->count && pool->rows[i] == next;
        k += k < kept && old[k] == next;
        list[*count] = next;
    }
    return violated;
}

/* Ends when the point satisfies all rows, or for an optimum all but a few, which the finish will take in. */
static boxlp_status solve_on_samples(solve_run *run, barrier_goal goal, row_pool *pool, int64_t *list,
                                     bool *reached)
{
    const solution *state = &run->result->solution;
    int64_t count = 0, allowed = goal == BARRIER_INTERIOR ? 0 : 2;
    bool resume = state->x && state->col_dual && goal != BARRIER_INTERIOR;
    if (resume)
        grow_sample(pool, state->x, pool->capacity, list, &count);
    else {
        row_pool_sample(pool);
        COPY(list, pool->rows, count = pool->count);
    }
    for (int sample = 0, failures = 0; sample < MOST_SAMPLES; sample++) {
        TRY(solve_on_rows(run, goal, list, count, resume && sample == 0, reached));
        /* A sample may be unbounded by chance, but hardly again with the rows that end its ray. */
        failures += !*reached;
        if (run->stopped || !state->x || failures > (goal == BARRIER_INTERIOR ? 0 : 2))
            return BOXLP_OK;
        /* A centre is pushed away from where rows are added, so those are few and none leaves. */
        if (goal != BARRIER_INTERIOR)
            thin_sample(pool, state->x, list, &count);
        int64_t more = goal == BARRIER_INTERIOR ? pool->capacity / MOST_SAMPLES / 2 : pool->capacity;
        if (grow_sample(pool, state->x, more, list, &count) <= allowed)
            return BOXLP_OK;
    }
    if (goal != BARRIER_INTERIOR)
        return BOXLP_OK;
    *reached = false;
    return newton_gathers_tall(run) ? BOXLP_OK
                                    : solve_on_rows(run, goal, NULL, run->model->a.rows, false, reached);
}

boxlp_status barrier_solve(solve_run *run, barrier_goal goal, bool *reached)
{
    const solution *state = &run->result->solution;
    int64_t size = MAX(LEAST_SAMPLE, SAMPLE_PER_COLUMN * (int64_t)run->model->columns);
    double began = context_clock();
    boxlp_status status = BOXLP_OK;
    result_count_iterations(&run->result->iterations.barrier, 0);
    /* Sparse rows of many columns have to be gathered, which only a sample of a tall model may be. */
    bool gathers = run->shape == SHAPE_TALL && newton_gathers_tall(run);
    if (run->model->rows < WORTH_SAMPLING * size && !gathers)
        status = solve_on_rows(run, goal, NULL, run->model->a.rows, state->x && state->col_dual, reached);
    else {
        row_pool pool;
        status = row_pool_start(&pool, run,
                                MIN(MAX(size, run->model->rows / MOST_ROWS_PER_SAMPLED),
                                    run->model->rows / LEAST_ROWS_PER_SAMPLED));
        int64_t *list = NEW(int64_t, 2 * pool.capacity);
        if (status == BOXLP_OK && (status = context_agree_memory(run->ctx, list != NULL)) == BOXLP_OK)
            status = solve_on_samples(run, goal, &pool, list, reached);
        free(list);
        row_pool_release(&pool);
    }
    result_add_phase(run->result, goal == BARRIER_OPTIMUM ? "barrier" : "interior start", began, 0);
    return status;
}
