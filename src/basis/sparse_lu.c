/* The life of a sparse LU object. */
#include "src/basis/sparse_lu_parts.h"

#include <stdlib.h>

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
    lu->update_limit = MIN(100 + capacity / 8, 2000);
    lu->threshold = 0.1;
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

static bool lines_copy(lu_lines *to, const lu_lines *from, int count)
{
    int64_t entries = from->start[count];
    if (!lu_lines_reserve(to, entries))
        return false;
    COPY(to->start, from->start, count + 1);
    COPY(to->in_use, from->in_use, lu_words(count));
    COPY(to->index, from->index, entries);
    COPY(to->value, from->value, entries);
    return true;
}

bool sparse_lu_copy(sparse_lu *to, const sparse_lu *from)
{
    int size = from->size, slots = size + from->updates;
    CLEAR(to->u_columns.in_use, lu_words(to->capacity + to->update_limit));
    if (!lines_copy(&to->l_columns, &from->l_columns, size) ||
        !lines_copy(&to->l_rows, &from->l_rows, size) || !lines_copy(&to->u_rows, &from->u_rows, size) ||
        !lines_copy(&to->u_columns, &from->u_columns, slots) ||
        !lines_copy(&to->etas, &from->etas, from->updates))
        return false;
    COPY(to->row_of_slot, from->row_of_slot, size);
    COPY(to->slot_of_row, from->slot_of_row, size);
    COPY(to->slot_of_position, from->slot_of_position, size);
    COPY(to->position_of_slot, from->position_of_slot, slots);
    COPY(to->inverse_pivot, from->inverse_pivot, slots);
    COPY(to->retired, from->retired, from->updates);
    to->size = size;
    to->updates = from->updates;
    to->threshold = from->threshold;
    to->factor_work = from->factor_work;
    to->update_work = from->update_work;
    to->entering_count = to->leaving_slot = -1;
    return true;
}

void sparse_lu_set_threshold(sparse_lu *lu, double threshold)
{
    lu->threshold = threshold;
}

int sparse_lu_update_count(const sparse_lu *lu)
{
    return lu->updates;
}
