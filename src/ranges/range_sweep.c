/* One LP after another by the screener's primal simplex method, each from the last optimum. Three things save
 * LPs. A column that is constant on the affine hull needs only its multipliers. A point that has a column at
 * its bound settles that side, and a ray all the sides that it leaves behind. And the sides come in order of
 * direction, so that columns which the equalities tie together follow each other and share an optimum; those
 * groups keep the order of the model, whose neighbours tend to be related. */
#include "src/ranges/range_job.h"

#include "src/screen/order.h"
#include "src/screen/sparse/route.h"

#include <stdlib.h>

/* Of a column's distance from the centre to its limit: what is noise is much less than this share. */
static const double MOST_NOISE_SHARE = 1e-3;
/* A column whose sketch is below this share of its freedom is probably constant; its proof decides. */
static const double CONSTANT_SKETCH = 1e-9;

typedef struct sweeper {
    range_job *job;
    sparse_route *route;
    proof_list *rays; /* by thread */
    double *dense;    /* by thread, a value for each column */
} sweeper;

static goal goal_of_column(const region *space, int64_t side)
{
    int j = (int)(side / 2);
    double rise = space->fixed[j] ? 1 : sqrt(space->squares[j]);
    return (goal){.side = side,
                  .place = (int)side,
                  .rise = rise,
                  .slack = rise * space->system.unit[j],
                  .norm = 1,
                  .levels = {.strict = -INFINITY, .low = -INFINITY, .high = INFINITY},
                  .ceiling = -INFINITY};
}

/* With the end of the chain as its point, and the tester's multipliers if `cites`. */
static void add_proof(sparse_tester *tester, int64_t side, bool cites)
{
    point_chain *chain = &tester->points.chain;
    span multipliers = proofs_add_entries(&chain->open, tester->found.sides, tester->found.weights,
                                          cites ? tester->found.count : 0);
    proofs_add(&chain->open, (proof){side, multipliers, {0, chain->count}, POINT_FROM_INTERIOR});
}

/* The chain has just been checked, and has grown from the length `first`. */
static void settle_bounds_met(range_job *job, sparse_tester *tester, int64_t first)
{
    const region *space = tester->space;
    const point_chain *chain = &tester->points.chain;
    for (int64_t k = first; k < chain->count; k++) {
        int j = (int)chain->column[k];
        double x = tester->points.at[j] * space->system.unit[j];
        int64_t side = side_of_column(j, x > space->values[j]);
        double bound = side_limit(space->model, side), gap = fabs(bound - x);
        if (gap < MOST_NOISE_SHARE * fabs(bound - space->values[j]) && isfinite(bound) &&
            gap <= RANGE_AT_BOUND * range_tolerance(job, bound) && range_claim(job, side)) {
            range_enter(job, side, bound, 0);
            add_proof(tester, side, false);
        }
    }
}

/* Records a point that comes near the proved distance from the centre. */
static bool record_optimum(sparse_tester *tester, goal aim, double distance, double gap)
{
    double short_by = distance - aim.slack * goal_level(tester->space, &aim, tester->primal.x[aim.place / 2]);
    if (fabs(short_by) <= gap && isfinite(record_primal_point(tester, &aim)))
        return true;
    if (!(distance > 0))
        return false;
    primal_aim_at_true_limits(tester);
    aim.rise *= distance / aim.slack;
    aim.slack = distance;
    aim.levels.strict = 1 - gap / distance;
    return record_ray_touching(tester, &aim);
}

/* The steepest edge whose own variable has no limit ahead is the one that the method has just given up on. */
static bool settle_by_ray(sweeper *work, int thread, int64_t side)
{
    sparse_tester *tester = &work->route->testers[thread];
    const scaled_system *system = &tester->space->system;
    const edges *slopes = &tester->primal.slopes;
    pivot_basis *basis = &tester->primal.basis;
    int entering = -1;
    double best = 0, *ray = work->dense + (int64_t)thread * system->columns;
    for (int e = 0; e < slopes->rates.count; e++) {
        int k = slopes->rates.index[e];
        double rate = slopes->rates.value[k];
        if (basis->position[k] < 0 && isinf(tester->limits[2 * k + (rate > 0)]) && slopes->lengths[k] > 0 &&
            rate * rate > best * slopes->lengths[k]) {
            best = rate * rate / slopes->lengths[k];
            entering = k;
        }
    }
    if (entering < 0 || isfinite(tester->limits[side]))
        return false;
    pivot_basis_find_column(basis, entering);
    double direction = slopes->rates.value[entering] > 0 ? 1 : -1;
    for (int j = 0; j < system->columns; j++)
        ray[j] = direction * system->unit[j] *
                 (basis->position[j] >= 0 ? -basis->column.value[basis->position[j]] : j == entering);
    return range_enter_ray(work->job, tester->space->model, side, ray, &work->rays[thread]);
}

static bool settle_by_lp(sweeper *work, int thread, int64_t side)
{
    sparse_tester *tester = &work->route->testers[thread];
    goal aim = goal_of_column(tester->space, side);
    verdict decided = primal_test(tester, &aim, INFINITY);
    if (decided != VERDICT_BETWEEN || !isfinite(tester->proved_level))
        return decided == VERDICT_UNKNOWN && settle_by_ray(work, thread, side);
    double distance = tester->proved_level * aim.slack;
    double limit = tester->space->values[side / 2] + side_sign(side) * distance;
    int64_t first = tester->points.chain.count;
    if (!record_optimum(tester, aim, distance, RANGE_GAP * range_tolerance(work->job, limit)))
        return false;
    range_enter(work->job, side, limit, MOST_NOISE_SHARE * distance);
    add_proof(tester, side, true);
    settle_bounds_met(work->job, tester, first);
    return true;
}

static void settle_varying(void *user, int thread, int64_t side)
{
    sweeper *work = user;
    sparse_tester *tester = &work->route->testers[thread];
    recorder_trim(tester);
    if (settle_by_lp(work, thread, side) || tester->primal.basis.failed)
        return;
    primal_recover(tester);
    settle_by_lp(work, thread, side);
}

/* The chain is empty, so its point is the centre. */
static void settle_constant(void *user, int thread, int64_t side)
{
    sweeper *work = user;
    sparse_tester *tester = &work->route->testers[thread];
    goal aim = goal_of_column(tester->space, side);
    double value = tester->space->values[side / 2];
    double distance = prove_by_basis(tester, &tester->primal.basis, &aim) * aim.slack;
    if (!(fabs(distance) <= RANGE_NOISE * range_tolerance(work->job, value)))
        return;
    range_enter(work->job, side, value, INFINITY);
    add_proof(tester, side, true);
}

static void flush(void *user, int thread, proof_list *into)
{
    sweeper *work = user;
    sparse_tester *tester = &work->route->testers[thread];
    tester->failed = tester->failed || tester->primal.basis.failed;
    recorder_flush(tester, into);
    proofs_drain(into, &work->rays[thread]);
}

static void keep_constant_sides(range_job *job, const region *space)
{
    int kept = 0;
    for (int k = 0; k < job->count; k++) {
        int side = job->queue[k];
        if (space->fixed[side / 2] ||
            region_column_direction(space, side).nearness <= CONSTANT_SKETCH * sqrt(space->squares[side / 2]))
            job->queue[kept++] = side;
    }
    job->count = kept;
}

static void order_sides(range_job *job, const region *space, unit_sketch *sketches)
{
    for (int k = 0; k < job->count; k++) {
        candidate direction = region_column_direction(space, job->queue[k]);
        sketches[k] = unit_sketch_of(&direction, job->queue[k]);
    }
    order_by_direction(sketches, job->count);
    order_runs_by_item(sketches, job->count);
    for (int k = 0; k < job->count; k++)
        job->queue[k] = sketches[k].item;
}

static boxlp_status sweep(sweeper *work, unit_sketch *sketches)
{
    range_job *job = work->job;
    const region *space = &work->route->space;
    for (int thread = 0; thread < job->ctx->threads; thread++)
        work->route->testers[thread].batch = NULL;
    range_list_open(job);
    keep_constant_sides(job, space);
    TRY(range_run(job, &(range_method){"constant columns", settle_constant, flush, work}));
    order_sides(job, space, sketches);
    return range_run(job, &(range_method){"ranges", settle_varying, flush, work});
}

boxlp_status range_sweep(range_job *job, sparse_route *route)
{
    TRY(route_open_testers(route, false));
    arena pool = {0};
    int64_t n = job->model->columns;
    sweeper work = {job, route, ARENA_NEW(&pool, proof_list, job->ctx->threads),
                    ARENA_NEW(&pool, double, n * job->ctx->threads)};
    unit_sketch *sketches = ARENA_NEW(&pool, unit_sketch, 2 * n);
    boxlp_status status = context_agree_memory(job->ctx, !pool.failed);
    if (status == BOXLP_OK)
        status = sweep(&work, sketches);
    for (int thread = 0; work.rays && thread < job->ctx->threads; thread++)
        proofs_release(&work.rays[thread]);
    arena_release(&pool);
    return status;
}
