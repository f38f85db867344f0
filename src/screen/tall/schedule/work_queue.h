/* The chunks of open sides that wait for this rank's threads. A rank tests its own sides while it keeps up
 * with the others, and else sends them away with their rows; so a block of hard rows delays no rank. */
#ifndef BOXLP_SCREEN_TALL_SCHEDULE_WORK_QUEUE_H
#define BOXLP_SCREEN_TALL_SCHEDULE_WORK_QUEUE_H

#include "src/screen/tall/chunk.h"
#include "src/screen/tall/schedule/buckets.h"

typedef struct chunk {
    const task *tasks;
    int count;
    struct exchange *last_of; /* the exchange to release after this chunk, or NULL */
} chunk;

/* Start from {0}, and set the first four fields. */
typedef struct work_queue {
    const screen_state *screen;
    const candidate *open;
    const bucket_plan *plan;
    bool may_divide; /* the ranks test their own parts of a bucket, as long as that keeps them even */
    int next_bucket;
    int64_t assigned; /* the sides of the buckets before that */
    struct exchange *spare;
    byte_buffer outgoing;
    chunk *chunks;
    int64_t count, capacity, released;
    int64_t waiting;       /* the sides in the chunks that were not taken, at the last refill */
    _Atomic int64_t taken; /* may pass the count */
    int64_t taken_before;  /* at the last refill */
} work_queue;

/* Collective, between rounds. Releases the chunks before `oldest`, which is the first that a thread still
 * holds or else INT64_MAX, and fills every rank's queue for a few rounds, each `growth` times as long as it
 * worked in the last. Sets *any to whether some rank has work, in hand or waiting. */
boxlp_status work_queue_refill(work_queue *queue, int64_t oldest, double growth, bool *any);
void work_queue_release(work_queue *queue);

/* Thread-safe. The number of the next chunk, or -1. */
static inline int64_t work_queue_take(work_queue *queue)
{
    int64_t next = atomic_fetch_add(&queue->taken, 1);
    return next < queue->count ? next : -1;
}

#endif
