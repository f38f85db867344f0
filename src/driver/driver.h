/* Solving and screening with everything that the options and the kind of model ask for.
 *
 * Both functions are collective and wrap solve_model and screen_model. With options.exact they run
 * the floating-point method, go on even if it fails numerically, and certify the answer in rationals; a run
 * that is stopped before that returns its floating-point state and notes so as a fallback. */
#ifndef BOXLP_DRIVER_DRIVER_H
#define BOXLP_DRIVER_DRIVER_H

#include "src/model/result.h"

/* Refuses a V-representation. */
boxlp_status driver_solve(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                          checkpointer *checkpoints, boxlp_result **out);

/* The caller applies the cutoff and dual options first.
 *
 * The result for a V-representation is that of its cone of valid inequalities (src/model/lifted.h): it has
 * the model's rows but ONE MORE COLUMN, and its sides are numbered accordingly. The upper side of a row has
 * status 1 for an extreme point or ray, 3 for a combination of others, 4 for a ray that is kept as a line,
 * 5 for a kept line, and 6 for a ray or line in the span of the kept lines. So the reduced model is formed
 * as for inequalities. screening.dimension is the cone's, not the set's. */
boxlp_status driver_screen(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                           checkpointer *checkpoints, boxlp_result **out);

typedef struct generator_counts {
    int64_t vertices, rays, lines;
} generator_counts;

/* Collective. The generators of a V-representation that a screening keeps; all, if `screened` is NULL. */
generator_counts driver_count_generators(const boxlp_context *ctx, const boxlp_model *model,
                                         const boxlp_result *screened);

#endif
