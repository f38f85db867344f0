/* Eliminating a column by an equation, where its bounds are implied or can be handed on. */
#include "src/model/presolve/presolver.h"

/* Of its row's largest entry: a smaller pivot would magnify the row's rounding errors. */
#define PIVOT_SHARE 0.01
/* Of two entries further apart than the first ratio, the larger is the pivot. Beyond the second, the bounds
 * that it would hand on are too inexact. */
#define DOUBLETON_SHARE 1e-3
#define LEAST_DOUBLETON_RATIO 1e-7
/* Of its terms: a smaller sum is a zero with rounding errors. */
#define CANCELLED 1e-12
enum { MOST_PRODUCTS = 400, MOST_GROWTH = 4 }; /* of one elimination: multiplications, and net new entries */

/* Adds to *implied whether the node's row keeps its column above the lower and below the upper bound. */
static void note_implied_bounds(presolver *p, const node *item, bool implied[2])
{
    const line_table *rows = &p->lines[ROW], *columns = &p->lines[COLUMN];
    int i = item->line[ROW], j = item->line[COLUMN];
    const activity_range *range = lines_activity(p, i);
    double low = item->value * columns->lower[j], high = item->value * columns->upper[j];
    double own[2] = {MIN(low, high), MAX(low, high)};
    for (int end = 0; end < 2; end++) {
        /* With the others at this end of their range, the row's opposite limit restrains the own term. */
        bool own_finite = isfinite(own[end]);
        if (range->infinite[end] > !own_finite)
            continue;
        double implied_limit =
            (end ? rows->lower : rows->upper)[i] - (range->finite[end] - (own_finite ? own[end] : 0));
        double terms = MIN(range->terms, MOST_TERMS);
        implied[(item->value > 0) != end] |=
            end ? at_most(own[0], implied_limit, terms) : at_most(implied_limit, own[1], terms);
    }
}

bool is_implied_free(presolver *p, int column)
{
    const line_table *columns = &p->lines[COLUMN];
    bool implied[2] = {columns->lower[column] == -INFINITY, columns->upper[column] == INFINITY};
    FOR_EACH_NODE (at, p, COLUMN, column) {
        int i = p->nodes[at].line[ROW];
        if (implied[0] && implied[1])
            break;
        if (p->ranges[i].current || p->lines[ROW].length[i] <= LONG_LINE)
            note_implied_bounds(p, &p->nodes[at], implied);
    }
    return implied[0] && implied[1];
}

static double cancelling_sum(double a, double b)
{
    return fabs(a + b) < CANCELLED * fabs(a) ? 0 : a + b;
}

static void add_to_entry(presolver *p, int row, int column, double change)
{
    int at = lines_find(p, row, column);
    if (at < 0) {
        if (change != 0)
            lines_insert(p, row, column, change);
    } else if ((p->nodes[at].value = cancelling_sum(p->nodes[at].value, change)) == 0) {
        lines_erase(p, at);
    }
}

void substitute(presolver *p, int row, int column, boxlp_activity side)
{
    line_table *rows = &p->lines[ROW];
    int pivot_node = lines_find(p, row, column);
    double pivot = p->nodes[pivot_node].value,
           limit = (side == BOXLP_AT_UPPER ? rows->upper : rows->lower)[row];
    lines_erase(p, pivot_node);
    int row_count = rows->length[row], column_count = p->lines[COLUMN].length[column];
    reduction step = {.kind = SUBSTITUTION,
                      .row = row,
                      .column = column,
                      .side = side,
                      .entry = pivot,
                      .cost = p->cost[column],
                      .value = limit};
    lines_record(p, step, true, true);
    if (p->failed)
        return;
    lines_remove(p, ROW, row);
    lines_remove(p, COLUMN, column);
    const saved_entry *in_column = p->saved + p->saved_count - column_count, *in_row = in_column - row_count;
    for (int k = 0; k < row_count; k++)
        p->cost[in_row[k].index] =
            cancelling_sum(p->cost[in_row[k].index], -step.cost / pivot * in_row[k].value);
    for (int r = 0; r < column_count; r++) {
        int i = in_column[r].index;
        double factor = -in_column[r].value / pivot;
        rows->lower[i] += factor * limit;
        rows->upper[i] += factor * limit;
        for (int k = 0; k < row_count; k++)
            add_to_entry(p, i, in_row[k].index, factor * in_row[k].value);
    }
}

void substitute_doubleton(presolver *p, int row)
{
    const line_table *columns = &p->lines[COLUMN];
    const node *one = &p->nodes[p->lines[ROW].first[row]], *two = &p->nodes[one->next[ROW]];
    bool first_goes = columns->length[one->line[COLUMN]] < columns->length[two->line[COLUMN]];
    if (MIN(fabs(one->value), fabs(two->value)) < DOUBLETON_SHARE * MAX(fabs(one->value), fabs(two->value)))
        first_goes = fabs(one->value) > fabs(two->value);
    const node *going = first_goes ? one : two, *staying = first_goes ? two : one;
    if (fabs(staying->value) < LEAST_DOUBLETON_RATIO * fabs(going->value))
        return;
    reduction step = {.kind = BOUNDS_FROM_COLUMN,
                      .row = row,
                      .column = staying->line[COLUMN],
                      .other = going->line[COLUMN],
                      .entry = staying->value,
                      .other_entry = going->value};
    double limit = p->lines[ROW].lower[row];
    double from_lower = (limit - going->value * columns->lower[step.other]) / staying->value;
    double from_upper = (limit - going->value * columns->upper[step.other]) / staying->value;
    if (!tighten_column(p, &step, MIN(from_lower, from_upper), MAX(from_lower, from_upper)))
        return;
    lines_record(p, step, false, false);
    substitute(p, row, step.other, BOXLP_INACTIVE);
}

static double largest_entry(const presolver *p, axis along, int line)
{
    double largest = 0;
    FOR_EACH_NODE (at, p, along, line)
        largest = MAX(largest, fabs(p->nodes[at].value));
    return largest;
}

/* The shortest equation in which the column is a stable pivot, or -1. */
static int choose_equation(const presolver *p, int column, int most_products)
{
    const line_table *rows = &p->lines[ROW];
    int best = -1, others = p->lines[COLUMN].length[column] - 1;
    FOR_EACH_NODE (at, p, COLUMN, column) {
        int i = p->nodes[at].line[ROW];
        if (rows->lower[i] == rows->upper[i] &&
            (int64_t)MAX(others, 1) * (rows->length[i] - 1) <= most_products &&
            (best < 0 || rows->length[i] < rows->length[best]) &&
            fabs(p->nodes[at].value) >= PIVOT_SHARE * largest_entry(p, ROW, i))
            best = i;
    }
    return best;
}

static bool adds_few_entries(const presolver *p, int row, int column)
{
    int room = MOST_GROWTH + p->lines[ROW].length[row] + p->lines[COLUMN].length[column] - 1;
    if ((p->lines[ROW].length[row] - 1) * (p->lines[COLUMN].length[column] - 1) <= room)
        return true;
    FOR_EACH_NODE (down, p, COLUMN, column)
        FOR_EACH_NODE (across, p, ROW, row)
            if (lines_find(p, p->nodes[down].line[ROW], p->nodes[across].line[COLUMN]) < 0 && --room < 0)
                return false;
    return true;
}

/* The cheapest eliminations go first, since each makes its neighbours dearer. */
void substitute_free_columns(presolver *p)
{
    const line_table *columns = &p->lines[COLUMN];
    for (int most_products = MOST_PRODUCTS / 64; most_products <= MOST_PRODUCTS; most_products *= 8)
        for (int j = 0; j < columns->count && !p->failed; j++) {
            if (columns->length[j] == 0 || columns->length[j] > MIN(most_products, LONG_LINE) ||
                !is_implied_free(p, j))
                continue;
            int row = choose_equation(p, j, most_products);
            if (row >= 0 && adds_few_entries(p, row, j))
                substitute(p, row, j, BOXLP_INACTIVE);
        }
}
