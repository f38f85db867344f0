/* Deciding one side in rationals, once the affine hull is known. */
#ifndef BOXLP_CERTIFY_PROVE_EXACT_SIDES_H
#define BOXLP_CERTIFY_PROVE_EXACT_SIDES_H

#include "src/certify/prove/exact_job.h"

/* One thread's state. */
typedef struct exact_tester {
    const exact_job *job;
    const fractions *interior;
    prover work;
    proof_list proofs;
    double *near;
    bool holds_equalities; /* work.system has the kept equalities, factored */
    fractions touching;    /* the last feasible point that was tight somewhere, which often serves again */
    span touching_entries;
    bool has_touching;
} exact_tester;

/* Release it even on failure. */
bool exact_tester_create(exact_tester *tester, const exact_job *job, const fractions *interior);
void exact_tester_release(exact_tester *tester);

/* Both return a status that holds against the other sides with a role, and record its proof; or they return
 * BOXLP_SIDE_UNDECIDED. */

/* Without a pivot, by the hint's multipliers. A side that these show to be redundant may come back as weakly
 * redundant without a proof; it may then be strictly redundant too. */
boxlp_side_status exact_test_by_multipliers(exact_tester *tester, int64_t side);
/* By the hint's witness, or else by pivots. Undecided only if the work is abandoned. */
boxlp_side_status exact_test_fully(exact_tester *tester, int64_t side);

#endif
