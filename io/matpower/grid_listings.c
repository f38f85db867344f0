#include "io/matpower/grid_listings.h"

#include "io/text/number_text.h"
#include "io/text/text_writer.h"

#include <inttypes.h>
#include <stdlib.h>

typedef struct listing {
    const boxlp_model *model;
    const boxlp_result *result;
    const char *separator;
} listing;

/* Undoes the rounding of the change to per unit and back, so that 175 MW is not 175.00000000000003. */
static void put_power(text_writer *out, const char *separator, double mw)
{
    double rounded = round(mw * 1e9) / 1e9;
    put_text(out, separator);
    put_real(out, (fabs(mw) < 1e6 ? rounded : mw) + 0.0);
}

static void print_limit(text_writer *out, const void *data, int64_t candidate)
{
    const listing *job = data;
    const network *net = job->model->network;
    const char *s = job->separator;
    flow_limit item;
    if (!flow_limit_get(out->ctx, job->model, job->result, candidate, &item))
        return;
    const network_branch *branch = &net->branches[item.pair.branch];
    put_format(out, "%d%s%d%s%s%s%" PRId64 "%s%" PRId64, branch->number, s,
               item.pair.outage == NETWORK_INTACT ? 0 : net->branches[item.pair.outage].number, s,
               item.upper ? "upper" : "lower", s, net->buses[branch->from].number, s,
               net->buses[branch->to].number);
    put_power(out, s, item.limit);
    put_text(out, s);
    put_real(out, item.factor);
    put_text(out, s);
    put_real(out, job->result->screening.col_status ? item.status : item.price);
    put_text(out, "\n");
}

static void put_limits(text_writer *out, const listing *job)
{
    static const char *const columns[] = {"branch", "outage",   "side", "from_bus",
                                          "to_bus", "limit_mw", "lodf"};
    for (size_t k = 0; k < sizeof columns / sizeof *columns; k++)
        put_format(out, "%s%s", columns[k], job->separator);
    put_text(out, job->result->screening.col_status ? "status\n" : "price\n");
    writer_by_rank(out, flow_limit_candidates(out->ctx, job->model), print_limit, job);
}

boxlp_status grid_write_pairs(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result,
                              const char *path)
{
    text_writer out;
    writer_open(&out, ctx, path);
    put_limits(&out, &(listing){model, result, ","});
    return writer_close(&out);
}

typedef struct dispatch {
    const network *net;
    const double *flows, *prices;
    double *outputs, *injections; /* MW, by unit and by bus */
} dispatch;

static void print_unit(text_writer *out, const void *data, int64_t k)
{
    const dispatch *job = data;
    const network *net = job->net;
    const network_unit *unit = &net->units[k];
    bool is_line = unit->source >= 0;
    if (k == 0 || is_line != (unit[-1].source >= 0))
        put_text(out, is_line ? "\ndcline\tfrom_bus\tto_bus\tflow_mw\n" : "\ngen\tbus\toutput_mw\n");
    put_format(out, "%d\t", unit->number);
    if (is_line)
        put_format(out, "%" PRId64 "\t", net->buses[unit->source].number);
    put_format(out, "%" PRId64, net->buses[unit->bus].number);
    put_power(out, "\t", job->outputs[k]);
    put_text(out, "\n");
}

static void print_bus(text_writer *out, const void *data, int64_t b)
{
    const dispatch *job = data;
    put_format(out, "%" PRId64, job->net->buses[b].number);
    put_power(out, "\t", job->injections[b]);
    put_text(out, "\t");
    put_real(out, job->prices[b]);
    put_text(out, "\n");
}

static void print_branch(text_writer *out, const void *data, int64_t l)
{
    const dispatch *job = data;
    const network *net = job->net;
    const network_branch *branch = &net->branches[l];
    put_format(out, "%d\t%" PRId64 "\t%" PRId64, branch->number, net->buses[branch->from].number,
               net->buses[branch->to].number);
    put_power(out, "\t", job->flows[l] * net->base);
    put_power(out, "\t", branch->rating * net->base);
    put_text(out, "\n");
}

static boxlp_status write_tables(boxlp_context *ctx, const listing *limits, dispatch *job, const char *path)
{
    const network *net = job->net;
    const solution *found = &limits->result->solution;
    for (int j = 0; j < net->first_flow; j++)
        if (net->unit_of_column[j] >= 0)
            job->outputs[net->unit_of_column[j]] += found->x[j] * net->base;
    network_injections(net, job->flows, job->injections);
    text_writer out;
    writer_open(&out, ctx, path);
    put_text(&out, "status\toptimal\nobjective\t");
    put_real(&out, found->objective);
    put_text(&out, "\n");
    writer_shared(&out, net->options.costs ? net->unit_count : 0, print_unit, job);
    put_text(&out, "\nbus\tinjection_mw\tprice\n");
    writer_shared(&out, net->bus_count, print_bus, job);
    put_text(&out, "\nbranch\tfrom_bus\tto_bus\tflow_mw\trating_mw\n");
    writer_shared(&out, net->branch_count, print_branch, job);
    put_text(&out, "\n");
    put_limits(&out, limits);
    return writer_close(&out);
}

boxlp_status grid_write_dispatch(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result,
                                 const char *path)
{
    const network *net = model->network;
    double *prices = bus_prices_gather(ctx, model, result);
    dispatch job = {net, result->solution.x + net->first_flow, prices, NEW(double, net->unit_count),
                    NEW(double, net->bus_count)};
    boxlp_status status = context_agree_memory(ctx, prices && job.outputs && job.injections);
    if (status == BOXLP_OK)
        status = write_tables(ctx, &(listing){model, result, "\t"}, &job, path);
    free(prices);
    free(job.outputs);
    free(job.injections);
    return status;
}
