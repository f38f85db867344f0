#include "src/grid/flow_limits.h"

#include <stdlib.h>

/* Money per MWh. A smaller multiplier is the rounding of a degenerate vertex. */
#define LEAST_PRICE 1e-9

bool flow_limits_apply(const boxlp_model *model, const boxlp_result *result)
{
    if (!model->network || result->options.dual || result->outcome == BOXLP_OUTCOME_INFEASIBLE)
        return false;
    const solution *found = &result->solution;
    return result->screening.col_status ||
           (result->outcome == BOXLP_OUTCOME_OPTIMAL && found->x && found->col_dual);
}

static int count_intact(const boxlp_context *ctx, const boxlp_model *model)
{
    return ctx->group.rank == 0 ? model->network->branch_count : 0;
}

int64_t flow_limit_candidates(const boxlp_context *ctx, const boxlp_model *model)
{
    return 2 * (count_intact(ctx, model) + model->a.rows);
}

/* The list is used as inequalities, so it needs every side that helps to force an equality. */
static bool is_needed(int status)
{
    return status_is_kept(status) || status == BOXLP_SIDE_DEPENDENT;
}

/* `k` is a local row, or a column. */
static bool is_singled_out(const boxlp_model *model, const boxlp_result *result, bool is_row, int64_t k,
                           flow_limit *out)
{
    const screening *screened = &result->screening;
    if (screened->col_status) {
        out->status =
            (unsigned char)(is_row ? screened->row_status : screened->col_status)[2 * k + out->upper];
        return is_needed(out->status);
    }
    const double *duals = is_row ? result->solution.row_dual : result->solution.col_dual;
    out->price = duals ? (out->upper == model->maximise ? duals[k] : -duals[k]) / model->network->base : 0;
    return out->price > LEAST_PRICE;
}

bool flow_limit_get(const boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result,
                    int64_t candidate, flow_limit *out)
{
    const network *net = model->network;
    int64_t i = candidate / 2 - count_intact(ctx, model);
    *out = (flow_limit){.upper = candidate % 2};
    const double *bounds = (out->upper ? model->col_upper : model->col_lower) + net->first_flow;
    if (i < 0) {
        out->pair = (network_pair){(int)(candidate / 2), NETWORK_INTACT};
        out->limit = bounds[out->pair.branch] * net->base;
        return is_singled_out(model, result, false, net->first_flow + out->pair.branch, out);
    }
    if (!is_singled_out(model, result, true, i, out) || !network_row_is_pair(net, model->first_row + i))
        return false;
    double limit = (out->upper ? model->row_upper : model->row_lower)[i];
    out->pair = network_pair_of_row(net, model->first_row + i);
    out->factor = network_pair_factor(net, out->pair, matrix_get_row(&model->a, i));
    out->limit = limit * net->base;
    bool repeats_intact = out->factor == 0 && limit == bounds[out->pair.branch];
    return !(repeats_intact && out->status == BOXLP_SIDE_DEPENDENT);
}

/* `list` may be NULL. */
static int64_t list_own(const boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result,
                        flow_limit *list)
{
    int64_t count = 0, candidates = flow_limit_candidates(ctx, model);
    for (int64_t k = 0; k < candidates; k++) {
        flow_limit item;
        if (!flow_limit_get(ctx, model, result, k, &item))
            continue;
        if (list)
            list[count] = item;
        count++;
    }
    return count;
}

int64_t flow_limits_count(const boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result)
{
    return comm_integer(&ctx->group, COMM_SUM, list_own(ctx, model, result, NULL));
}

flow_limit *flow_limits_gather(const boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result,
                               int64_t *count)
{
    flow_limit *own = NEW(flow_limit, list_own(ctx, model, result, NULL)), *all = NULL;
    if (!comm_any(&ctx->group, !own))
        all = comm_gather_all(&ctx->group, own, list_own(ctx, model, result, own), sizeof *own, count);
    free(own);
    return all;
}

double *bus_prices_gather(const boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result)
{
    const network *net = model->network;
    const double *duals = result->solution.row_dual;
    double *prices = NEW(double, net->bus_count);
    if (comm_any(&ctx->group, !prices)) {
        free(prices);
        return NULL;
    }
    for (int64_t i = 0; duals && i < model->a.rows && model->first_row + i < net->bus_count; i++)
        prices[model->first_row + i] = duals[i] / net->base + 0.0;
    comm_reduce(&ctx->group, COMM_SUM, prices, net->bus_count);
    return prices;
}
