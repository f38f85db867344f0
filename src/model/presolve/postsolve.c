/* Undoes the reductions, last first. Each step keeps cost = A' row_dual + col_dual for the model as it then
 * was, and brings back as many inactive rows and columns as it brings back rows. */
#include "src/model/presolve/presolver.h"

static signed char side_by_dual(double dual)
{
    return dual < 0 ? BOXLP_AT_UPPER : BOXLP_AT_LOWER;
}

static signed char recorded_side(const reduction *step, double dual)
{
    return (signed char)(step->side == BOXLP_INACTIVE ? side_by_dual(dual) : (signed char)step->side);
}

static signed char upper_if(bool upper)
{
    return upper ? BOXLP_AT_UPPER : BOXLP_AT_LOWER;
}

static double saved_dot(const presolver *p, const reduction *step, axis along, const double *values)
{
    const saved_entry *entries = p->saved + step->saved + (along == COLUMN ? step->saved_count[ROW] : 0);
    double sum = 0;
    for (int k = 0; k < step->saved_count[along]; k++)
        sum += entries[k].value * values[entries[k].index];
    return sum;
}

static void undo_fixed_column(const presolver *p, const reduction *step, solution *s)
{
    int j = step->column;
    s->x[j] = step->value;
    s->col_dual[j] = step->cost - saved_dot(p, step, COLUMN, s->row_dual);
    s->col_basis[j] = recorded_side(step, s->col_dual[j]);
}

/* If the column rests on a bound that came through the row, it hands its dual to the row. */
static void undo_borrowed_bounds(const reduction *step, solution *s)
{
    int i = step->row, j = step->column;
    bool at_upper = s->col_basis[j] == BOXLP_AT_UPPER;
    if ((!at_upper && s->col_basis[j] != BOXLP_AT_LOWER) || !step->tightened[at_upper])
        return;
    double dual = s->col_dual[j] / step->entry;
    s->row_dual[i] += dual;
    s->col_dual[j] = 0;
    s->col_basis[j] = BOXLP_INACTIVE;
    if (step->kind == BOUNDS_FROM_ROW) {
        s->row_basis[i] = upper_if(at_upper == (step->entry > 0));
    } else {
        s->row_basis[i] = side_by_dual(s->row_dual[i]);
        s->col_dual[step->other] = -step->other_entry * dual;
        s->col_basis[step->other] = upper_if(at_upper != ((step->entry > 0) == (step->other_entry > 0)));
    }
}

/* The row takes the least dual that gives every reduced cost the sign of its forced bound. */
static void undo_forcing_row(const presolver *p, const reduction *step, solution *s)
{
    const saved_entry *entries = p->saved + step->saved;
    double sign = step->side == BOXLP_AT_LOWER ? 1 : -1, dual = 0;
    int entering = -1;
    for (int k = 0; k < step->saved_count[ROW]; k++) {
        double needed = s->col_dual[entries[k].index] / entries[k].value;
        if (sign * needed > sign * dual) {
            dual = needed;
            entering = entries[k].index;
        }
    }
    if (entering < 0)
        return;
    for (int k = 0; k < step->saved_count[ROW]; k++)
        s->col_dual[entries[k].index] -= dual * entries[k].value;
    s->row_dual[step->row] = dual;
    s->row_basis[step->row] = (signed char)step->side;
    s->col_dual[entering] = 0;
    s->col_basis[entering] = BOXLP_INACTIVE;
}

static void undo_substitution(const presolver *p, const reduction *step, solution *s)
{
    double dual = (step->cost - saved_dot(p, step, COLUMN, s->row_dual)) / step->entry;
    s->x[step->column] = (step->value - saved_dot(p, step, ROW, s->x)) / step->entry;
    s->row_dual[step->row] = dual;
    s->row_basis[step->row] = recorded_side(step, dual);
}

/* The widened row was inactive, so one of the row and the column is, and the other rests on a limit. */
static void share_inactive_row(const reduction *step, double others, solution *s)
{
    int i = step->row, j = step->column;
    const double *limits = step->row_limits, *bounds = step->column_bounds;
    int end = isfinite(bounds[0]) ? 0 : 1;
    s->x[j] = isfinite(bounds[end]) ? bounds[end] : 0;
    double activity = others + step->entry * s->x[j];
    if (limits[0] < limits[1] && limits[0] <= activity && activity <= limits[1]) {
        s->col_basis[j] = (signed char)(isfinite(bounds[end]) ? upper_if(end) : BOXLP_HELD);
    } else {
        s->row_basis[i] = upper_if(activity > limits[1]);
        s->x[j] = (limits[activity > limits[1]] - others) / step->entry;
    }
}

static void undo_slack_column(const presolver *p, const reduction *step, solution *s)
{
    int i = step->row, j = step->column;
    if (s->row_basis[i] == BOXLP_INACTIVE) {
        share_inactive_row(step, saved_dot(p, step, ROW, s->x), s);
    } else {
        bool at_upper = (s->row_basis[i] == BOXLP_AT_LOWER) == (step->entry > 0);
        s->x[j] = step->column_bounds[at_upper];
        s->col_basis[j] = upper_if(at_upper);
        s->col_dual[j] = -step->entry * s->row_dual[i];
    }
    s->row_dual[i] += step->cost / step->entry;
    if (step->row_limits[0] == step->row_limits[1] && s->row_basis[i] != BOXLP_INACTIVE)
        s->row_basis[i] = side_by_dual(s->row_dual[i]);
}

/* Whatever a step does not set starts inactive, with a zero dual. */
static void undo(const presolver *p, const reduction *step, solution *s)
{
    switch (step->kind) {
    case FIXED_COLUMN:
        undo_fixed_column(p, step, s);
        break;
    case BOUNDS_FROM_ROW:
    case BOUNDS_FROM_COLUMN:
        undo_borrowed_bounds(step, s);
        break;
    case FORCING_ROW:
        undo_forcing_row(p, step, s);
        break;
    case SUBSTITUTION:
        undo_substitution(p, step, s);
        break;
    case SLACK_COLUMN:
        undo_slack_column(p, step, s);
        break;
    }
}

static bool new_solution(int64_t rows, int columns, solution *s)
{
    *s = (solution){.x = NEW(double, columns),
                    .col_dual = NEW(double, columns),
                    .col_basis = NEW(signed char, columns),
                    .row_dual = NEW(double, rows),
                    .row_basis = NEW(signed char, rows)};
    return s->x && s->col_dual && s->col_basis && s->row_dual && s->row_basis;
}

static bool undo_all(const presolver *p, const solution *smaller, bool with_costs, solution *s)
{
    const line_table *rows = &p->lines[ROW], *columns = &p->lines[COLUMN];
    if (!new_solution(rows->count, columns->count, s))
        return false;
    for (int i = 0, kept = 0; i < rows->count; i++)
        if (!rows->removed[i]) {
            s->row_dual[i] = smaller->row_dual[kept];
            s->row_basis[i] = smaller->row_basis[kept++];
        }
    for (int j = 0, kept = 0; j < columns->count; j++)
        if (!columns->removed[j]) {
            s->x[j] = smaller->x[kept];
            s->col_dual[j] = smaller->col_dual[kept];
            s->col_basis[j] = smaller->col_basis[kept++];
        }
    for (int64_t k = p->reduction_count - 1; k >= 0; k--) {
        reduction step = p->reductions[k];
        step.cost *= with_costs;
        undo(p, &step, s);
    }
    return true;
}

bool presolve_undo(const presolver *p, const solution *smaller, solution *original)
{
    return undo_all(p, smaller, true, original);
}

/* Negated, a Farkas vector is a dual solution for costs of zero, and it travels back as one. */
static bool farkas_as_duals(const boxlp_model *model, const double *farkas, solution *s)
{
    if (!new_solution(model->a.rows, model->columns, s))
        return false;
    for (int64_t i = 0; i < model->a.rows; i++)
        if (farkas[i] != 0) {
            s->row_dual[i] = -farkas[i];
            s->row_basis[i] = side_by_dual(s->row_dual[i]);
            row_add(matrix_get_row(&model->a, i), farkas[i], s->col_dual);
        }
    for (int j = 0; j < model->columns; j++)
        if (s->col_dual[j] != 0 && isfinite((s->col_dual[j] > 0 ? model->col_lower : model->col_upper)[j]))
            s->col_basis[j] = side_by_dual(s->col_dual[j]);
    return true;
}

double *presolve_undo_farkas(const presolver *p, const double *farkas)
{
    solution smaller = {0}, original = {0};
    double *out = NULL;
    if (farkas_as_duals(p->smaller, farkas, &smaller) && undo_all(p, &smaller, false, &original)) {
        out = original.row_dual;
        original.row_dual = NULL;
        for (int i = 0; i < p->lines[ROW].count; i++)
            out[i] = 0 - out[i];
    }
    solution_release(&smaller);
    solution_release(&original);
    return out;
}

void presolve_restrict(const presolver *p, solution *original)
{
    for (int i = 0, kept = 0; i < p->lines[ROW].count; i++)
        if (!p->lines[ROW].removed[i])
            original->row_dual[kept++] = original->row_dual[i];
    for (int j = 0, kept = 0; j < p->lines[COLUMN].count; j++)
        if (!p->lines[COLUMN].removed[j]) {
            original->x[kept] = original->x[j];
            original->col_dual[kept++] = original->col_dual[j];
        }
}
