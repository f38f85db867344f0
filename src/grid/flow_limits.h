/* The flow limits that a result singles out: those that a screening keeps, or that bind a dispatch. */
#ifndef BOXLP_GRID_FLOW_LIMITS_H
#define BOXLP_GRID_FLOW_LIMITS_H

#include "src/model/network.h"
#include "src/model/result.h"

typedef struct flow_limit {
    network_pair pair;
    bool upper;
    double limit, factor; /* MW, signed like the flow; as network_pair_factor gives it */
    int status;           /* from a screening */
    double price;         /* from a dispatch: the saving for each MW of rating */
} flow_limit;

/* Whether the result is a screening of the network's own rows, or an optimal dispatch. */
bool flow_limits_apply(const boxlp_model *model, const boxlp_result *result);

/* Local. The candidates of this rank: both sides of each intact limit on rank 0, then of each local row. */
int64_t flow_limit_candidates(const boxlp_context *ctx, const boxlp_model *model);
/* Local. False if the result does not single this candidate out. */
bool flow_limit_get(const boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result,
                    int64_t candidate, flow_limit *out);

/* Collective. */
int64_t flow_limits_count(const boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result);
/* Collective. All of them on every rank; release with free. NULL on all ranks if any is short of memory. */
flow_limit *flow_limits_gather(const boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result,
                               int64_t *count);
/* Collective. The cost of one more MW of demand at each bus, in a new array; NULL likewise. */
double *bus_prices_gather(const boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result);

#endif
