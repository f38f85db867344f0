#include "src/screen/tall/schedule/work_queue.h"

#include "src/screen/tall/schedule/load_balance.h"
#include "src/screen/tall/schedule/migration.h"

#include <stdlib.h>

/* A rank receives at most so many entries (32 MB) in one refill. They come in exchanges that are small enough
 * to stay in cache, as long as that leaves messages of this many bytes. */
enum { RECEIVED_ENTRIES = 1 << 22, MESSAGE_BYTES = 1 << 16 };
enum { ROWS_AHEAD = 2, SIDES_AHEAD = 8 }; /* to prefetch */

/* The sides that came in one exchange. Its memory is reused, since fresh pages cost more than the copy. */
struct exchange {
    byte_buffer incoming;
    task *tasks;
    int64_t task_capacity;
    struct exchange *next_spare;
};

/* The buckets of one exchange, and who gets which. */
typedef struct assignment {
    int first, count;
    const int *owners; /* by bucket, from the first */
    int64_t *places;   /* likewise: where its tasks go */
    int64_t *sent, *received;
} assignment;

static void keep_as_spare(work_queue *queue, struct exchange *old)
{
    if (old) {
        old->next_spare = queue->spare;
        queue->spare = old;
    }
}

static void release_before(work_queue *queue, int64_t end)
{
    for (; queue->released < end; queue->released++)
        keep_as_spare(queue, queue->chunks[queue->released].last_of);
}

void work_queue_release(work_queue *queue)
{
    release_before(queue, queue->count);
    while (queue->spare) {
        struct exchange *old = queue->spare;
        queue->spare = old->next_spare;
        free(old->incoming.data);
        free(old->tasks);
        free(old);
    }
    free(queue->outgoing.data);
    free(queue->chunks);
}

static bool keeps_own_part(const work_queue *queue, int owner)
{
    return owner == EVERY_RANK || owner == queue->screen->ctx->group.rank;
}

static task own_task(const work_queue *queue, int64_t k)
{
    return task_of_own_side(queue->screen->model, &queue->open[queue->plan->items[k]]);
}

static bool pack_for(work_queue *queue, const assignment *next, int rank)
{
    for (int b = 0; b < next->count; b++) {
        const int64_t *start = queue->plan->start + next->first + b;
        for (int64_t k = start[0]; next->owners[b] == rank && k < start[1]; k++) {
            if (k + SIDES_AHEAD < start[1])
                candidate_prefetch(&queue->open[queue->plan->items[k + SIDES_AHEAD]]);
            if (k + ROWS_AHEAD < start[1])
                task_prefetch(own_task(queue, k + ROWS_AHEAD));
            if (!message_pack(&queue->outgoing, own_task(queue, k), b))
                return false;
        }
    }
    return true;
}

static boxlp_status send_rows(work_queue *queue, const assignment *next, byte_buffer *incoming)
{
    boxlp_context *ctx = queue->screen->ctx;
    bool packed = true;
    queue->outgoing.size = 0;
    for (int rank = 0; rank < ctx->group.size; rank++) {
        int64_t before = queue->outgoing.size;
        packed = packed && (rank == ctx->group.rank || pack_for(queue, next, rank));
        next->sent[rank] = queue->outgoing.size - before;
    }
    TRY(context_agree_memory(ctx, packed));
    return comm_exchange_bytes(&ctx->group, queue->outgoing.data, next->sent, incoming, next->received)
               ? BOXLP_OK
               : context_no_memory(ctx);
}

/* Sets the places, and returns the number of tasks. */
static int64_t count_tasks(const work_queue *queue, const assignment *next, const byte_buffer *incoming)
{
    const int64_t *start = queue->plan->start + next->first;
    int bucket = 0;
    for (int64_t offset = 0; offset < incoming->size; next->places[bucket + 1]++)
        message_open(incoming, &offset, &bucket);
    for (int b = 0; b < next->count; b++)
        next->places[b + 1] +=
            next->places[b] + (keeps_own_part(queue, next->owners[b]) ? start[b + 1] - start[b] : 0);
    return next->places[next->count];
}

/* False if memory is short. */
static bool list_chunks(work_queue *queue, const assignment *next, struct exchange *fresh)
{
    const int64_t *start = queue->plan->start + next->first;
    int64_t *places = next->places, count = count_tasks(queue, next, &fresh->incoming);
    if (!RESERVE(fresh->tasks, fresh->task_capacity, count) ||
        !RESERVE(queue->chunks, queue->capacity, queue->count + next->count + count / MOST_PER_CHUNK))
        return false;
    for (int b = 0; b < next->count; b++) {
        for (int64_t k = places[b]; k < places[b + 1]; k += MOST_PER_CHUNK)
            queue->chunks[queue->count++] =
                (chunk){.tasks = fresh->tasks + k, .count = (int)MIN(MOST_PER_CHUNK, places[b + 1] - k)};
    }
    queue->waiting += count;
#pragma omp parallel for num_threads(queue->screen->ctx->threads)
    for (int b = 0; b < next->count; b++)
        for (int64_t k = start[b]; keeps_own_part(queue, next->owners[b]) && k < start[b + 1]; k++)
            fresh->tasks[places[b]++] = own_task(queue, k);
    for (int64_t offset = 0; offset < fresh->incoming.size;) {
        int bucket = 0;
        task arrived = message_open(&fresh->incoming, &offset, &bucket);
        fresh->tasks[places[bucket]++] = arrived;
    }
    return true;
}

static boxlp_status run_exchange(work_queue *queue, const assignment *next)
{
    boxlp_context *ctx = queue->screen->ctx;
    if (!queue->spare)
        queue->spare = NEW(struct exchange, 1);
    struct exchange *fresh = queue->spare;
    TRY(context_agree_memory(ctx, fresh != NULL));
    TRY(send_rows(queue, next, &fresh->incoming));
    int64_t listed = queue->count;
    CLEAR(next->places, next->count + 1);
    TRY(context_agree_memory(ctx, list_chunks(queue, next, fresh)));
    if (queue->count > listed) {
        queue->chunks[queue->count - 1].last_of = fresh;
        queue->spare = fresh->next_spare;
    }
    boxlp_result *result = queue->screen->result;
    result->deals++;
    for (int b = 0; b < next->count; b++) {
        int64_t size = queue->plan->sizes[queue->next_bucket++];
        queue->assigned += size;
        result->dealt_sides += next->owners[b] == EVERY_RANK ? 0 : size;
    }
    return BOXLP_OK;
}

static int64_t entries_per_side(const work_queue *queue)
{
    return queue->screen->model->columns + 2 * SKETCH_SIZE;
}

static boxlp_status distribute_buckets(work_queue *queue, supply left, demand *all)
{
    arena pool = {0};
    int *owners = ARENA_NEW(&pool, int, left.buckets);
    assignment next = {.owners = owners,
                       .places = ARENA_NEW(&pool, int64_t, left.buckets + 1),
                       .sent = ARENA_NEW(&pool, int64_t, left.ranks),
                       .received = ARENA_NEW(&pool, int64_t, left.ranks)};
    boxlp_status status = context_agree_memory(queue->screen->ctx, !pool.failed);
    const int *end = status == BOXLP_OK ? owners + balance_load(left, all, owners) : owners;
    int64_t bucket_bytes = left.usual_size * entries_per_side(queue) * (int64_t)sizeof(double);
    int64_t turns = left.ranks == 1 ? left.buckets : (int64_t)MESSAGE_BYTES * left.ranks / bucket_bytes + 1;
    for (; status == BOXLP_OK && next.owners < end; next.owners += next.count) {
        next.first = queue->next_bucket;
        next.count = 0;
        for (int64_t whole = 0; next.owners + next.count < end && whole < turns * left.ranks; next.count++)
            whole += next.owners[next.count] != EVERY_RANK;
        status = run_exchange(queue, &next);
    }
    arena_release(&pool);
    return status;
}

/* Returns the number of sides that were taken since the last refill. */
static int64_t count_taken(work_queue *queue)
{
    int64_t taken = MIN(atomic_load(&queue->taken), queue->count), done = 0;
    for (int64_t k = queue->taken_before; k < taken; k++)
        done += queue->chunks[k].count;
    atomic_store(&queue->taken, taken);
    queue->taken_before = taken;
    queue->waiting -= done;
    return done;
}

boxlp_status work_queue_refill(work_queue *queue, int64_t oldest, double growth, bool *any)
{
    boxlp_context *ctx = queue->screen->ctx;
    const bucket_plan *plan = queue->plan;
    int64_t expected = (int64_t)(growth * (double)count_taken(queue)), ranks = 0;
    release_before(queue, MIN(oldest, queue->taken_before));
    supply left = {.buckets = plan->count - queue->next_bucket,
                   .ranks = ctx->group.size,
                   .sizes = plan->sizes + queue->next_bucket,
                   .largest_parts = plan->largest_parts + queue->next_bucket,
                   .total = plan->total - queue->assigned,
                   .usual_size = plan->total / plan->count + 1,
                   .most_received = RECEIVED_ENTRIES / entries_per_side(queue)};
    /* Many seeds join the working set, and each ray should be shot at all those of its bucket. */
    left.undivided = queue->may_divide ? MAX(plan->of_seeds - queue->next_bucket, 0) : left.buckets;
    boxlp_status status = BOXLP_OK;
    if (left.buckets > 0) {
        demand own = demand_of(left, ctx->threads, expected, queue->waiting);
        demand *all = comm_gather_all(&ctx->group, &own, 1, sizeof own, &ranks);
        status = all ? distribute_buckets(queue, left, all) : context_no_memory(ctx);
        free(all);
    }
    *any =
        comm_any(&ctx->group, queue->waiting > 0 || oldest < INT64_MAX) || queue->next_bucket < plan->count;
    return status;
}
