#include "src/solve/row_pool.h"

#include "kernels/blas.h"
#include "kernels/random.h"

#include <float.h>
#include <stdlib.h>

/* Relative; covers the rounding errors of the distances and of the path's length. */
#define PATH_ROUNDING 1e-12

/* A stratum is every POOL_STRATA-th block of consecutive rows. Blocks are long enough to stream well. */
enum { BATCH = 1 << 13, BLOCKS_PER_STRATUM = 8, LONGEST_BLOCK = 128, STRATUM_STRIDE = 157 };
enum { QUANTILE_SAMPLE = 128, SUSPECTS_IN_SAMPLE = 16 };

boxlp_status row_pool_start(row_pool *pool, solve_run *run, int64_t size)
{
    int64_t rows = run->model->a.rows;
    /* The near rows may all lie in a few ranks' blocks, so each has room for more than its share. */
    int64_t capacity = MIN(size, 2 * size / (run->ctx->group.size + 1) + 2 * (int64_t)run->model->columns);
    *pool = (row_pool){.run = run,
                       .capacity = MIN(capacity, rows),
                       .path_length = DBL_MIN,
                       .block = MAX(1, MIN(LONGEST_BLOCK, rows / POOL_STRATA / BLOCKS_PER_STRATUM))};
    int64_t batch = (int64_t)BATCH * run->ctx->threads + LONGEST_BLOCK;
    pool->rows = ARENA_NEW(&pool->memory, int64_t, pool->capacity + 1);
    pool->nearest.items = ARENA_NEW(&pool->memory, weighted, selection_room(pool->capacity));
    pool->flags = ARENA_NEW(&pool->memory, unsigned char, rows);
    pool->safe_until = ARENA_NEW(&pool->memory, double, rows);
    pool->last_point = ARENA_NEW(&pool->memory, double, run->model->columns);
    pool->listed = ARENA_NEW(&pool->memory, int64_t, batch);
    pool->distance = ARENA_NEW(&pool->memory, double, batch);
    return context_agree_memory(run->ctx, !pool->memory.failed);
}

void row_pool_release(row_pool *pool)
{
    arena_release(&pool->memory);
}

/* The stride scatters consecutive strata over the rows. */
static int stratum_of(int64_t block)
{
    return (int)((uint64_t)block * STRATUM_STRIDE % POOL_STRATA);
}

/* Which rows a search of A reads. */
typedef struct row_filter {
    int first, strata;
    unsigned char flags; /* that they must have */
    double unsafe_below;
} row_filter;

/* Lists rows from *block on, until `most` are reached, and returns their number. */
static int64_t list_rows(const row_pool *pool, row_filter filter, int64_t *block, int64_t most,
                         int64_t *listed)
{
    int64_t rows = pool->run->model->a.rows, filled = 0;
    for (; *block * pool->block < rows && filled < most; ++*block) {
        if ((stratum_of(*block) - filter.first + POOL_STRATA) % POOL_STRATA >= filter.strata)
            continue;
        int64_t i = *block * pool->block, end = MIN(rows, i + pool->block);
        if (!pool->read[stratum_of(*block)]) /* spares a first pass the reading of untouched memory */
            for (; i < end && !filter.flags; i++)
                listed[filled++] = i;
        for (; i < end; i++) {
            listed[filled] = i;
            filled += (pool->safe_until[i] < filter.unsafe_below) &
                      ((pool->flags[i] & filter.flags) == filter.flags);
        }
    }
    return filled;
}

int row_pool_sample(row_pool *pool)
{
    int64_t rows = pool->run->model->a.rows, per_round = pool->block * POOL_STRATA;
    int64_t longest = (rows + per_round - 1) / per_round * pool->block, block = 0;
    int64_t fit = pool->capacity == rows ? POOL_STRATA : pool->capacity / longest;
    int strata = (int)comm_integer(&pool->run->ctx->group, COMM_MIN, fit);
    pool->count = list_rows(pool, (row_filter){0, strata, 0, INFINITY}, &block, rows, pool->rows);
    return strata;
}

void row_pool_begin(row_pool *pool, int64_t keep)
{
    pool->nearest = selection_start(pool->nearest.items, MIN(keep, pool->capacity), DBL_MAX);
}

void row_pool_pick(row_pool *pool, int64_t count)
{
    int64_t mine = MIN(pool->count, count / pool->run->ctx->group.size + 1);
    row_pool_begin(pool, mine);
    for (int64_t k = 0; k < mine; k++)
        pool->nearest.items[pool->nearest.count++] =
            (weighted){(double)k, pool->rows[k * pool->count / mine]};
}

/* Notes until when the rows just read are safe, and which of them are suspects. */
static void remember(row_pool *pool, const int64_t *listed, int64_t count, bool first_reading)
{
    weighted sample[QUANTILE_SAMPLE];
    for (int k = 0; k < QUANTILE_SAMPLE; k++)
        sample[k] = (weighted){pool->distance[k * count / QUANTILE_SAMPLE], k};
    weighted_partition(sample, QUANTILE_SAMPLE, SUSPECTS_IN_SAMPLE);
    double limit = sample[SUSPECTS_IN_SAMPLE - 1].weight, path_length = pool->path_length,
           *safe_until = pool->safe_until;
    unsigned char *flags = pool->flags;
    const double *distances = pool->distance;
    for (int64_t k = 0; k < count; k++) {
        int64_t i = listed[k];
        double distance = distances[k];
        flags[i] |= (unsigned char)((first_reading & (distance <= limit)) ? ROW_SUSPECT : 0);
        /* Finite, since a ray must see every row. */
        safe_until[i] = distance >= 0 ? MIN(path_length + distance, DBL_MAX) : -1;
    }
}

static void measure(row_pool *pool, probe against, const int64_t *listed, int64_t count)
{
    const boxlp_model *model = pool->run->model;
    row_block rows = matrix_block(&model->a, listed, count);
    rows_slacks(context_team(pool->run->ctx), &rows, model->row_lower, model->row_upper, against.vector,
                against.ray, pool->distance);
    run_count_rows(pool->run, count);
}

/* Offers the measured rows to the search, and counts the violated ones. Neighbouring rows often say much the
 * same, so of a run of violated ones only the peaks keep their rank, and the rest follow in random order. */
static int64_t offer_rows(row_pool *pool, double tolerance, const int64_t *listed, int64_t count)
{
    int64_t violated = 0;
    double *distance = pool->distance, before = 0;
    for (int64_t k = 0; k < count; k++) {
        double own = distance[k];
        if (!(own >= -tolerance)) {
            bool in_working_set = pool->flags[listed[k]] & ROW_IN_WORKING_SET;
            uint64_t random = (uint64_t)listed[k];
            violated += !in_working_set;
            if (in_working_set) /* it must not crowd out a row that counts */
                distance[k] = 0;
            else if (before < own || (k + 1 < count && distance[k + 1] <= own))
                distance[k] = -tolerance * (1 + random_uniform(&random));
        }
        before = own;
    }
    selection_offer(context_team(pool->run->ctx), &pool->nearest, distance, count, listed, 0);
    return violated;
}

int64_t row_pool_search_rows(row_pool *pool, probe against, double tolerance, const int64_t *rows,
                             int64_t count)
{
    int64_t batch = (int64_t)BATCH * pool->run->ctx->threads, violated = 0;
    for (int64_t done = 0; done < count; done += batch) {
        measure(pool, against, rows + done, MIN(batch, count - done));
        violated += offer_rows(pool, tolerance, rows + done, MIN(batch, count - done));
    }
    return comm_integer(&pool->run->ctx->group, COMM_SUM, violated);
}

int64_t row_pool_search_itself(row_pool *pool, probe against, double tolerance)
{
    return row_pool_search_rows(pool, against, tolerance, pool->rows, pool->count);
}

/* Rounds up, so that no rounding error in the distances lets a row pass for safe. */
static void extend_path(row_pool *pool, const double *x)
{
    int n = pool->run->model->columns;
    cblas_daxpy(n, -1, x, 1, pool->last_point, 1);
    double way = cblas_dnrm2(n, pool->last_point, 1);
    if (way != 0)
        pool->path_length =
            (pool->path_length + way) * (1 + PATH_ROUNDING) + PATH_ROUNDING * cblas_dnrm2(n, x, 1);
    COPY(pool->last_point, x, n);
}

static int64_t search_model(row_pool *pool, probe against, double tolerance, row_filter filter)
{
    if (!against.ray)
        extend_path(pool, against.vector);
    filter.unsafe_below = against.ray || !isfinite(pool->path_length) ? INFINITY : pool->path_length;
    int64_t batch = (int64_t)BATCH * pool->run->ctx->threads, block = 0, violated = 0, listed = 0;
    while ((listed = list_rows(pool, filter, &block, batch, pool->listed)) > 0) {
        measure(pool, against, pool->listed, listed);
        if (!against.ray)
            remember(pool, pool->listed, listed, !filter.flags && !pool->read[filter.first]);
        violated += offer_rows(pool, tolerance, pool->listed, listed);
    }
    for (int k = 0; k < filter.strata && !filter.flags && !against.ray; k++)
        pool->read[(filter.first + k) % POOL_STRATA] = true;
    return comm_integer(&pool->run->ctx->group, COMM_SUM, violated);
}

int64_t row_pool_search_strata(row_pool *pool, probe against, double tolerance, int first, int count)
{
    return search_model(pool, against, tolerance, (row_filter){.first = first, .strata = count});
}

int64_t row_pool_search_suspects(row_pool *pool, probe against, double tolerance)
{
    return search_model(pool, against, tolerance, (row_filter){.strata = POOL_STRATA, .flags = ROW_SUSPECT});
}

int64_t *row_pool_list_near(const row_pool *pool, double distance, int64_t *count)
{
    int64_t *rows = NULL, capacity = 0;
    bool enough = RESERVE(rows, capacity, 1);
    *count = 0;
    for (int64_t i = 0; enough && i < pool->run->model->a.rows; i++)
        if (!(pool->safe_until[i] > pool->path_length + distance) &&
            (enough = RESERVE(rows, capacity, *count + 1)))
            rows[(*count)++] = i;
    if (!enough)
        free(rows);
    return enough ? rows : NULL;
}

void row_pool_adopt(row_pool *pool)
{
    selection_list_keys(&pool->nearest, pool->rows);
    pool->count = pool->nearest.count;
}

weighted *row_pool_share(row_pool *pool, int64_t *count)
{
    selection *nearest = &pool->nearest;
    selection_trim(nearest);
    for (int64_t k = 0; k < nearest->count; k++)
        nearest->items[k].key += pool->run->model->first_row;
    return comm_gather_all(&pool->run->ctx->group, nearest->items, nearest->count, sizeof(weighted), count);
}
