/* Which ranks get the next buckets. Every rank works it out alike. */
#ifndef BOXLP_SCREEN_TALL_ALLOTMENT_H
#define BOXLP_SCREEN_TALL_ALLOTMENT_H

#include <stdbool.h>
#include <stdint.h>

/* In place of a rank: each judges its own part of the bucket, and nothing travels. */
enum { AT_HOME = -1 };

/* In sides: how many more a rank asks for, and how many it can bear, which is no fewer. */
typedef struct appetite {
    int64_t wanted, room;
} appetite;

/* The buckets that no rank has yet. */
typedef struct supply {
    int buckets, ranks;
    int64_t bucket_size;
    bool may_divide;
} supply;

/* Of a rank that expects to judge so many sides in a round, has `waiting` in stock, and may hold `most`. */
appetite appetite_of(supply left, int threads, int64_t expected, int64_t waiting, int64_t most);

/* Writes the owners of the next buckets, and returns their number. */
int allot(supply left, const appetite *all, int *owners);

#endif
