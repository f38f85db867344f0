/* Which ranks get the next buckets. Every rank works it out alike. */
#ifndef BOXLP_SCREEN_TALL_ALLOTMENT_H
#define BOXLP_SCREEN_TALL_ALLOTMENT_H

#include <stdint.h>

/* In place of a rank: each judges its own part of the bucket, and nothing travels. */
enum { AT_HOME = -1 };

/* In sides: how many more a rank asks for, and how many it can bear, which is no fewer. */
typedef struct appetite {
    int64_t wanted, room;
} appetite;

/* The buckets that no rank has yet. */
typedef struct supply {
    int buckets, undivided; /* the latter come first, and must go whole */
    int ranks;
    int64_t bucket_size, most_borrowed; /* in sides */
} supply;

/* Of a rank that expects to judge so many sides in a round, and has `waiting` in stock. */
appetite appetite_of(supply left, int threads, int64_t expected, int64_t waiting);

/* Writes the owners of the next buckets, and returns their number. */
int allot(supply left, const appetite *all, int *owners);

#endif
