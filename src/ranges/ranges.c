/* The order of the work: the affine hull and the centre, as screening finds them; the sweep; and the general
 * simplex method for what is left, or for everything if there is no sound hull. */
#include "src/ranges/ranges.h"

#include "src/certify/verify.h"
#include "src/driver/driver.h"
#include "src/ranges/range_job.h"
#include "src/screen/screen.h"
#include "src/screen/sparse/route.h"

#include <stdio.h>
#include <stdlib.h>

static boxlp_result *earlier_run(const range_job *job)
{
    return job->checkpoints ? job->checkpoints->resume : NULL;
}

/* Gives the result its arrays, unless it has them. */
static boxlp_status open_ranges(range_job *job)
{
    column_ranges *ranges = &job->result->ranges;
    boxlp_result *earlier = earlier_run(job);
    int n = job->model->columns;
    if (!ranges->asked && earlier && earlier->ranges.asked && job->result->screening.interior) {
        *ranges = earlier->ranges;
        earlier->ranges = (column_ranges){0};
    }
    if (ranges->asked)
        return BOXLP_OK;
    bool allocated = (ranges->asked = memory_duplicate(job->asked, n, 1));
    for (int end = 0; end < 2; end++) {
        allocated = allocated && (ranges->limit[end] = NEW(double, n)) &&
                    rationals_resize(&ranges->exact[end], job->result->options.exact ? n : 0);
        for (int j = 0; allocated && j < n; j++)
            ranges->limit[end][j] = NAN;
    }
    return context_agree_memory(job->ctx, allocated);
}

/* Of the hull, or of the proof that the set is empty. */
static boxlp_status require_sound(range_job *job)
{
    verification found;
    TRY(verify_result(job->ctx, job->model, job->result, false, &found));
    return found.faults == 0 ? BOXLP_OK : context_fail(job->ctx, BOXLP_ERROR_NUMERIC, "%s", found.report);
}

static boxlp_status sweep_hull(sparse_route *route, void *user)
{
    range_job *job = user;
    job->result = route->screen->result;
    TRY(require_sound(job));
    TRY(open_ranges(job));
    TRY(range_sweep(job, route));
    route->screen->stopped = job->stopped;
    return BOXLP_OK;
}

static boxlp_status start_from_hull(range_job *job, const boxlp_options *options)
{
    boxlp_status status =
        screen_to_hull(job->ctx, job->model, options, job->checkpoints, sweep_hull, job, &job->result);
    if (status == BOXLP_OK && job->result->outcome == BOXLP_OUTCOME_INFEASIBLE)
        status = require_sound(job);
    if (status != BOXLP_OK)
        result_destroy(&job->result);
    return status;
}

/* Without a hull, any feasible point stands in for the interior one. */
static boxlp_status start_from_any_point(range_job *job, const boxlp_options *options)
{
    boxlp_result *earlier = earlier_run(job);
    if (earlier && earlier->screening.interior) {
        job->result = earlier;
        job->checkpoints->resume = NULL;
        return BOXLP_OK;
    }
    boxlp_model flat = *job->model;
    flat.cost = NEW(double, flat.columns);
    flat.exact.cost = (rationals){0};
    boxlp_status status = context_agree_memory(job->ctx, flat.cost != NULL);
    if (status == BOXLP_OK)
        status = driver_solve(job->ctx, &flat, options, NULL, &job->result);
    free(flat.cost);
    if (status != BOXLP_OK || job->result->outcome == BOXLP_OUTCOME_INFEASIBLE)
        return status;
    solution *found = &job->result->solution;
    if (job->result->outcome == BOXLP_OUTCOME_OPTIMAL) {
        job->result->screening.interior = found->x;
        job->result->screening.exact_interior = found->exact_x;
        found->x = NULL;
        found->exact_x = (rationals){0};
    }
    solution_release(found);
    return BOXLP_OK;
}

static boxlp_status start(range_job *job, const boxlp_options *options)
{
    const boxlp_result *earlier = earlier_run(job);
    if (options->exact || (earlier && !earlier->screening.col_status && earlier->screening.interior))
        return start_from_any_point(job, options);
    boxlp_status status = start_from_hull(job, options);
    if (status != BOXLP_ERROR_NUMERIC)
        return status;
    TRY(start_from_any_point(job, options));
    result_note_fallback(job->ctx, job->result, "the affine hull could not be proved");
    return BOXLP_OK;
}

/* The general method has no rule of its own for a constant column, and does not check its proofs. */
static boxlp_status confirm_limits(range_job *job)
{
    column_ranges *ranges = &job->result->ranges;
    for (int j = 0; j < job->model->columns; j++)
        if (isfinite(ranges->limit[0][j]) && ranges->limit[1][j] - ranges->limit[0][j] <=
                                                 RANGE_NOISE * range_tolerance(job, ranges->limit[0][j]))
            ranges->limit[1][j] = ranges->limit[0][j];
    verification found;
    fault_list faults = {0};
    boxlp_status status =
        verify_listing_faults(job->ctx, job->model, job->result, VERIFY_ALL, &found, &faults);
    int64_t sides = 2 * (int64_t)job->model->columns;
    CLEAR(job->scratch, sides);
    for (int64_t k = 0; k < faults.count; k++)
        if (faults.sides[k] < sides)
            job->scratch[faults.sides[k]] = 1;
    free(faults.sides);
    TRY(status);
    if (comm_any(&job->ctx->group, faults.in_hull))
        return context_fail(job->ctx, BOXLP_ERROR_NUMERIC,
                            "no point was found that is feasible within the tolerance; try --exact");
    comm_reduce(&job->ctx->group, COMM_MAX, job->scratch, sides);
    for (int64_t side = 0; side < sides; side++)
        if (job->scratch[side] > 0)
            *range_limit(ranges, side) = NAN;
    range_list_open(job);
    return BOXLP_OK;
}

static boxlp_status solve_the_rest(range_job *job)
{
    bool exact = job->result->options.exact;
    char text[MAX_FALLBACK_TEXT];
    snprintf(text, sizeof text, "limits that went to the general simplex method: %d", job->count);
    if (!exact)
        result_note_fallback(job->ctx, job->result, text);
    TRY(range_solve_each(job));
    if (!exact)
        TRY(confirm_limits(job));
    if (job->count > 0 && !job->stopped)
        context_log(
            job->ctx, BOXLP_LOG_WARNING,
            "%d limits could not be proved in floating point, and are left unknown; --exact finds them",
            job->count);
    return BOXLP_OK;
}

static boxlp_status run(range_job *job, const boxlp_options *options)
{
    const boxlp_result *earlier = earlier_run(job);
    if (earlier && earlier->ranges.asked &&
        memcmp(earlier->ranges.asked, job->asked, (size_t)job->model->columns) != 0)
        return context_fail(job->ctx, BOXLP_ERROR_INPUT,
                            "the checkpoint was made for other columns; it is left untouched");
    TRY(start(job, options));
    boxlp_result *result = job->result;
    if (result->outcome == BOXLP_OUTCOME_INFEASIBLE)
        return BOXLP_OK;
    result->outcome = BOXLP_OUTCOME_STOPPED;
    job->stopped = job->stopped || !result->screening.interior;
    TRY(open_ranges(job));
    range_list_open(job);
    if (job->count > 0 && !job->stopped)
        TRY(solve_the_rest(job));
    result->outcome = job->stopped ? BOXLP_OUTCOME_STOPPED : BOXLP_OUTCOME_OK;
    return BOXLP_OK;
}

boxlp_status ranges_find(boxlp_context *ctx, const boxlp_model *model, const signed char *asked,
                         const boxlp_options *options, checkpointer *checkpoints, boxlp_result **out)
{
    arena pool = {0};
    int64_t sides = 2 * (int64_t)model->columns;
    range_job job = {.ctx = ctx, .model = model, .asked = asked, .checkpoints = checkpoints};
    job.queue = ARENA_NEW(&pool, int, sides);
    job.open = ARENA_NEW(&pool, atomic_bool, sides);
    job.scratch = ARENA_NEW(&pool, double, sides);
    boxlp_status status = context_agree_memory(ctx, !pool.failed);
    if (status == BOXLP_OK)
        status = run(&job, options);
    if (status != BOXLP_OK)
        result_destroy(&job.result);
    *out = job.result;
    arena_release(&pool);
    return status;
}
