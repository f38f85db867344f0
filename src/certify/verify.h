/* Checking a result by arithmetic alone; docs/certificates.md gives the rules. */
#ifndef BOXLP_CERTIFY_VERIFY_H
#define BOXLP_CERTIFY_VERIFY_H

#include "src/model/result.h"

enum { VERIFY_REPORT_SIZE = 4096 };

/* The same on every rank. The result holds if there are no faults. */
typedef struct verification {
    int64_t faults;
    int64_t undecided;               /* sides about which the result claims nothing */
    bool exact;                      /* the checks were made in rationals */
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

#endif
