/* Minimises t subject to Kirchhoff's laws, the limits on supply, and |f_l + factor_lk f_k| <= t rating_l, by
 * generating rows. Rank 0 solves with the flow limits found so far; each rank then adds, for each branch, the
 * limit among its own rows that the solution breaks most. At the end the multipliers prove that no smaller t
 * will do, and so name the limits and buses that conflict. */
#include "src/grid/least_rating.h"

#include "src/grid/intact.h"
#include "src/grid/violations.h"

#include <stdlib.h>

/* Per unit; a tenth of the solver's tolerance. */
#define BROKEN 1e-8
/* A smaller share in the proof is rounding. */
#define LEAST_SHARE 1e-9

typedef struct search {
    const boxlp_model *model;
    const network *net;
    boxlp_model *intact;
    int first_flow;
    boxlp_result *last; /* on rank 0 */
    double *x;          /* the flows, and then t */
    violation_list cuts;
} search;

static void put_entry(matrix *a, int64_t i, int column, double value)
{
    a->index[a->start[i + 1]] = column;
    a->value[a->start[i + 1]++] = value;
}

static void put_cut(const search *work, const violation *cut, boxlp_model *master, int64_t i)
{
    matrix *a = &master->a;
    network_pair pair = cut->pair;
    a->start[i + 1] = a->start[i];
    if (cut->factor != 0 && pair.outage < pair.branch)
        put_entry(a, i, work->first_flow + pair.outage, cut->factor);
    put_entry(a, i, work->first_flow + pair.branch, 1);
    if (cut->factor != 0 && pair.outage > pair.branch)
        put_entry(a, i, work->first_flow + pair.outage, cut->factor);
    put_entry(a, i, master->columns - 1, -cut->limit);
    (cut->upper ? master->row_upper : master->row_lower)[i] = 0;
}

/* The intact model with free flows, the column t and the cuts. */
static boxlp_model *master_model(const search *work)
{
    const boxlp_model *intact = work->intact;
    int64_t entries = matrix_entries(&intact->a);
    boxlp_model *master =
        model_create(intact->rows + work->cuts.count, intact->columns + 1, entries + 3 * work->cuts.count);
    if (!master)
        return NULL;
    COPY(master->a.start, intact->a.start, intact->rows + 1);
    COPY(master->a.index, intact->a.index, entries);
    COPY(master->a.value, intact->a.value, entries);
    COPY(master->row_lower, intact->row_lower, intact->rows);
    COPY(master->row_upper, intact->row_upper, intact->rows);
    COPY(master->col_lower, intact->col_lower, work->first_flow);
    COPY(master->col_upper, intact->col_upper, work->first_flow);
    master->col_lower[intact->columns] = 0;
    master->cost[intact->columns] = 1;
    for (int64_t k = 0; k < work->cuts.count; k++)
        put_cut(work, &work->cuts.items[k], master, intact->rows + k);
    return master;
}

/* Local. Sets x; t is infinite or NaN if there is no optimum. */
static boxlp_status solve_master(boxlp_context *ctx, search *work)
{
    boxlp_model *master = master_model(work);
    boxlp_status status =
        master ? relaxation_solve(ctx, master, &OPTIONS_DEFAULT, &work->last) : context_no_memory(ctx);
    model_destroy(&master);
    boxlp_outcome outcome = work->last ? work->last->outcome : BOXLP_OUTCOME_STOPPED;
    work->x[work->net->branch_count] = outcome == BOXLP_OUTCOME_INFEASIBLE ? INFINITY : NAN;
    if (outcome == BOXLP_OUTCOME_OPTIMAL)
        COPY(work->x, work->last->solution.x + work->first_flow, work->net->branch_count + 1);
    return status;
}

static boxlp_status generate_rows(boxlp_context *ctx, search *work)
{
    for (int64_t known = -1; work->cuts.count > known;) {
        known = work->cuts.count;
        TRY(context_agree(ctx, ctx->group.rank == 0 ? solve_master(ctx, work) : BOXLP_OK));
        comm_broadcast(&ctx->group, 0, work->x, work->net->branch_count + 1, sizeof *work->x);
        if (isfinite(work->x[work->net->branch_count]))
            TRY(violations_add(ctx, work->model, work->x, work->x[work->net->branch_count], BROKEN,
                               &work->cuts));
    }
    return BOXLP_OK;
}

static boxlp_status read_proof(boxlp_context *ctx, search *work, least_rating *out)
{
    const network *net = work->net;
    int64_t rows = work->intact->rows + work->cuts.count;
    out->injection = NEW(double, net->bus_count);
    out->weight = NEW(double, rows);
    out->limits = NEW(flow_limit, work->cuts.count);
    TRY(context_agree_memory(ctx, out->injection && out->weight && out->limits));
    if (work->last)
        COPY(out->weight, work->last->solution.row_dual, rows);
    comm_broadcast(&ctx->group, 0, out->weight, rows, sizeof *out->weight);
    for (int64_t k = 0; k < rows; k++)
        out->weight[k] /= net->base;
    network_injections(net, work->x, out->injection);
    for (int64_t k = 0; k < work->cuts.count; k++) {
        const violation *cut = &work->cuts.items[k];
        double limit = cut->limit * net->base, share = fabs(out->weight[work->intact->rows + k] * limit);
        if (share > LEAST_SHARE)
            out->limits[out->count++] =
                (flow_limit){cut->pair, cut->upper, limit, cut->factor, .price = share};
    }
    return BOXLP_OK;
}

boxlp_status least_rating_find(boxlp_context *ctx, const boxlp_model *model, least_rating *out)
{
    const network *net = model->network;
    search work = {.model = model, .net = net, .x = NEW(double, net->branch_count + 1)};
    supplies list;
    *out = (least_rating){.multiple = NAN};
    if (supplies_list(net, false, &list))
        work.intact = intact_model(net, &list);
    work.first_flow = (int)list.count;
    supplies_release(&list);
    boxlp_status status = context_agree_memory(ctx, work.x && work.intact);
    if (status == BOXLP_OK)
        status = generate_rows(ctx, &work);
    if (status == BOXLP_OK && isfinite(out->multiple = work.x[net->branch_count]))
        status = read_proof(ctx, &work, out);
    model_destroy(&work.intact);
    result_destroy(&work.last);
    free(work.x);
    free(work.cuts.items);
    return status;
}

void least_rating_release(least_rating *found)
{
    free(found->limits);
    free(found->injection);
    free(found->weight);
    *found = (least_rating){0};
}
