/* One thread's work on a few hundred open sides. */
#ifndef BOXLP_SCREEN_TALL_CHUNK_H
#define BOXLP_SCREEN_TALL_CHUNK_H

#include "src/screen/order.h"
#include "src/screen/tall/clarkson.h"

enum { MOST_PER_CHUNK = 768 };

typedef struct clerk {
    const clarkson *state;
    bench *seat;
    proof_list proofs;     /* of the chunk in hand */
    note_list strict;      /* for the ranks that hold those sides */
    byte_buffer newcomers; /* parcels of the sides that it has added to its bench in this round */
    int64_t implied_count, judged_count;
    /* The chunk in hand: its tasks, and how many of them are done in `order`. */
    const task *tasks;
    int position;
    int64_t chunk_number; /* the caller's */
    panel points;
    heading *order;
    double *values, *ray;
    bool *done;
    arena pool;
} clerk;

/* False if memory is short; release it even then. */
bool clerk_create(clerk *worker, const clarkson *state, int thread);
void clerk_release(clerk *worker);

/* At most MOST_PER_CHUNK tasks, which are borrowed until they are done. */
void clerk_take(clerk *worker, const task *tasks, int count);

static inline bool clerk_is_idle(const clerk *worker)
{
    return worker->position == worker->points.rows;
}

/* Goes on with the chunk in hand. False if it breaks off, at the deadline or because the context wants to
 * stop. */
bool clerk_judge(clerk *worker, hearing kind, double deadline);

#endif
