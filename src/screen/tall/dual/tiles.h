/* Members stored transposed, TILE at a time, so that one product prices a whole tile. */
#ifndef BOXLP_SCREEN_TALL_DUAL_TILES_H
#define BOXLP_SCREEN_TALL_DUAL_TILES_H

#include "kernels/memory.h"
#include "kernels/panel.h"

enum { TILE = 64 };

/* Start from {0} and set the depth. Release the pool. */
typedef struct tile_stack {
    int depth;
    double *value;
    int64_t capacity;
    arena pool;
} tile_stack;

static inline panel tile_at(const tile_stack *tiles, int first)
{
    return (panel){tiles->value + (int64_t)first * tiles->depth, tiles->depth, TILE, TILE};
}

/* False if memory is short. */
bool tiles_reserve(tile_stack *tiles, int count);
void tiles_put(tile_stack *tiles, int place, const double *coordinates);

#endif
