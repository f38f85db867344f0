#include "src/certify/arithmetic/elimination.h"

#include "kernels/memory.h"
#include "src/certify/arithmetic/modular.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

enum { CANDIDATES = 4, NONE = -1 };
#define STEADY_SHARE 0.1 /* of the largest entry in a pivot's row */
#define CANCELLED 1e-13  /* a floating-point difference this small beside its terms is zero */
#define VANISHED 1e-12   /* a row of norm 1 that shrinks to this depends on the pivot rows */

/* A place in the list of those with `length` terms; length 0 means in no list. */
typedef struct link {
    int length, before, after;
} link;

typedef struct elimination_row {
    link place;
    term *terms; /* in a pivot row, those after the pivot */
    int64_t count, capacity;
    int tier;
    bool pivot;
} elimination_row;

typedef struct elimination_column {
    link place;
    int *rows; /* that hold, or once held, a term here */
    int64_t count, capacity;
    int open;  /* the rows of the present tier that hold one */
    int found; /* scratch: one more than the place of its term in the row being updated */
    bool pivot;
} elimination_column;

typedef struct elimination_step {
    int row, column;
    uint64_t inverse;
    double shadow; /* of the pivot */
    int64_t update_end;
} elimination_step;

typedef struct elimination_update {
    int row;
    union {
        uint64_t factor;
        double shadow; /* in floating point */
    };
} elimination_update;

typedef struct choice {
    int row, position, seen;
    int64_t cost;
} choice;

/* The rows and columns own arrays, so their new items must start out zeroed. */
static bool reserve_zeroed(void *address, int64_t *capacity, int64_t needed, size_t size)
{
    int64_t old = *capacity;
    if (!memory_reserve(address, capacity, needed, size))
        return false;
    char *array = NULL;
    memcpy(&array, address, sizeof array);
    if (*capacity > old)
        memory_clear(array + (size_t)old * size, *capacity - old, size);
    return true;
}

void elimination_start(elimination *work, int columns, uint64_t prime)
{
    work->prime = prime;
    work->row_count = work->rank = 0;
    work->update_count = 0;
    work->failed = !reserve_zeroed(&work->columns, &work->column_capacity, columns, sizeof *work->columns);
    work->column_count = work->failed ? 0 : columns;
    for (int j = 0; j < work->column_count; j++)
        work->columns[j] =
            (elimination_column){.rows = work->columns[j].rows, .capacity = work->columns[j].capacity};
}

void elimination_add_row(elimination *work, int tier)
{
    work->failed = work->failed || work->row_count == INT_MAX ||
                   !reserve_zeroed(&work->rows, &work->row_capacity, work->row_count + 1, sizeof *work->rows);
    if (work->failed)
        return;
    elimination_row *row = &work->rows[work->row_count++];
    *row = (elimination_row){.terms = row->terms, .capacity = row->capacity, .tier = tier};
}

static void append(elimination *work, int i, term entry)
{
    elimination_row *row = &work->rows[i];
    elimination_column *column = &work->columns[entry.column];
    if ((row->count == row->capacity && !RESERVE(row->terms, row->capacity, row->count + 1)) ||
        (column->count == column->capacity && !RESERVE(column->rows, column->capacity, column->count + 1))) {
        work->failed = true;
        return;
    }
    row->terms[row->count++] = entry;
    column->rows[column->count++] = i;
}

void elimination_add_term(elimination *work, term entry)
{
    if (!work->failed && (work->prime == FLOATING_POINT || entry.residue != 0))
        append(work, work->row_count - 1, entry);
}

void elimination_release(elimination *work)
{
    for (int64_t i = 0; i < work->row_capacity; i++)
        free(work->rows[i].terms);
    for (int64_t j = 0; j < work->column_capacity; j++)
        free(work->columns[j].rows);
    free(work->rows);
    free(work->columns);
    free(work->steps);
    free(work->updates);
    free(work->heads);
    *work = (elimination){0};
}

bool elimination_row_is_pivot(const elimination *work, int row)
{
    return work->rows[row].pivot;
}

bool elimination_column_is_pivot(const elimination *work, int column)
{
    return work->columns[column].pivot;
}

static link *link_of(elimination *work, bool column, int k)
{
    return column ? &work->columns[k].place : &work->rows[k].place;
}

static int *head_of(elimination *work, bool column, int length)
{
    return &work->heads[2 * length + column];
}

static void relist(elimination *work, bool column, int k, int length)
{
    link *place = link_of(work, column, k);
    if (place->length == length)
        return;
    if (place->length > 0) {
        *(place->before == NONE ? head_of(work, column, place->length)
                                : &link_of(work, column, place->before)->after) = place->after;
        if (place->after != NONE)
            link_of(work, column, place->after)->before = place->before;
    }
    *place = (link){length, NONE, length > 0 ? *head_of(work, column, length) : NONE};
    if (place->after != NONE)
        link_of(work, column, place->after)->before = k;
    if (length > 0)
        *head_of(work, column, length) = k;
}

static double largest_shadow(const elimination_row *row)
{
    double most = 0;
    for (int64_t k = 0; k < row->count; k++)
        most = fabs(row->terms[k].shadow) > most ? fabs(row->terms[k].shadow) : most;
    return most;
}

/* Weighs the terms of a row as pivots; only the one in `column`, unless that is NONE. */
static void consider(const elimination *work, int i, int column, bool steady, choice *best)
{
    const elimination_row *row = &work->rows[i];
    double least = steady ? STEADY_SHARE * largest_shadow(row) : 0;
    for (int k = 0; k < row->count; k++) {
        const term *entry = &row->terms[k];
        if ((column != NONE && entry->column != column) || fabs(entry->shadow) < least)
            continue;
        int64_t cost = (row->count - 1) * (work->columns[entry->column].open - 1);
        if (cost < best->cost)
            *best = (choice){i, k, best->seen, cost};
    }
}

static choice choose_pivot(elimination *work, bool steady)
{
    choice best = {.row = NONE, .cost = INT64_MAX};
    int longest = MAX(work->row_count, work->column_count), columns_seen = 0;
    for (int length = 1; length <= longest; length++) {
        for (int i = *head_of(work, false, length); i != NONE; i = work->rows[i].place.after) {
            consider(work, i, NONE, steady, &best);
            if (++best.seen >= CANDIDATES || best.cost == 0)
                return best;
        }
        int j = *head_of(work, true, length);
        for (; j != NONE && columns_seen < CANDIDATES; j = work->columns[j].place.after, columns_seen++) {
            const elimination_column *column = &work->columns[j];
            for (int64_t k = 0; k < column->count; k++)
                if (work->rows[column->rows[k]].place.length > 0)
                    consider(work, column->rows[k], j, steady, &best);
            if (best.cost == 0)
                return best;
        }
        if (best.cost <= (int64_t)length * length)
            break;
    }
    return best;
}

/* Takes the terms of a row out of the counts of their columns, or puts them in. */
static void count_terms(elimination *work, const elimination_row *row, int change)
{
    for (int64_t k = 0; row->tier == work->tier && k < row->count; k++)
        work->columns[row->terms[k].column].open += change;
}

static void relist_columns(elimination *work, const elimination_row *row)
{
    for (int64_t k = 0; k < row->count; k++)
        relist(work, true, row->terms[k].column, work->columns[row->terms[k].column].open);
}

static void drop_if_vanished(elimination *work, elimination_row *row)
{
    if (work->prime != FLOATING_POINT || largest_shadow(row) > VANISHED)
        return;
    count_terms(work, row, -1);
    relist_columns(work, row);
    row->count = 0;
}

/* Row i -= factor * the pivot row, whose columns are marked. Marks are negated while they are met. */
static void subtract_row(elimination *work, int i, const elimination_row *pivot, uint64_t factor,
                         double shadow)
{
    elimination_row *row = &work->rows[i];
    int open = row->tier == work->tier;
    int64_t kept = 0;
    for (int64_t k = 0; k < row->count; k++) {
        term entry = row->terms[k];
        elimination_column *column = &work->columns[entry.column];
        if (column->found > 0) {
            const term *other = &pivot->terms[column->found - 1];
            double before = fabs(entry.shadow);
            column->found = -column->found;
            entry.shadow -= shadow * other->shadow;
            if (work->prime != FLOATING_POINT)
                entry.residue = modular_less_product(entry.residue, factor, other->residue, work->prime);
            if (work->prime != FLOATING_POINT ? entry.residue == 0
                                              : fabs(entry.shadow) <= CANCELLED * before) {
                column->open -= open;
                continue;
            }
        }
        row->terms[kept++] = entry;
    }
    row->count = kept;
    for (int64_t k = 0; k < pivot->count; k++) {
        term entry = pivot->terms[k];
        elimination_column *column = &work->columns[entry.column];
        if (column->found < 0) {
            column->found = -column->found;
            continue;
        }
        if (work->prime != FLOATING_POINT)
            entry.residue = modular_less_product(0, factor, entry.residue, work->prime);
        entry.shadow *= -shadow;
        append(work, i, entry);
        column->open += open;
    }
}

static void update_row(elimination *work, int i, const elimination_step *step)
{
    elimination_row *row = &work->rows[i];
    int64_t k = 0;
    while (k < row->count && row->terms[k].column != step->column)
        k++;
    if (k == row->count)
        return;
    term entry = row->terms[k];
    row->terms[k] = row->terms[--row->count];
    elimination_update update = {.row = i, .shadow = entry.shadow / step->shadow};
    if (work->prime != FLOATING_POINT)
        update.factor = modular_product(entry.residue, step->inverse, work->prime);
    if (RESERVE(work->updates, work->update_capacity, work->update_count + 1))
        work->updates[work->update_count++] = update;
    else
        work->failed = true;
    subtract_row(work, i, &work->rows[step->row], update.factor, entry.shadow / step->shadow);
    drop_if_vanished(work, row);
    if (row->tier == work->tier)
        relist(work, false, i, (int)row->count);
}

static void pivot_on(elimination *work, choice best)
{
    elimination_row *row = &work->rows[best.row];
    term pivot = row->terms[best.position];
    elimination_column *column = &work->columns[pivot.column];
    elimination_step *step = &work->steps[work->rank++];
    *step = (elimination_step){.row = best.row, .column = pivot.column, .shadow = pivot.shadow};
    if (work->prime != FLOATING_POINT)
        step->inverse = modular_inverse(pivot.residue, work->prime);
    row->terms[best.position] = row->terms[--row->count];
    row->pivot = column->pivot = true;
    relist(work, false, best.row, 0);
    relist(work, true, pivot.column, 0);
    count_terms(work, row, -1);

    for (int k = 0; k < row->count; k++)
        work->columns[row->terms[k].column].found = k + 1;
    for (int64_t k = 0; k < column->count && !work->failed; k++)
        if (!work->rows[column->rows[k]].pivot)
            update_row(work, column->rows[k], step);
    for (int k = 0; k < row->count; k++)
        work->columns[row->terms[k].column].found = 0;
    if (!work->failed)
        relist_columns(work, row);
    step->update_end = work->update_count;
}

/* Lists the rows of the next tier. False if there is none. */
static bool open_next_tier(elimination *work)
{
    int next = INT_MAX;
    for (int i = 0; i < work->row_count; i++)
        if (work->rows[i].tier > work->tier && work->rows[i].count > 0)
            next = MIN(next, work->rows[i].tier);
    work->tier = next;
    for (int i = work->row_count - 1; i >= 0; i--)
        if (work->rows[i].tier == next) {
            count_terms(work, &work->rows[i], 1);
            relist(work, false, i, (int)work->rows[i].count);
        }
    for (int j = work->column_count - 1; j >= 0; j--)
        if (!work->columns[j].pivot)
            relist(work, true, j, work->columns[j].open);
    return next != INT_MAX;
}

bool elimination_run(elimination *work, bool steady)
{
    int64_t heads = 2 * ((int64_t)MAX(work->row_count, work->column_count) + 1);
    if (work->failed || !RESERVE(work->heads, work->head_capacity, heads) ||
        !RESERVE(work->steps, work->step_capacity, MIN(work->row_count, work->column_count)))
        return false;
    for (int64_t k = 0; k < heads; k++)
        work->heads[k] = NONE;
    for (work->tier = NONE; !work->failed && open_next_tier(work);)
        for (choice best; !work->failed && (best = choose_pivot(work, steady)).row != NONE;)
            pivot_on(work, best);
    return !work->failed;
}

void elimination_solve(const elimination *work, uint64_t *by_row, uint64_t *by_column)
{
    uint64_t prime = work->prime;
    int64_t k = 0;
    for (const elimination_step *step = work->steps; step != work->steps + work->rank; step++) {
        uint64_t value = by_row[step->row];
        for (; value != 0 && k < step->update_end; k++) {
            const elimination_update *update = &work->updates[k];
            by_row[update->row] = modular_less_product(by_row[update->row], update->factor, value, prime);
        }
        k = step->update_end;
    }
    CLEAR(by_column, work->column_count);
    for (int s = work->rank - 1; s >= 0; s--) {
        const elimination_step *step = &work->steps[s];
        const elimination_row *row = &work->rows[step->row];
        uint64_t value = by_row[step->row];
        for (k = 0; k < row->count; k++)
            value =
                modular_less_product(value, row->terms[k].residue, by_column[row->terms[k].column], prime);
        by_column[step->column] = modular_product(value, step->inverse, prime);
    }
}

void elimination_solve_floating(const elimination *work, double *by_row, double *by_column)
{
    int64_t k = 0;
    for (const elimination_step *step = work->steps; step != work->steps + work->rank; step++)
        for (; k < step->update_end; k++)
            by_row[work->updates[k].row] -= work->updates[k].shadow * by_row[step->row];
    CLEAR(by_column, work->column_count);
    for (int s = work->rank - 1; s >= 0; s--) {
        const elimination_step *step = &work->steps[s];
        const elimination_row *row = &work->rows[step->row];
        double value = by_row[step->row];
        for (k = 0; k < row->count; k++)
            value -= row->terms[k].shadow * by_column[row->terms[k].column];
        by_column[step->column] = value / step->shadow;
    }
}

void elimination_solve_transposed(const elimination *work, uint64_t *by_column, uint64_t *by_row)
{
    uint64_t prime = work->prime;
    CLEAR(by_row, work->row_count);
    for (int s = 0; s < work->rank; s++) {
        const elimination_step *step = &work->steps[s];
        const elimination_row *row = &work->rows[step->row];
        uint64_t value = by_row[step->row] = modular_product(by_column[step->column], step->inverse, prime);
        for (int64_t k = 0; value != 0 && k < row->count; k++) {
            const term *entry = &row->terms[k];
            by_column[entry->column] =
                modular_less_product(by_column[entry->column], entry->residue, value, prime);
        }
    }
    for (int s = work->rank - 1; s >= 0; s--) {
        const elimination_step *step = &work->steps[s];
        uint64_t value = by_row[step->row];
        for (int64_t k = s > 0 ? step[-1].update_end : 0; k < step->update_end; k++)
            value = modular_less_product(value, work->updates[k].factor, by_row[work->updates[k].row], prime);
        by_row[step->row] = value;
    }
}
