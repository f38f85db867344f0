/* Checking a result by arithmetic alone; docs/certificates.md gives the rules. */
#ifndef BOXLP_CERTIFY_VERIFY_H
#define BOXLP_CERTIFY_VERIFY_H

#include "src/model/result.h"

enum { VERIFY_REPORT_SIZE = 4096 };

/* The same on every rank. The result holds if there are no faults. */
typedef struct verification {
    int64_t faults;
    int64_t undecided; /* sides about which the result claims nothing */
    bool exact;        /* the checks were made in rationals */
    /* Some proof holds only by an allowance for rounding, which badly scaled numbers may have used up. */
    bool near_rounding;
    bool shows_empty;                /* the proofs show that the set is empty, by less than the tolerance */
    char report[VERIFY_REPORT_SIZE]; /* one line for each of the first faults, by name */
} verification;

/* Collective. A fault is no error. The caller compares the checksums, and passes the model that was
 * screened: the cutoff and dual options applied, but a V-representation as it was read.
 *
 * A result made with options.exact is always checked in rationals, so its model must have been read with
 * exact numbers. If `exact` is set for a floating-point result, that result is checked as usual, and its
 * claims are then compared with those of a rational proof derived from it. A stopped result is
 * floating-point state, and is checked as such in any case. */
boxlp_status verify_result(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result,
                           bool exact, verification *out);

typedef enum verify_scope {
    VERIFY_ALL,
    VERIFY_RECORDED, /* but for the strictly redundant sides that have no record */
    VERIFY_HULL      /* the equalities and the interior point alone */
} verify_scope;

/* This rank's findings. Start from {0}, and release `sides` with free. */
typedef struct fault_list {
    int64_t *sides, count, capacity;
    bool in_lemmas;
    bool in_hull; /* the equalities, the interior point or the whole result are at fault */
} fault_list;

/* Collective. Checks a finished floating-point screening, and lists the sides whose proofs fail. */
boxlp_status verify_listing_faults(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result,
                                   verify_scope scope, verification *out, fault_list *faults);

#endif
