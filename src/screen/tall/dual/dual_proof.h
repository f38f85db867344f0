/* What a basis proves about a side. That holds however inaccurate its inverse is, since the column bounds
 * absorb whatever the weights leave. */
#ifndef BOXLP_SCREEN_TALL_DUAL_DUAL_PROOF_H
#define BOXLP_SCREEN_TALL_DUAL_DUAL_PROOF_H

#include "src/screen/tall/dual/active_basis.h"
#include "src/screen/tall/dual/bound_frame.h"

/* The label of an active row is its member's number, or that of equality e. */
#define LABEL_OF_EQUALITY(e) (-1 - (e))

typedef struct dual_proof {
    const bound_frame *frame;
    const active_basis *basis;
    double *weights, *remainder; /* padded, by column */
} dual_proof;

/* The level below which the side with this polar point stays. */
double dual_proof_bound(dual_proof *made, const double *point);

/* After dual_proof_bound. A weak proof names the bounds that it rests on, since they might not stay. False if
 * it rests on an artificial bound, or on rounding errors. */
bool dual_proof_write(const dual_proof *made, const candidate *side, const double *point, bool name_bounds,
                      certificate *found);

#endif
