/* Cuts the open sides of all ranks into buckets of a few hundred, numbered in the order to test them. */
#ifndef BOXLP_SCREEN_TALL_SCHEDULE_BUCKETS_H
#define BOXLP_SCREEN_TALL_SCHEDULE_BUCKETS_H

#include "src/screen/tall/centre_search.h"

typedef struct bucket_plan {
    int count, of_seeds;            /* the latter come first */
    int64_t *start;                 /* where each bucket begins in `items`, and where the last ends */
    int64_t *items;                 /* this rank's sides, as places in its list of open sides */
    int64_t *sizes, *largest_parts; /* by bucket: over all ranks, and the most on one */
    int64_t total;                  /* over all ranks */
    arena pool;
} bucket_plan;

/* Both are collective. Release the plan even on failure. */

/* Shells, nearest first. `nearness` goes by item. */
boxlp_status buckets_by_nearness(boxlp_context *ctx, side_list list, const double *nearness,
                                 bucket_plan *out);

/* Sides of like direction. The list begins with so many seeds (seeds.h), which get buckets of their own,
 * those with the nearest side first. Of the others, neighbours follow each other. */
boxlp_status buckets_by_direction(boxlp_context *ctx, side_list list, int64_t seeds, bucket_plan *out);

#endif
