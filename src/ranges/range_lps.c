/* An LP for each side by the general simplex method, from the last basis, on the model as it is stated. For
 * exact work each answer is then proved in rationals; every rank repeats that, on one thread. */
#include "src/ranges/range_job.h"

#include "src/certify/exact.h"
#include "src/screen/constraint.h"
#include "src/solve/simplex/simplex.h"

#include <stdlib.h>

typedef struct lp_worker {
    boxlp_context ctx;
    boxlp_model lp; /* borrows all but the cost */
    simplex_answer last;
    proof_list proofs;
} lp_worker;

typedef struct lp_team {
    range_job *job;
    lp_worker *workers; /* by thread */
} lp_team;

/* Maximises sign * x. False, with the last answer kept, if there is no optimum and no ray. */
static bool solve_side(lp_worker *worker, int64_t side, double tolerance)
{
    CLEAR(worker->lp.cost, worker->lp.columns);
    worker->lp.cost[side / 2] = side_sign(side);
    const solution *last = &worker->last.found;
    const simplex_request requests[] = {
        {AIMED_INFEASIBILITY * tolerance, true, last->row_basis, last->col_basis, NULL, 0, 0},
        {.tolerance = LIMIT_INFEASIBILITY * tolerance}};
    for (size_t k = 0; k < sizeof requests / sizeof *requests; k++) {
        simplex_answer answer;
        boxlp_status status = simplex_solve(&worker->ctx, &worker->lp, &requests[k], &answer);
        worker->proofs.failed = worker->proofs.failed || status == BOXLP_ERROR_MEMORY;
        if (status != BOXLP_OK)
            continue;
        bool answered = answer.outcome == BOXLP_OUTCOME_OPTIMAL || answer.outcome == BOXLP_OUTCOME_UNBOUNDED;
        solution_release(answered ? &worker->last.found : &answer.found);
        if (answered) {
            answer.pivots += worker->last.pivots;
            worker->last = answer;
            return true;
        }
    }
    return false;
}

/* `exact` is NULL in floating point. */
static void add_entry(proof_list *list, int64_t index, double value, mpq_srcptr exact)
{
    proofs_add_entries(list, &index, &value, 1);
    list->failed = list->failed || (exact && !rationals_resize(&list->exact, list->entries));
    if (exact && !list->failed)
        mpq_set(list->exact.at[list->entries - 1], exact);
}

static span add_multipliers(proof_list *list, const boxlp_model *lp, const solution *found)
{
    int64_t start = list->entries;
    for (int64_t i = 0; i < lp->a.rows; i++) {
        mpq_ptr exact = found->exact_row_dual.count > 0 ? found->exact_row_dual.at[i] : NULL;
        double dual = found->row_dual[i];
        int sign = exact ? mpq_sgn(exact) : (dual > 0) - (dual < 0);
        int64_t side = side_of_row(lp->columns, i, sign > 0);
        if (sign == 0 || isinf(side_limit(lp, side)))
            continue;
        if (exact)
            mpq_abs(exact, exact);
        add_entry(list, side, fabs(dual), exact);
    }
    return (span){start, list->entries - start};
}

static void settle(void *user, int thread, int64_t side)
{
    lp_team *team = user;
    range_job *job = team->job;
    lp_worker *worker = &team->workers[thread];
    const solution *found = &worker->last.found;
    if (!solve_side(worker, side, job->result->options.tolerance))
        return;
    if (worker->last.outcome == BOXLP_OUTCOME_UNBOUNDED) {
        range_enter_ray(job, &worker->lp, side, found->ray, &worker->proofs);
        return;
    }
    span point = proofs_add_point(&worker->proofs, found->x, worker->lp.columns);
    range_enter(job, side, found->x[side / 2], INFINITY);
    proofs_add(&worker->proofs,
               (proof){side, add_multipliers(&worker->proofs, &worker->lp, found), point, POINT_ABSOLUTE});
    for (int other = 0; other < 2 * worker->lp.columns; other++)
        if (found->x[other / 2] == side_limit(&worker->lp, other) && range_claim(job, other)) {
            range_enter(job, other, found->x[other / 2], 0);
            proofs_add(&worker->proofs, (proof){.side = other, .point = point, .point_kind = POINT_ABSOLUTE});
        }
}

static void flush(void *user, int thread, proof_list *into)
{
    proofs_drain(into, &((lp_team *)user)->workers[thread].proofs);
}

static bool is_exactly_at_bound(const boxlp_model *lp, const solution *found, int64_t side, mpq_t scratch)
{
    bool upper = side_is_upper(side);
    if (found->x[side / 2] != side_limit(lp, side))
        return false;
    rationals_get(scratch, upper ? &lp->exact.col_upper : &lp->exact.col_lower,
                  upper ? lp->col_upper : lp->col_lower, side / 2);
    return mpq_equal(scratch, found->exact_x.at[side / 2]);
}

/* The side itself, and the open ones that the same point or ray settles. */
static void enter_exactly(range_job *job, const boxlp_model *lp, int64_t side, const boxlp_result *proved,
                          proof_list *list)
{
    column_ranges *ranges = &job->result->ranges;
    const solution *found = &proved->solution;
    bool unbounded = proved->outcome == BOXLP_OUTCOME_UNBOUNDED;
    const rationals *exact = unbounded ? &found->exact_ray : &found->exact_x;
    span multipliers = unbounded ? (span){0} : add_multipliers(list, lp, found), point = {list->entries, 0};
    for (int j = 0; j < lp->columns; j++)
        if (mpq_sgn(exact->at[j]) != 0)
            add_entry(list, j, (unbounded ? found->ray : found->x)[j], exact->at[j]);
    point.count = list->entries - point.start;
    mpq_t scratch;
    mpq_init(scratch);
    for (int other = 0; other < 2 * lp->columns; other++) {
        int j = other / 2;
        if (!job->asked[j] || !isnan(*range_limit(ranges, other)) ||
            !(unbounded ? mpq_sgn(exact->at[j]) == side_sign(other)
                        : other == side || is_exactly_at_bound(lp, found, other, scratch)))
            continue;
        *range_limit(ranges, other) = unbounded ? side_sign(other) * INFINITY : found->x[j];
        if (!unbounded)
            mpq_set(ranges->exact[side_is_upper(other)].at[j], exact->at[j]);
        proofs_add(list, (proof){other, other == side ? multipliers : (span){0}, point, POINT_ABSOLUTE});
    }
    mpq_clear(scratch);
}

static boxlp_status settle_exactly(range_job *job, lp_worker *worker, int64_t side)
{
    boxlp_result hint = {
        .rows = worker->lp.rows, .local_rows = worker->lp.rows, .columns = worker->lp.columns};
    boxlp_result *proved = NULL;
    bool solved = solve_side(worker, side, job->result->options.tolerance);
    hint.outcome = worker->last.outcome;
    hint.solution = worker->last.found;
    boxlp_status status =
        certify_solution(&worker->ctx, &worker->lp, &job->result->options, solved ? &hint : NULL, &proved);
    status = context_agree(job->ctx, context_adopt(job->ctx, &worker->ctx, status));
    /* The other ranks keep no proofs. */
    proof_list unused = {0};
    if (status == BOXLP_OK && !comm_any(&job->ctx->group, !proved) &&
        proved->outcome != BOXLP_OUTCOME_INFEASIBLE)
        enter_exactly(job, &worker->lp, side, proved,
                      job->ctx->group.rank == 0 ? &job->result->ranges.proofs : &unused);
    proofs_release(&unused);
    result_destroy(&proved);
    return status;
}

static boxlp_status run_exactly(range_job *job, lp_worker *worker)
{
    double began = context_clock();
    int listed = job->count;
    for (int k = 0; k < listed && !job->stopped; k++) {
        if (!isnan(*range_limit(&job->result->ranges, job->queue[k])))
            continue;
        TRY(settle_exactly(job, worker, job->queue[k]));
        TRY(range_pause(job, "exact ranges", k));
    }
    range_list_open(job);
    job->stopped = job->stopped && job->count > 0;
    result_add_phase(job->result, "exact ranges", began, listed - job->count);
    return BOXLP_OK;
}

static void start_worker(lp_worker *worker, const boxlp_context *ctx, const boxlp_model *whole, arena *pool)
{
    context_init_local(&worker->ctx, ctx, 1);
    worker->lp = *whole;
    worker->lp.cost = ARENA_NEW(pool, double, whole->columns);
    worker->lp.exact.cost = worker->lp.exact.offset = (rationals){0};
    worker->lp.offset = 0;
    worker->lp.maximise = true;
}

boxlp_status range_solve_each(range_job *job)
{
    boxlp_context *ctx = job->ctx;
    boxlp_model *whole = NULL;
    TRY(model_gather(ctx, job->model, &whole));
    arena pool = {0};
    lp_team team = {job, ARENA_NEW(&pool, lp_worker, ctx->threads)};
    for (int thread = 0; team.workers && thread < ctx->threads; thread++)
        start_worker(&team.workers[thread], ctx, whole, &pool);
    boxlp_status status = context_agree_memory(ctx, !pool.failed);
    bool exact = job->result->options.exact;
    if (status == BOXLP_OK)
        status = exact ? run_exactly(job, team.workers)
                       : range_run(job, &(range_method){"general simplex", settle, flush, &team});
    int64_t pivots = 0;
    for (int thread = 0; team.workers && thread < ctx->threads; thread++) {
        pivots += team.workers[thread].last.pivots;
        solution_release(&team.workers[thread].last.found);
        proofs_release(&team.workers[thread].proofs);
    }
    result_count_iterations(&job->result->iterations.simplex,
                            comm_integer(&ctx->group, exact ? COMM_MAX : COMM_SUM, pivots));
    arena_release(&pool);
    model_destroy(&whole);
    return status;
}
