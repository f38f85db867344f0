/* A triangular starting basis. The logical of an equation has to leave the basis sooner or later, so a
 * column takes its place at once where that keeps the basis triangular and well conditioned. */
#include "src/solve/simplex/engine.h"

/* Of its column's largest entry, which bounds the growth in the triangle. */
#define PIVOT_SHARE 0.3
/* Longer columns would block too many rows. */
enum { LONGEST_COLUMN = 32 };

static double largest_entry(matrix_row column)
{
    double largest = 0;
    for (int k = 0; k < column.count; k++)
        largest = MAX(largest, fabs(column.value[k]));
    return largest;
}

/* The row in which the column can pivot, or -1. No earlier column may have an entry there. */
static int choose_row(const engine *e, matrix_row column, const bool *touched)
{
    double least = PIVOT_SHARE * largest_entry(column);
    int64_t shortest = INT64_MAX;
    int best = -1;
    for (int k = 0; k < column.count; k++) {
        int i = column.index[k], logical = e->lp.columns + i;
        int64_t length = e->by_row.start[i + 1] - e->by_row.start[i];
        if (!touched[i] && e->lower[logical] == e->upper[logical] && fabs(column.value[k]) >= least &&
            length < shortest) {
            shortest = length;
            best = i;
        }
    }
    return best;
}

/* Lower is better: few bounds, then few entries. Columns with a cost stay out, so the duals remain zero. */
static int rank_of(const engine *e, int column)
{
    int count = scaled_lp_column(&e->lp, column).count;
    if (e->cost[column] != 0 || e->state[column] == STATE_FIXED || count >= LONGEST_COLUMN)
        return -1;
    return ((e->lower[column] > -INFINITY) + (e->upper[column] < INFINITY)) * LONGEST_COLUMN + count;
}

static void try_column(engine *e, int j, bool *touched)
{
    matrix_row column = scaled_lp_column(&e->lp, j);
    int row = choose_row(e, column, touched);
    if (row < 0)
        return;
    for (int k = 0; k < column.count; k++)
        touched[column.index[k]] = true;
    engine_place(e, e->basic[row], false);
    e->basic[row] = j;
    e->state[j] = STATE_BASIC;
    e->weights_exact = false;
}

void engine_crash(engine *e)
{
    int first[3 * LONGEST_COLUMN], *next = e->row_index;
    for (int rank = 0; rank < 3 * LONGEST_COLUMN; rank++)
        first[rank] = -1;
    for (int j = e->lp.columns - 1; j >= 0; j--) {
        int rank = rank_of(e, j);
        if (rank >= 0) {
            next[j] = first[rank];
            first[rank] = j;
        }
    }
    bool *touched = e->in_reference;
    CLEAR(touched, e->lp.rows);
    for (int rank = 0; rank < 3 * LONGEST_COLUMN; rank++)
        for (int j = first[rank]; j >= 0; j = next[j])
            try_column(e, j, touched);
}
