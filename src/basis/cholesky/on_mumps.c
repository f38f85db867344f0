/* Each rank forms the lower triangle of F_r F_r' from its own columns F_r, and MUMPS adds the terms up. MUMPS
 * does not solve with L alone, as the product form needs, so dense columns go into a border:
 *
 *     [ F F' + diagonal   V ] [ x ]   [ b ]
 *     [ V'               -I ] [ t ] = [ 0 ]. */
#include "src/basis/cholesky/on_mumps.h"

#include <stdlib.h>

/* MUMPS cannot replace a bad pivot as it goes. So the unit diagonal is raised, by more each time, until there
 * is none; a later factorisation starts from there. */
#define FIRST_REGULARISATION 1e-13
#define REGULARISATION_GROWTH 30

static void note_entry(mumps_entries *entries, int row, int column)
{
    if (entries->row) {
        entries->row[entries->count] = row + 1;
        entries->column[entries->count] = column + 1;
    }
    entries->count++;
}

/* Counts the entries, and lists them if there is room. Rank 0 adds the diagonal and the border at the end. */
static void list_entries(mumps_form *f, const factor_input *share, const matrix *dense, int *seen)
{
    const matrix *columns = share->columns, *rows = share->rows;
    f->entries.count = 0;
    CLEAR(seen, f->size);
    for (int k = 0; k < f->size; k++)
        for (int64_t e = rows->start[k]; e < rows->start[k + 1]; e++)
            for (int64_t at = columns->start[rows->index[e]] + share->place[e];
                 at < columns->start[rows->index[e] + 1]; at++)
                if (seen[columns->index[at]] != k + 1) {
                    seen[columns->index[at]] = k + 1;
                    note_entry(&f->entries, columns->index[at], k);
                }
    for (int k = 0; f->group->rank == 0 && k < f->size + f->border; k++)
        note_entry(&f->entries, k, k);
    for (int j = 0; f->group->rank == 0 && j < f->border; j++)
        for (int64_t at = dense->start[j]; at < dense->start[j + 1]; at++)
            note_entry(&f->entries, f->size + j, dense->index[at]);
}

bool mumps_form_analyse(mumps_form *f, const comm *group, const factor_input *share, const matrix *dense)
{
    *f = (mumps_form){.group = group, .size = share->columns->columns, .border = (int)dense->rows};
    int *seen = ARENA_NEW(&f->pool, int, f->size);
    if (seen)
        list_entries(f, share, dense, seen);
    f->entries.row = ARENA_NEW(&f->pool, int, f->entries.count);
    f->entries.column = ARENA_NEW(&f->pool, int, f->entries.count);
    f->entries.value = ARENA_NEW(&f->pool, double, f->entries.count);
    f->sum = ARENA_NEW(&f->pool, double, (int64_t)f->size + f->border);
    if (comm_any(group, f->pool.failed) || !seen)
        return false;
    list_entries(f, share, dense, seen);
    f->solver = mumps_create(group, f->size + f->border, f->border == 0, &f->entries);
    return f->solver != NULL;
}

void mumps_form_release(mumps_form *f)
{
    mumps_destroy(&f->solver);
    arena_release(&f->pool);
}

static void form_entries(mumps_form *f, const factor_input *share, const matrix *dense)
{
    const matrix *columns = share->columns, *rows = share->rows;
    int64_t next = 0, own_end = f->entries.count;
    if (f->group->rank == 0)
        own_end -= f->size + f->border + matrix_entries(dense);
    CLEAR(f->sum, f->size);
    for (int k = 0; k < f->size; k++) {
        for (int64_t e = rows->start[k]; e < rows->start[k + 1]; e++) {
            int64_t at = columns->start[rows->index[e]] + share->place[e],
                    end = columns->start[rows->index[e] + 1];
            for (double own = columns->value[at]; at < end; at++)
                f->sum[columns->index[at]] += own * columns->value[at];
        }
        for (; next < own_end && f->entries.column[next] == k + 1; next++) {
            f->entries.value[next] = f->sum[f->entries.row[next] - 1];
            f->sum[f->entries.row[next] - 1] = 0;
        }
    }
    if (f->group->rank != 0)
        return;
    for (int k = 0; k < f->size + f->border; k++)
        f->entries.value[next++] = k < f->size ? share->diagonal[k] + f->regularisation : -1;
    COPY(f->entries.value + next, dense->value, matrix_entries(dense));
}

boxlp_status mumps_form_factor(mumps_form *f, const factor_input *share, const matrix *dense)
{
    for (;;) {
        form_entries(f, share, dense);
        boxlp_status status = mumps_factor(f->solver);
        if (status != BOXLP_ERROR_NUMERIC || f->regularisation > 1)
            return status;
        f->regularisation = MAX(FIRST_REGULARISATION, REGULARISATION_GROWTH * f->regularisation);
    }
}

bool mumps_form_solve(const mumps_form *f, double *x)
{
    COPY(f->sum, x, f->size);
    CLEAR(f->sum + f->size, f->border);
    bool solved = mumps_solve(f->solver, f->sum);
    COPY(x, f->sum, f->size);
    return solved;
}
