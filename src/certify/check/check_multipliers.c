/* The part of each claim that needs the side's own row: what its multipliers prove, and where its point
 * lies. Claims are taken in batches, for which the cited rows are fetched. */
#include "src/certify/check/checker.h"

#include "kernels/blas.h"
#include "kernels/memory.h"

#include <float.h>
#include <stdlib.h>

enum { ENTRIES_PER_BATCH = 1 << 22, LONG_ROW = 32 };

/* Remainders in a column, relative to the sum of |weight| times norm over the whole proof: */
#define NOISE_BESIDE_BOUND 1e-13 /* is not worth absorbing */
#define NOISE 1e-11              /* is a rounding error, whatever was summed in that column */
/* ... and relative to the terms summed in that column: */
#define NOISE_OF_TERMS 1e-9
/* Weights that cancel must not buy room. Relative to the side's own norm: */
#define MOST_NOISE 1e-6
#define MOST_WEIGHT 1e10
#define MOST_CREDITED_WEIGHT 1e5

/* On the feasible set, target.x - target.limit <= value, but for the noise. */
typedef struct bound {
    long double value;
    double weight;    /* the sum of |weight| times norm */
    double magnitude; /* of the limits summed */
    double noise;     /* the largest remainder taken for a rounding error */
    double drift;     /* what those remainders amount to at the interior point */
    int loose;        /* a column whose remainder nothing accounts for, or -1 */
} bound;

typedef struct workspace {
    checker *check;
    const fetched_rows *part;
    double *remainder, *terms, *point;
    int *columns, column_count; /* where the remainder may be non-zero */
    bool *listed;
    const claim *shared_by, *point_of; /* whose sum is in `shared`, and whose point in `point` */
    bound shared;
} workspace;

static void list_column(workspace *work, int column)
{
    if (!work->listed[column]) {
        work->listed[column] = true;
        work->columns[work->column_count++] = column;
    }
}

static void subtract(workspace *work, inequality side, double weight, bound *sum)
{
    matrix_row row = side.row;
    if (work->column_count < work->check->model->columns)
        for (int k = 0; k < row.count; k++)
            list_column(work, row_column(row, k));
    if (!row.index && row.count >= LONG_ROW)
        cblas_daxpy(row.count, -weight * side.sign, row.value, 1, work->remainder, 1);
    else
        row_add(row, -weight * side.sign, work->remainder);
    sum->value += (long double)weight * side.limit;
    sum->weight += fabs(weight) * side.norm;
    sum->magnitude += fabs(weight * side.limit);
}

static void add_terms(workspace *work, inequality side, double weight)
{
    for (int k = 0; k < side.row.count; k++)
        work->terms[row_column(side.row, k)] += fabs(weight * side.row.value[k]);
}

static void sum_terms(workspace *work, const proof *record)
{
    const proof_list *pool = &work->check->result->screening.proofs;
    add_terms(work, fetched_side(work->part, record->side), 1);
    for (int64_t e = 0, k = record->multipliers.start; e < record->multipliers.count; e++, k++)
        add_terms(work, fetched_side(work->part, pool->index[k]), pool->value[k]);
}

static void settle_remainders(workspace *work, const proof *record, bound *sum)
{
    const checker *check = work->check;
    bool have_terms = false;
    for (int k = 0; k < work->column_count; k++) {
        int j = work->columns[k];
        double left = work->remainder[j], size = fabs(left);
        int64_t absorbing = size > NOISE_BESIDE_BOUND * sum->weight
                                ? claim_absorbing_side(check, record->side, j, left > 0)
                                : NO_SIDE;
        if (absorbing != NO_SIDE) {
            double limit = side_is_upper(absorbing) ? check->model->col_upper[j] : check->model->col_lower[j];
            sum->value += (long double)left * limit;
            sum->magnitude += sum->weight * fabs(limit);
            continue;
        }
        if (!(size <= NOISE * sum->weight)) {
            if (!have_terms)
                sum_terms(work, record);
            have_terms = true;
            if (!(size <= NOISE_OF_TERMS * work->terms[j]))
                sum->loose = j;
        }
        sum->noise = fmax(sum->noise, size);
        sum->drift += check->interior ? left * check->interior[j] : 0;
    }
}

/* Without a target, the multipliers are to sum to 0 <= value. */
static bound combine(workspace *work, const proof *record, const inequality *target)
{
    const proof_list *pool = &work->check->result->screening.proofs;
    bound sum = {.loose = -1};
    if (target)
        subtract(work, *target, -1, &sum);
    for (int64_t e = 0, k = record->multipliers.start; e < record->multipliers.count; e++, k++)
        subtract(work, fetched_side(work->part, pool->index[k]), pool->value[k], &sum);
    settle_remainders(work, record, &sum);
    while (work->column_count > 0) {
        int j = work->columns[--work->column_count];
        work->remainder[j] = work->terms[j] = 0;
        work->listed[j] = false;
    }
    return sum;
}

/* Tests a bound against `most`, a distance; `unit` is the side's norm times its weight in the sum. */
static void check_bound(checker *check, const claim *item, bound sum, double unit, double most,
                        bool two_sided)
{
    if (sum.loose >= 0) {
        fault_of_claim(check, item, whole_column(sum.loose), "its multipliers leave a remainder at", NAN);
        return;
    }
    if (!(sum.noise <= MOST_NOISE * unit && sum.weight <= MOST_WEIGHT * unit)) {
        fault_of_claim(check, item, NO_SIDE, "its multipliers drown it in rounding errors: they total",
                       sum.weight / unit);
        return;
    }
    double magnitude = sum.magnitude * fmin(1, MOST_CREDITED_WEIGHT * unit / sum.weight);
    double credit = NOISE_OF_TERMS * magnitude + check->tolerance / 10 * unit;
    double value = (double)sum.value + fmax(sum.drift, -credit);
    if (!((two_sided ? fabs(value) : value) <= most * unit + 16 * DBL_EPSILON * magnitude) ||
        !isfinite(magnitude))
        fault_of_claim(check, item, NO_SIDE, "its multipliers prove too little: their bound is",
                       value / unit);
}

static bool same_span(span a, span b)
{
    return a.start == b.start && a.count == b.count;
}

static void check_implicit_equality(workspace *work, const claim *item, inequality own)
{
    const proof_list *pool = &work->check->result->screening.proofs;
    const proof *record = &item->record;
    double weight = 0;
    for (int64_t e = 0, k = record->multipliers.start; e < record->multipliers.count; e++, k++)
        weight += pool->index[k] == record->side ? pool->value[k] : 0;
    if (!(weight > 0)) {
        fault_of_claim(work->check, item, NO_SIDE, "its multipliers do not include it", NAN);
        return;
    }
    if (!work->shared_by || !same_span(work->shared_by->record.multipliers, record->multipliers))
        work->shared = combine(work, record, NULL);
    work->shared_by = item;
    check_bound(work->check, item, work->shared, weight * own.norm, 2 * work->check->tolerance, false);
}

static void check_own_point(workspace *work, claim *item, inequality own)
{
    checker *check = work->check;
    const proof *record = &item->record, *loaded = work->point_of ? &work->point_of->record : NULL;
    if (record->point_kind == POINT_NONE) {
        fault_of_claim(check, item, NO_SIDE, "its certificate has no point", NAN);
        return;
    }
    if (!loaded || loaded->point_kind != record->point_kind || !same_span(loaded->point, record->point))
        claim_load_point(check, item, work->point);
    work->point_of = item;
    excess beyond = inequality_excess(own, work->point);
    double tolerance = check->tolerance * own.norm;
    item->violation = beyond.value / own.norm;
    if (check->status[record->side] == BOXLP_SIDE_FACET) {
        if (!(beyond.value > tolerance / 2))
            fault_of_claim(check, item, NO_SIDE, "its witness violates it by no more than", item->violation);
    } else if (!(fabs(beyond.value) <= 2 * tolerance + beyond.rounding))
        fault_of_claim(check, item, NO_SIDE, "its point misses it by", fabs(item->violation));
}

static void check_claim(workspace *work, claim *item)
{
    checker *check = work->check;
    inequality own = fetched_side(work->part, item->record.side);
    signed char status = check->status[item->record.side];
    double tolerance = check->tolerance;
    if (own.norm == 0) {
        if (!(status == BOXLP_SIDE_STRICTLY_REDUNDANT && own.limit > 0) &&
            !(status == BOXLP_SIDE_DEPENDENT && fabs(own.limit) <= 2 * tolerance))
            fault_at(check, item->record.side, NO_SIDE, "it reads 0 <= %.3g", own.limit);
        return;
    }
    if (status == BOXLP_SIDE_IMPLICIT_EQUALITY)
        check_implicit_equality(work, item, own);
    else if (status != BOXLP_SIDE_FACET && (item->recorded || status != BOXLP_SIDE_WEAKLY_REDUNDANT))
        check_bound(check, item, combine(work, &item->record, &own), own.norm,
                    status == BOXLP_SIDE_STRICTLY_REDUNDANT ? -tolerance / 2 : 2 * tolerance,
                    status == BOXLP_SIDE_DEPENDENT);
    if (status == BOXLP_SIDE_FACET || status == BOXLP_SIDE_WEAKLY_REDUNDANT)
        check_own_point(work, item, own);
}

static bool check_batch(checker *check, const fetched_rows *part, int64_t first, int64_t end)
{
    bool allocated = true;
#pragma omp parallel num_threads(check->ctx->threads) reduction(&& : allocated)
    {
        int n = check->model->columns;
        arena pool = {0};
        workspace work = {.check = check, .part = part, .remainder = ARENA_NEW(&pool, double, n)};
        work.terms = ARENA_NEW(&pool, double, n);
        work.point = ARENA_NEW(&pool, double, n);
        work.columns = ARENA_NEW(&pool, int, n);
        work.listed = ARENA_NEW(&pool, bool, n);
        allocated = !pool.failed;
#pragma omp for schedule(dynamic, 64)
        for (int64_t k = first; k < end; k++)
            if (allocated)
                check_claim(&work, &check->claims[k]);
        arena_release(&pool);
    }
    return allocated;
}

static int compare_by_multipliers(const void *left, const void *right)
{
    const proof *a = &((const claim *)left)->record, *b = &((const claim *)right)->record;
    if (a->multipliers.start != b->multipliers.start)
        return a->multipliers.start < b->multipliers.start ? -1 : 1;
    return (a->side > b->side) - (a->side < b->side);
}

boxlp_status check_multipliers(checker *check)
{
    boxlp_context *ctx = check->ctx;
    const proof_list *pool = &check->result->screening.proofs;
    int64_t entries = comm_integer(&ctx->group, COMM_SUM, matrix_entries(&check->model->a));
    int64_t most_rows = ENTRIES_PER_BATCH / (entries / MAX(check->model->rows, 1) + 4) + 1;
    qsort(check->claims, (size_t)check->claim_count, sizeof(claim), compare_by_multipliers);

    fetched_rows part;
    fetched_open(&part, ctx, check->model);
    boxlp_status status = BOXLP_OK;
    for (int64_t done = 0; status == BOXLP_OK && comm_any(&ctx->group, done < check->claim_count);) {
        int64_t end = part.alone ? check->claim_count : done;
        for (fetched_forget(&part); end < check->claim_count && part.count < most_rows; end++) {
            const proof *record = &check->claims[end].record;
            fetched_want(&part, record->side);
            for (int64_t e = 0; e < record->multipliers.count; e++)
                fetched_want(&part, pool->index[record->multipliers.start + e]);
        }
        status = fetched_fetch(ctx, &part);
        if (status == BOXLP_OK)
            status = context_agree_memory(ctx, check_batch(check, &part, done, end));
        done = end;
        context_progress(ctx, "checking multipliers", done, check->claim_count);
    }
    fetched_release(&part);
    return status;
}
