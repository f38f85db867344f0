/* One thread's share of Clarkson's method: testing a chunk of a few hundred open sides. */
#ifndef BOXLP_SCREEN_TALL_CHUNK_H
#define BOXLP_SCREEN_TALL_CHUNK_H

#include "src/screen/order.h"
#include "src/screen/tall/clarkson.h"

/* Their polar points stay in cache, and a ray is shot at them all. */
enum { MOST_PER_CHUNK = 768 };

typedef struct chunk_worker {
    const clarkson *state;
    workspace *space;
    proof_list proofs;    /* of the chunk in hand */
    update_list strict;   /* for the ranks that hold those sides */
    byte_buffer admitted; /* messages of the sides that it has added to its workspace in this round */
    int64_t total;        /* of the sides in the sweep, over all ranks */
    int64_t implied_count, tested_count;
    /* The chunk in hand: its tasks, and how many of them are done in `order`. */
    const task *tasks;
    int position;
    int expected_end;     /* the workspace expects the sides before this position */
    int tests, joined;    /* so far; the latter: sides that have joined the working set */
    int64_t chunk_number; /* the caller's */
    panel points;
    unit_sketch *order;
    double *values, *ray;
    bool *done;
    arena pool;
} chunk_worker;

/* False if memory is short; release it even then. */
bool worker_create(chunk_worker *worker, const clarkson *state, int thread);
void worker_release(chunk_worker *worker);

/* At most MOST_PER_CHUNK tasks, which are borrowed until they are done. */
void worker_take(chunk_worker *worker, const task *tasks, int count);

static inline bool worker_is_idle(const chunk_worker *worker)
{
    return worker->position == worker->points.rows;
}

/* Goes on with the chunk in hand. False if it breaks off, at the deadline or because the context wants to
 * stop. */
bool worker_test(chunk_worker *worker, pass_kind kind, double deadline);

#endif
