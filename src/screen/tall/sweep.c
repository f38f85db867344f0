/* One pass over the sides outside the working set. It goes in rounds: a thread adds new working sides to its
 * own workspace at once, and the threads and ranks exchange them when the round ends. That is also where
 * checkpoints are written. */
#include "src/screen/tall/early_facets.h"
#include "src/screen/tall/schedule/schedule.h"
#include "src/screen/tall/schedule/work_queue.h"

#include <stdlib.h>

/* In seconds. Short, since the working set grows fastest at the start. */
static const double FIRST_ROUND = 0.001;
/* A round lasts at least this many times as long as the exchange after it, which then costs 5%. */
static const double ROUND_PER_EXCHANGE = 20;
/* From one round to the next: the growth of its length, of the estimated time of an exchange, and of the work
 * that a rank expects. All three are damped, since one timing says little. */
static const double ROUND_GROWTH = 1.25, EXCHANGE_GROWTH = 1.5, MOST_WORK_GROWTH = 2;
/* A round takes at most a tenth of the time left, so that no rank idles for long at the end. */
static const double LEAST_ROUNDS_LEFT = 10;
/* Testing a working side costs about as much as testing this many others. */
static const double SIDES_PER_PRUNED = 5;
/* Pruning and reordering are repeated once the working set has grown by this factor. */
static const double REVISIT_GROWTH = 1.25;
/* Pruning waits until a round adds less than one working side in this many. It is not tried if it would have
 * to drop more than the share below to pay. */
enum { SETTLED_WORKING_SET = 100 };
static const double MOST_PRUNED_SHARE = 0.5;
/* The fewest sides of a bucket, on one rank, that repay finding a first basis for them. */
enum { LEAST_PART = 32 };
/* With fewer new working sides than one in so many tests, learning of them late costs little. */
enum { SIDES_PER_ADMISSION = 250 };

typedef struct sweeper {
    clarkson *state;
    pass_kind kind;
    bucket_plan plan;
    work_queue queue;
    chunk_worker *workers;
    int64_t tested, implied;                 /* over all ranks */
    int64_t lately_tested, lately_added;     /* halved in each round */
    double began, seconds, exchange_seconds; /* the last two: of a round, and of the exchange after it */
    int64_t pruned_at, shuffled_at;          /* the numbers of working sides then */
} sweeper;

/* Sets *added to the number of new working sides. */
static boxlp_status exchange_findings(sweeper *work, int64_t *added)
{
    clarkson *state = work->state;
    screen_state *screen = state->screen;
    chunk_worker *first = work->workers;
    bool failed = first->space->failed;
    for (chunk_worker *other = first + 1; other < first + screen->ctx->threads; other++) {
        updates_move(&first->strict, &other->strict);
        failed = failed || other->space->failed ||
                 !bytes_append(&first->admitted, other->admitted.data, other->admitted.size);
        first->implied_count += other->implied_count;
        first->tested_count += other->tested_count;
        other->admitted.size = other->implied_count = other->tested_count = 0;
    }
    TRY(context_agree_memory(screen->ctx, !failed));
    TRY(screen_deliver(screen, &first->strict, screen_statuses(screen)));
    int64_t totals[] = {first->implied_count, first->tested_count};
    comm_reduce_integers(&screen->ctx->group, COMM_SUM, totals, 2);
    work->implied = totals[0];
    work->lately_tested = work->lately_tested / 2 + totals[1] - work->tested;
    work->tested = totals[1];
    TRY(working_add(state, &first->admitted, added));
    first->admitted.size = 0;
    work->lately_added = work->lately_added / 2 + *added;
    return *added > 0 ? working_note_growth(state) : BOXLP_OK;
}

/* The share of the working sides that pruning must drop to pay. It is considered once the set has nearly
 * stopped growing, and pays if many more sides are still to come. It always pays where weak proofs abound,
 * since those survive only if they cite nothing but facets. */
static double share_worth_pruning(const sweeper *work, int64_t added)
{
    int64_t count = work->state->working_count, left = work->plan.total - work->tested;
    if (SETTLED_WORKING_SET * added > count || (double)count <= REVISIT_GROWTH * (double)work->pruned_at ||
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

/* The dual simplex test needs a first basis for each part of a bucket. For long parts that costs less than
 * moving the rows to one rank. */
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

/* Rounds stay short while they add working sides, so that all ranks learn of those soon, and towards the
 * end; but long enough that the exchanges cost little. */
static void choose_round_length(sweeper *work, int64_t added, double exchanged_in)
{
    const screen_state *screen = work->state->screen;
    double left = (context_clock() - work->began) * (double)(work->plan.total - work->tested) /
                  (double)MAX(work->tested, 1);
    work->exchange_seconds = comm_scalar(&screen->ctx->group, COMM_MAX,
                                         MIN(EXCHANGE_GROWTH * work->exchange_seconds, exchanged_in));
    double wished = added > 0 && !admissions_are_rare(work)
                        ? 0
                        : MIN(ROUND_GROWTH * work->seconds, left / LEAST_ROUNDS_LEFT);
    work->seconds = MIN(MAX(wished, MAX(MIN(SHORTEST_ROUND, ROUND_GROWTH * work->seconds),
                                        ROUND_PER_EXCHANGE * work->exchange_seconds)),
                        screen_round_seconds(screen));
}

static boxlp_status review_working_set(sweeper *work, int64_t added)
{
    clarkson *state = work->state;
    double least_share = share_worth_pruning(work, added);
    if (least_share < MOST_PRUNED_SHARE) {
        TRY(working_prune(state, least_share));
        work->pruned_at = state->working_count;
        work->shuffled_at = 0;
    }
    if (state->kind == TEST_NNLS && state->working_count > REVISIT_GROWTH * (double)work->shuffled_at) {
        TRY(working_shuffle(state));
        work->shuffled_at = state->working_count;
    }
    return state->screen->stopped ? BOXLP_OK : early_facets_find(state);
}

static boxlp_status run_rounds(sweeper *work)
{
    screen_state *screen = work->state->screen;
    work->queue = (work_queue){.screen = screen,
                               .open = work->state->found.open,
                               .plan = &work->plan,
                               .may_divide = may_divide_buckets(work)};
    for (int thread = 0; thread < screen->ctx->threads; thread++)
        work->workers[thread].total = work->plan.total;
    work->began = context_clock();
    work->seconds = MIN(FIRST_ROUND, screen_round_seconds(screen));
    work->exchange_seconds = FIRST_ROUND / ROUND_PER_EXCHANGE;
    bool any = work->plan.total > 0;
    if (any)
        TRY(refill(work, 1, &any));
    while (any && !screen->stopped) {
        double worked = work_a_round(work, work->seconds);
        double began = context_clock();
        int64_t added = 0;
        screen->result->rounds++;
        TRY(exchange_findings(work, &added));
        choose_round_length(work, added, context_clock() - began);
        TRY(screen_pause(screen, work->kind == PASS_CLARKSON ? "screening" : "reviewing sides", work->tested,
                         work->plan.total));
        if (work->kind == PASS_CLARKSON && !screen->stopped)
            TRY(review_working_set(work, added));
        TRY(refill(work,
                   work->seconds < MOST_WORK_GROWTH * worked ? work->seconds / worked : MOST_WORK_GROWTH,
                   &any));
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
