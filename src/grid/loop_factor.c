/* L D L' by elimination in the order of least degree (Tinney and Walker, "Direct solutions of sparse network
 * equations by optimally ordered triangular factorization"). Negative reactances may make the matrix
 * indefinite, so a row with a small diagonal waits.
 *
 * The factors of src/basis call BLAS, whose rounding depends on the processor. These bits enter the model and
 * its checksum, and a result made on one machine must verify on another. */
#include "src/grid/loop_factor.h"

#include <stdlib.h>

/* Both for the matrix scaled by the loops' lengths: the least ratio of a pivot to the rest of its row, and
 * the size below which a pivot is only rounding. */
#define STABLE_RATIO 0.01
#define CANCELLED 1e-14

typedef struct elimination {
    loop_factor *factor;
    int *place;       /* by loop: 1 + its place in the open row, or 0 */
    double *priority; /* by loop: the least is eliminated next */
} elimination;

static void open_row(elimination *work, int loop)
{
    const loop_row *row = &work->factor->rows[loop];
    for (int k = 0; k < row->count; k++)
        work->place[row->entries[k].loop] = k + 1;
}

static bool add_to_row(elimination *work, int loop, int other, double value)
{
    loop_row *row = &work->factor->rows[loop];
    if (other != loop && work->place[other] == 0) {
        if (!RESERVE(row->entries, row->capacity, row->count + 1))
            return false;
        row->entries[row->count++] = (loop_entry){other, 0};
        work->place[other] = (int)row->count;
    }
    *(other == loop ? &row->diagonal : &row->entries[work->place[other] - 1].value) += value;
    return true;
}

/* Stable rows come by their degree, and after them all others, the most stable first. */
static void close_row(elimination *work, int loop)
{
    const loop_row *rows = work->factor->rows, *row = &rows[loop];
    double largest = CANCELLED / STABLE_RATIO;
    for (const loop_entry *entry = row->entries; entry < row->entries + row->count; entry++) {
        work->place[entry->loop] = 0;
        largest = fmax(largest, fabs(entry->value) / sqrt(row->length) / sqrt(rows[entry->loop].length));
    }
    double ratio = fabs(row->diagonal) / row->length / largest;
    work->priority[loop] = ratio >= STABLE_RATIO ? (double)row->count : work->factor->count + 1 - ratio;
}

static bool form_rows(elimination *work, const network *net, const matrix *by_loop)
{
    loop_row *rows = work->factor->rows;
    for (int loop = 0; loop < by_loop->rows; loop++) {
        matrix_row along = matrix_get_row(by_loop, loop);
        if (!RESERVE(rows[loop].entries, rows[loop].capacity, along.count))
            return false;
        rows[loop].branch = along.index[0];
        for (int k = 0; k < along.count; k++)
            rows[loop].length += fabs(net->branches[along.index[k]].reactance);
    }
    for (int loop = 0; loop < by_loop->rows; loop++) {
        matrix_row along = matrix_get_row(by_loop, loop);
        for (int k = 0; k < along.count; k++) {
            matrix_row crossing = matrix_get_row(&net->loops, along.index[k]);
            double drop = along.value[k] * net->branches[along.index[k]].reactance;
            for (int c = 0; c < crossing.count; c++)
                if (!add_to_row(work, loop, crossing.index[c], drop * crossing.value[c]))
                    return false;
        }
        close_row(work, loop);
    }
    return true;
}

static bool eliminate(elimination *work, int pivot)
{
    loop_row *rows = work->factor->rows, *own = &rows[pivot];
    const loop_entry *end = own->entries + own->count;
    for (loop_entry *entry = own->entries; entry < end; entry++) {
        loop_row *row = &rows[entry->loop];
        double multiplier = entry->value / own->diagonal;
        int place = 0;
        while (row->entries[place].loop != pivot)
            place++;
        row->entries[place] = row->entries[--row->count];
        open_row(work, entry->loop);
        for (const loop_entry *other = own->entries; other < end; other++)
            if (!add_to_row(work, entry->loop, other->loop, -multiplier * other->value))
                return false;
        close_row(work, entry->loop);
    }
    for (loop_entry *entry = own->entries; entry < end; entry++)
        entry->value /= own->diagonal;
    return true;
}

static bool eliminate_all(elimination *work, int *cancelled)
{
    int *order = work->factor->order, count = work->factor->count;
    for (int k = 0; k < count; k++)
        order[k] = k;
    for (int step = 0; step < count; step++) {
        int best = step;
        for (int k = step + 1; k < count; k++)
            best = work->priority[order[k]] < work->priority[order[best]] ? k : best;
        int pivot = order[best];
        order[best] = order[step];
        order[step] = pivot;
        const loop_row *row = &work->factor->rows[pivot];
        if (!(fabs(row->diagonal) > CANCELLED * row->length)) {
            *cancelled = row->branch;
            return true;
        }
        if (!eliminate(work, pivot))
            return false;
    }
    return true;
}

bool loop_factor_create(const network *net, loop_factor *out, int *cancelled)
{
    int count = net->loops.columns;
    *out = (loop_factor){count, NEW(loop_row, count), NEW(int, count)};
    *cancelled = -1;
    elimination work = {out, NEW(int, count), NEW(double, count)};
    matrix by_loop = {0};
    bool made = out->rows && out->order && work.place && work.priority &&
                matrix_transpose(&net->loops, &by_loop) && form_rows(&work, net, &by_loop) &&
                eliminate_all(&work, cancelled);
    matrix_release(&by_loop);
    free(work.place);
    free(work.priority);
    return made;
}

void loop_factor_solve(const loop_factor *factor, double *x)
{
    for (int step = 0; step < factor->count; step++) {
        const loop_row *row = &factor->rows[factor->order[step]];
        double own = x[factor->order[step]];
        for (int64_t k = 0; own != 0 && k < row->count; k++)
            x[row->entries[k].loop] -= row->entries[k].value * own;
    }
    for (int step = factor->count - 1; step >= 0; step--) {
        const loop_row *row = &factor->rows[factor->order[step]];
        double own = x[factor->order[step]] / row->diagonal;
        for (int64_t k = 0; k < row->count; k++)
            own -= row->entries[k].value * x[row->entries[k].loop];
        x[factor->order[step]] = own;
    }
}

void loop_factor_release(loop_factor *factor)
{
    for (int k = 0; factor->rows && k < factor->count; k++)
        free(factor->rows[k].entries);
    free(factor->rows);
    free(factor->order);
    *factor = (loop_factor){0};
}
