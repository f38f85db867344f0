/* Seeds are the nearest side in each direction, which is the likeliest facet there. Once they are tested, the
 * working set encloses the feasible set closely, and few redundant sides join it. */
#ifndef BOXLP_SCREEN_TALL_SCHEDULE_SEEDS_H
#define BOXLP_SCREEN_TALL_SCHEDULE_SEEDS_H

#include "src/screen/tall/centre_search.h"

/* Collective. Moves this rank's seeds to the front of the list, and counts them. The choice does not depend
 * on the number of ranks. */
boxlp_status seeds_put_first(boxlp_context *ctx, side_list list, int64_t *count);

#endif
