#include "src/screen/tall/backlog.h"

#include "src/screen/tall/lending.h"

#include <stdlib.h>

/* Bounds the rows that a rank borrows at a time. */
enum { BORROWED_ENTRIES = 1 << 22, ROUNDS_IN_STOCK = 3, PACKED_AHEAD = 2 };

/* The sides that came in one refill. Its memory serves again, since fresh pages cost more than the copy. */
struct deal {
    byte_buffer borrowed;
    task *tasks;
    int64_t task_capacity;
    struct deal *next_spare;
};

/* The next buckets, and who gets which. */
typedef struct allotment {
    int first, count;
    int *owners;     /* by bucket, from the first */
    int64_t *places; /* likewise: where its tasks go */
    int64_t *sent, *received;
    arena pool;
} allotment;

static void keep_as_spare(backlog *queue, struct deal *old)
{
    if (old) {
        old->next_spare = queue->spare;
        queue->spare = old;
    }
}

static void release_before(backlog *queue, int64_t end)
{
    for (; queue->released < end; queue->released++)
        keep_as_spare(queue, queue->chunks[queue->released].last_of);
}

void backlog_release(backlog *queue)
{
    release_before(queue, queue->count);
    while (queue->spare) {
        struct deal *old = queue->spare;
        queue->spare = old->next_spare;
        free(old->borrowed.data);
        free(old->tasks);
        free(old);
    }
    free(queue->outgoing.data);
    free(queue->chunks);
}

/* How many more buckets this rank asks for. Shares shrink towards the end, so that the ranks finish together.
 */
static int64_t appetite(backlog *queue)
{
    const boxlp_context *ctx = queue->book->ctx;
    const bucket_plan *plan = queue->plan;
    int64_t taken = MIN(atomic_load(&queue->taken), queue->count), waiting = queue->count - taken;
    int64_t most = BORROWED_ENTRIES /
                   ((plan->total / plan->count + 1) * (queue->book->model->columns + 2 * SKETCH_SIZE));
    int64_t wanted = MIN(ROUNDS_IN_STOCK * (taken - queue->taken_before), most);
    wanted = MIN(wanted, (plan->count - queue->next_bucket) / (2 * ctx->group.size) + waiting);
    wanted = MAX(wanted, ROUNDS_IN_STOCK * ctx->threads);
    atomic_store(&queue->taken, taken);
    queue->taken_before = taken;
    return ctx->group.size == 1 ? plan->count : MAX(wanted - waiting, 0);
}

/* In turns, like cards: the buckets are then judged in about their order, and the early ones find the facets
 * that settle the later. Uses up `wanted`. */
static void allot(allotment *next, int64_t *wanted, int ranks)
{
    for (int given = 0, rank = 0; given < next->count; rank = (rank + 1) % ranks)
        if (wanted[rank]-- > 0)
            next->owners[given++] = rank;
}

static task own_task(const backlog *queue, int64_t k)
{
    return task_of_own_side(queue->book->model, &queue->open[queue->plan->items[k]]);
}

static bool pack_for(backlog *queue, const allotment *next, int rank)
{
    for (int b = 0; b < next->count; b++) {
        const int64_t *start = queue->plan->start + next->first + b;
        for (int64_t k = start[0]; next->owners[b] == rank && k < start[1]; k++) {
            if (k + PACKED_AHEAD < start[1])
                task_prefetch(own_task(queue, k + PACKED_AHEAD));
            if (!parcel_pack(&queue->outgoing, own_task(queue, k), b))
                return false;
        }
    }
    return true;
}

static boxlp_status lend(backlog *queue, const allotment *next, byte_buffer *borrowed)
{
    boxlp_context *ctx = queue->book->ctx;
    bool packed = true;
    queue->outgoing.size = 0;
    for (int rank = 0; rank < ctx->group.size; rank++) {
        int64_t before = queue->outgoing.size;
        packed = packed && (rank == ctx->group.rank || pack_for(queue, next, rank));
        next->sent[rank] = queue->outgoing.size - before;
    }
    TRY(context_agree_memory(ctx, packed));
    return comm_exchange_bytes(&ctx->group, queue->outgoing.data, next->sent, borrowed, next->received)
               ? BOXLP_OK
               : context_no_memory(ctx);
}

/* Sets the places, and returns the number of tasks. */
static int64_t count_tasks(const backlog *queue, const allotment *next, const byte_buffer *borrowed)
{
    const int64_t *start = queue->plan->start + next->first;
    int bucket = 0;
    for (int64_t offset = 0; offset < borrowed->size; next->places[bucket + 1]++)
        parcel_open(borrowed, &offset, &bucket);
    for (int b = 0; b < next->count; b++)
        next->places[b + 1] +=
            next->places[b] + (next->owners[b] == queue->book->ctx->group.rank ? start[b + 1] - start[b] : 0);
    return next->places[next->count];
}

/* False if memory is short. */
static bool list_chunks(backlog *queue, const allotment *next, struct deal *fresh)
{
    const int64_t *start = queue->plan->start + next->first;
    int64_t *places = next->places, count = count_tasks(queue, next, &fresh->borrowed);
    if (!RESERVE(fresh->tasks, fresh->task_capacity, count) ||
        !RESERVE(queue->chunks, queue->capacity, queue->count + next->count + count / MOST_PER_CHUNK))
        return false;
    for (int b = 0; b < next->count; b++) {
        for (int64_t k = places[b]; k < places[b + 1]; k += MOST_PER_CHUNK)
            queue->chunks[queue->count++] =
                (chunk){.tasks = fresh->tasks + k, .count = (int)MIN(MOST_PER_CHUNK, places[b + 1] - k)};
    }
    const boxlp_context *ctx = queue->book->ctx;
#pragma omp parallel for num_threads(ctx->threads)
    for (int b = 0; b < next->count; b++)
        for (int64_t k = start[b]; next->owners[b] == ctx->group.rank && k < start[b + 1]; k++)
            fresh->tasks[places[b]++] = own_task(queue, k);
    for (int64_t offset = 0; offset < fresh->borrowed.size;) {
        int bucket = 0;
        task arrived = parcel_open(&fresh->borrowed, &offset, &bucket);
        fresh->tasks[places[bucket]++] = arrived;
    }
    return true;
}

static boxlp_status deal_buckets(backlog *queue, int64_t *wanted, int count)
{
    boxlp_context *ctx = queue->book->ctx;
    allotment next = {.first = queue->next_bucket, .count = count};
    next.owners = ARENA_NEW(&next.pool, int, count);
    next.places = ARENA_NEW(&next.pool, int64_t, count + 1);
    next.sent = ARENA_NEW(&next.pool, int64_t, ctx->group.size);
    next.received = ARENA_NEW(&next.pool, int64_t, ctx->group.size);
    if (!queue->spare)
        queue->spare = NEW(struct deal, 1);
    struct deal *fresh = queue->spare;
    int64_t listed = queue->count;
    boxlp_status status = context_agree_memory(ctx, fresh && !next.pool.failed);
    if (status == BOXLP_OK) {
        allot(&next, wanted, ctx->group.size);
        status = lend(queue, &next, &fresh->borrowed);
    }
    if (status == BOXLP_OK)
        status = context_agree_memory(ctx, list_chunks(queue, &next, fresh));
    if (queue->count > listed) {
        queue->chunks[queue->count - 1].last_of = fresh;
        queue->spare = fresh->next_spare;
    }
    queue->next_bucket += count;
    arena_release(&next.pool);
    return status;
}

boxlp_status backlog_refill(backlog *queue, int64_t oldest, bool *any)
{
    boxlp_context *ctx = queue->book->ctx;
    int64_t own = appetite(queue), ranks = 0, count = 0;
    release_before(queue, MIN(oldest, queue->taken_before));
    int64_t *wanted = comm_gather_all(&ctx->group, &own, 1, sizeof own, &ranks);
    if (!wanted)
        return context_no_memory(ctx);
    for (int rank = 0; rank < ranks; rank++)
        count = MIN(count + wanted[rank], queue->plan->count - queue->next_bucket);
    boxlp_status status = count > 0 ? deal_buckets(queue, wanted, (int)count) : BOXLP_OK;
    free(wanted);
    *any =
        comm_any(&ctx->group, queue->taken_before < queue->count) || queue->next_bucket < queue->plan->count;
    return status;
}
