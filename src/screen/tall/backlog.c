#include "src/screen/tall/backlog.h"

#include <stdlib.h>

/* Bounds the rows that a rank borrows at a time. */
enum { BORROWED_ENTRIES = 1 << 22, ROUNDS_IN_STOCK = 4 };

/* A side on its way to the rank that judges it. */
typedef struct parcel {
    candidate side;
    int64_t bucket;
} parcel;

/* The sides that came in one refill. */
struct deal {
    parcel *parcels;
    task *tasks;
    boxlp_model *borrowed;
};

static void destroy_deal(struct deal *old)
{
    if (!old)
        return;
    free(old->parcels);
    free(old->tasks);
    model_destroy(&old->borrowed);
    free(old);
}

static void release_before(backlog *queue, int64_t end)
{
    for (; queue->released < end; queue->released++)
        destroy_deal(queue->chunks[queue->released].last_of);
}

void backlog_release(backlog *queue)
{
    release_before(queue, queue->count);
    free(queue->chunks);
}

/* Collective. How many more buckets this rank asks for. Shares shrink towards the end, so that the ranks
 * finish together. */
static int64_t appetite(backlog *queue)
{
    const boxlp_context *ctx = queue->book->ctx;
    const bucket_plan *plan = queue->plan;
    int64_t taken = MIN(atomic_load(&queue->taken), queue->count), waiting = queue->count - taken;
    int64_t most = BORROWED_ENTRIES /
                   ((plan->total / plan->count + 1) * (queue->book->model->columns + 2 * SKETCH_SIZE));
    int64_t wanted = MIN(ROUNDS_IN_STOCK * (taken - queue->taken_before), most);
    if (ctx->group.size > 1)
        wanted = MIN(wanted, (plan->count - queue->next_bucket) / (2 * ctx->group.size));
    wanted = MAX(wanted, ROUNDS_IN_STOCK * ctx->threads);
    atomic_store(&queue->taken, taken);
    queue->taken_before = taken;
    /* All top up together, since a rank that only lends rows would wait for the one that takes them. */
    return comm_any(&ctx->group, 2 * waiting <= wanted) ? MAX(wanted - waiting, 0) : 0;
}

/* Rank r gets the buckets from ends[r - 1], or the next, to ends[r]. `counts` has two items for each rank;
 * the second half becomes the number of parcels from each. NULL on all ranks if memory is short. */
static parcel *send_parcels(const backlog *queue, const int64_t *ends, int64_t *counts)
{
    const comm *group = &queue->book->ctx->group;
    const bucket_plan *plan = queue->plan;
    parcel *outgoing = NEW(parcel, plan->start[ends[group->size - 1]] - plan->start[queue->next_bucket]),
           *next = outgoing;
    if (comm_any(group, !outgoing)) {
        free(outgoing);
        return NULL;
    }
    for (int rank = 0, bucket = queue->next_bucket; rank < group->size; rank++) {
        counts[rank] = counts[group->size + rank] = plan->start[ends[rank]] - plan->start[bucket];
        for (; bucket < ends[rank]; bucket++)
            for (int64_t k = plan->start[bucket]; k < plan->start[bucket + 1]; k++)
                *next++ = (parcel){queue->open[plan->items[k]], bucket};
    }
    if (group->size == 1)
        return outgoing;
    parcel *arrived = comm_exchange(group, outgoing, counts, sizeof *outgoing, counts + group->size);
    free(outgoing);
    return arrived;
}

/* Each rank's parcels are in order of bucket; this merges them into tasks and chunks. `counts` is as
 * send_parcels left it, but with its second half summed up. */
static void list_chunks(backlog *queue, struct deal *fresh, int64_t first_bucket, int64_t *counts)
{
    int ranks = queue->book->ctx->group.size;
    int64_t *cursors = counts, *ends = counts + ranks;
    for (int rank = 0; rank < ranks; rank++)
        cursors[rank] = rank > 0 ? ends[rank - 1] : 0;
    for (int64_t bucket = first_bucket, k = 0; k < ends[ranks - 1]; bucket++)
        for (int64_t rank = 0, opened = k; rank < ranks; rank++)
            for (; cursors[rank] < ends[rank] && fresh->parcels[cursors[rank]].bucket == bucket; k++) {
                if ((k - opened) % MOST_PER_CHUNK == 0)
                    queue->chunks[queue->count++] = (chunk){.tasks = fresh->tasks + k};
                queue->chunks[queue->count - 1].count++;
                fresh->tasks[k].side = &fresh->parcels[cursors[rank]++].side;
            }
}

/* `foreign` is scratch. */
static boxlp_status borrow_rows(const ledger *book, struct deal *fresh, int64_t count, int64_t *foreign)
{
    const boxlp_model *model = book->model;
    int64_t foreign_count = 0;
    for (task *item = fresh->tasks; item < fresh->tasks + count; item++) {
        int64_t row = side_row(model->columns, item->side->side), local = row - model->first_row;
        bool at_hand = row < 0 || (local >= 0 && local < model->a.rows);
        item->rows = at_hand ? &model->a : NULL;
        item->row = at_hand ? local : foreign_count;
        if (!at_hand)
            foreign[foreign_count++] = row;
    }
    TRY(model_fetch_rows(book->ctx, model, foreign, foreign_count, &fresh->borrowed));
    for (task *item = fresh->tasks; item < fresh->tasks + count; item++)
        if (!item->rows)
            item->rows = &fresh->borrowed->a;
    return BOXLP_OK;
}

static boxlp_status deal_buckets(backlog *queue, const int64_t *ends, int64_t *counts, struct deal **fresh)
{
    boxlp_context *ctx = queue->book->ctx;
    int ranks = ctx->group.size, rank = ctx->group.rank;
    int64_t first = rank > 0 ? ends[rank - 1] : queue->next_bucket;
    struct deal *made = *fresh;
    if (!(made->parcels = send_parcels(queue, ends, counts)))
        return context_no_memory(ctx);
    queue->next_bucket = (int)ends[ranks - 1];
    for (int other = 1; other < ranks; other++)
        counts[ranks + other] += counts[ranks + other - 1];
    int64_t count = counts[2 * ranks - 1], *foreign = NEW(int64_t, count);
    int64_t most_chunks = queue->count + ends[rank] - first + count / MOST_PER_CHUNK;
    made->tasks = NEW(task, count);
    boxlp_status status = context_agree_memory(ctx, foreign && made->tasks &&
                                                        RESERVE(queue->chunks, queue->capacity, most_chunks));
    if (status == BOXLP_OK) {
        list_chunks(queue, made, first, counts);
        status = borrow_rows(queue->book, made, count, foreign);
    }
    if (status == BOXLP_OK && count > 0) {
        queue->chunks[queue->count - 1].last_of = made;
        *fresh = NULL;
    }
    free(foreign);
    return status;
}

boxlp_status backlog_refill(backlog *queue, int64_t oldest, bool *any)
{
    boxlp_context *ctx = queue->book->ctx;
    int ranks = ctx->group.size;
    int64_t wanted = appetite(queue), count = 0;
    release_before(queue, MIN(oldest, queue->taken_before));
    int64_t *ends = comm_gather_all(&ctx->group, &wanted, 1, sizeof wanted, &count),
            *counts = NEW(int64_t, 2 * ranks);
    struct deal *fresh = NEW(struct deal, 1);
    boxlp_status status = context_agree_memory(ctx, ends && counts && fresh);
    for (int rank = 0; status == BOXLP_OK && rank < ranks; rank++)
        ends[rank] = MIN(ends[rank] + (rank > 0 ? ends[rank - 1] : queue->next_bucket), queue->plan->count);
    if (status == BOXLP_OK && ends[ranks - 1] > queue->next_bucket)
        status = deal_buckets(queue, ends, counts, &fresh);
    destroy_deal(fresh);
    free(ends);
    free(counts);
    *any =
        comm_any(&ctx->group, queue->taken_before < queue->count) || queue->next_bucket < queue->plan->count;
    return status;
}
