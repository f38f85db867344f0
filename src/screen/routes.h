/* The routes among which screen_model chooses.
 *
 * Each is collective. It gets a result with status arrays in which every finite side is undecided (or
 * which holds a checkpoint's screening, if result->resumed), and a model whose limits do not cross. It sets
 * the outcome, the statuses, the dimension, the interior point, the proofs (if options.certificates) and
 * the phases; or the Farkas vector. A side that cannot be decided stays undecided. With
 * options.strict_only, sides that are tight somewhere stay undecided, except equalities. */
#ifndef BOXLP_SCREEN_ROUTES_H
#define BOXLP_SCREEN_ROUTES_H

#include "src/model/result.h"

/* Rays and Clarkson's method in dense coordinates of the affine hull; the rows stay distributed. */
boxlp_status screen_tall(boxlp_context *ctx, const boxlp_model *model, checkpointer *keeper,
                         boxlp_result *result);

/* Rays and the sparse simplex method on a model repeated on each rank. */
boxlp_status screen_sparse(boxlp_context *ctx, const boxlp_model *model, checkpointer *keeper,
                           boxlp_result *result);

/* Telgen's MINREP, or STREDINQ, on a dense tableau. */
boxlp_status screen_tableau(boxlp_context *ctx, const boxlp_model *model, checkpointer *keeper,
                            boxlp_result *result);

#endif
