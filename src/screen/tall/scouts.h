/* The nearest side in each direction is the likeliest facet there. Once those are judged, the working sides
 * enclose the set closely, and few of the others escape only to be cut off later. */
#ifndef BOXLP_SCREEN_TALL_SCOUTS_H
#define BOXLP_SCREEN_TALL_SCOUTS_H

#include "mpi/context.h"
#include "src/screen/candidate.h"

/* Collective. `items` lists this rank's open sides, in rising order, and is cut down to the scouts. The
 * choice does not depend on the number of ranks. */
boxlp_status scouts_choose(boxlp_context *ctx, const candidate *open, int64_t *items, int64_t *count);

#endif
