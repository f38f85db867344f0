/* Screening: a status for every side, such that the kept ones are a minimal representation (Telgen,
 * "Redundancy and Linear Programs"). */
#ifndef BOXLP_SCREEN_SCREEN_H
#define BOXLP_SCREEN_SCREEN_H

#include "src/model/result.h"

/* Collective, in floating point. The caller applies the cutoff and dual options to the model first.
 * `checkpoints` may be NULL. On failure *out is NULL.
 *
 * Without options.certificates only the proofs of strict redundancy are left out. An undecided side may cut
 * off a facet's witness, and an equality may be too thin to be one: src/driver/confirm.h repairs both. */
boxlp_status screen_model(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                          checkpointer *checkpoints, boxlp_result **out);

typedef enum screen_route {
    ROUTE_AUTO,
    ROUTE_TALL,
    ROUTE_SPARSE,
    ROUTE_TABLEAU,
    ROUTE_THIN /* the sparse route, with a far smaller tolerance for implicit equalities */
} screen_route;

/* The same by a given route, whatever the options' method. Any route can take any model that fits in memory.
 */
boxlp_status screen_by_route(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                             screen_route route, checkpointer *checkpoints, boxlp_result **out);

/* The sparse route with all rows, as far as the affine hull and the centre. Unless it stops or finds the set
 * empty before that, it then calls `step`, which is collective, instead of testing the sides. */
struct sparse_route;
boxlp_status screen_to_hull(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                            checkpointer *checkpoints,
                            boxlp_status (*step)(struct sparse_route *route, void *user), void *user,
                            boxlp_result **out);

#endif
