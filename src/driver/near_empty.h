/* A set that is empty by less than the tolerance counts as feasible. The solver decides this for every
 * command, so that they agree. */
#ifndef BOXLP_DRIVER_NEAR_EMPTY_H
#define BOXLP_DRIVER_NEAR_EMPTY_H

#include "src/model/result.h"

/* Collective. *result is a screening that found the set empty, or NULL if it failed. If the solver finds a
 * point, the limits that this violates are moved to it, *relaxed says whether there were any, and *result
 * becomes the screening of that model, or NULL if it fails. Else *result is infeasible or stopped. */
boxlp_status near_empty_screen(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                               boxlp_result **result, bool *relaxed);

#endif
