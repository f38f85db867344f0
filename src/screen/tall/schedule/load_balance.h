/* Which ranks get the next buckets. Every rank works it out alike. All amounts are in sides. */
#ifndef BOXLP_SCREEN_TALL_SCHEDULE_LOAD_BALANCE_H
#define BOXLP_SCREEN_TALL_SCHEDULE_LOAD_BALANCE_H

#include <stdint.h>

/* In place of a rank: each tests its own part of the bucket, and no row moves. */
enum { EVERY_RANK = -1 };

typedef struct demand {
    int64_t wanted,
        needed; /* how many more a rank asks for, and for how many of those it would receive rows */
    int64_t capacity, own_capacity; /* the most that it can take: in whole buckets, and of its own */
} demand;

/* The buckets that no rank has yet. */
typedef struct supply {
    int buckets, undivided; /* the latter come first, and must go whole */
    int ranks;
    const int64_t *sizes, *largest_parts; /* by bucket */
    int64_t total, usual_size, most_received;
} supply;

/* Of a rank that expects to test so many in a round, and has `waiting` in its queue. */
demand demand_of(supply left, int threads, int64_t expected, int64_t waiting);

/* Writes the owners of the next buckets, and returns their number. Subtracts them from the demands. */
int balance_load(supply left, demand *all, int *owners);

#endif
