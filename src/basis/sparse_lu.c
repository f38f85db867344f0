/* The life of a sparse LU object. */
#include "src/basis/sparse_lu_parts.h"

#include <stdlib.h>

/* The usual compromise between sparsity and stability. */
#define DEFAULT_THRESHOLD 0.1
/* The room for updates; the counts of work usually ask for new factors long before it is used up. */
enum { LEAST_UPDATES = 100, ROWS_PER_UPDATE = 8, MOST_UPDATES = 2000 };

static lu_lines lines_new(arena *pool, int count)
{
    return (lu_lines){.start = ARENA_NEW(pool, int64_t, (int64_t)count + 2),
                      .in_use = ARENA_NEW(pool, uint64_t, lu_words(count))};
}

sparse_lu *sparse_lu_create(int capacity)
{
    sparse_lu *lu = NEW(sparse_lu, 1);
    if (!lu)
        return NULL;
    arena *pool = &lu->pool;
    lu->capacity = capacity;
    lu->update_limit = MIN(LEAST_UPDATES + capacity / ROWS_PER_UPDATE, MOST_UPDATES);
    lu->threshold = DEFAULT_THRESHOLD;
    lu->entering_count = lu->leaving_slot = -1;
    int slots = capacity + lu->update_limit;
    int **by_row[] = {&lu->row_of_slot,  &lu->slot_of_row, &lu->slot_of_position, &lu->row_count,
                      &lu->column_count, &lu->queue,       &lu->defect_rows,      &lu->defect_positions};
    for (size_t k = 0; k < sizeof by_row / sizeof *by_row; k++)
        *by_row[k] = ARENA_NEW(pool, int, (int64_t)capacity + 1);
    lu->position_of_slot = ARENA_NEW(pool, int, slots);
    lu->inverse_pivot = ARENA_NEW(pool, double, slots);
    lu->retired = ARENA_NEW(pool, int, lu->update_limit);
    lu->work = ARENA_NEW(pool, double, 2 * (int64_t)slots);
    lu->marked = ARENA_NEW(pool, int, slots);
    lu->marks = ARENA_NEW(pool, uint64_t, lu_words(slots));
    lu->l_columns = lines_new(pool, slots);
    lu->l_rows = lines_new(pool, slots);
    lu->u_columns = lines_new(pool, slots);
    lu->u_rows = lines_new(pool, slots);
    lu->etas = lines_new(pool, lu->update_limit);
    lu->b_columns = lines_new(pool, capacity);
    lu->b_rows = lines_new(pool, capacity);
    lu->kernel = lu_kernel_create(pool, capacity);
    if (pool->failed)
        sparse_lu_destroy(&lu);
    return lu;
}

void sparse_lu_destroy(sparse_lu **handle)
{
    sparse_lu *lu = *handle;
    if (!lu)
        return;
    lu_lines *all[] = {&lu->l_columns, &lu->l_rows,    &lu->u_columns, &lu->u_rows,
                       &lu->etas,      &lu->b_columns, &lu->b_rows};
    for (size_t k = 0; k < sizeof all / sizeof(lu_lines *); k++) {
        free(all[k]->index);
        free(all[k]->value);
    }
    lu_kernel_release(lu->kernel);
    arena_release(&lu->pool);
    free(lu);
    *handle = NULL;
}

void sparse_lu_set_threshold(sparse_lu *lu, double threshold)
{
    lu->threshold = threshold;
}

int sparse_lu_update_count(const sparse_lu *lu)
{
    return lu->updates;
}
