/* A full-length array of values with the list of its non-zeros. */
#ifndef BOXLP_BASIS_SPARSE_VECTOR_H
#define BOXLP_BASIS_SPARSE_VECTOR_H

#include "kernels/memory.h"

/* value is zero outside the list. The list has no repeats, is in no order, and may name a zero. */
typedef struct sparse_vector {
    int size, count;
    int *index;
    double *value;
    double density; /* a running mean of count / size after solves, by which they choose their loops */
} sparse_vector;

/* All zero. Test pool->failed before use. */
static inline sparse_vector sparse_vector_new(arena *pool, int size)
{
    /* The spare index lets a loop store first and count afterwards. */
    return (sparse_vector){.size = size,
                           .index = ARENA_NEW(pool, int, (int64_t)size + 1),
                           .value = ARENA_NEW(pool, double, size)};
}

static inline void sparse_vector_clear(sparse_vector *v)
{
    if (v->count > v->size / 4)
        CLEAR(v->value, v->size);
    else
        for (int k = 0; k < v->count; k++)
            v->value[v->index[k]] = 0;
    v->count = 0;
}

/* Item i must not be listed yet. */
static inline void sparse_vector_push(sparse_vector *v, int i, double value)
{
    v->index[v->count++] = i;
    v->value[i] = value;
}

/* Rebuilds the list after value was written directly. */
static inline void sparse_vector_relist(sparse_vector *v)
{
    int count = 0;
    for (int i = 0; i < v->size; i++) {
        v->index[count] = i;
        count += v->value[i] != 0;
    }
    v->count = count;
}

#endif
