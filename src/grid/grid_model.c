#include "src/grid/grid_model.h"

#include "src/grid/intact.h"
#include "src/grid/loops.h"
#include "src/grid/outage_factors.h"
#include "src/model/capacity.h"

#include <inttypes.h>

static void drop_splitting_outages(const boxlp_context *ctx, const char *name, network *net)
{
    int kept = 0, example = 0;
    for (int k = net->outage_count - 1; k >= 0; k--)
        if (!loops_contain(net, net->outages[k]))
            example = net->branches[net->outages[k]].number;
    for (int k = 0; k < net->outage_count; k++)
        if (loops_contain(net, net->outages[k]))
            net->outages[kept++] = net->outages[k];
    if (kept < net->outage_count)
        context_log(ctx, strcmp(net->options.outages, "all") == 0 ? BOXLP_LOG_INFO : BOXLP_LOG_WARNING,
                    "%s: outages that would split the network are left out: %d, the first of branch %d", name,
                    net->outage_count - kept, example);
    net->outage_count = kept;
}

static bool lay_out(const boxlp_context *ctx, const char *name, network *net)
{
    net->monitored = ARENA_NEW(&net->pool, int, net->branch_count);
    net->angle_limited = ARENA_NEW(&net->pool, int, net->branch_count);
    if (net->pool.failed || !loops_find(net))
        return false;
    drop_splitting_outages(ctx, name, net);
    for (int l = 0; l < net->branch_count; l++) {
        const network_branch *branch = &net->branches[l];
        if (isfinite(branch->outage_rating))
            net->monitored[net->monitored_count++] = l;
        if (isfinite(branch->least_angle) || isfinite(branch->most_angle))
            net->angle_limited[net->angle_count++] = l;
    }
    return network_number_rows(net);
}

static bool place_supplies(network *net, const supplies *list)
{
    net->first_flow = (int)list->count;
    net->unit_of_column = ARENA_NEW(&net->pool, int, list->count);
    for (int j = 0; net->unit_of_column && j < list->count; j++)
        net->unit_of_column[j] = list->items[j].unit;
    return net->unit_of_column != NULL;
}

static void log_findings(const boxlp_context *ctx, const char *name, const network *net, const supplies *list)
{
    context_log(ctx, BOXLP_LOG_INFO, "%s: %d buses in %d island%s, %d branches, %d units, %d outages", name,
                net->bus_count, net->island_count, net->island_count == 1 ? "" : "s", net->branch_count,
                net->unit_count, net->outage_count);
    if (net->monitored_count == 0)
        context_log(
            ctx, BOXLP_LOG_WARNING,
            "%s: no branch has a rating (RATE_A is 0, which means no limit), so no flow is limited and "
            "no outage matters",
            name);
    if (list->curved_units > 0)
        context_log(
            ctx, BOXLP_LOG_INFO,
            "%s: the quadratic or higher costs of %d units are cut into %" PRId64
            " segments each, which may overstate the optimum by %.3g; --cost-segments sets the number",
            name, list->curved_units, net->options.cost_segments, list->curve_error);
    if (list->nonconvex_units > 0) {
        const network_unit *unit = &net->units[list->first_nonconvex];
        context_log(
            ctx, BOXLP_LOG_WARNING,
            "%s: costs that are not convex are replaced by their convex envelopes: %d, the first of %s %d",
            name, list->nonconvex_units, unit->source < 0 ? "generator" : "DC line", unit->number);
    }
}

static void put_entry(matrix *a, int64_t *place, int column, double value)
{
    a->index[*place] = column;
    a->value[(*place)++] = value;
}

static void put_pair(boxlp_model *model, int64_t i, network_pair pair, double factor)
{
    const network *net = model->network;
    matrix *a = &model->a;
    int64_t place = a->start[i];
    if (factor != 0 && pair.outage < pair.branch)
        put_entry(a, &place, net->first_flow + pair.outage, factor);
    put_entry(a, &place, net->first_flow + pair.branch, 1);
    if (factor != 0 && pair.outage > pair.branch)
        put_entry(a, &place, net->first_flow + pair.outage, factor);
    a->start[i + 1] = place;
    model->row_upper[i] = net->branches[pair.branch].outage_rating;
    model->row_lower[i] = -model->row_upper[i];
}

/* This rank's rows of outage k. */
static void put_outage(boxlp_model *model, int k, const double *factors)
{
    const network *net = model->network;
    int64_t i = net->outage_row[k] - model->first_row;
    for (int place = 0; place < net->monitored_count && i < model->a.rows; place++) {
        network_pair pair = {net->monitored[place], net->outages[k]};
        if (pair.branch == pair.outage)
            continue;
        if (i >= 0)
            put_pair(model, i, pair, factors[pair.branch]);
        i++;
    }
}

static boxlp_status put_outages(boxlp_context *ctx, const char *name, boxlp_model *model)
{
    const network *net = model->network;
    int64_t end = model->first_row + model->a.rows;
    if (net->outage_count == 0 || net->monitored_count == 0)
        return BOXLP_OK;
    outage_factors factors;
    boxlp_status status = outage_factors_open(ctx, name, net, &factors);
    for (int k = 0; status == BOXLP_OK && k < net->outage_count; k++) {
        if (MAX(net->outage_row[k], model->first_row) >= MIN(net->outage_row[k + 1], end))
            continue;
        status = outage_factors_find(ctx, name, &factors, net->outages[k]);
        if (status == BOXLP_OK)
            put_outage(model, k, factors.of_branch);
    }
    outage_factors_release(&factors);
    return status;
}

static bool copy_intact_rows(const boxlp_model *intact, boxlp_model *model)
{
    matrix *a = &model->a;
    for (int64_t i = 0; i < a->rows && model->first_row + i < intact->rows; i++) {
        matrix_row row = matrix_get_row(&intact->a, model->first_row + i);
        COPY(a->index + a->start[i], row.index, row.count);
        COPY(a->value + a->start[i], row.value, row.count);
        a->start[i + 1] = a->start[i] + row.count;
        model->row_lower[i] = intact->row_lower[model->first_row + i];
        model->row_upper[i] = intact->row_upper[model->first_row + i];
        char buffer[NAME_BUFFER_SIZE];
        const char *name = model_row_name(intact, model->first_row + i, buffer);
        if (!names_append(&model->row_names, name, (int64_t)strlen(name)))
            return false;
    }
    return true;
}

static boxlp_status distribute(boxlp_context *ctx, const char *name, const network *net,
                               const boxlp_model *intact, boxlp_model **out)
{
    const comm *group = &ctx->group;
    int64_t total = net->outage_row[net->outage_count], first = comm_share_start(group, total, group->rank),
            end = comm_share_start(group, total, group->rank + 1);
    int64_t entries = intact->a.start[MIN(end, intact->rows)] - intact->a.start[MIN(first, intact->rows)] +
                      2 * (MAX(end, intact->rows) - MAX(first, intact->rows));
    TRY(capacity_create_model(ctx, name, end - first, intact->columns, entries, out));
    (*out)->network = network_retain(net);
    TRY(context_agree_memory(ctx, model_copy_columns(intact, *out) && copy_intact_rows(intact, *out)));
    return context_agree(ctx, put_outages(ctx, name, *out));
}

static bool all_finite(const double *values, int64_t count)
{
    for (int64_t k = 0; k < count; k++)
        if (!isfinite(values[k]))
            return false;
    return true;
}

static boxlp_status check_range(boxlp_context *ctx, const char *name, const network *net,
                                const boxlp_model *intact)
{
    bool sound = all_finite(intact->cost, intact->columns) && isfinite(intact->offset) &&
                 all_finite(intact->row_lower, net->bus_count + net->loops.columns);
    for (int j = 0; j < intact->columns; j++)
        sound = sound && intact->col_lower[j] < INFINITY && intact->col_upper[j] > -INFINITY;
    return sound ? BOXLP_OK
                 : context_fail(ctx, BOXLP_ERROR_INPUT,
                                "%s: costs, powers or phase shifts are too large for double precision", name);
}

boxlp_status grid_model_create(boxlp_context *ctx, const char *name, network *net, boxlp_model **out)
{
    supplies list = {0};
    boxlp_model *intact = NULL;
    *out = NULL;
    boxlp_status status =
        context_agree_memory(ctx, lay_out(ctx, name, net) && supplies_list(net, net->options.costs, &list) &&
                                      list.count <= MOST_COLUMNS && place_supplies(net, &list) &&
                                      (intact = intact_model(net, &list)));
    if (status == BOXLP_OK && (status = check_range(ctx, name, net, intact)) == BOXLP_OK) {
        log_findings(ctx, name, net, &list);
        status = distribute(ctx, name, net, intact, out);
    }
    if (status != BOXLP_OK)
        model_destroy(out);
    model_destroy(&intact);
    supplies_release(&list);
    return status;
}
