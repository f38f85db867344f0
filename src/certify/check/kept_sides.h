/* Testing the point of a certificate against one kept constraint. */
#ifndef BOXLP_CERTIFY_CHECK_KEPT_SIDES_H
#define BOXLP_CERTIFY_CHECK_KEPT_SIDES_H

#include "src/certify/check/checker.h"

/* A row or column with a kept side. It reads -row.x <= limit[0] and row.x <= limit[1]; a limit is infinite
 * where its side is not kept. */
typedef struct kept_constraint {
    matrix_row row;
    double norm, limit[2];
    int64_t side[2];
} kept_constraint;

/* Whose point it is, and the distances by which that may violate another side. */
typedef struct witness {
    int64_t side;
    double allowance;
    /* No rounding excuses a violation above this, so a facet cannot be forged by a point very far away. */
    double ceiling;
} witness;

/* False if neither side is kept. */
bool kept_constraint_of(const checker *check, int64_t constraint, matrix_row row, double lower, double upper,
                        kept_constraint *out);
witness witness_of(const checker *check, const claim *item);
/* Weakly redundant sides may share a point, which is then tested once. */
bool claim_has_new_point(const checker *check, int64_t k);
/* In extended precision; records a fault if x violates that end. */
void kept_test_with_care(checker *check, const kept_constraint *item, int end, const witness *owner,
                         const double *x);

#endif
