/* Screening: a status for every side, such that the kept ones are a minimal representation (Telgen,
 * "Redundancy and Linear Programs"). */
#ifndef BOXLP_SCREEN_SCREEN_H
#define BOXLP_SCREEN_SCREEN_H

#include "src/model/result.h"

/* Collective, in floating point. The caller applies the cutoff and dual options to the model first.
 * `keeper` may be NULL. On failure *out is NULL. */
boxlp_status screen_model(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                          checkpointer *keeper, boxlp_result **out);

#endif
