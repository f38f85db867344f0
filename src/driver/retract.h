/* Withdrawing the verdicts whose proofs fail. A side that is undecided stays in the model, so withdrawing is
 * always safe; but it may cut off the witness of a facet, whose verdict is then withdrawn too. */
#ifndef BOXLP_DRIVER_RETRACT_H
#define BOXLP_DRIVER_RETRACT_H

#include "src/certify/verify.h"

/* Collective. Makes sides undecided until the verifier accepts the result, and leaves its last report in
 * *found. If the equalities or the interior point are at fault, the result loses those and its dimension. */
boxlp_status retract_faults(boxlp_context *ctx, const boxlp_model *model, verify_scope scope,
                            boxlp_result *result, verification *found);

/* Collective. A screening in which every finite side is undecided. */
boxlp_status open_result_create(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                                boxlp_outcome outcome, boxlp_result **out);

#endif
