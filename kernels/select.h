/* Keeps the smallest values of a stream, in time linear in its length. Local. */
#ifndef BOXLP_KERNELS_SELECT_H
#define BOXLP_KERNELS_SELECT_H

#include "kernels/rows.h"

/* Ordered by weight, then by key. */
typedef struct weighted {
    double weight;
    int64_t key;
} weighted;

typedef struct selection {
    weighted *items; /* the caller's, with room for selection_room(keep) */
    int64_t keep, count;
    double limit; /* no greater weight is taken; falls as the selection fills */
} selection;

static inline int64_t selection_room(int64_t keep)
{
    return 2 * keep + 64;
}

static inline selection selection_start(weighted *items, int64_t keep, double limit)
{
    return (selection){.items = items, .keep = keep, .limit = limit};
}

/* The key of weights[i] is keys[i], or without keys first_key + i. NaN is never taken. */
void selection_offer(kernel_team team, selection *chosen, const double *weights, int64_t count,
                     const int64_t *keys, int64_t first_key);

/* Leaves the `keep` smallest, or all that were taken, in no order. They do not depend on the team. */
void selection_trim(selection *chosen);

/* Trims, and writes the keys in rising order, each once; `count` becomes their number. Ends the selection. */
void selection_list_keys(selection *chosen, int64_t *keys);

/* Moves the `keep` smallest items to the front, the largest of them last. */
void weighted_partition(weighted *items, int64_t count, int64_t keep);
void weighted_sort(weighted *items, int64_t count);

#endif
