/* Cuts the open sides of all ranks into buckets of a few hundred, numbered in the order to judge them. */
#ifndef BOXLP_SCREEN_TALL_BUCKETS_H
#define BOXLP_SCREEN_TALL_BUCKETS_H

#include "kernels/memory.h"
#include "mpi/context.h"
#include "src/screen/candidate.h"

typedef struct bucket_plan {
    int count;
    int64_t *start; /* where each bucket begins in `items`, and where the last ends */
    int64_t *items; /* this rank's sides, as places in its list of open sides */
    int64_t total;  /* over all ranks */
    arena pool;
} bucket_plan;

/* Collective. `items` lists the open sides to take. With `nearness` (by item) the buckets are shells, nearest
 * first. Without, they are sides of like direction, and neighbours follow each other unless `nearest_first`.
 * Release the plan even on failure. */
boxlp_status buckets_plan(boxlp_context *ctx, const candidate *open, const int64_t *items, int64_t count,
                          const double *nearness, bool nearest_first, bucket_plan *out);

#endif
