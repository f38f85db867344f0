/* Minimises t subject to Kirchhoff's laws, the limits on supply, and |f_l + factor_lk f_k| <= t rating_l, by
 * generating rows. Rank 0 solves with the flow limits found so far; each rank then adds, for each branch, the
 * limit among its own rows that the solution breaks most. At the end the multipliers prove that no smaller t
 * will do, and so name the limits and buses that conflict. */
#include "src/grid/least_rating.h"

#include "src/grid/intact.h"
#include "src/solve/solve.h"

#include <stdlib.h>

/* Per unit. Above the solver's tolerance, so that no limit is added twice. */
#define BROKEN 5e-7
/* A smaller share in the proof is rounding. */
#define LEAST_SHARE 1e-9

typedef struct search {
    const boxlp_model *model;
    const network *net;
    boxlp_model *intact;
    int first_flow;
    boxlp_result *last; /* on rank 0 */
    double *x;          /* the flows, and then t */
    flow_limit *cuts;   /* `price` holds by how much each was broken */
    int64_t count, capacity;
} search;

static void put_entry(matrix *a, int64_t i, int column, double value)
{
    a->index[a->start[i + 1]] = column;
    a->value[a->start[i + 1]++] = value;
}

static void put_cut(const search *work, const flow_limit *cut, boxlp_model *master, int64_t i)
{
    matrix *a = &master->a;
    network_pair pair = cut->pair;
    a->start[i + 1] = a->start[i];
    if (cut->factor != 0 && pair.outage < pair.branch)
        put_entry(a, i, work->first_flow + pair.outage, cut->factor);
    put_entry(a, i, work->first_flow + pair.branch, 1);
    if (cut->factor != 0 && pair.outage > pair.branch)
        put_entry(a, i, work->first_flow + pair.outage, cut->factor);
    put_entry(a, i, master->columns - 1, -cut->limit / work->net->base);
    (cut->upper ? master->row_upper : master->row_lower)[i] = 0;
}

/* The intact model with free flows, the column t and the cuts. */
static boxlp_model *master_model(const search *work)
{
    const boxlp_model *intact = work->intact;
    int64_t entries = matrix_entries(&intact->a);
    boxlp_model *master =
        model_create(intact->rows + work->count, intact->columns + 1, entries + 3 * work->count);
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
    for (int64_t k = 0; k < work->count; k++)
        put_cut(work, &work->cuts[k], master, intact->rows + k);
    return master;
}

/* Turns a result into a start for the same model with more rows, which are inactive. */
static bool extend_basis(boxlp_result *start, int64_t rows)
{
    signed char *row_basis = NEW(signed char, rows), *col_basis = start->solution.col_basis;
    if (!row_basis)
        return false;
    COPY(row_basis, start->solution.row_basis, start->solution.row_basis ? start->local_rows : 0);
    start->solution.col_basis = NULL;
    solution_release(&start->solution);
    start->solution.row_basis = row_basis;
    start->solution.col_basis = col_basis;
    start->rows = start->local_rows = rows;
    return true;
}

/* Local. Sets x; t is infinite or NaN if there is no optimum. */
static boxlp_status solve_master(boxlp_context *ctx, search *work)
{
    boxlp_context local;
    boxlp_options options = OPTIONS_DEFAULT;
    options.method = METHOD_SIMPLEX;
    checkpointer warm = {.resume = work->last};
    boxlp_model *master = master_model(work);
    work->last = NULL;
    context_init_local(&local, ctx, ctx->threads);
    boxlp_status status = master && (!warm.resume || extend_basis(warm.resume, master->rows))
                              ? solve_model(&local, master, &options, &warm, &work->last)
                              : context_no_memory(&local);
    boxlp_outcome outcome = work->last ? work->last->outcome : BOXLP_OUTCOME_STOPPED;
    work->x[work->net->branch_count] = outcome == BOXLP_OUTCOME_INFEASIBLE ? INFINITY : NAN;
    if (outcome == BOXLP_OUTCOME_OPTIMAL)
        COPY(work->x, work->last->solution.x + work->first_flow, work->net->branch_count + 1);
    result_destroy(&warm.resume);
    model_destroy(&master);
    return status == BOXLP_ERROR_NUMERIC ? BOXLP_OK : context_adopt(ctx, &local, status);
}

/* Replaces `worst` if this pair is broken by more, or by as much and comes first. */
static void consider(const search *work, network_pair pair, double factor, double rating, flow_limit *worst)
{
    double flow = work->x[pair.branch] + (factor != 0 ? factor * work->x[pair.outage] : 0);
    double excess = fabs(flow) - work->x[work->net->branch_count] * rating;
    if (excess > fmax(worst->price, BROKEN))
        *worst = (flow_limit){pair, flow > 0, copysign(rating, flow) * work->net->base, factor, 0, excess};
}

static void scan_own_rows(const search *work, flow_limit *worst)
{
    const network *net = work->net;
    const boxlp_model *model = work->model;
    for (int l = 0; l < net->branch_count; l++)
        consider(work, (network_pair){l, NETWORK_INTACT}, 0, net->branches[l].rating, &worst[l]);
    for (int k = 0; k < net->outage_count; k++) {
        int64_t end = MIN(net->outage_row[k + 1] - model->first_row, model->a.rows);
        for (int64_t i = MAX(net->outage_row[k] - model->first_row, 0); i < end; i++) {
            matrix_row row = matrix_get_row(&model->a, i);
            int lost = net->outages[k], own = row.index[0] == net->first_flow + lost;
            network_pair pair = {row.index[own] - net->first_flow, lost};
            consider(work, pair, row.count > 1 ? row.value[!own] : 0,
                     net->branches[pair.branch].outage_rating, &worst[pair.branch]);
        }
    }
}

/* The same cuts at any rank count: for each branch the worst, and of equals the first. */
static boxlp_status add_cuts(boxlp_context *ctx, search *work)
{
    int branches = work->net->branch_count;
    int64_t total = 0;
    flow_limit *own = NEW(flow_limit, branches), *all = NULL;
    if (!comm_any(&ctx->group, !own)) {
        scan_own_rows(work, own);
        all = comm_gather_all(&ctx->group, own, branches, sizeof *own, &total);
    }
    bool stored = all && RESERVE(work->cuts, work->capacity, work->count + branches);
    for (int64_t k = branches; stored && k < total; k++)
        if (all[k].price > all[k % branches].price)
            all[k % branches] = all[k];
    for (int l = 0; stored && l < branches; l++)
        if (all[l].price > 0)
            work->cuts[work->count++] = all[l];
    free(own);
    free(all);
    return context_agree_memory(ctx, stored);
}

static boxlp_status generate_rows(boxlp_context *ctx, search *work)
{
    for (int64_t known = -1; work->count > known;) {
        known = work->count;
        TRY(context_agree(ctx, ctx->group.rank == 0 ? solve_master(ctx, work) : BOXLP_OK));
        comm_broadcast(&ctx->group, 0, work->x, work->net->branch_count + 1, sizeof *work->x);
        if (isfinite(work->x[work->net->branch_count]))
            TRY(add_cuts(ctx, work));
    }
    return BOXLP_OK;
}

static boxlp_status read_proof(boxlp_context *ctx, search *work, least_rating *out)
{
    const network *net = work->net;
    int64_t rows = work->intact->rows + work->count;
    out->injection = NEW(double, net->bus_count);
    out->weight = NEW(double, rows);
    TRY(context_agree_memory(ctx, out->injection && out->weight));
    if (work->last)
        COPY(out->weight, work->last->solution.row_dual, rows);
    comm_broadcast(&ctx->group, 0, out->weight, rows, sizeof *out->weight);
    for (int64_t k = 0; k < rows; k++)
        out->weight[k] /= net->base;
    network_injections(net, work->x, out->injection);
    out->limits = work->cuts;
    work->cuts = NULL;
    for (int64_t k = 0; k < work->count; k++) {
        out->limits[k].price = fabs(out->weight[work->intact->rows + k] * out->limits[k].limit);
        if (out->limits[k].price > LEAST_SHARE)
            out->limits[out->count++] = out->limits[k];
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
    free(work.cuts);
    return status;
}

void least_rating_release(least_rating *found)
{
    free(found->limits);
    free(found->injection);
    free(found->weight);
    *found = (least_rating){0};
}
