/* Points that are written one after another, each as its difference from the last. The entries of a point are
 * all those of its chain so far, added to the interior point, so the proofs of a chain share one span of
 * the proof list's entries. */
#ifndef BOXLP_SCREEN_POINT_CHAIN_H
#define BOXLP_SCREEN_POINT_CHAIN_H

#include "src/model/proofs.h"

/* Start from {0}. */
typedef struct point_chain {
    int64_t *column;
    double *change;
    int64_t count, column_capacity, change_capacity;
    proof_list open;   /* the proofs whose points are in this chain; their point spans start at 0 */
    proof_list closed; /* those of earlier chains, complete */
} point_chain;

/* If memory is short, sets open.failed. */
void point_chain_add(point_chain *chain, int column, double change);
/* Completes the open proofs, and starts again at the interior point. */
void point_chain_close(point_chain *chain);
void point_chain_release(point_chain *chain);

#endif
