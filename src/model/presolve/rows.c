/* Reductions that begin with a row: singletons, rows that the bounds satisfy, and rows that they force. */
#include "src/model/presolve/presolver.h"

/* What is left of an empty row's limits may be the rounding error of the terms that were moved there. */
#define EMPTY_ROW_ROUNDING 1e-11

static void turn_into_bounds(presolver *p, int row)
{
    const line_table *rows = &p->lines[ROW];
    const node *only = &p->nodes[rows->first[row]];
    reduction step = {
        .kind = BOUNDS_FROM_ROW, .row = row, .column = only->line[COLUMN], .entry = only->value};
    double from_lower = rows->lower[row] / step.entry, from_upper = rows->upper[row] / step.entry;
    if (!tighten_column(p, &step, MIN(from_lower, from_upper), MAX(from_lower, from_upper)))
        return;
    lines_record(p, step, false, false);
    lines_remove(p, ROW, row);
}

/* The row meets its limit on this side only with every column at a bound. */
static void force_columns(presolver *p, int row, boxlp_activity side)
{
    int64_t first = p->saved_count, count = p->lines[ROW].length[row];
    lines_record(p, (reduction){.kind = FORCING_ROW, .row = row, .side = side}, true, false);
    lines_remove(p, ROW, row);
    for (int64_t k = first; k < first + count && !p->failed; k++) {
        bool at_lower = (p->saved[k].value > 0) == (side == BOXLP_AT_UPPER);
        fix_column(p, p->saved[k].index, at_lower ? BOXLP_AT_LOWER : BOXLP_AT_UPPER);
    }
}

static bool ties(double a, double b, double terms)
{
    return at_most(a, b, MIN(terms, MOST_TERMS)) && at_most(b, a, MIN(terms, MOST_TERMS));
}

static void compare_with_bounds(presolver *p, int row)
{
    const activity_range *range = lines_activity(p, row);
    double lower = p->lines[ROW].lower[row], upper = p->lines[ROW].upper[row];
    double least = range->infinite[0] ? -INFINITY : range->finite[0];
    double most = range->infinite[1] ? INFINITY : range->finite[1];
    if ((lower <= least || ties(lower, least, range->terms)) &&
        (most <= upper || ties(most, upper, range->terms)))
        lines_remove(p, ROW, row);
    else if (ties(least, upper, range->terms))
        force_columns(p, row, BOXLP_AT_UPPER);
    else if (ties(most, lower, range->terms))
        force_columns(p, row, BOXLP_AT_LOWER);
}

void reduce_row(presolver *p, int row, bool even_if_long)
{
    const line_table *rows = &p->lines[ROW];
    int length = rows->length[row];
    if (length == 0) {
        if (rows->lower[row] <= EMPTY_ROW_ROUNDING && rows->upper[row] >= -EMPTY_ROW_ROUNDING)
            lines_remove(p, ROW, row);
    } else if (length == 1) {
        turn_into_bounds(p, row);
    } else if (length <= LONG_LINE || even_if_long) {
        compare_with_bounds(p, row);
        if (length == 2 && !rows->removed[row] && rows->lower[row] == rows->upper[row])
            substitute_doubleton(p, row);
    }
}
