/* What exact solving and exact screening share: the integer model, the hint gathered whole, and the result.
 */
#ifndef BOXLP_CERTIFY_PROVE_EXACT_JOB_H
#define BOXLP_CERTIFY_PROVE_EXACT_JOB_H

#include "src/certify/prove/prover.h"

/* A floating-point result, whole on every rank. What it lacks is NULL. */
typedef struct hints {
    const double *point; /* the solution or the interior point */
    signed char *basis;  /* by constraint */
    signed char *status; /* by side */
    int64_t *farkas_sides, farkas_count;
    double *farkas_weights;
    proof_list gathered;
    const proof_list *proofs;
    const proof **proof_of; /* by side; the spans are within the pool */
} hints;

typedef struct exact_job {
    boxlp_context *ctx;
    integer_model model;
    hints hint;
    signed char *roles;
    signed char *all_roles; /* with no side put aside: a proof of strict redundancy may cite any */
    bool crossed;           /* some limits cross, and the roles are not set */
    prover work;
    boxlp_result *result;
    double began;
} exact_job;

/* Collective. Close the job even on failure. */
boxlp_status exact_job_open(exact_job *job, boxlp_context *ctx, const boxlp_model *model,
                            const boxlp_options *options, const boxlp_result *hint);
/* Collective. Hands the result over, unless `status` is an error or some rank left it stopped. */
boxlp_status exact_job_close(exact_job *job, boxlp_status status, boxlp_result **out);

/* The rest is local, and sets work.failed if memory runs short. */

/* Whether crossed limits or the hint's Farkas vector show the set to be empty; if so, completes the result.
 */
bool exact_job_shows_empty(exact_job *job);
/* Completes the result after LP_INFEASIBLE. */
void exact_job_report_empty(exact_job *job);
/* Begins a basis from the hint's basis, or else from its Farkas vector or its point, and settles it. */
bool exact_job_start_basis(exact_job *job);

guess hint_multipliers(const hints *hint, int64_t side);
/* False if the side has no point. */
bool hint_point(const hints *hint, int64_t side, int columns, double *point);

static inline int hint_status(const hints *hint, int64_t side)
{
    return hint->status ? hint->status[side] : BOXLP_SIDE_UNDECIDED;
}

/* exact_hull.c. The affine hull of the feasible set. Unless the set is empty or the work is abandoned, it
 * returns true, gives the status 4, 5 or 6 to all sides that are always tight and the status 2 to the other
 * zero rows, adds this rank's share of their proofs to the result, and leaves roles for the kept equalities
 * and the open sides alone. `interior` is strictly inside those; `generic` is a random point of the hull. */
bool exact_find_hull(exact_job *job, signed char *status, fractions *interior, fractions *generic);

#endif
