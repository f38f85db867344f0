/* A limit v of sign * x_j is not too narrow if weights w on sides g.x <= h, and the column bounds for the
 * remainder d = sign * e_j - sum w g, bound it by v. It is not too wide if a feasible point comes near v, or,
 * where v is infinite, if a ray raises sign * x_j. Every rank holds the whole model, and checks its own
 * proofs; along a chain of points, only the rows of the columns that changed are tested again. */
#include "src/certify/check/range_rules.h"

#include "src/screen/constraint.h"

#include <float.h>
#include <stdlib.h>

/* Relative to the sum of the sizes of a row's terms. */
static const double ROW_ROUNDING = 32 * DBL_EPSILON;

typedef struct range_checker {
    checker *check;
    const boxlp_model *whole;
    const proof_list *pool;
    matrix by_column;
    double *norms; /* by constraint */
    double *x, *ray, least_rate;
    proof at, ray_at;        /* whose point is in x, and whose ray in `ray` */
    int64_t *due, due_count; /* the constraints that changed, or that were violated */
    bool *listed;
    long double *remainder; /* by column, like the next */
    double *terms;
} range_checker;

double ray_least_rate(const boxlp_model *whole, const double *ray)
{
    double worst = 0;
    for (int64_t k = 0; k < constraint_count(whole); k++) {
        double rate = constraint_value(whole, k, ray);
        if (!isfinite(rate))
            return NAN;
        if (rate != 0 && isfinite(side_limit(whole, 2 * k + (rate > 0))))
            worst = fmax(worst, (fabs(rate) - RAY_DRIFT * constraint_magnitude(whole, k, ray)) /
                                    constraint_norm(whole, k));
    }
    return worst / RAY_DRIFT;
}

static int status_of(const range_checker *work, int64_t side)
{
    return work->check->status ? work->check->status[side] : BOXLP_SIDE_UNDECIDED;
}

static bool is_always_tight(const range_checker *work, int64_t side)
{
    return status_is_equality(status_of(work, side)) || status_of(work, side) == BOXLP_SIDE_DEPENDENT;
}

/* A side that the point violates, or NO_SIDE. */
static int64_t violated_side(const range_checker *work, int64_t k)
{
    double value = constraint_value(work->whole, k, work->x);
    for (int64_t side = 2 * k; side <= 2 * k + 1; side++) {
        double slack = side_slack(work->whole, side, value);
        double share = LIMIT_INFEASIBILITY + (status_is_kept(status_of(work, side)) ? 0 : LIMIT_MOST_REACH);
        if (!(slack >= 0) && !(-slack <= share * work->check->tolerance * work->norms[k] +
                                             ROW_ROUNDING * constraint_magnitude(work->whole, k, work->x)))
            return side;
    }
    return isfinite(value) ? NO_SIDE : 2 * k;
}

static void mark_due(range_checker *work, int64_t k)
{
    work->due[work->due_count] = k;
    work->due_count += !work->listed[k];
    work->listed[k] = true;
}

/* Makes x the proof's point. Returns a side that it violates, or NO_SIDE. */
static int64_t move_to(range_checker *work, const proof *item)
{
    int n = work->whole->columns;
    bool continues = item->point_kind == work->at.point_kind && item->point.start == work->at.point.start &&
                     item->point.count >= work->at.point.count;
    for (int j = 0; !continues && j < n; j++)
        work->x[j] = item->point_kind == POINT_FROM_INTERIOR ? work->check->result->screening.interior[j] : 0;
    for (int64_t k = 0; !continues && k < constraint_count(work->whole); k++)
        mark_due(work, k);
    for (int64_t k = continues ? work->at.point.count : 0; k < item->point.count; k++) {
        int64_t j = work->pool->index[item->point.start + k];
        work->x[j] += work->pool->value[item->point.start + k];
        if (!work->listed[j]) {
            matrix_row column = matrix_get_row(&work->by_column, j);
            for (int e = 0; e < column.count; e++)
                mark_due(work, n + column.index[e]);
        }
        mark_due(work, j);
    }
    work->at = *item;
    int64_t violated = NO_SIDE;
    while (work->due_count > 0) {
        int64_t k = work->due[--work->due_count];
        work->listed[k] = false;
        violated = violated == NO_SIDE ? violated_side(work, k) : violated;
    }
    if (violated != NO_SIDE)
        work->at.point_kind = POINT_NONE;
    return violated;
}

static void subtract(range_checker *work, int64_t k, double scale)
{
    static const double one = 1;
    int n = work->whole->columns, column = (int)MIN(k, n);
    matrix_row row = k < n ? (matrix_row){1, &column, &one} : matrix_get_row(&work->whole->a, k - n);
    for (int e = 0; e < row.count; e++) {
        work->remainder[row_column(row, e)] -= (long double)scale * row.value[e];
        work->terms[row_column(row, e)] += fabs(scale * row.value[e]);
    }
}

/* The most that the remainder in a column can add. Rounding errors are valued at the point. */
static long double absorb(const range_checker *work, int j, double mass)
{
    long double left = work->remainder[j];
    double size = fabs((double)left);
    int64_t side = side_of_column(j, left > 0);
    double bound = side_limit(work->whole, is_always_tight(work, side ^ 1) ? side ^ 1 : side);
    double noise = isfinite(bound) ? LIMIT_NOISE_BESIDE_BOUND * mass
                                   : fmax(LIMIT_NOISE * mass, LIMIT_NOISE_OF_TERMS * work->terms[j]);
    return left * (size <= fmin(noise, LIMIT_MOST_NOISE) ? work->x[j] : bound);
}

/* Of sign * x; not finite if the multipliers prove nothing. */
static double proved_bound(range_checker *work, const proof *item)
{
    long double bound = 0;
    double mass = 1;
    subtract(work, item->side / 2, -side_sign(item->side));
    for (int64_t k = item->multipliers.start; k < item->multipliers.start + item->multipliers.count; k++) {
        int64_t side = work->pool->index[k];
        double weight = work->pool->value[k], limit = side_limit(work->whole, side);
        bool allowed =
            weight >= 0 || is_always_tight(work, side) || limit == side_limit(work->whole, side ^ 1);
        bound += allowed ? (long double)weight * side_sign(side) * limit : NAN;
        mass += fabs(weight) * work->norms[side / 2];
        subtract(work, side / 2, side_sign(side) * weight);
    }
    for (int j = 0; j < work->whole->columns; j++)
        if (work->terms[j] != 0) {
            bound += absorb(work, j, mass);
            work->remainder[j] = work->terms[j] = 0;
        }
    return mass <= LIMIT_MOST_WEIGHT ? (double)bound : NAN;
}

static void check_ray(range_checker *work, const proof *item)
{
    if (work->ray_at.point_kind == POINT_NONE || !span_equals(work->ray_at.point, item->point)) {
        CLEAR(work->ray, work->whole->columns);
        for (int64_t k = item->point.start; k < item->point.start + item->point.count; k++)
            work->ray[work->pool->index[k]] += work->pool->value[k];
        work->least_rate = ray_least_rate(work->whole, work->ray);
        work->ray_at = *item;
    }
    if (!(side_sign(item->side) * work->ray[item->side / 2] > work->least_rate))
        fault_at(work->check, item->side, NO_SIDE, "no ray shows that its range is unbounded");
}

static void check_limit(range_checker *work, const proof *item, double limit)
{
    checker *check = work->check;
    double unit = check->tolerance * fmax(1, fabs(limit)), sign = side_sign(item->side);
    int64_t violated = move_to(work, item);
    double shortfall = sign * (limit - work->x[item->side / 2]), bound = proved_bound(work, item);
    if (violated != NO_SIDE)
        fault_at(check, item->side, violated, "the point of its range violates");
    else if (!isfinite(bound))
        fault_at(check, item->side, NO_SIDE, "its multipliers prove no limit");
    else if (!(bound - sign * limit <= RANGE_MOST_EXCESS * unit))
        fault_at(check, item->side, NO_SIDE, "its multipliers prove the limit %.12g, not %.12g", sign * bound,
                 limit);
    else if (!(fabs(shortfall) <= RANGE_MOST_SHORTFALL * unit))
        fault_at(check, item->side, NO_SIDE, "its point has the value %.12g, not the limit %.12g",
                 work->x[item->side / 2], limit);
}

static int compare_points(const void *left, const void *right)
{
    const span *a = &((const proof *)left)->point, *b = &((const proof *)right)->point;
    return a->start != b->start ? (a->start > b->start ? 1 : -1)
                                : (a->count > b->count) - (a->count < b->count);
}

static void check_in_order(range_checker *work, proof *order)
{
    checker *check = work->check;
    int64_t count = work->pool->count;
    for (int64_t k = 0; k < constraint_count(work->whole); k++)
        work->norms[k] = constraint_norm(work->whole, k);
    if (move_to(work, &(proof){.point_kind = POINT_FROM_INTERIOR}) != NO_SIDE)
        fault_overall(check, "the point that shows the set not to be empty is infeasible");
    COPY(order, work->pool->proofs, count);
    qsort(order, (size_t)count, sizeof *order, compare_points);
    for (int64_t k = 0; k < count; k++) {
        double limit = *range_limit(&check->result->ranges, order[k].side);
        if (isinf(limit))
            check_ray(work, &order[k]);
        else if (!isnan(limit))
            check_limit(work, &order[k], limit);
        if (k % FEW_ROWS == 0)
            context_progress(check->ctx, "checking ranges", k, count);
    }
}

static bool check_in_floating_point(checker *check, const boxlp_model *whole)
{
    arena pool = {0};
    int64_t n = whole->columns, constraints = constraint_count(whole);
    range_checker work = {.check = check, .whole = whole, .pool = &check->result->ranges.proofs};
    work.norms = ARENA_NEW(&pool, double, constraints);
    work.x = ARENA_NEW(&pool, double, n);
    work.ray = ARENA_NEW(&pool, double, n);
    work.due = ARENA_NEW(&pool, int64_t, constraints + 1);
    work.listed = ARENA_NEW(&pool, bool, constraints);
    work.remainder = ARENA_NEW(&pool, long double, n);
    work.terms = ARENA_NEW(&pool, double, n);
    proof *order = ARENA_NEW(&pool, proof, work.pool->count);
    bool allocated = !pool.failed && matrix_transpose(&whole->a, &work.by_column);
    if (allocated)
        check_in_order(&work, order);
    matrix_release(&work.by_column);
    arena_release(&pool);
    return allocated;
}

/* Every limit needs a record with a point, and every record a column side. */
static void check_records(checker *check, int64_t *records)
{
    const column_ranges *ranges = &check->result->ranges;
    int64_t sides = 2 * (int64_t)check->model->columns;
    for (const proof *item = ranges->proofs.proofs; item < ranges->proofs.proofs + ranges->proofs.count;
         item++)
        if (item->side >= sides ||
            (item->point_kind != POINT_ABSOLUTE && item->point_kind != POINT_FROM_INTERIOR))
            fault_at(check, item->side, NO_SIDE, "a proof of a range needs a column and a point");
        else
            records[item->side]++;
    comm_reduce_integers(&check->ctx->group, COMM_SUM, records, sides);
    for (int64_t side = 0; check->ctx->group.rank == 0 && side < sides; side++) {
        double limit = *range_limit(ranges, side);
        if (!isnan(limit) && (records[side] == 0 || side_sign(side) * limit == -INFINITY))
            fault_at(check, side, NO_SIDE, "the certificate of its range is missing");
    }
    if (!check->result->screening.interior && comm_any(&check->ctx->group, ranges->proofs.count > 0))
        fault_overall(check, "the result lacks a feasible point");
}

boxlp_status check_ranges(checker *check)
{
    int64_t *records = NEW(int64_t, 2 * (int64_t)check->model->columns);
    boxlp_status status = context_agree_memory(check->ctx, records != NULL);
    if (status == BOXLP_OK)
        check_records(check, records);
    free(records);
    if (status != BOXLP_OK || faults_found(check) || !check->result->screening.interior)
        return status;
    boxlp_model *whole = NULL;
    TRY(model_gather(check->ctx, check->model, &whole));
    bool allocated =
        (check->result->options.exact ? check_ranges_exactly : check_in_floating_point)(check, whole);
    model_destroy(&whole);
    return context_agree_memory(check->ctx, allocated);
}
