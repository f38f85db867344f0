/* Deciding one side in rationals, once the affine hull is known. */
#ifndef BOXLP_CERTIFY_EXACT_SIDES_H
#define BOXLP_CERTIFY_EXACT_SIDES_H

#include "src/certify/exact_job.h"

/* One thread's state. */
typedef struct side_judge {
    const exact_job *job;
    const fractions *interior;
    prover work;
    proof_list proofs;
    double *near;
    bool holds_equalities; /* work.system has the kept equalities, factored */
    fractions touching;    /* the last feasible point that was tight somewhere, which often serves again */
    span touching_entries;
    bool has_touching;
} side_judge;

/* Release it even on failure. */
bool judge_create(side_judge *judge, const exact_job *job, const fractions *interior);
void judge_release(side_judge *judge);

/* Both return a status that holds against the other sides with a role, and record its proof; or they return
 * BOXLP_SIDE_UNDECIDED. */

/* Without a pivot, by the hint's multipliers. A side that these show to be redundant may come back as weakly
 * redundant without a proof; it may then be strictly redundant too. */
boxlp_side_status judge_by_multipliers(side_judge *judge, int64_t side);
/* By the hint's witness, or else by pivots. Undecided only if the work is abandoned. */
boxlp_side_status judge_fully(side_judge *judge, int64_t side);

#endif
