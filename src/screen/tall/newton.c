/* The dense linear algebra of the Newton steps in analytic_centre.h. They are taken in the coordinates z,
 * where a side has the normal axes' g (its `slope`). With the Hessian H = L L', replacing the axes by axes
 * inverse(L') makes the Dikin ellipsoid z' H z <= 1 the unit ball. */
#include "src/screen/tall/newton.h"

#include "kernels/blas.h"
#include "src/screen/analytic_centre.h"
#include "src/screen/constraint.h"

#include <stdlib.h>

/* Rows in one BLAS call; and the dimension above which sharing out the calls pays for the messages. */
enum { HESSIAN_STRIP = 32, ROUNDING_STRIP = 64, LEAST_SHARED_DIMENSION = 64 };
/* Each call packs all the rows anew, so a large Hessian has wider strips, but still this many to share out.
 */
enum { LEAST_STRIPS = 8 };
/* The normal equations square the condition, so the axes are rescaled before they lose all accuracy. */
static const double MOST_SKEW = 1e4;
/* The diagonal grows by a few rounding errors, and by more each time that the factorisation fails. */
static const double FIRST_SHIFT = 1e-14, SHIFT_GROWTH = 1e4;
enum { FACTOR_ATTEMPTS = 3 };

typedef struct stepper {
    const boxlp_context *ctx;
    centring *work;
    coordinates *map;
    panel normals, slopes, weighted;
    double *factor; /* Cholesky, lower, column-major */
    double *slacks, *gaps, *moves, *pull, *step;
    double skew; /* of the last factor */
    arena pool;
} stepper;

bool centring_add(centring *work, const coordinates *map, const boxlp_model *subset, int64_t side)
{
    if (!RESERVE(work->normals, work->normal_capacity, (int64_t)(work->count + 1) * map->width) ||
        !RESERVE(work->limits, work->limit_capacity, work->count + 1))
        return false;
    if (side_row(map->columns, side) < 0) {
        if (!RESERVE(work->bounds, work->bound_capacity, work->bound_count + 1))
            return false;
        work->bounds[work->bound_count++] = side;
    }
    double *normal = work->normals + (int64_t)work->count * map->width;
    double scale = side_sign(side) / constraint_norm(subset, side / 2);
    CLEAR(normal, map->width);
    constraint_add(subset, side / 2, scale, normal);
    work->limits[work->count++] = scale * side_limit(subset, side);
    return true;
}

void centring_release(centring *work)
{
    free(work->normals);
    free(work->slopes);
    free(work->limits);
    free(work->duals);
    free(work->bounds);
    *work = (centring){0};
}

bool centring_anchor(centring *work, const coordinates *map, const double *vertex, double tolerance)
{
    double *slacks = NEW(double, work->count);
    if (!slacks)
        return false;
    for (int i = 0; i < work->count; i++)
        slacks[i] =
            fabs(work->limits[i] -
                 row_dot((matrix_row){map->columns, NULL, work->normals + (int64_t)i * map->width}, vertex));
    work->anchor = vertex;
    work->pull_radius =
        hull_pull_radius(slacks, work->count, row_norm((matrix_row){map->columns, NULL, vertex}), tolerance);
    free(slacks);
    return true;
}

/* Sets the gaps r: the true slacks less those of the iterate. Returns the least true slack. */
static double measure_slacks(stepper *at, bool feasible)
{
    double least = INFINITY;
    at->map->kernels->dots(&at->normals, at->map->origin, at->gaps);
    for (int i = 0; i < at->work->count; i++) {
        double slack = at->work->limits[i] - at->gaps[i];
        least = MIN(least, slack);
        if (feasible && slack > 0)
            at->slacks[i] = slack;
        at->gaps[i] = slack - at->slacks[i];
    }
    return least;
}

static void copy_slopes_of_bounds(stepper *at)
{
    const panel *axes = &at->map->axes;
    for (int i = 0; i < at->work->bound_count; i++) {
        int64_t side = at->work->bounds[i];
        at->map->kernels->add(NULL, side_sign(side), panel_row(axes, (int)(side / 2)), axes->width,
                              panel_row(&at->slopes, i));
    }
}

/* Sides seen before keep their duals. A new side that is violated or too near gets the slack that puts it
 * one unit away in z; the difference is its gap, which the steps close. */
static void start(stepper *at)
{
    centring *work = at->work;
    const coordinates *map = at->map;
    int first = work->covered, first_row = MAX(first, work->bound_count), added = work->count - first_row;
    copy_slopes_of_bounds(at);
    if (added > 0)
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, added, map->axes.width, map->columns, 1,
                    panel_row(&at->normals, first_row), map->width, map->axes.value, map->axes.width, 0,
                    panel_row(&at->slopes, first_row), map->axes.width);
    measure_slacks(at, false);
    for (int i = 0; i < work->count; i++) {
        double slope = row_norm((matrix_row){map->dimension, NULL, panel_row(&at->slopes, i)});
        at->slacks[i] = i < first || (first == 0 && at->gaps[i] > 0) ? at->gaps[i] : MAX(at->gaps[i], slope);
        if (!(at->slacks[i] > 0))
            at->slacks[i] = 1;
        if (i >= first)
            work->duals[i] = 1 / at->slacks[i];
    }
    work->covered = work->count;
}

/* Strips go to the ranks in zigzag order, since those of the Hessian's triangle shrink. */
static int owner_of_strip(const comm *group, int strip)
{
    int turn = strip % (2 * group->size);
    return MIN(turn, 2 * group->size - 1 - turn);
}

/* Fills `target`, so many rows at a time. The strips do not depend on who makes them, and so neither do the
 * bits. */
static void share_strips(const stepper *at, panel target, int height,
                         void (*make)(const stepper *, panel strip, int first))
{
    const comm *group = &at->ctx->group;
    int strips = (target.rows + height - 1) / height;
    bool shared = at->map->dimension > LEAST_SHARED_DIMENSION;
#pragma omp parallel for num_threads(at->ctx->threads) schedule(dynamic) if (shared)
    for (int strip = 0; strip < strips; strip++) {
        int first = strip * height;
        if (!shared || owner_of_strip(group, strip) == group->rank)
            make(at,
                 (panel){panel_row(&target, first), MIN(height, target.rows - first), target.width,
                         target.stride},
                 first);
    }
    for (int strip = 0; shared && strip < strips; strip++)
        comm_broadcast(group, owner_of_strip(group, strip), panel_row(&target, strip * height),
                       MIN(height, target.rows - strip * height) * target.stride, sizeof(double));
}

static void multiply_hessian_strip(const stepper *at, panel strip, int first)
{
    const double *columns = at->weighted.value + first;
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, strip.width - first, strip.rows, at->weighted.rows,
                1, columns, at->weighted.width, columns, at->weighted.width, 0, strip.value + first,
                strip.width);
}

static void round_strip(const stepper *at, panel strip, int first)
{
    (void)first;
    int d = at->map->dimension;
    cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, d, strip.rows, 1,
                at->factor, d, strip.value, strip.width);
}

/* The Hessian is the sum of the squares of these rows. The bounds of a column and its pull towards the anchor
 * share one, since all have its slope. */
static void weigh_slopes(stepper *at)
{
    const centring *work = at->work;
    const coordinates *map = at->map;
    double *squares = at->pull;
    for (int j = 0; j < map->columns; j++)
        squares[j] = 1 / (work->pull_radius * work->pull_radius);
    for (int i = 0; i < work->bound_count; i++)
        squares[work->bounds[i] / 2] += work->duals[i] / at->slacks[i];
#pragma omp parallel for num_threads(at->ctx->threads) if (map->dimension > LEAST_SHARED_DIMENSION)
    for (int k = 0; k < at->weighted.rows; k++) {
        int i = k - map->columns + work->bound_count;
        const double *from = k < map->columns ? panel_row(&map->axes, k) : panel_row(&at->slopes, i);
        double square = k < map->columns ? squares[k] : work->duals[i] / at->slacks[i];
        map->kernels->add(NULL, sqrt(square), from, at->weighted.width, panel_row(&at->weighted, k));
    }
}

/* Returns the ratio of the extreme pivots, or 0 on failure. */
static double factor_hessian(stepper *at)
{
    int d = at->map->dimension, info = 1;
    weigh_slopes(at);
    for (int attempt = 0; attempt < FACTOR_ATTEMPTS && info != 0; attempt++) {
        share_strips(at, (panel){at->factor, d, d, d},
                     HESSIAN_STRIP * MAX(1, d / (LEAST_STRIPS * HESSIAN_STRIP)), multiply_hessian_strip);
        for (int k = 0; k < d; k++)
            at->factor[(int64_t)k * (d + 1)] *= 1 + FIRST_SHIFT * pow(SHIFT_GROWTH, attempt);
        dpotrf_("L", &d, at->factor, &d, &info, 1);
    }
    double least = INFINITY, most = 0;
    for (int k = 0; k < d; k++) {
        least = fmin(least, at->factor[(int64_t)k * (d + 1)]);
        most = fmax(most, at->factor[(int64_t)k * (d + 1)]);
    }
    return info == 0 && isfinite(most / least) ? most / least : 0;
}

static void make_round(stepper *at)
{
    panel of_rows = at->slopes;
    of_rows.value = panel_row(&at->slopes, at->work->bound_count);
    of_rows.rows -= at->work->bound_count;
    share_strips(at, of_rows, ROUNDING_STRIP, round_strip);
    share_strips(at, at->map->axes, ROUNDING_STRIP, round_strip);
    copy_slopes_of_bounds(at);
}

/* Leaves the change of the origin in `pull` and that of the slacks in `moves`. */
static void solve_for_step(stepper *at)
{
    const centring *work = at->work;
    const coordinates *map = at->map;
    int d = map->dimension;
    for (int i = 0; i < work->count; i++)
        at->moves[i] = (1 - work->duals[i] * at->gaps[i]) / at->slacks[i];
    for (int j = 0; j < map->columns; j++)
        at->pull[j] = (map->origin[j] - work->anchor[j]) / (work->pull_radius * work->pull_radius);
    map->kernels->combine(&at->slopes, NULL, at->moves, -1, NULL, at->step);
    map->kernels->combine(&map->axes, NULL, at->pull, -1, at->step, at->step);
    cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, d, at->factor, d, at->step, 1);
    cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, d, at->factor, d, at->step, 1);
    map->kernels->dots(&at->slopes, at->step, at->moves);
    map->kernels->dots(&map->axes, at->step, at->pull);
    for (int i = 0; i < work->count; i++)
        at->moves[i] = at->gaps[i] - at->moves[i];
}

static bool find_step(void *user, newton_iterate *iterate)
{
    stepper *at = user;
    context_progress(at->ctx, "finding the centre", ++at->work->steps, 0);
    if (context_agree_stop(at->ctx))
        return false;
    measure_slacks(at, iterate->feasible);
    at->skew = factor_hessian(at);
    if (at->skew > 0)
        solve_for_step(at);
    return at->skew > 0;
}

static void take_step(void *user, double length, bool centred)
{
    stepper *at = user;
    for (int j = 0; j < at->map->columns; j++)
        at->map->origin[j] += length * at->pull[j];
    if (centred || at->skew > MOST_SKEW)
        make_round(at);
}

static void round_at_origin(stepper *at)
{
    if (!(measure_slacks(at, true) > 0))
        return;
    for (int i = 0; i < at->work->count; i++)
        at->work->duals[i] = 1 / at->slacks[i];
    at->skew = INFINITY;
    for (int attempt = 0; attempt < FACTOR_ATTEMPTS && at->skew > MOST_SKEW; attempt++) {
        context_progress(at->ctx, "finding the centre", ++at->work->steps, 0);
        at->skew = factor_hessian(at);
        if (at->skew > 0)
            make_round(at);
    }
}

bool centring_run(const boxlp_context *ctx, centring *work, coordinates *map, double *clearance)
{
    int count = work->count, d = map->dimension, depth = map->axes.width;
    stepper at = {.ctx = ctx, .work = work, .map = map};
    at.weighted = panel_new(&at.pool, count - work->bound_count + map->columns, d);
    at.factor = ARENA_NEW(&at.pool, double, (int64_t)d *d);
    at.slacks = ARENA_NEW(&at.pool, double, count);
    at.gaps = ARENA_NEW(&at.pool, double, count);
    at.moves = ARENA_NEW(&at.pool, double, count);
    at.pull = ARENA_NEW(&at.pool, double, map->columns);
    at.step = ARENA_NEW(&at.pool, double, depth);
    bool allocated =
        !at.pool.failed && RESERVE(work->slopes, work->slope_capacity, (int64_t)count * depth + 1) &&
        RESERVE(work->duals, work->dual_capacity, count) && RESERVE(work->normals, work->normal_capacity, 1);
    allocated = !comm_any(&ctx->group, !allocated);
    if (allocated) {
        at.normals = (panel){work->normals, count, map->width, map->width};
        at.slopes = (panel){work->slopes, count, depth, depth};
        start(&at);
        if (d > 0 && work->fixed)
            round_at_origin(&at);
        else if (d > 0)
            analytic_centre_find(&(newton_table){find_step, take_step}, &at,
                                 &(newton_iterate){count, at.slacks, work->duals, at.moves, false});
        if (!work->fixed)
            coordinates_hold_equalities(map);
        *clearance = measure_slacks(&at, false);
    }
    arena_release(&at.pool);
    return allocated;
}
