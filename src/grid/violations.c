#include "src/grid/violations.h"

#include "src/solve/solve.h"

#include <stdlib.h>

typedef struct scan {
    const double *flows;
    double multiple;
    violation *worst; /* by branch */
} scan;

/* Of equal violations the first stays. */
static void consider(const scan *work, network_pair pair, int64_t row, double factor, double lower,
                     double upper)
{
    double flow = work->flows[pair.branch] + (factor != 0 ? factor * work->flows[pair.outage] : 0);
    double above = flow - work->multiple * upper, below = work->multiple * lower - flow;
    violation *worst = &work->worst[pair.branch];
    if (above > worst->excess)
        *worst = (violation){pair, row, upper, factor, above, true};
    if (below > worst->excess)
        *worst = (violation){pair, row, lower, factor, below, false};
}

static void scan_own_rows(const scan *work, const boxlp_model *model)
{
    const network *net = model->network;
    for (int l = 0; l < net->branch_count; l++)
        consider(work, (network_pair){l, NETWORK_INTACT}, -1, 0, model->col_lower[net->first_flow + l],
                 model->col_upper[net->first_flow + l]);
    for (int k = 0; k < net->outage_count; k++) {
        int64_t end = MIN(net->outage_row[k + 1] - model->first_row, model->a.rows);
        for (int64_t i = MAX(net->outage_row[k] - model->first_row, 0); i < end; i++) {
            matrix_row row = matrix_get_row(&model->a, i);
            int lost = net->outages[k], own = row.index[0] == net->first_flow + lost;
            consider(work, (network_pair){row.index[own] - net->first_flow, lost}, model->first_row + i,
                     row.count > 1 ? row.value[!own] : 0, model->row_lower[i], model->row_upper[i]);
        }
    }
}

static void append_new(violation *worst, int branches, double tolerance, violation_list *list)
{
    for (const violation *known = list->items; known < list->items + list->count; known++) {
        violation *found = &worst[known->pair.branch];
        if (found->row == known->row && found->upper == known->upper)
            found->excess = 0;
    }
    for (int l = 0; l < branches; l++)
        if (worst[l].excess > tolerance)
            list->items[list->count++] = worst[l];
}

boxlp_status violations_add(boxlp_context *ctx, const boxlp_model *model, const double *flows,
                            double multiple, double tolerance, violation_list *list)
{
    int branches = model->network->branch_count;
    int64_t total = 0;
    violation *own = NEW(violation, branches), *all = NULL;
    if (!comm_any(&ctx->group, !own) && own) {
        scan_own_rows(&(scan){flows, multiple, own}, model);
        all = comm_gather_all(&ctx->group, own, branches, sizeof *own, &total);
    }
    bool stored = all && RESERVE(list->items, list->capacity, list->count + branches + 1);
    for (int64_t k = branches; stored && k < total; k++)
        if (all[k].excess > all[k % branches].excess)
            all[k % branches] = all[k];
    if (stored)
        append_new(all, branches, tolerance, list);
    free(own);
    free(all);
    return context_agree_memory(ctx, stored);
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
    start->outcome = BOXLP_OUTCOME_STOPPED; /* so that the counts of iterations go on */
    return true;
}

boxlp_status relaxation_solve(boxlp_context *ctx, const boxlp_model *relaxation, const boxlp_options *options,
                              boxlp_result **last)
{
    boxlp_context local;
    checkpointer warm = {.resume = *last};
    *last = NULL;
    context_init_local(&local, ctx, ctx->threads);
    boxlp_status status = !warm.resume || extend_basis(warm.resume, relaxation->rows)
                              ? solve_model_refined(&local, relaxation, options, &warm, last)
                              : context_no_memory(&local);
    result_destroy(&warm.resume);
    return status == BOXLP_ERROR_NUMERIC ? BOXLP_OK : context_adopt(ctx, &local, status);
}
