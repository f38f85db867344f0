/* Row generation on three levels. The simplex method works on a few hundred rows; those are renewed from a
 * pool of near rows; and only an answer that satisfies the pool is held against more of A. The part of A
 * that has been seen grows geometrically, so most rows are first read when the answer is nearly right, and
 * the last pass, which finds nothing violated, is the check.
 *
 * Invariant: the working set is a relaxation, so its optimum is a lower bound, and that bound never falls.
 * The scheme is that of Clarkson, "Las Vegas algorithms for linear and integer programming when the dimension
 * is small". */
#include "src/solve/finish.h"

#include "kernels/blas.h"
#include "src/solve/pivot/pivot.h"
#include "src/solve/working_set.h"

#include <stdlib.h>

/* Relative: a smaller rise of the objective is a rounding error. */
#define LEAST_PROGRESS 1e-10
/* The rows taken in at a time. A dense pivot reads the whole working set, so there they are fewer. */
enum { LEAST_BATCH = 64, FULL_DENSE_BATCH = 256 };
/* The pool holds so many rows for each column, and at least a fixed share of A, so that it is seldom renewed.
 */
enum { LEAST_POOL = 1024, POOL_ROWS_PER_COLUMN = 16, ROWS_PER_POOL_ROW = 128 };
enum { GROWTH = 8, CHECK_STRATA = POOL_STRATA / 8 };
/* The rate at which a ray of unit length may leave a side: what the check puts down to rounding. */
#define RAY_TOLERANCE 1e-11

static double tolerance_of(const working_set *set, probe against)
{
    return against.ray ? RAY_TOLERANCE : set->tolerance;
}

static void normalise(double *vector, int n)
{
    cblas_dscal(n, 1 / cblas_dnrm2(n, vector, 1), vector, 1);
}

/* An optimum is a vertex only if no row ends the lines that the working set leaves. */
static void add_line_probes(working_set *set)
{
    const comm *group = &set->run->ctx->group;
    int n = set->run->model->columns;
    if (!memchr(set->sub.answer.found.col_basis, BOXLP_HELD, (size_t)n) ||
        !comm_any(group, group->rank == 0 && working_set_find_line(set, set->line)))
        return;
    comm_broadcast(group, 0, set->line, n, sizeof *set->line);
    normalise(set->line, n);
    for (int j = 0; j < n; j++)
        set->line[n + j] = -set->line[j];
    set->probes[set->probe_count++] = (probe){set->line, true};
    set->probes[set->probe_count++] = (probe){set->line + n, true};
}

/* Solves the working set, and lists what the other rows must be held against. */
static boxlp_status solve_set(working_set *set)
{
    solve_run *run = set->run;
    const solution *state = &run->result->solution, *found = &set->sub.answer.found;
    bool first = set->sub.answer.outcome == BOXLP_OUTCOME_OK;
    simplex_request start = {.col_basis = first ? state->col_basis : found->col_basis,
                             .point = first && run->at_point ? state->x : NULL};
    start.row_basis = start.col_basis ? set->row_basis : NULL;
    TRY(subproblem_fetch(run, &set->sub, run->model, set->rows, set->count));
    TRY(subproblem_solve(run, &set->sub, start));
    if (found->row_basis)
        COPY(set->row_basis, found->row_basis, set->count);
    set->probe_count = 0;
    if (found->x)
        set->probes[set->probe_count++] = (probe){found->x, false};
    if (found->ray) {
        normalise(found->ray, run->model->columns);
        set->probes[set->probe_count++] = (probe){found->ray, true};
    }
    if (set->sub.answer.outcome == BOXLP_OUTCOME_OPTIMAL)
        add_line_probes(set);
    return BOXLP_OK;
}

/* How many rows of the pool violate the first probe that any does; the search then holds the nearest. */
static int64_t search_pool(working_set *set)
{
    int64_t violated = 0;
    for (int k = 0; k < set->probe_count && violated == 0; k++) {
        row_pool_begin(&set->pool, set->batch);
        violated = row_pool_search_itself(&set->pool, set->probes[k], tolerance_of(set, set->probes[k]));
    }
    return violated;
}

/* The part seen grows by a constant factor, chosen so that the last step ends at the last stratum. */
static int next_strata(const working_set *set)
{
    if (set->seen == POOL_STRATA || set->seen == 0)
        return set->seen == 0 ? 1 : CHECK_STRATA;
    double left = (double)POOL_STRATA / set->seen, steps = ceil(log(left) / log(GROWTH));
    return MAX(1, (int)lround(set->seen * pow(left, 1 / steps)) - set->seen);
}

/* Goes on through the strata until the probe is violated. Once all have been seen, the suspects come first.
 */
static bool search_for(working_set *set, probe against)
{
    row_pool *pool = &set->pool;
    double tolerance = tolerance_of(set, against);
    row_pool_begin(pool, pool->capacity);
    int64_t violated = row_pool_search_itself(pool, against, tolerance);
    if (set->seen == POOL_STRATA && (violated = row_pool_search_suspects(pool, against, tolerance)) > 0)
        return true;
    for (int clean = 0, strata = 0; clean < POOL_STRATA; clean += strata) {
        strata = MIN(next_strata(set), POOL_STRATA - clean);
        violated += row_pool_search_strata(pool, against, tolerance, set->next, strata);
        set->next = (set->next + strata) % POOL_STRATA;
        set->seen = MIN(POOL_STRATA, set->seen + strata);
        if (violated > 0)
            return true;
    }
    return false;
}

/* Renews the pool if some row violates a probe. */
static bool search_model(working_set *set)
{
    for (int k = 0; k < set->probe_count; k++)
        if (search_for(set, set->probes[k])) {
            row_pool_adopt(&set->pool);
            return true;
        }
    return false;
}

static boxlp_status start(working_set *set)
{
    solve_run *run = set->run;
    int64_t n = run->model->columns, m = run->model->rows;
    set->batch =
        MAX(LEAST_BATCH, run->factor == FACTOR_SPARSE ? 2 * n : MAX(n / 2, MIN(2 * n, FULL_DENSE_BATCH)));
    set->tolerance = working_tolerance(run->options->tolerance);
    set->line = NEW(double, 2 * n);
    TRY(context_agree_memory(run->ctx, set->line != NULL));
    TRY(row_pool_start(&set->pool, run,
                       MAX(MAX(LEAST_POOL, POOL_ROWS_PER_COLUMN * n), m / ROWS_PER_POOL_ROW)));
    TRY(working_set_take_basis(set));
    const double *x = run->result->solution.x;
    if (!x) {
        set->seen = row_pool_sample(&set->pool);
        set->next = set->seen % POOL_STRATA;
        /* Some four rows a column are likely to bound the objective. */
        row_pool_pick(&set->pool, 2 * set->batch);
        return working_set_take_nearest(set, 2 * set->batch);
    }
    probe at_start = {x, false};
    row_pool_begin(&set->pool, set->pool.capacity);
    row_pool_search_strata(&set->pool, at_start, set->tolerance, 0, set->seen = POOL_STRATA);
    row_pool_adopt(&set->pool);
    row_pool_begin(&set->pool, set->batch);
    row_pool_search_itself(&set->pool, at_start, set->tolerance);
    return working_set_take_nearest(set, set->batch);
}

static bool objective_moved(working_set *set)
{
    const simplex_answer *answer = &set->sub.answer;
    if (answer->outcome != BOXLP_OUTCOME_OPTIMAL)
        return false;
    double objective = set->run->model->maximise ? -answer->found.objective : answer->found.objective;
    bool moved = objective - LEAST_PROGRESS * fabs(objective) > set->last_objective;
    set->last_objective = fmax(set->last_objective, objective);
    return moved;
}

static boxlp_status save_state(working_set *set)
{
    TRY(subproblem_publish(set->run, &set->sub, set->rows));
    solution *state = &set->run->result->solution;
    free(state->ray);
    state->ray = NULL;
    return run_save(set->run);
}

static bool has_outgrown(const working_set *set)
{
    int64_t active = 0;
    for (int64_t k = 0; k < set->count; k++)
        active += set->row_basis[k] != BOXLP_INACTIVE;
    return set->run->block_limit > 0 && active > set->run->block_limit;
}

static boxlp_status iterate(working_set *set)
{
    solve_run *run = set->run;
    for (int64_t round = 1; !run->stopped; round++) {
        run->result->rounds++;
        TRY(solve_set(set));
        boxlp_outcome outcome = set->sub.answer.outcome;
        if (has_outgrown(set)) {
            run->result->outcome = BOXLP_OUTCOME_STOPPED;
            return BOXLP_OK;
        }
        /* While much of A is unseen, an answer need not satisfy the whole pool to be a good guide. */
        int64_t allowed = set->seen < POOL_STRATA ? run->model->columns / 2 : 0;
        if (outcome != BOXLP_OUTCOME_STOPPED && search_pool(set) <= allowed) {
            bool violated = search_model(set);
            run->checked = !violated && outcome == BOXLP_OUTCOME_OPTIMAL;
            if (!violated || !search_pool(set)) /* only a NaN is violated without being near */
                return subproblem_publish(run, &set->sub, set->rows);
        }
        context_progress(run->ctx, "working set", round, 0);
        if (run_wants_state(run))
            TRY(save_state(set));
        /* No row leaves while the objective stands still, so the sets cannot cycle. */
        if (objective_moved(set))
            TRY(working_set_thin_out(set));
        if (outcome != BOXLP_OUTCOME_STOPPED)
            TRY(working_set_take_nearest(set, set->batch));
    }
    return BOXLP_OK;
}

boxlp_status finish_tall(solve_run *run)
{

    working_set set = {.run = run, .last_objective = -INFINITY};
    boxlp_status status = start(&set);
    if (status == BOXLP_OK)
        status = iterate(&set);
    if (status == BOXLP_OK && run->refines && run->checked) {
        run->near_rows = row_pool_list_near(&set.pool, NEAR_SIDE, &run->near_count);
        status = context_agree_memory(run->ctx, run->near_rows != NULL);
    }
    row_pool_release(&set.pool);
    subproblem_release(&set.sub);
    free(set.rows);
    free(set.row_basis);
    free(set.line);
    return status;
}
