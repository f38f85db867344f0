/* Few outage rows bind, so rank 0 solves the intact network, and then again with the rows that the flows
 * break, until there are none. The relaxation's optimum or Farkas vector, with zeros for the other rows, is
 * then the model's. The general working set of src/solve starts from a sample of the rows instead, and so
 * finds Kirchhoff's laws only bit by bit. */
#include "src/grid/dispatch.h"

#include "src/driver/driver.h"
#include "src/grid/violations.h"
#include "src/solve/solve_check.h"

#include <stdio.h>
#include <stdlib.h>

/* Of the tolerance: a row that is broken by less stays out. */
#define BROKEN_SHARE 0.1

typedef struct generation {
    const boxlp_model *model;
    violation_list broken;
    int64_t *rows, count, capacity; /* of the relaxation */
    boxlp_result *last;             /* on rank 0 */
    boxlp_result *result;
    bool failed;
} generation;

/* Both sides of a row may have been broken, the second within the solver's tolerance. */
static bool is_repeat(const violation_list *list, int64_t k)
{
    for (int64_t other = 0; other < k; other++)
        if (list->items[other].row == list->items[k].row)
            return true;
    return false;
}

static bool list_rows(generation *work)
{
    int64_t intact = work->model->network->outage_row[0];
    if (!RESERVE(work->rows, work->capacity, intact + work->broken.count))
        return false;
    for (work->count = 0; work->count < intact; work->count++)
        work->rows[work->count] = work->count;
    for (int64_t k = 0; k < work->broken.count; k++)
        if (work->broken.items[k].row >= 0 && !is_repeat(&work->broken, k))
            work->rows[work->count++] = work->broken.items[k].row;
    return true;
}

/* Rank 0's array in a new one on every rank; NULL if it has none. */
static boxlp_status share(boxlp_context *ctx, const void *items, int64_t count, size_t size, void **out)
{
    *out = NULL;
    if (!comm_any(&ctx->group, items))
        return BOXLP_OK;
    *out = items ? memory_duplicate(items, count, size) : memory_new(count, size);
    TRY(context_agree_memory(ctx, *out));
    comm_broadcast(&ctx->group, 0, *out, count, size);
    return BOXLP_OK;
}

/* The same for an array by the relaxation's rows, which becomes one by this rank's. */
static boxlp_status spread(boxlp_context *ctx, const generation *work, const void *items, size_t size,
                           void **out)
{
    const boxlp_model *model = work->model;
    void *all;
    boxlp_status status = share(ctx, items, work->count, size, &all);
    if (status == BOXLP_OK && all)
        status = context_agree_memory(ctx, (*out = memory_new(model->a.rows, size)));
    for (int64_t k = 0; status == BOXLP_OK && all && k < work->count; k++) {
        int64_t i = work->rows[k] - model->first_row;
        if (i >= 0 && i < model->a.rows)
            memcpy((char *)*out + (size_t)i * size, (const char *)all + (size_t)k * size, size);
    }
    free(all);
    return status;
}

static boxlp_status publish(boxlp_context *ctx, generation *work)
{
    const solution none = {0}, *from = work->last ? &work->last->solution : &none;
    solution *to = &work->result->solution;
    int n = work->model->columns;
    solution_release(to);
    to->objective = from->objective;
    comm_broadcast(&ctx->group, 0, &to->objective, 1, sizeof to->objective);
    TRY(share(ctx, from->x, n, sizeof *to->x, (void **)&to->x));
    TRY(share(ctx, from->col_dual, n, sizeof *to->col_dual, (void **)&to->col_dual));
    TRY(share(ctx, from->col_basis, n, sizeof *to->col_basis, (void **)&to->col_basis));
    TRY(spread(ctx, work, from->row_dual, sizeof *to->row_dual, (void **)&to->row_dual));
    TRY(spread(ctx, work, from->farkas, sizeof *to->farkas, (void **)&to->farkas));
    return spread(ctx, work, from->row_basis, sizeof *to->row_basis, (void **)&to->row_basis);
}

static boxlp_status solve_relaxation(boxlp_context *ctx, generation *work)
{
    boxlp_result *result = work->result;
    boxlp_model *relaxation;
    bool leads = ctx->group.rank == 0;
    TRY(model_fetch_rows(ctx, work->model, work->rows, leads ? work->count : 0, &relaxation));
    boxlp_status status = leads ? relaxation_solve(ctx, relaxation, &result->options, &work->last) : BOXLP_OK;
    model_destroy(&relaxation);
    TRY(context_agree(ctx, status));
    if (work->last) {
        result->outcome = work->last->outcome;
        result->iterations = work->last->iterations;
        result->factor = work->last->factor;
    }
    comm_broadcast(&ctx->group, 0, &result->outcome, 1, sizeof result->outcome);
    comm_broadcast(&ctx->group, 0, &result->factor, 1, sizeof result->factor);
    work->failed = comm_any(&ctx->group, leads && !work->last) || result->outcome == BOXLP_OUTCOME_UNBOUNDED;
    return work->failed ? BOXLP_OK : publish(ctx, work);
}

static boxlp_status generate_rows(boxlp_context *ctx, generation *work, checkpointer *checkpoints)
{
    boxlp_result *result = work->result;
    TRY(context_agree_memory(ctx, list_rows(work)));
    for (;;) {
        int64_t known = work->count;
        TRY(solve_relaxation(ctx, work));
        if (work->failed || result->outcome != BOXLP_OUTCOME_OPTIMAL)
            return BOXLP_OK;
        TRY(violations_add(ctx, work->model, result->solution.x + work->model->network->first_flow, 1,
                           BROKEN_SHARE * result->options.tolerance, &work->broken));
        TRY(context_agree_memory(ctx, list_rows(work)));
        context_progress(ctx, "outage rows", ++result->rounds, 0);
        if (work->count == known)
            return BOXLP_OK;
        result->outcome = BOXLP_OUTCOME_STOPPED;
        if (checkpoint_due(ctx, checkpoints))
            TRY(checkpoint_save(ctx, checkpoints, result));
    }
}

/* A checkpoint's active rows are the first to be listed. */
static boxlp_status resume_rows(boxlp_context *ctx, generation *work, const boxlp_result *state)
{
    const boxlp_model *model = work->model;
    violation_list own = {0};
    bool stored = true;
    for (int64_t i = 0; stored && state->solution.row_basis && i < model->a.rows; i++) {
        int64_t row = model->first_row + i;
        if (state->solution.row_basis[i] == BOXLP_INACTIVE || !network_row_is_pair(model->network, row))
            continue;
        if ((stored = RESERVE(own.items, own.capacity, own.count + 1)))
            own.items[own.count++] = (violation){network_pair_of_row(model->network, row), row,
                                                 .upper = state->solution.row_basis[i] == BOXLP_AT_UPPER};
    }
    work->broken.items =
        comm_gather_all(&ctx->group, own.items, own.count, sizeof *own.items, &work->broken.count);
    work->broken.capacity = work->broken.count;
    free(own.items);
    return context_agree_memory(ctx, stored && work->broken.items);
}

static boxlp_status solve_and_check(boxlp_context *ctx, generation *work, checkpointer *checkpoints)
{
    boxlp_result *result = work->result;
    double began = context_clock();
    snprintf(result->method, sizeof result->method, "simplex on the broken outage rows");
    if (checkpoints && checkpoints->resume)
        TRY(resume_rows(ctx, work, checkpoints->resume));
    TRY(generate_rows(ctx, work, checkpoints));
    boxlp_status status =
        work->failed || result->outcome == BOXLP_OUTCOME_STOPPED
            ? BOXLP_OK
            : solve_check(ctx, work->model, result->outcome, &result->solution, result->options.tolerance);
    work->failed |= status == BOXLP_ERROR_NUMERIC;
    result->passes = (double)result->rounds;
    result_add_phase(result, "outage rows", began, 0);
    return work->failed ? BOXLP_OK : status;
}

boxlp_status dispatch_solve(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                            checkpointer *checkpoints, boxlp_result **out)
{
    const network *net = model->network;
    if (!net || model->rows == net->outage_row[0] || model->generators || options->exact ||
        options->method != METHOD_AUTO || options->factor != FACTOR_AUTO ||
        (checkpoints && checkpoints->resume && !checkpoints->save))
        return driver_solve(ctx, model, options, checkpoints, out);
    generation work = {.model = model, .result = result_create(model, options)};
    boxlp_status status = context_agree_memory(ctx, work.result);
    if (status == BOXLP_OK)
        status = solve_and_check(ctx, &work, checkpoints);
    free(work.rows);
    free(work.broken.items);
    result_destroy(&work.last);
    if (status != BOXLP_OK || work.failed)
        result_destroy(&work.result);
    *out = work.result;
    if (status != BOXLP_OK || !work.failed)
        return status;
    TRY(driver_solve(ctx, model, options, checkpoints, out));
    result_note_fallback(ctx, *out, "generating outage rows gave no answer, so the whole model was solved");
    return BOXLP_OK;
}
