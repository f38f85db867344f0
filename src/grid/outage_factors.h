/* Line outage distribution factors: when branch k is lost, the flow on l becomes f_l + factor_lk f_k. */
#ifndef BOXLP_GRID_OUTAGE_FACTORS_H
#define BOXLP_GRID_OUTAGE_FACTORS_H

#include "src/grid/loop_factor.h"

typedef struct outage_factors {
    const network *net;
    loop_factor loops;
    double *circulation;
    double *of_branch; /* for the last outage */
} outage_factors;

/* All local; `name` begins each message. Release the factors even on failure. */
boxlp_status outage_factors_open(boxlp_context *ctx, const char *name, const network *net,
                                 outage_factors *out);
/* Fills of_branch for a branch that lies on a loop. */
boxlp_status outage_factors_find(boxlp_context *ctx, const char *name, outage_factors *factors, int lost);
void outage_factors_release(outage_factors *factors);

#endif
