/* The affine hull and a well-centred interior point of a sparse model that is held whole. */
#ifndef BOXLP_SCREEN_SPARSE_INTERIOR_H
#define BOXLP_SCREEN_SPARSE_INTERIOR_H

#include "src/screen/hull.h"
#include "src/screen/sparse/region.h"

/* Local and deterministic. `statuses` go by side, and mark those already known to be redundant. Unless the
 * hull's outcome says otherwise, the region has its centre and its basis. Sets *by_lp if Newton's method did
 * not find the hull. Release both even on failure. */
boxlp_status interior_find(boxlp_context *ctx, const boxlp_model *model, const int64_t *global_rows,
                           const signed char *statuses, double tolerance, double hull_tolerance,
                           affine_hull *hull, region *space, bool *by_lp);

/* Local. Marks the columns that are basic when the equalities that the statuses keep are not. False if memory
 * is short. */
bool interior_basic_columns(const boxlp_model *model, const signed char *statuses, bool *basic);

#endif
