/* Gaussian elimination of the active matrix. Among the entries with  |a_ij| >= threshold * max_k |a_kj|  in a
 * few of the shortest lines, the pivot has the least Markowitz count  (r_i - 1) (c_j - 1),  which bounds the
 * fill-in. It stops when no entry is large enough, or when the rest is dense and LAPACK takes over. After
 * Suhl and Suhl, "Computing sparse LU factorizations for large-scale linear programming bases". */
#include "src/basis/sparse_lu_kernel.h"

#include <math.h>
#include <stdlib.h>

/* From this share of non-zeros LAPACK is faster, unless the rest is tiny. */
#define DENSE_SHARE 0.35
enum { SEARCHED_LINES = 4, LEAST_DENSE_SIZE = 32 };

lu_kernel *lu_kernel_create(arena *pool, int capacity)
{
    lu_kernel *kernel = ARENA_NEW(pool, lu_kernel, 1);
    if (!kernel)
        return NULL;
    kernel->columns.at = ARENA_NEW(pool, line, capacity);
    kernel->rows.at = ARENA_NEW(pool, line, capacity);
    kernel->columns.first = ARENA_NEW(pool, int, (int64_t)capacity + 1);
    kernel->rows.first = ARENA_NEW(pool, int, (int64_t)capacity + 1);
    kernel->largest = ARENA_NEW(pool, double, capacity);
    kernel->multiplier = ARENA_NEW(pool, double, capacity);
    kernel->seen = ARENA_NEW(pool, int, capacity);
    kernel->dense_rows = ARENA_NEW(pool, int, capacity);
    kernel->dense_columns = ARENA_NEW(pool, int, capacity);
    kernel->swaps = ARENA_NEW(pool, int, capacity);
    return kernel;
}

void lu_kernel_release(lu_kernel *kernel)
{
    if (!kernel)
        return;
    free(kernel->columns.store.index);
    free(kernel->columns.store.value);
    free(kernel->rows.store.index);
    free(kernel->dense);
}

static inline void link_line(line_set *set, int k)
{
    line *item = &set->at[k];
    item->previous = -1;
    item->next = set->first[item->count];
    if (item->next >= 0)
        set->at[item->next].previous = k;
    set->first[item->count] = k;
}

static inline void unlink_line(line_set *set, int k)
{
    const line *item = &set->at[k];
    *(item->previous >= 0 ? &set->at[item->previous].next : &set->first[item->count]) = item->next;
    if (item->next >= 0)
        set->at[item->next].previous = item->previous;
}

/* Moves a line to the end of the store. Rooms grow geometrically, so the holes need no collecting. */
static bool make_room(line_set *set, line *item, int needed, bool with_values)
{
    lu_lines *store = &set->store;
    int room = needed + needed / 2 + 4;
    if (with_values ? !lu_lines_reserve(store, set->used + room)
                    : set->used + room > store->index_capacity &&
                          !RESERVE(store->index, store->index_capacity, set->used + room))
        return false;
    COPY(store->index + set->used, store->index + item->start, item->count);
    if (with_values)
        COPY(store->value + set->used, store->value + item->start, item->count);
    item->start = set->used;
    item->room = room;
    set->used += room;
    return true;
}

/* Takes the active part of the active lines of B. */
static bool load_lines(line_set *set, const lu_lines *from, int count, const int *lengths, const int *slot,
                       const int *cross_slot, bool with_values)
{
    set->used = 0;
    for (int k = count - 1; k >= 0; k--) {
        if (slot[k] >= 0)
            continue;
        line *item = &set->at[k];
        *item = (line){0};
        if (!make_room(set, item, lengths[k], with_values))
            return false;
        int64_t end = item->start;
        for (int64_t e = from->start[k]; e < from->start[k + 1]; e++) {
            set->store.index[end] = from->index[e];
            if (with_values)
                set->store.value[end] = from->value[e];
            end += cross_slot[from->index[e]] < 0;
        }
        item->count = lengths[k];
        link_line(set, k);
    }
    return true;
}

static bool load_kernel(sparse_lu *lu, int count)
{
    lu_kernel *kernel = lu->kernel;
    for (int length = 0; length <= MAX(lu->size, count) - lu->pivots; length++)
        kernel->columns.first[length] = kernel->rows.first[length] = -1;
    kernel->entries = 0;
    for (int j = 0; j < count; j++) {
        kernel->largest[j] = -1;
        kernel->entries += lu->slot_of_position[j] < 0 ? lu->column_count[j] : 0;
    }
    lu->factor_work += WORK_PER_KERNEL_ENTRY * (double)kernel->entries;
    return load_lines(&kernel->columns, &lu->b_columns, count, lu->column_count, lu->slot_of_position,
                      lu->slot_of_row, true) &&
           load_lines(&kernel->rows, &lu->b_rows, lu->size, lu->row_count, lu->slot_of_row,
                      lu->slot_of_position, false);
}

/* The place of an index that is known to be there. */
static inline int64_t find_in_line(const line_set *set, int k, int index)
{
    int64_t e = set->at[k].start;
    while (set->store.index[e] != index)
        e++;
    return e;
}

/* Searching a row for each column that leaves it would take quadratic time on a dense row. */
static inline void purge_row(sparse_lu *lu, line *row)
{
    int *index = lu->kernel->rows.store.index + row->start;
    for (int e = 0, kept = 0; row->stale > 0 && kept < row->count; e++) {
        int j = index[e];
        index[kept] = j;
        kept += lu->slot_of_position[j] < 0;
    }
    row->stale = 0;
}

static inline bool append_to_row(sparse_lu *lu, int i, int j)
{
    line_set *rows = &lu->kernel->rows;
    line *row = &rows->at[i];
    if (row->count + row->stale == row->room) {
        purge_row(lu, row);
        if (4 * row->count >= 3 * row->room && !make_room(rows, row, row->count + 4, false))
            return false;
    }
    rows->store.index[row->start + row->stale + row->count++] = j;
    return true;
}

static inline void remove_from_row(line_set *rows, int i, int j)
{
    line *row = &rows->at[i];
    int64_t e = find_in_line(rows, i, j);
    rows->store.index[e] = rows->store.index[row->start + row->stale + --row->count];
}

static inline double largest_in_column(lu_kernel *kernel, int j)
{
    if (kernel->largest[j] < 0) {
        const line *column = &kernel->columns.at[j];
        const double *value = kernel->columns.store.value + column->start;
        double largest = 0;
        for (int e = 0; e < column->count; e++)
            largest = MAX(largest, fabs(value[e]));
        kernel->largest[j] = largest;
    }
    return kernel->largest[j];
}

typedef struct choice {
    int row, column;
    int64_t merit; /* a bound on the fill */
    double share;  /* of the largest entry in its column */
} choice;

static inline void consider(sparse_lu *lu, choice *best, int i, int j, int64_t merit, double value)
{
    double size = fabs(value), largest = largest_in_column(lu->kernel, j);
    if (size >= lu->threshold * largest && size >= LU_LEAST_PIVOT &&
        (merit < best->merit || size > best->share * largest))
        *best = (choice){i, j, merit, size / largest};
}

static void search_column(sparse_lu *lu, int j, choice *best)
{
    const line_set *columns = &lu->kernel->columns;
    const line *column = &columns->at[j];
    for (int64_t e = column->start; e < column->start + column->count; e++) {
        int i = columns->store.index[e];
        int64_t merit = (int64_t)(column->count - 1) * (lu->kernel->rows.at[i].count - 1);
        if (merit <= best->merit)
            consider(lu, best, i, j, merit, columns->store.value[e]);
    }
}

static void search_row(sparse_lu *lu, int i, choice *best)
{
    const line_set *rows = &lu->kernel->rows, *columns = &lu->kernel->columns;
    line *row = &rows->at[i];
    purge_row(lu, row);
    for (int64_t e = row->start; e < row->start + row->count; e++) {
        int j = rows->store.index[e];
        int64_t merit = (int64_t)(row->count - 1) * (columns->at[j].count - 1);
        if (merit < best->merit)
            consider(lu, best, i, j, merit, columns->store.value[find_in_line(columns, j, i)]);
    }
}

/* The row is -1 if no entry will do. */
static choice choose_pivot(sparse_lu *lu, int longest)
{
    const line_set *rows = &lu->kernel->rows, *columns = &lu->kernel->columns;
    choice best = {-1, -1, INT64_MAX, 0};
    int searched = 0;
    for (int length = 1; length <= longest; length++) {
        int64_t unbeatable = (int64_t)(length - 1) * (length - 1);
        for (int j = columns->first[length]; j >= 0; j = columns->at[j].next) {
            search_column(lu, j, &best);
            if (best.row >= 0 && (++searched >= SEARCHED_LINES || best.merit <= unbeatable))
                return best;
        }
        for (int i = rows->first[length]; i >= 0; i = rows->at[i].next) {
            search_row(lu, i, &best);
            if (best.row >= 0 && (++searched >= SEARCHED_LINES || best.merit <= unbeatable + length - 1))
                return best;
        }
    }
    return best;
}

static void drop_cancelled(lu_kernel *kernel, int j)
{
    line *column = &kernel->columns.at[j];
    int *index = kernel->columns.store.index + column->start;
    double *value = kernel->columns.store.value + column->start;
    for (int e = column->count - 1; e >= 0; e--)
        if (fabs(value[e]) < LU_ZERO && kernel->multiplier[index[e]] != 0) {
            remove_from_row(&kernel->rows, index[e], j);
            index[e] = index[--column->count];
            value[e] = value[column->count];
        }
}

/* Subtracts `factor` times the multipliers, which lie in the listed rows, from column j. */
static bool update_column(sparse_lu *lu, int j, double factor, const int *pivot_rows, int count)
{
    lu_kernel *kernel = lu->kernel;
    line *column = &kernel->columns.at[j];
    if (column->count + count > column->room &&
        !make_room(&kernel->columns, column, column->count + count, true))
        return false;
    int *index = kernel->columns.store.index + column->start, *seen = kernel->seen;
    double *value = kernel->columns.store.value + column->start, smallest = 1;
    const double *multiplier = kernel->multiplier;
    int old_length = column->count, length = old_length;
    for (int e = 0; e < old_length; e++) {
        value[e] -= factor * multiplier[index[e]];
        smallest = MIN(smallest, fabs(value[e]));
        seen[index[e]] = j;
    }
    for (int k = 0; k < count; k++) {
        index[length] = pivot_rows[k];
        length += seen[pivot_rows[k]] != j;
    }
    for (int e = old_length; e < length; e++) {
        value[e] = -factor * multiplier[index[e]];
        if (!append_to_row(lu, index[e], j))
            return false;
    }
    column->count = length;
    if (smallest < LU_ZERO)
        drop_cancelled(kernel, j);
    return true;
}

/* Moves the pivot column into L and into kernel->multiplier; returns the end of L. */
static int64_t take_pivot_column(sparse_lu *lu, choice at, double pivot)
{
    lu_kernel *kernel = lu->kernel;
    const line *column = &kernel->columns.at[at.column];
    lu_lines *l = &lu->l_columns;
    int64_t end = l->start[lu->pivots];
    unlink_line(&kernel->columns, at.column);
    for (int64_t e = column->start; e < column->start + column->count; e++) {
        int i = kernel->columns.store.index[e];
        unlink_line(&kernel->rows, i);
        kernel->rows.at[i].count--;
        kernel->rows.at[i].stale++;
        if (i != at.row) {
            l->index[end] = i;
            l->value[end++] = kernel->multiplier[i] = kernel->columns.store.value[e] / pivot;
            kernel->seen[i] = -1;
        }
    }
    kernel->entries -= column->count;
    return end;
}

static bool eliminate(sparse_lu *lu, choice at)
{
    lu_kernel *kernel = lu->kernel;
    line_set *columns = &kernel->columns;
    lu_lines *l = &lu->l_columns, *u = &lu->u_rows;
    line *row = &kernel->rows.at[at.row];
    int64_t l_start = l->start[lu->pivots], u_end = u->start[lu->pivots];
    if (!lu_lines_reserve(l, l_start + columns->at[at.column].count) ||
        !lu_lines_reserve(u, u_end + row->count))
        return false;
    double pivot = columns->store.value[find_in_line(columns, at.column, at.row)];
    int64_t l_end = take_pivot_column(lu, at, pivot), work = 100;
    int count = (int)(l_end - l_start);
    bool enough = true;
    lu->slot_of_position[at.column] = lu->pivots; /* from here on it counts as stale */
    purge_row(lu, row);
    for (int k = 0; k < row->count && enough; k++) {
        int j = kernel->rows.store.index[row->start + k];
        line *column = &columns->at[j];
        unlink_line(columns, j);
        kernel->entries -= column->count;
        int64_t e = find_in_line(columns, j, at.row), last = column->start + --column->count;
        double factor = columns->store.value[e];
        columns->store.index[e] = columns->store.index[last];
        columns->store.value[e] = columns->store.value[last];
        u->index[u_end] = j;
        u->value[u_end++] = factor;
        enough = count == 0 || update_column(lu, j, factor, l->index + l_start, count);
        kernel->largest[j] = -1;
        kernel->entries += column->count;
        link_line(columns, j);
        work += 30 + 2 * column->count + count;
    }
    for (int64_t e = l_start; e < l_end; e++) {
        kernel->multiplier[l->index[e]] = 0;
        link_line(&kernel->rows, l->index[e]);
    }
    lu_record_pivot(lu, at.row, at.column, pivot, l_end, u_end);
    lu->factor_work += (double)work;
    return enough;
}

static bool is_dense(const lu_kernel *kernel, dense_shape shape)
{
    return MIN(shape.rows, shape.columns) >= LEAST_DENSE_SIZE &&
           (double)kernel->entries > DENSE_SHARE * shape.rows * shape.columns;
}

bool lu_kernel_eliminate(sparse_lu *lu, int count)
{
    if (!load_kernel(lu, count))
        return false;
    bool may_go_dense = true;
    choice at = {0};
    while (lu->pivots < MIN(lu->size, count)) {
        dense_shape shape = {lu->size - lu->pivots, count - lu->pivots};
        /* A singular matrix has empty lines. They are counted only after a pivot that cost more than that. */
        if (may_go_dense && (is_dense(lu->kernel, shape) || at.merit > shape.rows + shape.columns) &&
            is_dense(lu->kernel, shape = lu_active_shape(lu, count))) {
            if (lu_finish_densely(lu, shape))
                break;
            may_go_dense = false;
        }
        at = choose_pivot(lu, MAX(lu->size, count) - lu->pivots);
        if (at.row < 0)
            break;
        if (!eliminate(lu, at))
            return false;
    }
    return true;
}
