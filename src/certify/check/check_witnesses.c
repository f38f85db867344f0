/* Every point in a certificate against every kept side. The ranks pool their points, a batch at a time, and
 * each tests them against its own rows: by one matrix product, and again with care where that is close. */
#include "src/certify/check/checker.h"

#include "kernels/blas.h"
#include "kernels/memory.h"

#include <float.h>
#include <stdlib.h>

enum { TILE_ROWS = 96, MOST_POINTS = 512, ENTRIES_PER_BATCH = 1 << 20 };

typedef struct witness {
    int64_t side;
    double norm;
    /* No rounding excuses a violation above this, so a facet cannot be forged by a point very far away. */
    double ceiling;
} witness;

/* A row or column with a kept side; a limit is infinite where its side is not kept. */
typedef struct kept_constraint {
    matrix_row row;
    double norm, limit[2];
    int64_t side[2];
} kept_constraint;

typedef struct batch {
    checker *check;
    kept_constraint *kept; /* this rank's rows, then the columns */
    int64_t kept_rows, kept_count;
    witness *witnesses;
    double *points;
    int64_t count;
} batch;

void claim_load_point(const checker *check, const claim *item, double *point)
{
    const screening *found = &check->result->screening;
    span entries = item->record.point;
    if (item->record.point_kind == POINT_FROM_INTERIOR)
        COPY(point, found->interior, check->model->columns);
    else
        CLEAR(point, check->model->columns);
    for (int64_t k = entries.start; k < entries.start + entries.count; k++)
        point[found->proofs.index[k]] += found->proofs.value[k];
    if (check->view)
        frame_enter(check->view, point);
}

static void list_if_kept(batch *work, int64_t constraint, matrix_row row, double lower, double upper)
{
    kept_constraint item = {.row = row, .limit = {INFINITY, INFINITY}};
    double limits[2] = {-lower, upper};
    for (int end = 0; end < 2; end++) {
        int64_t side = 2 * constraint + end;
        signed char status = work->check->status[side];
        if (status_is_kept(status) && limits[end] < item.limit[end]) {
            item.limit[end] = limits[end];
            item.side[end] = side;
        }
        if (status == BOXLP_SIDE_IMPLICIT_EQUALITY) {
            item.limit[!end] = -limits[end];
            item.side[!end] = side;
        }
    }
    if (isfinite(item.limit[0]) || isfinite(item.limit[1])) {
        item.norm = row_norm(row);
        work->kept[work->kept_count++] = item;
    }
}

static void list_kept(batch *work, int *identity)
{
    static const double one = 1;
    const boxlp_model *model = work->check->model;
    const comm *group = &work->check->ctx->group;
    for (int64_t i = 0; i < model->a.rows; i++)
        list_if_kept(work, model->columns + model->first_row + i, matrix_get_row(&model->a, i),
                     model->row_lower[i], model->row_upper[i]);
    work->kept_rows = work->kept_count;
    for (int j = group->rank; j < model->columns; j += group->size) {
        identity[j] = j;
        list_if_kept(work, j, (matrix_row){1, identity + j, &one}, model->col_lower[j], model->col_upper[j]);
    }
}

static void test_with_care(const batch *work, const kept_constraint *item, int end, int64_t p)
{
    checker *check = work->check;
    const witness *point = &work->witnesses[p];
    if (item->side[end] == point->side || isinf(item->limit[end]))
        return;
    inequality side = {item->row, end ? 1 : -1, item->limit[end], item->norm};
    excess beyond = inequality_excess(side, work->points + p * check->model->columns);
    double norm = item->norm > 0 ? item->norm : 1, room = check->tolerance / 10 * norm;
    if (!(beyond.value <= fmax(room, fmin(room + beyond.rounding, point->ceiling * norm))))
        fault_at(check, point->side, item->side[end], "its point violates, by %.3g,", beyond.value / norm);
}

/* `activity` holds the products of these constraints with point p. */
static void test_point(const batch *work, const kept_constraint *items, int count, const double *activity,
                       int64_t p)
{
    double room = work->check->tolerance / 10, error = DBL_EPSILON * work->witnesses[p].norm;
    for (int i = 0; i < count; i++) {
        double margin = items[i].norm * (room - error * items[i].row.count);
        if (!(-activity[i] - items[i].limit[0] <= margin))
            test_with_care(work, &items[i], 0, p);
        if (!(activity[i] - items[i].limit[1] <= margin))
            test_with_care(work, &items[i], 1, p);
    }
}

static void test_tile(const batch *work, int64_t first, double *packed, double *activity)
{
    int n = work->check->model->columns, count = (int)MIN(TILE_ROWS, work->kept_count - first);
    const kept_constraint *items = work->kept + first;
    int dense = work->check->model->a.start || n == 0 ? 0 : (int)MAX(0, MIN(count, work->kept_rows - first));
    for (int i = 0; i < dense; i++)
        COPY(packed + (int64_t)i * n, items[i].row.value, n);
    if (dense > 0)
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, (int)work->count, dense, n, 1, work->points, n,
                    packed, n, 0, activity, TILE_ROWS);
    for (int64_t p = 0; p < work->count; p++) {
        double *products = activity + p * TILE_ROWS;
        for (int i = dense; i < count; i++)
            products[i] = row_dot(items[i].row, work->points + p * n);
        test_point(work, items, count, products, p);
    }
}

static bool test_batch(const batch *work)
{
    const boxlp_model *model = work->check->model;
    bool allocated = true;
#pragma omp parallel num_threads(work->check->ctx->threads) reduction(&& : allocated)
    {
        double *packed = NEW(double, model->a.start ? 0 : (int64_t)TILE_ROWS * model->columns);
        double *activity = NEW(double, TILE_ROWS * work->count);
        allocated = packed && activity;
#pragma omp for schedule(dynamic)
        for (int64_t first = 0; first < work->kept_count; first += TILE_ROWS)
            if (allocated)
                test_tile(work, first, packed, activity);
        free(packed);
        free(activity);
    }
    return allocated;
}

static int compare_by_point(const void *left, const void *right)
{
    const proof *a = &((const claim *)left)->record, *b = &((const claim *)right)->record;
    if (a->point.start != b->point.start)
        return a->point.start < b->point.start ? -1 : 1;
    if (a->point.count != b->point.count)
        return a->point.count < b->point.count ? -1 : 1;
    return (a->point_kind > b->point_kind) - (a->point_kind < b->point_kind);
}

/* Weakly redundant sides may share a point, which is then tested once. */
static bool repeats_last_point(const checker *check, int64_t k)
{
    const claim *item = &check->claims[k];
    return k > 0 && compare_by_point(item, item - 1) == 0 &&
           check->status[item->record.side] == BOXLP_SIDE_WEAKLY_REDUNDANT &&
           check->status[item[-1].record.side] == BOXLP_SIDE_WEAKLY_REDUNDANT;
}

static int64_t load_points(const checker *check, int64_t *next, int64_t most, witness *witnesses,
                           double *points)
{
    int n = check->model->columns;
    int64_t count = 0;
    for (; *next < check->claim_count && count < most; ++*next) {
        const claim *item = &check->claims[*next];
        if (item->record.point_kind == POINT_NONE || repeats_last_point(check, *next))
            continue;
        double *point = points + count * n;
        claim_load_point(check, item, point);
        bool facet = check->status[item->record.side] == BOXLP_SIDE_FACET;
        witnesses[count++] = (witness){item->record.side, row_norm((matrix_row){n, NULL, point}),
                                       facet ? item->violation / 2 : INFINITY};
    }
    return count;
}

static boxlp_status pool_and_test(batch *work, const witness *witnesses, const double *points, int64_t count)
{
    boxlp_context *ctx = work->check->ctx;
    int64_t numbers = 0;
    work->witnesses = comm_gather_all(&ctx->group, witnesses, count, sizeof *witnesses, &work->count);
    work->points =
        comm_gather_all(&ctx->group, points, count * work->check->model->columns, sizeof *points, &numbers);
    bool tested = work->witnesses && work->points && (work->count == 0 || test_batch(work));
    free(work->witnesses);
    free(work->points);
    return context_agree_memory(ctx, tested);
}

boxlp_status check_witnesses(checker *check)
{
    boxlp_context *ctx = check->ctx;
    int n = check->model->columns;
    int64_t most = MAX(1, MIN(MOST_POINTS, ENTRIES_PER_BATCH / (n + 1)) / ctx->group.size);
    arena pool = {0};
    batch work = {.check = check, .kept = NEW(kept_constraint, n + check->model->a.rows)};
    int *identity = ARENA_NEW(&pool, int, n);
    witness *witnesses = ARENA_NEW(&pool, witness, most);
    double *points = ARENA_NEW(&pool, double, most *n);
    boxlp_status status = context_agree_memory(ctx, work.kept && !pool.failed);
    if (status == BOXLP_OK)
        list_kept(&work, identity);
    qsort(check->claims, (size_t)check->claim_count, sizeof(claim), compare_by_point);
    for (int64_t next = 0; status == BOXLP_OK && comm_any(&ctx->group, next < check->claim_count);) {
        int64_t count = load_points(check, &next, most, witnesses, points);
        status = pool_and_test(&work, witnesses, points, count);
        context_progress(ctx, "checking witnesses", next, check->claim_count);
    }
    free(work.kept);
    arena_release(&pool);
    return status;
}
