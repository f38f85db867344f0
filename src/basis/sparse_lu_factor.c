/* The factorisation's first and last steps: singletons, and laying the triangles out for the solves. */
#include "src/basis/sparse_lu_parts.h"

#include <math.h>

/* Smaller than the kernel's, because a singleton is no result of cancellation. */
#define LEAST_SINGLETON 1e-12

/* `lengths` holds the length of each line of the transpose. */
static bool transpose(const lu_lines *from, int count, const int *lengths, int size, lu_lines *to)
{
    if (!lu_lines_reserve(to, from->start[count]))
        return false;
    /* Filling moves each start on to the next line's, so they are laid out one place late. */
    int64_t *next = to->start + 1, total = 0;
    for (int i = 0; i < size; i++) {
        next[i] = total;
        total += lengths[i];
    }
    for (int k = 0; k < count; k++)
        for (int64_t e = from->start[k], end = from->start[k + 1]; e < end; e++) {
            int64_t place = next[from->index[e]]++;
            to->index[place] = k;
            to->value[place] = from->value[e];
        }
    return true;
}

static bool load_matrix(sparse_lu *lu, int count, const matrix_row *columns)
{
    lu_lines *b = &lu->b_columns;
    int64_t entries = 0;
    for (int j = 0; j < count; j++)
        entries += columns[j].count;
    if (!lu_lines_reserve(b, entries) || !lu_lines_reserve(&lu->l_columns, entries) ||
        !lu_lines_reserve(&lu->u_rows, entries))
        return false;
    CLEAR(lu->row_count, lu->size);
    int64_t end = 0;
    for (int j = 0; j < count; j++) {
        matrix_row column = columns[j];
        for (int k = 0; k < column.count; k++)
            if (column.value[k] != 0) {
                int i = row_column(column, k);
                b->index[end] = i;
                b->value[end++] = column.value[k];
                lu->row_count[i]++;
            }
        b->start[j + 1] = end;
        lu->column_count[j] = (int)(end - b->start[j]);
        lu->slot_of_position[j] = -1;
    }
    for (int i = 0; i < lu->size; i++)
        lu->slot_of_row[i] = -1;
    return transpose(b, count, lu->row_count, lu->size, &lu->b_rows);
}

static int queue_singletons(int *queue, const int *lengths, const int *slot, int count)
{
    int queued = 0;
    for (int k = 0; k < count; k++) {
        queue[queued] = k;
        queued += (lengths[k] == 1) & (slot[k] < 0);
    }
    return queued;
}

/* The entry of a line that is still active. */
static int64_t sole_entry(const lu_lines *lines, int line, const int *slot)
{
    int64_t e = lines->start[line];
    while (slot[lines->index[e]] >= 0)
        e++;
    return e;
}

/* These leave L empty, and the lengths of the other rows as they were. */
static void pivot_on_column_singletons(sparse_lu *lu, int count)
{
    const lu_lines *rows = &lu->b_rows;
    lu_lines *u = &lu->u_rows;
    int queued = queue_singletons(lu->queue, lu->column_count, lu->slot_of_position, count);
    int64_t end = 0;
    for (int next = 0; next < queued; next++) {
        int j = lu->queue[next];
        if (lu->column_count[j] != 1)
            continue;
        int64_t at = sole_entry(&lu->b_columns, j, lu->slot_of_row);
        int i = lu->b_columns.index[at];
        double pivot = lu->b_columns.value[at];
        if (fabs(pivot) < LEAST_SINGLETON)
            continue;
        for (int64_t e = rows->start[i], last = rows->start[i + 1]; e < last; e++) {
            int other = rows->index[e];
            u->index[end] = other;
            u->value[end] = rows->value[e];
            end += other != j;
            lu->queue[queued] = other;
            queued += --lu->column_count[other] == 1;
        }
        lu_record_pivot(lu, i, j, pivot, 0, end);
    }
}

/* These leave U empty, and the lengths of the other columns as they were. */
static void pivot_on_row_singletons(sparse_lu *lu)
{
    const lu_lines *columns = &lu->b_columns;
    lu_lines *l = &lu->l_columns;
    int queued = queue_singletons(lu->queue, lu->row_count, lu->slot_of_row, lu->size);
    int64_t end = 0, u_end = lu->u_rows.start[lu->pivots];
    for (int next = 0; next < queued; next++) {
        int i = lu->queue[next];
        if (lu->row_count[i] != 1)
            continue;
        int64_t at = sole_entry(&lu->b_rows, i, lu->slot_of_position);
        int j = lu->b_rows.index[at];
        double pivot = lu->b_rows.value[at];
        if (fabs(pivot) < LEAST_SINGLETON)
            continue;
        for (int64_t e = columns->start[j], last = columns->start[j + 1]; e < last; e++) {
            int other = columns->index[e];
            if (other == i || lu->slot_of_row[other] >= 0)
                continue;
            l->index[end] = other;
            l->value[end++] = columns->value[e] / pivot;
            lu->queue[queued] = other;
            queued += --lu->row_count[other] == 1;
        }
        lu_record_pivot(lu, i, j, pivot, end, u_end);
    }
}

static int list_unpivoted(const int *slot, int count, int *list)
{
    int listed = 0;
    for (int k = 0; k < count; k++)
        if (slot[k] < 0)
            list[listed++] = k;
    return listed;
}

/* L leaves the unit column of an unpivoted row unchanged, so in U that column is empty. */
static void complete_with_unit_columns(sparse_lu *lu, const sparse_lu_defect *defect)
{
    lu_lines *u = &lu->u_rows;
    int64_t end = 0, e = 0;
    for (int k = 0; k < lu->pivots; k++) {
        for (; e < u->start[k + 1]; e++)
            if (lu->slot_of_position[u->index[e]] >= 0) {
                u->index[end] = u->index[e];
                u->value[end++] = u->value[e];
            }
        u->start[k + 1] = end;
    }
    for (int k = 0; k < defect->row_count; k++)
        lu_record_pivot(lu, defect->rows[k], defect->positions[k], 1, lu->l_columns.start[lu->pivots], end);
}

static void note_lines_in_use(const sparse_lu *lu, lu_lines *lines)
{
    CLEAR(lines->in_use, lu_words(lu->capacity + lu->update_limit));
    for (int k = 0; k < lu->size; k++)
        lines->in_use[k / 64] |= (uint64_t)(lines->start[k + 1] > lines->start[k]) << (k % 64);
}

static bool lay_out_triangle(sparse_lu *lu, lu_lines *lines, const int *slot, lu_lines *transposed)
{
    int *lengths = lu->queue;
    CLEAR(lengths, lu->size);
    for (int64_t e = 0, end = lines->start[lu->size]; e < end; e++)
        lengths[lines->index[e] = slot[lines->index[e]]]++;
    if (!transpose(lines, lu->size, lengths, lu->size, transposed))
        return false;
    note_lines_in_use(lu, lines);
    note_lines_in_use(lu, transposed);
    return true;
}

static bool lay_out(sparse_lu *lu)
{
    lu_lines *u = &lu->u_rows;
    int64_t u_entries = u->start[lu->size];
    for (int64_t e = 0; e < u_entries; e++)
        u->value[e] *= lu->inverse_pivot[lu->slot_of_position[u->index[e]]];
    lu->factor_work +=
        WORK_PER_ROW * lu->size + WORK_PER_FACTOR_ENTRY * (double)(u_entries + lu->l_columns.start[lu->size]);
    return lay_out_triangle(lu, &lu->l_columns, lu->slot_of_row, &lu->l_rows) &&
           lay_out_triangle(lu, u, lu->slot_of_position, &lu->u_columns);
}

bool sparse_lu_factor(sparse_lu *lu, int size, int count, const matrix_row *columns, sparse_lu_defect *defect)
{
    lu->size = size;
    lu->pivots = lu->updates = 0;
    lu->factor_work = lu->update_work = 0;
    lu->entering_count = lu->leaving_slot = -1;
    *defect = (sparse_lu_defect){.rows = lu->defect_rows, .positions = lu->defect_positions};
    if (!load_matrix(lu, count, columns))
        return false;
    pivot_on_column_singletons(lu, count);
    pivot_on_row_singletons(lu);
    if (lu->pivots < MIN(size, count) && !lu_kernel_eliminate(lu, count))
        return false;
    if (lu->pivots < MAX(size, count)) {
        defect->row_count = list_unpivoted(lu->slot_of_row, size, lu->defect_rows);
        defect->position_count = list_unpivoted(lu->slot_of_position, count, lu->defect_positions);
        if (count != size)
            return true;
        complete_with_unit_columns(lu, defect);
    }
    return lay_out(lu);
}
