/* The largest of many merits that change a few at a time. Each block of them keeps a bound on its largest,
 * so a search opens only the blocks that could win. */
#ifndef BOXLP_SOLVE_SIMPLEX_RANKING_H
#define BOXLP_SOLVE_SIMPLEX_RANKING_H

#include "kernels/memory.h"

enum { RANKING_BLOCK = 32 };

typedef struct ranking {
    int blocks;
    double *merit, *bound;
} ranking;

/* All zero. Test pool->failed before use. */
static inline ranking ranking_new(arena *pool, int count)
{
    int blocks = count / RANKING_BLOCK + 1;
    return (ranking){blocks, ARENA_NEW(pool, double, (int64_t)blocks *RANKING_BLOCK),
                     ARENA_NEW(pool, double, blocks)};
}

static inline void ranking_set(const ranking *r, int item, double merit)
{
    double *bound = &r->bound[(unsigned)item / RANKING_BLOCK];
    r->merit[item] = merit;
    *bound = MAX(merit, *bound);
}

/* The first item with the largest merit, or -1 if none is positive. */
static inline int ranking_best(const ranking *r)
{
    double best = 0;
    int item = -1;
    for (int block = 0; block < r->blocks; block++) {
        if (r->bound[block] <= best)
            continue;
        const double *merit = r->merit + block * RANKING_BLOCK;
        double lanes[4] = {0};
        for (int k = 0; k < RANKING_BLOCK; k += 4)
            for (int lane = 0; lane < 4; lane++)
                lanes[lane] = MAX(merit[k + lane], lanes[lane]);
        r->bound[block] = MAX(MAX(lanes[0], lanes[1]), MAX(lanes[2], lanes[3]));
        if (r->bound[block] > best) {
            best = r->bound[block];
            item = block * RANKING_BLOCK;
        }
    }
    while (item >= 0 && r->merit[item] != best)
        item++;
    return item;
}

#endif
