/* Keeps a basis of least total weight among distributed rows and the unit rows (Zikan and Cottle, "The Box
 * Method for Linear Programming", part I, comment 2).
 *
 * The greedy rule is run as exchanges: a lighter constraint replaces the heaviest member it depends on, and
 * is skipped if that is no heavier. So when the weights have changed little, little work is done. */
#ifndef BOXLP_BASIS_MIN_WEIGHT_H
#define BOXLP_BASIS_MIN_WEIGHT_H

#include "kernels/select.h"
#include "src/basis/basis.h"
#include "src/model/row_blocks.h"

/* A constraint of infinite weight never enters. The members of the basis must be among these. */
typedef struct weighed_rows {
    row_block rows;         /* this rank's */
    const int64_t *numbers; /* rising, by place; or NULL for first_number + the row, whose list must rise */
    int64_t first_number;
    const double *norm;
    double *weight, *unit_weight; /* by place, and by column on every rank; an update spoils both */
} weighed_rows;

typedef struct min_weight {
    boxlp_context *ctx;
    basis *basis; /* the same on every rank */
    double tolerance;
    double *slot_weight;
    int64_t *slot_place; /* of a general member among this rank's rows; else -1 */
    /* Set by an update; clear it when rows are added that may raise the rank. Unit rows of infinite weight
     * that are then still in the basis stand for lines, and no longer make every row a candidate. */
    bool spans_rows;
    bool lost;     /* the last update met a singular basis, and left the unit rows */
    int64_t tests; /* of dependence, so far: one solve each */
    double *alpha, *probe;
    uint64_t random;
    arena pool;
} min_weight;

/* All are collective. A row counts as dependent within `tolerance`. If `rows_last` as long as the
 * chooser, a single rank does not copy them. Release after a failure too. */
boxlp_status min_weight_start(min_weight *chooser, boxlp_context *ctx, factor_kind kind, int n, int64_t rows,
                              double tolerance, bool rows_last);
void min_weight_release(min_weight *chooser);

/* Takes the n lightest constraints if one factorisation finds them independent: a short cut for a first
 * update, which must follow. */
boxlp_status min_weight_guess(min_weight *chooser, const weighed_rows *weighed);
boxlp_status min_weight_update(min_weight *chooser, const weighed_rows *weighed);

#endif
