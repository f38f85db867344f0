/* Limits like 1e15 mostly stand for infinity. A vertex on one of them has lost all its small digits, so the
 * simplex method first tries to do without them. */
#ifndef BOXLP_SOLVE_SIMPLEX_FAR_LIMITS_H
#define BOXLP_SOLVE_SIMPLEX_FAR_LIMITS_H

#include "kernels/memory.h"
#include "src/solve/simplex/simplex.h"

/* Makes *relaxed a view of the model without its far limits, except those active in the request's basis.
 * Its arrays of limits may come from the pool. Returns whether there were any; test pool->failed first. */
bool far_limits_drop(const boxlp_model *model, const simplex_request *request, arena *pool,
                     boxlp_model *relaxed);

#endif
