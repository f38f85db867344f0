/* The least multiple of all ratings at which a network has a secure dispatch. */
#ifndef BOXLP_GRID_LEAST_RATING_H
#define BOXLP_GRID_LEAST_RATING_H

#include "src/grid/flow_limits.h"

/* With the flow limits and injections that keep it from being less. */
typedef struct least_rating {
    double multiple;    /* infinite if none will do; NaN if the search was stopped or failed */
    flow_limit *limits; /* `price` is each one's share in the proof; they sum to 1 */
    int64_t count;
    double *injection, *weight; /* by bus: MW, and by how much one more MW of demand raises the multiple */
} least_rating;

/* Collective. Release *out even on failure. */
boxlp_status least_rating_find(boxlp_context *ctx, const boxlp_model *model, least_rating *out);
void least_rating_release(least_rating *found);

#endif
