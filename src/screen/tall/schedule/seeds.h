/* The nearest side in each direction is the likeliest facet there. Once those are judged, the working sides
 * enclose the set closely, and few of the others escape only to be cut off later. */
#ifndef BOXLP_SCREEN_TALL_SCHEDULE_SEEDS_H
#define BOXLP_SCREEN_TALL_SCHEDULE_SEEDS_H

#include "src/screen/tall/centre_search.h"

/* Collective. Moves this rank's scouts to the front of the list, and counts them. The choice does not depend
 * on the number of ranks. */
boxlp_status seeds_put_first(boxlp_context *ctx, side_list list, int64_t *count);

#endif
