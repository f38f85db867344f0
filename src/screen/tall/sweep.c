/* Work goes in rounds. A thread adds the facets that it finds to its own bench, and all are pooled when the
 * round ends. */
#include "src/screen/tall/schedule/schedule.h"
#include "src/screen/tall/schedule/work_queue.h"

#include <stdlib.h>

static const double FIRST_ROUND = 0.001;
static const double ROUNDS_PER_POOLING = 20, MOST_GROWTH = 2, LEAST_ROUNDS_LEFT = 10, SIDES_PER_PRUNED = 5;
enum { LEAST_PART = 32, SIDES_PER_ADMISSION = 250 };

typedef struct sweeper {
    clarkson *state;
    pass_kind kind;
    bucket_plan plan;
    work_queue queue;
    chunk_worker *workers;
    int64_t tested, implied;             /* over all ranks */
    int64_t lately_tested, lately_added; /* halved in each round */
    double began, seconds, pooling;      /* the last two: of a round, and of its pooling */
    int64_t pruned_at, shuffled_at;      /* the numbers of working sides then */
} sweeper;

/* Sets *added to the number of new working sides. */
static boxlp_status pool_findings(sweeper *work, int64_t *added)
{
    clarkson *state = work->state;
    screen_state *screen = state->screen;
    chunk_worker *first = work->workers;
    bool failed = first->space->failed;
    for (chunk_worker *other = first + 1; other < first + screen->ctx->threads; other++) {
        updates_move(&first->strict, &other->strict);
        failed = failed || other->space->failed ||
                 !bytes_append(&first->newcomers, other->newcomers.data, other->newcomers.size);
        first->implied_count += other->implied_count;
        first->tested_count += other->tested_count;
        other->newcomers.size = other->implied_count = other->tested_count = 0;
    }
    TRY(context_agree_memory(screen->ctx, !failed));
    TRY(screen_deliver(screen, &first->strict, screen_statuses(screen)));
    int64_t totals[] = {first->implied_count, first->tested_count};
    comm_reduce_integers(&screen->ctx->group, COMM_SUM, totals, 2);
    work->implied = totals[0];
    work->lately_tested = work->lately_tested / 2 + totals[1] - work->tested;
    work->tested = totals[1];
    TRY(working_add(state, &first->newcomers, added));
    first->newcomers.size = 0;
    work->lately_added = work->lately_added / 2 + *added;
    if (*added > 0)
        working_note_growth(state);
    return BOXLP_OK;
}

/* The share of the working sides that must go for a cleaning to pay. That is considered once they have all
 * but stopped growing, and pays if the sides still to come far outnumber them; and always where weak proofs
 * abound, since those last only if they cite nothing but facets. */
static double share_worth_pruning(const sweeper *work, int64_t added)
{
    int64_t count = work->state->working_count, left = work->plan.total - work->tested;
    if (work->kind != PASS_CLARKSON || 100 * added > count || 4 * count <= 5 * work->pruned_at ||
        left <= 2 * count)
        return INFINITY;
    if (work->state->found.map.apex && 2 * work->implied > count)
        return 0;
    return work->state->kind == TEST_NNLS ? SIDES_PER_PRUNED * (double)count / (double)left : INFINITY;
}

/* False if the work ran out, or the context wants to stop. */
static bool work_until(sweeper *work, double deadline)
{
    const boxlp_context *ctx = work->state->screen->ctx;
    bool more = false;
#pragma omp parallel for num_threads(ctx->threads) schedule(static, 1) reduction(|| : more)
    for (int thread = 0; thread < ctx->threads; thread++) {
        chunk_worker *worker = &work->workers[thread];
        while (worker_is_idle(worker) || worker_test(worker, work->kind, deadline)) {
            worker->chunk_number = work_queue_take(&work->queue);
            if (worker->chunk_number < 0)
                break;
            const chunk *next = &work->queue.chunks[worker->chunk_number];
            worker_take(worker, next->tasks, next->count);
        }
        more = more || worker->chunk_number >= 0;
    }
    return more && !context_wants_stop(ctx);
}

/* Works for so long, and then on until the last rank is ready. Returns the time that it worked. */
static double work_a_round(sweeper *work, double seconds)
{
    const comm *group = &work->state->screen->ctx->group;
    double began = context_clock();
    bool more = work_until(work, began + seconds);
    double ended = context_clock();
    comm_arrive(group);
    for (; !comm_all_arrived(group, !more); ended = context_clock())
        more = work_until(work, ended);
    return ended - began;
}

static bool admissions_are_rare(const sweeper *work)
{
    return work->lately_tested > SIDES_PER_ADMISSION * work->lately_added;
}

/* By direction, each part of a bucket needs its own first basis. For long parts that costs less than moving
 * the rows. */
static bool may_divide_buckets(const sweeper *work)
{
    const clarkson *state = work->state;
    return state->kind != TEST_DUAL_SIMPLEX ||
           work->plan.total / work->plan.count >= LEAST_PART * state->screen->ctx->group.size;
}

/* Sets *any to whether some rank has work, in hand or waiting. */
static boxlp_status refill(sweeper *work, double growth, bool *any)
{
    boxlp_context *ctx = work->state->screen->ctx;
    int64_t oldest = INT64_MAX;
    for (const chunk_worker *worker = work->workers; worker < work->workers + ctx->threads; worker++)
        oldest = worker_is_idle(worker) ? oldest : MIN(oldest, worker->chunk_number);
    return work_queue_refill(&work->queue, oldest, growth, any);
}

/* Rounds stay short while they find facets, so that all learn of them soon, and towards the end, so that no
 * rank idles for long; but not so short that pooling takes over. One slow pooling counts for little. */
static void pace_rounds(sweeper *work, int64_t added, double pooled_in)
{
    const screen_state *screen = work->state->screen;
    double left = (context_clock() - work->began) * (double)(work->plan.total - work->tested) /
                  (double)MAX(work->tested, 1);
    work->pooling = comm_scalar(&screen->ctx->group, COMM_MAX, MIN(1.5 * work->pooling, pooled_in));
    double wished =
        added > 0 && !admissions_are_rare(work) ? 0 : MIN(1.25 * work->seconds, left / LEAST_ROUNDS_LEFT);
    work->seconds =
        MIN(MAX(wished, MAX(MIN(SHORTEST_ROUND, 1.25 * work->seconds), ROUNDS_PER_POOLING * work->pooling)),
            screen_round_seconds(screen));
}

static boxlp_status run_rounds(sweeper *work)
{
    screen_state *screen = work->state->screen;
    work->queue = (work_queue){.screen = screen,
                               .open = work->state->found.open,
                               .plan = &work->plan,
                               .may_divide = may_divide_buckets(work)};
    work->began = context_clock();
    work->seconds = MIN(FIRST_ROUND, screen_round_seconds(screen));
    work->pooling = FIRST_ROUND / ROUNDS_PER_POOLING;
    bool any = work->plan.total > 0;
    if (any)
        TRY(refill(work, 1, &any));
    while (any && !screen->stopped) {
        double worked = work_a_round(work, work->seconds);
        double began = context_clock();
        int64_t added = 0;
        screen->result->rounds++;
        TRY(pool_findings(work, &added));
        pace_rounds(work, added, context_clock() - began);
        TRY(screen_pause(screen, work->kind == PASS_CLARKSON ? "screening" : "reviewing sides", work->tested,
                         work->plan.total));
        double least_share = share_worth_pruning(work, added);
        if (!screen->stopped && least_share < 0.5) {
            TRY(working_prune(work->state, least_share));
            work->pruned_at = work->state->working_count;
            work->shuffled_at = 0;
        }
        if (work->kind == PASS_CLARKSON && work->state->kind == TEST_NNLS &&
            4 * work->state->working_count > 5 * work->shuffled_at) {
            TRY(working_shuffle(work->state));
            work->shuffled_at = work->state->working_count;
        }
        TRY(refill(work, work->seconds < MOST_GROWTH * worked ? work->seconds / worked : MOST_GROWTH, &any));
    }
    return BOXLP_OK;
}

boxlp_status sweep(clarkson *state, pass_kind kind)
{
    boxlp_context *ctx = state->screen->ctx;
    sweeper work = {.state = state, .kind = kind, .workers = NEW(chunk_worker, ctx->threads)};
    bool allocated = work.workers != NULL;
    for (int thread = 0; allocated && thread < ctx->threads; thread++)
        allocated = worker_create(&work.workers[thread], state, thread);
    boxlp_status status = context_agree_memory(ctx, allocated);
    if (status == BOXLP_OK)
        status = schedule_sides(state, kind, &work.plan);
    if (status == BOXLP_OK)
        status = run_rounds(&work);
    for (int thread = 0; work.workers && thread < ctx->threads; thread++)
        worker_release(&work.workers[thread]);
    free(work.workers);
    work_queue_release(&work.queue);
    arena_release(&work.plan.pool);
    return status;
}
