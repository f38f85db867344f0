/* The security-constrained DC dispatch of a network. */
#ifndef BOXLP_GRID_DISPATCH_H
#define BOXLP_GRID_DISPATCH_H

#include "src/model/result.h"

/* Collective. Stands in for driver_solve, to which it leaves models without outage rows, exact work, warm
 * starts, and a method or factor that the options name. */
boxlp_status dispatch_solve(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                            checkpointer *checkpoints, boxlp_result **out);

#endif
