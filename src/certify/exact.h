/* From a floating-point answer to one that is proved in rationals.
 *
 * Both functions are collective. The hint may be NULL, incomplete or wrong: that costs rational pivots,
 * never correctness. The new result has options.exact set and holds every number both as a rational and as
 * the nearest double. *out is NULL on failure, and also if the context asked to stop. */
#ifndef BOXLP_CERTIFY_EXACT_H
#define BOXLP_CERTIFY_EXACT_H

#include "src/model/result.h"

boxlp_status certify_solution(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                              const boxlp_result *hint, boxlp_result **out);

/* The model is a system of inequalities, not a V-representation. */
boxlp_status certify_screening(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                               const boxlp_result *hint, boxlp_result **out);

#endif
