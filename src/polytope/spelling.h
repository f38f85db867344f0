/* The numbers that a modeller meant: the double nearest to 0.1 stands for 1/10. */
#ifndef BOXLP_POLYTOPE_SPELLING_H
#define BOXLP_POLYTOPE_SPELLING_H

#include "src/model/model.h"

/* Collective. If every number of the constraints is an integer below 2^53, a fraction with a small
 * denominator, or a decimal too short to have been rounded at the tolerance, sets *all_short and fills `out`,
 * but for the objective. Release `out` in any case. */
boxlp_status spelling_recover(boxlp_context *ctx, const boxlp_model *model, double tolerance,
                              exact_numbers *out, bool *all_short);
void spelling_release(exact_numbers *numbers);

#endif
