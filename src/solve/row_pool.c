#include "src/solve/row_pool.h"

#include <float.h>
#include <stdlib.h>

/* A stratum is every POOL_STRATA-th block of consecutive rows. Blocks are long enough to stream well. */
enum { BATCH = 1 << 13, BLOCKS_PER_STRATUM = 32, LONGEST_BLOCK = 64, STRATUM_STRIDE = 157 };

boxlp_status row_pool_start(row_pool *pool, solve_run *run, int64_t size)
{
    int64_t rows = run->model->a.rows;
    /* The near rows may all lie in a few ranks' blocks, so each has room for more than its share. */
    int64_t capacity = MIN(size, 2 * size / (run->ctx->group.size + 1) + 2 * (int64_t)run->model->columns);
    *pool = (row_pool){.run = run,
                       .capacity = MIN(capacity, rows),
                       .block = MAX(1, MIN(LONGEST_BLOCK, rows / POOL_STRATA / BLOCKS_PER_STRATUM))};
    int64_t batch = (int64_t)BATCH * run->ctx->threads + LONGEST_BLOCK;
    pool->rows = ARENA_NEW(&pool->memory, int64_t, pool->capacity);
    pool->nearest.items = ARENA_NEW(&pool->memory, weighted, selection_room(pool->capacity));
    pool->excused = ARENA_NEW(&pool->memory, unsigned char, rows);
    pool->listed = ARENA_NEW(&pool->memory, int64_t, batch);
    pool->distance = ARENA_NEW(&pool->memory, double, batch);
    return context_agree_memory(run->ctx, !pool->memory.failed);
}

void row_pool_release(row_pool *pool)
{
    arena_release(&pool->memory);
}

/* The stride scatters consecutive strata over the rows. */
static bool in_strata(int64_t block, int first, int count)
{
    return (block * STRATUM_STRIDE - first + POOL_STRATA) % POOL_STRATA < count;
}

/* Lists rows of the strata from *block on, until `most` are reached, and returns their number. */
static int64_t list_strata(const row_pool *pool, int first, int count, int64_t *block, int64_t most,
                           int64_t *listed)
{
    int64_t rows = pool->run->model->a.rows, filled = 0;
    for (; *block * pool->block < rows && filled < most; ++*block)
        if (in_strata(*block, first, count))
            for (int64_t i = *block * pool->block; i < MIN(rows, (*block + 1) * pool->block); i++)
                listed[filled++] = i;
    return filled;
}

int row_pool_sample(row_pool *pool)
{
    int64_t rows = pool->run->model->a.rows, per_round = pool->block * POOL_STRATA;
    int64_t longest = (rows + per_round - 1) / per_round * pool->block, block = 0;
    int64_t fit = pool->capacity == rows ? POOL_STRATA : pool->capacity / longest;
    int strata = (int)comm_integer(&pool->run->ctx->group, COMM_MIN, fit);
    pool->count = list_strata(pool, 0, strata, &block, rows, pool->rows);
    return strata;
}

void row_pool_begin(row_pool *pool, int64_t keep)
{
    pool->nearest = selection_start(pool->nearest.items, MIN(keep, pool->capacity), DBL_MAX);
}

static int64_t search(row_pool *pool, probe against, double tolerance, const int64_t *listed, int64_t count)
{
    const boxlp_model *model = pool->run->model;
    kernel_team team = context_team(pool->run->ctx);
    row_block rows = matrix_block(&model->a, listed, count);
    rows_slacks(team, &rows, model->row_lower, model->row_upper, against.vector, against.ray, pool->distance);
    run_count_rows(pool->run, count);
    int64_t violated = 0;
    for (int64_t k = 0; k < count; k++)
        if (!(pool->distance[k] >= -tolerance)) {
            /* An excused row must not crowd out one that counts. */
            if (pool->excused[listed[k]])
                pool->distance[k] = 0;
            else
                violated++;
        }
    selection_offer(team, &pool->nearest, pool->distance, count, listed, 0);
    return violated;
}

int64_t row_pool_search_rows(row_pool *pool, probe against, double tolerance, const int64_t *rows,
                             int64_t count)
{
    int64_t batch = (int64_t)BATCH * pool->run->ctx->threads, violated = 0;
    for (int64_t done = 0; done < count; done += batch)
        violated += search(pool, against, tolerance, rows + done, MIN(batch, count - done));
    return comm_integer(&pool->run->ctx->group, COMM_SUM, violated);
}

int64_t row_pool_search_itself(row_pool *pool, probe against, double tolerance)
{
    return row_pool_search_rows(pool, against, tolerance, pool->rows, pool->count);
}

int64_t row_pool_search_strata(row_pool *pool, probe against, double tolerance, int first, int count)
{
    int64_t batch = (int64_t)BATCH * pool->run->ctx->threads, block = 0, violated = 0, listed = 0;
    while ((listed = list_strata(pool, first, count, &block, batch, pool->listed)) > 0)
        violated += search(pool, against, tolerance, pool->listed, listed);
    return comm_integer(&pool->run->ctx->group, COMM_SUM, violated);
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
