/* The partial sort behind the minimum-weight basis: each rank selects its lightest constraints, and all get
 * them, with their rows, in one order. */
#ifndef BOXLP_BASIS_CANDIDATES_H
#define BOXLP_BASIS_CANDIDATES_H

#include "src/basis/min_weight.h"

typedef struct candidate {
    double weight;
    basis_member member;
    int64_t place; /* among this rank's rows; else -1 */
} candidate;

/* The lightest candidates of all ranks, in rising order. */
typedef struct batch {
    candidate *candidates;
    weighted *order; /* keys index the candidates */
    int64_t count;
    double *packed;
    bool more; /* this rank has others within the limit */
} batch;

/* Collective. Each rank gives up to `keep` candidates that weigh at most `limit`. False on all if memory is
 * short; release the batch either way. */
bool candidates_collect(const min_weight *chooser, const weighed_rows *weighed, int64_t keep, double limit,
                        batch *all);
void candidates_release(batch *all);

/* Collective. The n-th least weight over all ranks, or NaN. */
double candidates_nth_weight(const min_weight *chooser, const weighed_rows *weighed);

/* Local. Where a row of this number lies among this rank's, or -1. `guess` may be anything. */
int64_t candidates_place(const weighed_rows *weighed, int64_t number, int64_t guess);

#endif
