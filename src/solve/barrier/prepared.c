#include "src/solve/barrier/prepared.h"

#include "src/model/scaling.h"

#include <stdlib.h>

static double *scaled_copy(arena *pool, const double *values, const double *factor, bool divide,
                           int64_t count)
{
    double *copy = ARENA_NEW(pool, double, count);
    for (int64_t k = 0; copy && k < count; k++)
        copy[k] = divide ? values[k] / factor[k] : values[k] * factor[k];
    return copy;
}

static bool scale(prepared_model *p)
{
    const boxlp_model *from = p->smaller;
    const matrix *a = &from->a;
    arena *pool = &p->pool;
    double *row = p->row_factor = ARENA_NEW(pool, double, a->rows);
    double *column = p->column_factor = ARENA_NEW(pool, double, a->columns);
    double *value = ARENA_NEW(pool, double, matrix_entries(a));
    if (pool->failed || !scaling_find(a, SCALING_MILD, row, column))
        return false;
    for (int64_t i = 0; i < a->rows; i++)
        for (int64_t e = a->start[i]; e < a->start[i + 1]; e++)
            value[e] = a->value[e] * row[i] * column[a->index[e]];
    p->scaled = (boxlp_model){.rows = a->rows,
                              .columns = a->columns,
                              .a = {a->rows, a->columns, a->start, a->index, value},
                              .row_lower = scaled_copy(pool, from->row_lower, row, false, a->rows),
                              .row_upper = scaled_copy(pool, from->row_upper, row, false, a->rows),
                              .col_lower = scaled_copy(pool, from->col_lower, column, true, a->columns),
                              .col_upper = scaled_copy(pool, from->col_upper, column, true, a->columns),
                              .cost = scaled_copy(pool, from->cost, column, false, a->columns),
                              .maximise = from->maximise};
    return !pool->failed;
}

bool prepared_create(const boxlp_model *whole, prepared_model *out)
{
    *out = (prepared_model){.whole = whole};
    if (!presolve_run(whole, &out->presolver))
        return false;
    out->smaller = out->presolver ? presolve_smaller_model(out->presolver) : whole;
    return scale(out);
}

void prepared_release(prepared_model *prepared)
{
    presolve_destroy(&prepared->presolver);
    arena_release(&prepared->pool);
}

void prepared_unscale(const prepared_model *prepared, solution *found)
{
    for (int j = 0; j < prepared->scaled.columns; j++) {
        found->x[j] *= prepared->column_factor[j];
        found->col_dual[j] /= prepared->column_factor[j];
    }
    for (int64_t i = 0; i < prepared->scaled.rows; i++)
        found->row_dual[i] *= prepared->row_factor[i];
}

/* The presolved model is minimised. */
static void match_sense(const prepared_model *prepared, solution *found)
{
    for (int j = 0; prepared->whole->maximise && j < prepared->whole->columns; j++)
        found->col_dual[j] = -found->col_dual[j];
    for (int64_t i = 0; prepared->whole->maximise && i < prepared->whole->a.rows; i++)
        found->row_dual[i] = -found->row_dual[i];
}

bool prepared_postsolve(const prepared_model *prepared, solution *found)
{
    if (!prepared->presolver)
        return true;
    solution smaller = *found;
    bool has_basis = smaller.col_basis != NULL;
    if (!has_basis) {
        smaller.col_basis = NEW(signed char, prepared->scaled.columns);
        smaller.row_basis = NEW(signed char, prepared->scaled.rows);
    }
    *found = (solution){0};
    bool enough =
        smaller.col_basis && smaller.row_basis && presolve_undo(prepared->presolver, &smaller, found);
    solution_release(&smaller);
    if (enough)
        match_sense(prepared, found);
    if (!has_basis) {
        free(found->col_basis);
        free(found->row_basis);
        found->col_basis = found->row_basis = NULL;
    }
    return enough;
}

void prepared_restrict(const prepared_model *prepared, solution *found)
{
    if (prepared->presolver) {
        match_sense(prepared, found);
        presolve_restrict(prepared->presolver, found);
    }
    for (int j = 0; j < prepared->scaled.columns; j++) {
        found->x[j] /= prepared->column_factor[j];
        found->col_dual[j] *= prepared->column_factor[j];
    }
    for (int64_t i = 0; i < prepared->scaled.rows; i++)
        found->row_dual[i] /= prepared->row_factor[i];
}
