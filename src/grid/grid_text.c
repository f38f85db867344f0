#include "src/grid/grid_text.h"

#include "src/grid/least_rating.h"

#include <inttypes.h>
#include <stdlib.h>

enum { MOST_LISTED = 10, SHOWN_DIGITS = 6 };
/* A smaller share of a weight, price or factor is rounding. */
#define NEGLIGIBLE 1e-9

static void print_branch(const network *net, int place, bool forwards, FILE *text)
{
    const network_branch *branch = &net->branches[place];
    fprintf(text, "branch %d (bus %" PRId64 " to %" PRId64 ")", branch->number,
            net->buses[forwards ? branch->from : branch->to].number,
            net->buses[forwards ? branch->to : branch->from].number);
}

static void print_pair(const network *net, network_pair pair, bool forwards, FILE *text)
{
    print_branch(net, pair.branch, forwards, text);
    fputs(pair.outage == NETWORK_INTACT ? " in the intact network" : " after the outage of ", text);
    if (pair.outage != NETWORK_INTACT)
        print_branch(net, pair.outage, true, text);
}

void grid_tell_constraint(const boxlp_model *model, int64_t constraint, FILE *text)
{
    const network *net = model->network;
    int64_t row = constraint - model->columns;
    if (constraint < net->first_flow || (row >= 0 && !network_row_is_pair(net, row)))
        return;
    fputs("The flow on ", text);
    print_pair(net,
               row >= 0 ? network_pair_of_row(net, row)
                        : (network_pair){(int)constraint - net->first_flow, NETWORK_INTACT},
               true, text);
    fprintf(text, ", in units of %.6g MW.\n", net->base);
}

static void print_rest(int64_t count, FILE *text)
{
    if (count > MOST_LISTED)
        fprintf(text, "  and %" PRId64 " more\n", count - MOST_LISTED);
}

static int by_falling_price(const void *a, const void *b)
{
    const flow_limit *x = a, *y = b;
    return compare_ranked(&(ranked){-x->price, (int64_t)x->pair.branch * NETWORK_MOST_ROWS + x->pair.outage},
                          &(ranked){-y->price, (int64_t)y->pair.branch * NETWORK_MOST_ROWS + y->pair.outage});
}

static void sort_limits(flow_limit *limits, int64_t count)
{
    if (count > 0)
        qsort(limits, (size_t)count, sizeof *limits, by_falling_price);
}

boxlp_status grid_tell_dispatch(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result,
                                FILE *text)
{
    const network *net = model->network;
    int64_t count = 0;
    flow_limit *binding = flow_limits_gather(ctx, model, result, &count);
    double *prices = binding ? bus_prices_gather(ctx, model, result) : NULL;
    if (!prices) {
        free(binding);
        return context_no_memory(ctx);
    }
    int least = 0, most = 0;
    for (int b = 0; b < net->bus_count; b++) {
        least = prices[b] < prices[least] ? b : least;
        most = prices[b] > prices[most] ? b : most;
    }
    if (prices[most] - prices[least] <= NEGLIGIBLE * fabs(prices[most]))
        fprintf(text, "The price per MWh is %.6g at every bus.\n", prices[most]);
    else
        fprintf(text, "Prices per MWh run from %.6g at bus %" PRId64 " to %.6g at bus %" PRId64 ".\n",
                prices[least], net->buses[least].number, prices[most], net->buses[most].number);
    fputs(count > 0 ? "These flow limits bind:\n" : "No flow limit binds.\n", text);
    sort_limits(binding, count);
    for (int64_t k = 0; k < MIN(count, MOST_LISTED); k++) {
        fputs("  ", text);
        print_pair(net, binding[k].pair, binding[k].upper, text);
        fprintf(text, ": %.6g MW, and one more saves %.6g per hour\n", fabs(binding[k].limit),
                binding[k].price);
    }
    print_rest(count, text);
    free(binding);
    free(prices);
    return BOXLP_OK;
}

/* The buses whose injections weigh most in the proof. False if memory is short. */
static bool tell_buses(const network *net, const least_rating *found, FILE *text)
{
    ranked *buses = NEW(ranked, net->bus_count);
    if (!buses)
        return false;
    int count = 0;
    for (int b = 0; b < net->bus_count; b++)
        buses[b] = (ranked){-fabs(found->weight[b] * found->injection[b]), b};
    qsort(buses, (size_t)net->bus_count, sizeof *buses, compare_ranked);
    while (count < net->bus_count && buses[count].value < NEGLIGIBLE * fmin(buses[0].value, -found->multiple))
        count++;
    fputs(count > 0 ? "These buses force those flows, and can do no more to ease them:\n" : "", text);
    for (int k = 0; k < MIN(count, MOST_LISTED); k++) {
        int64_t b = buses[k].key;
        bool takes = found->injection[b] < 0, is_least = takes == (found->weight[b] > 0);
        fprintf(text, "  bus %" PRId64 " %s at %s %.6g MW\n", net->buses[b].number, takes ? "takes" : "gives",
                is_least ? "least" : "most", fabs(found->injection[b]));
    }
    print_rest(count, text);
    free(buses);
    return true;
}

/* So that the factor as printed will do. */
static double rounded_up(double factor)
{
    double unit = pow(10, floor(log10(factor)) + 1 - SHOWN_DIGITS);
    return factor > 0 ? ceil(factor * (1 - NEGLIGIBLE) / unit) * unit : 0;
}

static bool tell_conflict(const network *net, least_rating *found, double factor, FILE *text)
{
    fprintf(text, "%s. The least --rating-factor that allows one is %.*g.\n",
            found->multiple > 1 ? "There is no secure dispatch" : "There is a secure dispatch", SHOWN_DIGITS,
            rounded_up(factor));
    if (found->count == 0)
        return true;
    fputs(found->count == 1 ? "Below that, this flow limit cannot hold:\n"
                            : "Below that, these flow limits cannot hold together:\n",
          text);
    sort_limits(found->limits, found->count);
    for (int64_t k = 0; k < MIN(found->count, MOST_LISTED); k++) {
        const flow_limit *limit = &found->limits[k];
        fputs("  ", text);
        print_pair(net, limit->pair, limit->upper, text);
        fprintf(text, ": %.6g MW, against a limit of %.6g\n", fabs(limit->limit) * found->multiple,
                fabs(limit->limit));
    }
    print_rest(found->count, text);
    return tell_buses(net, found, text);
}

typedef struct island {
    int first_bus, buses;
    double demand[2], supply[2]; /* least and most; the supply includes what DC lines can bring */
} island;

static void sum_islands(const network *net, island *islands)
{
    for (int b = net->bus_count - 1; b >= 0; b--) {
        island *own = &islands[net->buses[b].island];
        own->first_bus = b;
        own->buses++;
        own->demand[0] += net->buses[b].least_demand;
        own->demand[1] += net->buses[b].most_demand;
    }
    for (const network_unit *unit = net->units; unit < net->units + net->unit_count; unit++) {
        island *fed = &islands[net->buses[unit->bus].island];
        island *drawn = unit->source >= 0 ? &islands[net->buses[unit->source].island] : NULL;
        double gain = unit->gain - (drawn == fed);
        fed->supply[0] += gain != 0 ? fmin(gain * unit->lower, gain * unit->upper) : 0;
        fed->supply[1] += gain != 0 ? fmax(gain * unit->lower, gain * unit->upper) : 0;
        if (drawn && drawn != fed) {
            drawn->supply[0] -= unit->upper;
            drawn->supply[1] -= unit->lower;
        }
    }
}

static bool tell_imbalance(const network *net, FILE *text)
{
    island *islands = NEW(island, net->island_count);
    if (!islands)
        return false;
    int count = 0;
    sum_islands(net, islands);
    fputs("There is no dispatch, whatever the ratings:\n", text);
    for (const island *own = islands; own < islands + net->island_count; own++) {
        bool lacks = own->supply[1] < own->demand[0];
        if ((lacks || own->supply[0] > own->demand[1]) && count++ < MOST_LISTED)
            fprintf(text,
                    "  the island of bus %" PRId64
                    " (%d bus%s) takes at %s %.6g MW, but its units give at %s %.6g\n",
                    net->buses[own->first_bus].number, own->buses, own->buses == 1 ? "" : "es",
                    lacks ? "least" : "most", own->demand[!lacks] * net->base, lacks ? "most" : "least",
                    own->supply[lacks] * net->base);
    }
    print_rest(count, text);
    if (count == 0)
        fprintf(text, "  the limits of the %s cannot be met; `explain` with the name of any row lists them\n",
                net->angle_count > 0 ? "angles" : "DC lines between the islands");
    free(islands);
    return true;
}

boxlp_status grid_tell_security(boxlp_context *ctx, const boxlp_model *model, FILE *text,
                                double *least_factor)
{
    const network *net = model->network;
    least_rating found;
    boxlp_status status = least_rating_find(ctx, model, &found);
    *least_factor = found.multiple * net->options.rating_factor;
    if (status == BOXLP_OK && isnan(found.multiple))
        fputs("The search for the least rating factor was stopped, or failed numerically.\n", text);
    else if (status == BOXLP_OK)
        status = context_agree_memory(ctx, isinf(found.multiple)
                                               ? tell_imbalance(net, text)
                                               : tell_conflict(net, &found, *least_factor, text));
    least_rating_release(&found);
    return status;
}
