/* Results for a network as text, in MW; docs/grids.md shows both. Collective, where flow_limits_apply. */
#ifndef BOXLP_IO_MATPOWER_GRID_LISTINGS_H
#define BOXLP_IO_MATPOWER_GRID_LISTINGS_H

#include "src/grid/flow_limits.h"

boxlp_status grid_write_pairs(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result,
                              const char *path);

/* Of an optimal result. */
boxlp_status grid_write_dispatch(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result,
                                 const char *path);

#endif
