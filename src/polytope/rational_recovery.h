/* The numbers that a modeller meant: the double nearest to 0.1 stands for 1/10. */
#ifndef BOXLP_POLYTOPE_RATIONAL_RECOVERY_H
#define BOXLP_POLYTOPE_RATIONAL_RECOVERY_H

#include "src/model/model.h"

/* Collective. If every number of the constraints is an integer below 2^53, a fraction with a small
 * denominator, or a decimal too short to have been rounded at the tolerance, sets *all_short and fills `out`,
 * but for the objective. Release `out` in any case. */
boxlp_status rational_recovery_run(boxlp_context *ctx, const boxlp_model *model, double tolerance,
                                   exact_numbers *out, bool *all_short);
void rational_recovery_release(exact_numbers *numbers);

#endif
