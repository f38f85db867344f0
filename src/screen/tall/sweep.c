/* Buckets are dealt to the ranks in turn, whoever holds their rows, so hard rows in one block burden no one.
 * Each deal is worked off in rounds. A thread adds the facets that it finds to its own bench, and all are
 * pooled when the round ends. */
#include "src/screen/tall/buckets.h"
#include "src/screen/tall/chunk.h"

#include <omp.h>
#include <stdlib.h>

/* Bounds the rows that a rank borrows in one deal. */
enum { BORROWED_ENTRIES = 1 << 22 };
static const double ROUNDS_PER_POOLING = 20;

/* A side on its way to the rank that judges it. */
typedef struct parcel {
    candidate side;
    int64_t bucket;
} parcel;

typedef struct sweeper {
    clarkson *state;
    hearing kind;
    bucket_plan plan;
    clerk *clerks;
    int64_t *counts; /* to and from each rank */
    /* This deal's work: chunk c is the tasks from bounds[c] to bounds[c + 1]. */
    task *tasks;
    int64_t *bounds, chunk_count, task_capacity, bound_capacity;
    _Atomic int64_t next_chunk;
    double seconds;                                    /* of the next round */
    int64_t *foreign, foreign_count, foreign_capacity; /* the rows to borrow */
    parcel *parcels;
    boxlp_model *borrowed;
    int64_t judged, implied,
        pruned_at; /* over all ranks; the number of working sides after the last pruning */
} sweeper;

static double exact_nearness(const clarkson *state, const candidate *side, double *scratch)
{
    const chart *map = &state->found.map;
    const boxlp_model *model = state->book->model;
    int64_t row = side_row(map->columns, side->side);
    if (map->dimension < SKETCH_SIZE || row < 0)
        return side->nearness;
    matrix_row entries = matrix_get_row(&model->a, row - model->first_row);
    panel axes = map->axes;
    axes.rows = entries.count;
    map->kernels->combine(&axes, entries.index, entries.value, 1, NULL, scratch);
    return row_norm((matrix_row){map->dimension, NULL, scratch}) / side->slack;
}

/* `busy` marks the working and the pending sides. */
static boxlp_status plan_with(sweeper *work, side_marks busy, int64_t *items, double *nearness,
                              double *scratch)
{
    clarkson *state = work->state;
    ledger *book = state->book;
    TRY(ledger_mark_pending(book, busy, 1));
    for (int i = 0; i < state->working_count; i++)
        if (ledger_mark(book, busy, state->working[i].side))
            *ledger_mark(book, busy, state->working[i].side) = 1;
    int64_t count = 0;
    for (int64_t k = 0; k < state->found.open_count; k++) {
        int64_t side = state->found.open[k].side;
        if (*ledger_mark(book, ledger_statuses(book), side) == BOXLP_SIDE_UNDECIDED &&
            !*ledger_mark(book, busy, side))
            items[count++] = k;
    }
    bool shells = state->kind != BENCH_BOXED;
#pragma omp parallel for num_threads(book->ctx->threads) if (shells)
    for (int64_t k = 0; k < (shells ? count : 0); k++)
        nearness[k] = exact_nearness(state, &state->found.open[items[k]],
                                     scratch + (int64_t)omp_get_thread_num() * state->found.map.axes.width);
    return buckets_plan(book->ctx, state->found.open, items, count, shells ? nearness : NULL, &work->plan);
}

static boxlp_status plan(sweeper *work)
{
    const clarkson *state = work->state;
    const ledger *book = state->book;
    arena pool = {0};
    side_marks busy = {ARENA_NEW(&pool, signed char, 2 * book->model->a.rows),
                       ARENA_NEW(&pool, signed char, 2 * (int64_t)book->model->columns)};
    int64_t *items = ARENA_NEW(&pool, int64_t, state->found.open_count);
    double *nearness = ARENA_NEW(&pool, double, state->found.open_count);
    double *scratch = ARENA_NEW(&pool, double, (int64_t)book->ctx->threads * state->found.map.axes.width);
    boxlp_status status = context_agree_memory(book->ctx, !pool.failed);
    if (status == BOXLP_OK)
        status = plan_with(work, busy, items, nearness, scratch);
    arena_release(&pool);
    return status;
}

/* Leaves in work->parcels the sides of this rank's buckets, and in work->counts how many came from each rank.
 */
static boxlp_status deal(sweeper *work, int first, int end, int64_t *count)
{
    boxlp_context *ctx = work->state->book->ctx;
    const bucket_plan *plan = &work->plan;
    int ranks = ctx->group.size;
    parcel *outgoing = NEW(parcel, plan->start[end] - plan->start[first]);
    TRY(context_agree_memory(ctx, outgoing != NULL));
    int64_t filled = 0;
    for (int rank = 0; rank < ranks; rank++) {
        int64_t before = filled;
        for (int bucket = first + rank; bucket < end; bucket += ranks)
            for (int64_t k = plan->start[bucket]; k < plan->start[bucket + 1]; k++)
                outgoing[filled++] = (parcel){work->state->found.open[plan->items[k]], bucket};
        work->counts[rank] = filled - before;
    }
    work->parcels = ranks == 1 ? outgoing
                               : comm_exchange(&ctx->group, outgoing, work->counts, sizeof *outgoing,
                                               work->counts + ranks);
    if (ranks == 1)
        work->counts[1] = filled;
    else
        free(outgoing);
    if (!work->parcels)
        return context_no_memory(ctx);
    for (int rank = 0; rank < ranks; rank++)
        *count += work->counts[ranks + rank];
    return BOXLP_OK;
}

static void add_task(sweeper *work, const parcel *next, bool opens_bucket, int64_t k)
{
    const boxlp_model *model = work->state->book->model;
    int64_t row = side_row(model->columns, next->side.side), local = row - model->first_row;
    work->tasks[k] = (task){&next->side, &model->a, row < 0 ? row : local};
    if (row >= 0 && (local < 0 || local >= model->a.rows)) {
        work->tasks[k] = (task){&next->side, NULL, work->foreign_count};
        work->foreign[work->foreign_count++] = row;
    }
    if (opens_bucket || k - work->bounds[work->chunk_count - 1] == MOST_PER_CHUNK)
        work->bounds[work->chunk_count++] = k;
}

/* Each rank's parcels are in order of bucket; this merges them. */
static boxlp_status list_tasks(sweeper *work, int first_bucket, int64_t count)
{
    boxlp_context *ctx = work->state->book->ctx;
    int ranks = ctx->group.size;
    TRY(context_agree_memory(ctx, RESERVE(work->foreign, work->foreign_capacity, count) &&
                                      RESERVE(work->tasks, work->task_capacity, count) &&
                                      RESERVE(work->bounds, work->bound_capacity, count + 1)));
    int64_t *cursors = work->counts, *ends = work->counts + ranks;
    for (int rank = 0; rank < ranks; rank++) {
        cursors[rank] = rank > 0 ? ends[rank - 1] : 0;
        ends[rank] += cursors[rank];
    }
    work->chunk_count = work->foreign_count = 0;
    for (int64_t bucket = first_bucket + ctx->group.rank, k = 0; k < count; bucket += ranks)
        for (int64_t rank = 0, opened = k; rank < ranks; rank++)
            for (; cursors[rank] < ends[rank] && work->parcels[cursors[rank]].bucket == bucket; k++)
                add_task(work, &work->parcels[cursors[rank]++], k == opened, k);
    work->bounds[work->chunk_count] = count;
    TRY(model_fetch_rows(ctx, work->state->book->model, work->foreign, work->foreign_count, &work->borrowed));
    for (int64_t k = 0; k < count; k++)
        if (!work->tasks[k].rows)
            work->tasks[k].rows = &work->borrowed->a;
    return BOXLP_OK;
}

/* Sets *added to the number of new working sides. */
static boxlp_status pool_findings(sweeper *work, int64_t *added)
{
    clarkson *state = work->state;
    ledger *book = state->book;
    clerk *first = work->clerks;
    bool failed = first->seat->failed;
    for (clerk *other = first + 1; other < first + book->ctx->threads; other++) {
        proofs_move(first->proofs, other->proofs);
        notes_move(&first->strict, &other->strict);
        failed = failed || other->seat->failed ||
                 !RESERVE(first->newcomers, first->newcomer_capacity,
                          first->newcomer_count + other->newcomer_count);
        if (!failed && other->newcomer_count > 0) {
            COPY(first->newcomers + first->newcomer_count, other->newcomers, other->newcomer_count);
            first->newcomer_count += other->newcomer_count;
        }
        first->implied_count += other->implied_count;
        first->judged_count += other->judged_count;
        other->newcomer_count = other->implied_count = other->judged_count = 0;
    }
    TRY(context_agree_memory(book->ctx, !failed));
    TRY(ledger_deliver(book, &first->strict, ledger_statuses(book)));
    int64_t totals[] = {first->implied_count, first->judged_count};
    comm_reduce_integers(&book->ctx->group, COMM_SUM, totals, 2);
    work->implied = totals[0];
    work->judged = totals[1];
    candidate *all =
        comm_gather_all(&book->ctx->group, first->newcomers, first->newcomer_count, sizeof *all, added);
    first->newcomer_count = 0;
    if (!all)
        return context_no_memory(book->ctx);
    if (*added > 0)
        working_note_growth(state);
    boxlp_status status = *added > 0 ? working_add(state, all, *added) : BOXLP_OK;
    free(all);
    return status;
}

/* A weak proof lasts only if it cites nothing but facets. Where such proofs abound, it pays to clean the
 * working sides once they have all but stopped growing. */
static bool pruning_pays(const sweeper *work, int64_t added)
{
    int64_t count = work->state->working_count;
    return work->kind == HEARING_TRIAL && work->state->found.map.apex && 100 * added <= count &&
           4 * count > 5 * work->pruned_at && 2 * work->implied > count &&
           work->plan.total - work->judged > 2 * count;
}

/* Returns whether this rank has work left. */
static bool work_until(sweeper *work, double deadline)
{
    bool busy = false;
#pragma omp parallel num_threads(work->state->book->ctx->threads) reduction(|| : busy)
    for (int turn = omp_get_thread_num(); turn < work->state->book->ctx->threads;
         turn += omp_get_num_threads()) {
        clerk *worker = &work->clerks[turn];
        for (bool fresh = true; fresh || !clerk_is_idle(worker); fresh = false) {
            if (!clerk_is_idle(worker) && !clerk_judge(worker, work->kind, deadline))
                break;
            int64_t next = atomic_fetch_add(&work->next_chunk, 1);
            if (next < work->chunk_count)
                clerk_take(worker, work->tasks + work->bounds[next],
                           (int)(work->bounds[next + 1] - work->bounds[next]));
        }
        busy = busy || !clerk_is_idle(worker);
    }
    return busy || atomic_load(&work->next_chunk) < work->chunk_count;
}

/* Rounds stay short while they find facets, so that all learn of them soon; but not so short that pooling
 * takes over. */
static boxlp_status work_off_deal(sweeper *work)
{
    ledger *book = work->state->book;
    bool learns_alone = book->ctx->group.size * book->ctx->threads == 1 && !work->state->found.map.apex;
    atomic_store(&work->next_chunk, 0);
    for (bool busy = true; busy && !book->stopped;) {
        double usual = ledger_round_seconds(book);
        busy = work_until(work, context_clock() + (learns_alone ? usual : MIN(usual, work->seconds)));
        busy = comm_any(&book->ctx->group, busy);
        double began = context_clock();
        int64_t added = 0;
        TRY(pool_findings(work, &added));
        double pooling = comm_scalar(&book->ctx->group, COMM_MAX, context_clock() - began);
        work->seconds =
            added > 0 ? MAX(SHORTEST_ROUND, ROUNDS_PER_POOLING * pooling) : MIN(usual, 2 * work->seconds);
        TRY(ledger_pause(book, work->kind == HEARING_TRIAL ? "screening" : "reviewing sides", work->judged,
                         work->plan.total));
        if (!book->stopped && pruning_pays(work, added)) {
            TRY(working_prune(work->state));
            work->pruned_at = work->state->working_count;
        }
    }
    return BOXLP_OK;
}

static boxlp_status run_deals(sweeper *work)
{
    ledger *book = work->state->book;
    const boxlp_context *ctx = book->ctx;
    int64_t bucket_entries =
        (work->plan.total / work->plan.count + 1) * (book->model->columns + 2 * SKETCH_SIZE);
    int64_t buckets = ctx->group.size * MAX(comm_integer(&ctx->group, COMM_MAX, 4 * ctx->threads),
                                            BORROWED_ENTRIES / bucket_entries);
    boxlp_status status = BOXLP_OK;
    work->seconds = SHORTEST_ROUND / 4;
    for (int64_t first = 0;
         status == BOXLP_OK && first < work->plan.count && work->plan.total > 0 && !book->stopped;
         first += buckets) {
        int64_t count = 0;
        status = deal(work, (int)first, (int)MIN(first + buckets, work->plan.count), &count);
        if (status == BOXLP_OK)
            status = list_tasks(work, (int)first, count);
        if (status == BOXLP_OK)
            status = work_off_deal(work);
        free(work->parcels);
        work->parcels = NULL;
        model_destroy(&work->borrowed);
    }
    return status;
}

boxlp_status sweep(clarkson *state, hearing kind)
{
    boxlp_context *ctx = state->book->ctx;
    sweeper work = {.state = state, .kind = kind, .clerks = NEW(clerk, ctx->threads)};
    work.counts = NEW(int64_t, 2 * ctx->group.size);
    bool allocated = work.clerks && work.counts;
    for (int thread = 0; allocated && thread < ctx->threads; thread++)
        allocated = clerk_create(&work.clerks[thread], state, thread);
    boxlp_status status = context_agree_memory(ctx, allocated);
    if (status == BOXLP_OK)
        status = plan(&work);
    if (status == BOXLP_OK)
        status = run_deals(&work);
    for (int thread = 0; work.clerks && thread < ctx->threads; thread++)
        clerk_release(&work.clerks[thread]);
    free(work.clerks);
    free(work.counts);
    free(work.foreign);
    free(work.tasks);
    free(work.bounds);
    arena_release(&work.plan.pool);
    return status;
}
