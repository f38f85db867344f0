#include "src/ranges/range_job.h"

#include "src/certify/check/range_rules.h"
#include "src/screen/constraint.h"

#include <omp.h>

/* Neighbours in the queue have similar optima, so they stay together. */
enum { SIDES_PER_BLOCK = 32 };
static const double ROUND_SECONDS = 1;
/* Relative to the largest entry of a ray: below the first is noise, above the second is clearly not. */
static const double RAY_NOISE = 1e-12, RAY_SIGNAL = 1e-6;
static const double RAY_MARGIN = 2;

void range_list_open(range_job *job)
{
    job->count = 0;
    for (int side = 0; side < 2 * job->model->columns; side++)
        if (job->asked[side / 2] && isnan(*range_limit(&job->result->ranges, side)))
            job->queue[job->count++] = side;
}

void range_enter(range_job *job, int64_t side, double limit, double most_noise)
{
    double noise = fmin(RANGE_NOISE * range_tolerance(job, limit), most_noise);
    double own = side_limit(job->model, side), other = side_limit(job->model, side ^ 1);
    *range_limit(&job->result->ranges, side) = fabs(limit - own) <= noise     ? own + 0.0
                                               : fabs(limit - other) <= noise ? other + 0.0
                                               : fabs(limit) <= noise         ? 0
                                                                              : limit;
}

bool range_enter_ray(range_job *job, const boxlp_model *whole, int64_t side, double *ray, proof_list *into)
{
    int n = whole->columns;
    double largest = 0;
    for (int j = 0; j < n; j++)
        largest = MAX(largest, fabs(ray[j]));
    for (int j = 0; j < n; j++)
        if (fabs(ray[j]) <= RAY_NOISE * largest || isfinite(side_limit(whole, side_of_column(j, ray[j] > 0))))
            ray[j] = 0;
    double least = RAY_MARGIN * ray_least_rate(whole, ray);
    if (!(side_sign(side) * ray[side / 2] > least))
        return false;
    span stored = proofs_add_point(into, ray, n);
    for (int j = 0; j < n; j++) {
        int64_t ahead = side_of_column(j, ray[j] > 0);
        if (j == side / 2 || (fabs(ray[j]) > fmax(least, RAY_SIGNAL * largest) && range_claim(job, ahead))) {
            *range_limit(&job->result->ranges, ahead) = side_sign(ahead) * INFINITY;
            proofs_add(into, (proof){.side = ahead, .point = stored, .point_kind = POINT_ABSOLUTE});
        }
    }
    return true;
}

/* At most one rank has found a side's limit, or all have the same. */
static void share_limits(range_job *job)
{
    int64_t n = job->model->columns;
    for (int end = 0; end < 2 && job->ctx->group.size > 1; end++) {
        double *limit = job->result->ranges.limit[end], *known = job->scratch;
        for (int64_t j = 0; j < n; j++) {
            known[j] = !isnan(limit[j]);
            limit[j] = isnan(limit[j]) ? -INFINITY : limit[j];
        }
        comm_reduce(&job->ctx->group, COMM_MAX, known, n);
        comm_reduce(&job->ctx->group, COMM_MAX, limit, n);
        for (int64_t j = 0; j < n; j++)
            limit[j] = known[j] > 0 ? limit[j] : NAN;
    }
}

boxlp_status range_pause(range_job *job, const char *phase, int64_t done)
{
    TRY(context_agree_memory(job->ctx, !job->result->ranges.proofs.failed));
    context_progress(job->ctx, phase, done, job->count);
    job->stopped = done < job->count && context_agree_stop(job->ctx);
    if (!job->stopped && done < job->count && checkpoint_due(job->ctx, job->checkpoints))
        return checkpoint_save(job->ctx, job->checkpoints, job->result);
    return BOXLP_OK;
}

static int64_t block_start(const range_job *job, int own_block)
{
    return ((int64_t)own_block * job->ctx->group.size + job->ctx->group.rank) * SIDES_PER_BLOCK;
}

static void work_until(range_job *job, const range_method *way, double deadline)
{
#pragma omp parallel num_threads(job->ctx->threads) if (job->count > SIDES_PER_BLOCK)
    {
        int64_t first;
        do {
            first = block_start(job, job->next_block++);
            for (int64_t k = first; k < MIN(first + SIDES_PER_BLOCK, job->count); k++)
                if (!context_wants_stop(job->ctx) && range_claim(job, job->queue[k]))
                    way->settle(way->user, omp_get_thread_num(), job->queue[k]);
        } while (first < job->count && context_clock() < deadline && !context_wants_stop(job->ctx));
#pragma omp critical(boxlp_ranges)
        way->flush(way->user, omp_get_thread_num(), &job->result->ranges.proofs);
    }
}

boxlp_status range_run(range_job *job, const range_method *way)
{
    const comm *group = &job->ctx->group;
    double began = context_clock();
    double seconds = job->checkpoints && job->checkpoints->save ? MIN(ROUND_SECONDS, job->checkpoints->every)
                                                                : ROUND_SECONDS;
    job->next_block = 0;
    for (int side = 0; side < 2 * job->model->columns; side++)
        job->open[side] = false;
    for (int k = 0; k < job->count; k++)
        job->open[job->queue[k]] = k / SIDES_PER_BLOCK % group->size == group->rank;
    int64_t done = 0;
    while (done < job->count && !job->stopped) {
        work_until(job, way, context_clock() + seconds);
        share_limits(job);
        done = comm_integer(group, COMM_MIN, MIN(block_start(job, job->next_block), job->count));
        TRY(range_pause(job, way->phase, done));
    }
    int settled = 0;
    for (int k = 0; k < job->count; k++)
        settled += !isnan(*range_limit(&job->result->ranges, job->queue[k]));
    range_list_open(job);
    job->stopped = job->stopped || (job->count > 0 && context_agree_stop(job->ctx));
    result_add_phase(job->result, way->phase, began, settled);
    return BOXLP_OK;
}
