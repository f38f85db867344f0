/* The pivot row of the tableau, from a copy of A by rows that skips the columns which cannot move. */
#include "src/solve/simplex/engine.h"

/* Smaller entries are dropped, as they are in the solves with the factors. */
#define ROW_ZERO 1e-14

static inline bool can_move(const engine *e, int variable)
{
    return e->state[variable] >= STATE_LOWER;
}

static void append_column(engine *e, int variable)
{
    matrix_row column = scaled_lp_column(&e->lp, variable);
    for (int k = 0; k < column.count; k++) {
        int64_t place = e->movable_end[column.index[k]]++;
        e->by_row.index[place] = variable;
        e->by_row.value[place] = column.value[k];
    }
}

static void remove_column(engine *e, int variable)
{
    matrix_row column = scaled_lp_column(&e->lp, variable);
    for (int k = 0; k < column.count; k++) {
        int64_t last = --e->movable_end[column.index[k]], place = last;
        while (e->by_row.index[place] != variable)
            place--;
        e->by_row.index[place] = e->by_row.index[last];
        e->by_row.value[place] = e->by_row.value[last];
    }
}

static void build_rows(engine *e)
{
    COPY(e->movable_end, e->by_row.start, e->lp.rows);
    for (int j = 0; j < e->lp.columns; j++)
        if (can_move(e, j))
            append_column(e, j);
    e->by_row_current = true;
}

void engine_exchange_in_rows(engine *e, int entering, int leaving)
{
    if (entering < e->lp.columns)
        remove_column(e, entering);
    if (leaving < e->lp.columns && can_move(e, leaving))
        append_column(e, leaving);
}

/* Adds the rows into row_sum. With `listing`, notes each column met, perhaps twice, and returns how many. */
static inline int sum_rows(engine *e, bool listing)
{
    const sparse_vector *y = &e->inverse_row;
    const int *index = e->by_row.index;
    const double *value = e->by_row.value;
    double *restrict sum = e->row_sum;
    int *restrict list = e->row_index, count = 0;
    for (int k = 0; k < y->count; k++) {
        int i = y->index[k];
        double factor = y->value[i];
        for (int64_t place = e->by_row.start[i], end = e->movable_end[i]; place < end; place++) {
            int j = index[place];
            if (listing) {
                list[count] = j;
                count += !(fabs(sum[j]) > 0);
            }
            sum[j] += factor * value[place];
        }
    }
    return count;
}

static int pack_listed(engine *e, int listed)
{
    int count = 0;
    for (int k = 0; k < listed; k++) {
        int j = e->row_index[k];
        double sum = e->row_sum[j];
        e->row_sum[j] = 0;
        e->row_index[count] = j;
        e->row_value[count] = sum;
        count += fabs(sum) > ROW_ZERO;
    }
    return count;
}

static int pack_all(engine *e)
{
    int count = 0, columns = e->lp.columns;
    for (int j = 0; j < columns; j++) {
        double sum = e->row_sum[j];
        e->row_sum[j] = 0;
        e->row_index[count] = j;
        e->row_value[count] = sum;
        count += fabs(sum) > ROW_ZERO;
    }
    return count;
}

void engine_compute_pivot_row(engine *e)
{
    if (!e->by_row_current)
        build_rows(e);
    const sparse_vector *y = &e->inverse_row;
    int64_t work = 0;
    for (int k = 0; k < y->count && work < e->lp.columns; k++)
        work += e->movable_end[y->index[k]] - e->by_row.start[y->index[k]];
    int count;
    if (2 * work < e->lp.columns) {
        count = pack_listed(e, sum_rows(e, true));
    } else {
        sum_rows(e, false);
        count = pack_all(e);
    }
    for (int k = 0; k < y->count; k++) {
        int logical = e->lp.columns + y->index[k];
        e->row_index[count] = logical;
        e->row_value[count] = y->value[y->index[k]];
        count += can_move(e, logical);
    }
    e->row_count = count;
}
