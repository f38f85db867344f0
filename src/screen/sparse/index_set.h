/* A set of small numbers that is listed, and emptied, in time that follows its size. */
#ifndef BOXLP_SCREEN_SPARSE_INDEX_SET_H
#define BOXLP_SCREEN_SPARSE_INDEX_SET_H

#include "kernels/memory.h"

typedef struct index_set {
    int count, *index;
    bool *listed;
} index_set;

/* Test pool->failed before use. */
static inline index_set index_set_new(arena *pool, int size)
{
    return (index_set){.index = ARENA_NEW(pool, int, (int64_t)size + 1),
                       .listed = ARENA_NEW(pool, bool, size)};
}

static inline void index_set_add(index_set *set, int k)
{
    set->index[set->count] = k;
    set->count += !set->listed[k];
    set->listed[k] = true;
}

static inline void index_set_clear(index_set *set)
{
    for (int e = 0; e < set->count; e++)
        set->listed[set->index[e]] = false;
    set->count = 0;
}

#endif
