/* Reductions that begin with a column: fixed, dominated and singleton columns. */
#include "src/model/presolve/presolver.h"

/* A singleton column is not divided into a row whose other entries exceed its own by more than this. */
#define WIDEST_RATIO 1e4

void fix_column(presolver *p, int column, boxlp_activity side)
{
    line_table *rows = &p->lines[ROW], *columns = &p->lines[COLUMN];
    double value = side == BOXLP_HELD       ? 0
                   : side == BOXLP_AT_UPPER ? columns->upper[column]
                                            : columns->lower[column];
    lines_record(
        p,
        (reduction){
            .kind = FIXED_COLUMN, .column = column, .side = side, .cost = p->cost[column], .value = value},
        false, true);
    FOR_EACH_NODE (at, p, COLUMN, column) {
        rows->lower[p->nodes[at].line[ROW]] -= p->nodes[at].value * value;
        rows->upper[p->nodes[at].line[ROW]] -= p->nodes[at].value * value;
    }
    lines_remove(p, COLUMN, column);
}

/* The reduced cost lies between `least` and `most` whatever the duals. Returns whether that fixes it. */
static bool fix_by_reduced_cost(presolver *p, int column, double least, double most)
{
    const line_table *columns = &p->lines[COLUMN];
    if (least >= 0 && columns->lower[column] > -INFINITY)
        fix_column(p, column, BOXLP_AT_LOWER);
    else if (most <= 0 && columns->upper[column] < INFINITY)
        fix_column(p, column, BOXLP_AT_UPPER);
    else if (columns->length[column] == 0 && p->cost[column] == 0)
        fix_column(p, column, BOXLP_HELD);
    return columns->removed[column];
}

static bool fix_if_no_row_objects(presolver *p, int column)
{
    const line_table *rows = &p->lines[ROW];
    double least = p->cost[column], most = least;
    FOR_EACH_NODE (at, p, COLUMN, column) {
        int i = p->nodes[at].line[ROW];
        bool positive = p->nodes[at].value > 0;
        least = isfinite(positive ? rows->lower[i] : rows->upper[i]) ? -INFINITY : least;
        most = isfinite(positive ? rows->upper[i] : rows->lower[i]) ? INFINITY : most;
        if (least < 0 && most > 0)
            return false;
    }
    return fix_by_reduced_cost(p, column, least, most);
}

static bool is_fit_to_divide(const presolver *p, const node *entry)
{
    FOR_EACH_NODE (at, p, ROW, entry->line[ROW])
        if (fabs(p->nodes[at].value) > WIDEST_RATIO * fabs(entry->value))
            return false;
    return true;
}

/* The row is an equation, or the column has no cost. */
static void absorb_slack(presolver *p, int column)
{
    line_table *rows = &p->lines[ROW], *columns = &p->lines[COLUMN];
    int row = p->nodes[columns->first[column]].line[ROW];
    double entry = p->nodes[columns->first[column]].value, price = p->cost[column] / entry;
    reduction step = {.kind = SLACK_COLUMN,
                      .row = row,
                      .column = column,
                      .entry = entry,
                      .cost = p->cost[column],
                      .row_limits = {rows->lower[row], rows->upper[row]},
                      .column_bounds = {columns->lower[column], columns->upper[column]}};
    lines_remove(p, COLUMN, column);
    lines_record(p, step, true, false);
    rows->lower[row] -= entry * step.column_bounds[entry > 0];
    rows->upper[row] -= entry * step.column_bounds[entry < 0];
    FOR_EACH_NODE (at, p, ROW, row) {
        p->cost[p->nodes[at].line[COLUMN]] -= price * p->nodes[at].value;
        lines_touch(p, COLUMN, p->nodes[at].line[COLUMN]);
    }
}

/* A free singleton fixes its row's dual, and so the side on which the row is tight. */
static void reduce_singleton(presolver *p, int column, bool even_if_long)
{
    line_table *rows = &p->lines[ROW], *columns = &p->lines[COLUMN];
    const node *only = &p->nodes[columns->first[column]];
    int row = only->line[ROW];
    double dual = p->cost[column] / only->value;
    if (rows->length[row] > LONG_LINE && !even_if_long)
        return;
    bool frees_lower = rows->lower[row] == -INFINITY ||
                       !isfinite((only->value > 0 ? columns->upper : columns->lower)[column]);
    bool frees_upper = rows->upper[row] == INFINITY ||
                       !isfinite((only->value > 0 ? columns->lower : columns->upper)[column]);
    if (dual == 0 && frees_lower && frees_upper) {
        absorb_slack(p, column);
        return;
    }
    double limit =
        dual > 0 || (dual == 0 && isfinite(rows->lower[row])) ? rows->lower[row] : rows->upper[row];
    if (!isfinite(limit) || !is_implied_free(p, column) || !is_fit_to_divide(p, only))
        return;
    boxlp_activity side = rows->lower[row] == rows->upper[row] ? BOXLP_INACTIVE
                          : limit == rows->lower[row]          ? BOXLP_AT_LOWER
                                                               : BOXLP_AT_UPPER;
    substitute(p, row, column, side);
}

void reduce_column(presolver *p, int column, bool even_if_long)
{
    const line_table *columns = &p->lines[COLUMN];
    if (columns->lower[column] == columns->upper[column])
        fix_column(p, column, BOXLP_INACTIVE);
    else if ((columns->length[column] <= LONG_LINE || even_if_long) && !fix_if_no_row_objects(p, column) &&
             columns->length[column] == 1)
        reduce_singleton(p, column, even_if_long);
}

/* A singleton column that lacks a bound has a reduced cost of one sign, which limits its row's dual. */
static void find_dual_limits(presolver *p)
{
    const line_table *rows = &p->lines[ROW], *columns = &p->lines[COLUMN];
    for (int i = 0; i < rows->count; i++) {
        p->dual_limit[0][i] = rows->upper[i] < INFINITY ? -INFINITY : 0;
        p->dual_limit[1][i] = rows->lower[i] > -INFINITY ? INFINITY : 0;
        p->dual_source[0][i] = p->dual_source[1][i] = -1;
    }
    for (int j = 0; j < columns->count; j++) {
        if (columns->length[j] != 1)
            continue;
        const node *only = &p->nodes[columns->first[j]];
        int i = only->line[ROW];
        double limit = p->cost[j] / only->value;
        for (int end = 0; end < 2; end++) {
            double bound = (end == (only->value > 0) ? columns->upper : columns->lower)[j];
            if (!isfinite(bound) && (end ? limit < p->dual_limit[1][i] : limit > p->dual_limit[0][i])) {
                p->dual_limit[end][i] = limit;
                p->dual_source[end][i] = j;
            }
        }
    }
}

void fix_dominated_columns(presolver *p)
{
    find_dual_limits(p);
    for (int j = 0; j < p->lines[COLUMN].count; j++) {
        double least = p->cost[j], most = least;
        FOR_EACH_NODE (at, p, COLUMN, j) {
            int i = p->nodes[at].line[ROW];
            double entry = p->nodes[at].value;
            /* A column that limits a dual has to stay, for the others' sake. */
            bool is_source = p->dual_source[0][i] == j || p->dual_source[1][i] == j;
            least = is_source ? -INFINITY : least - entry * p->dual_limit[entry > 0][i];
            most = is_source ? INFINITY : most - entry * p->dual_limit[entry < 0][i];
            if (least == -INFINITY && most == INFINITY)
                break;
        }
        if (!p->lines[COLUMN].removed[j])
            fix_by_reduced_cost(p, j, least, most);
    }
}

void absorb_slack_columns(presolver *p)
{
    const line_table *rows = &p->lines[ROW], *columns = &p->lines[COLUMN];
    for (int j = 0; j < columns->count; j++) {
        if (columns->length[j] != 1)
            continue;
        const node *only = &p->nodes[columns->first[j]];
        if (rows->lower[only->line[ROW]] == rows->upper[only->line[ROW]] && is_fit_to_divide(p, only))
            absorb_slack(p, j);
    }
}
