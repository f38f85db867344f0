/* Solving a linear program by the method that the options name, or that suits its shape. */
#ifndef BOXLP_SOLVE_SOLVE_H
#define BOXLP_SOLVE_SOLVE_H

#include "src/model/result.h"

/* Collective. The answer has been checked against the unscaled model. `checkpoints` may be NULL. On failure
 * *out is NULL. */
boxlp_status solve_model(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                         checkpointer *checkpoints, boxlp_result **out);

/* The same for an answer that the user will see. Where the tolerances may have hidden a different answer, it
 * is refined in extended precision, and a warning is logged if that fails. */
boxlp_status solve_model_refined(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                                 checkpointer *checkpoints, boxlp_result **out);

#endif
