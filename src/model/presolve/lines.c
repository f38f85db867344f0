/* Changes to the shrinking model. Each one queues the rows and columns that it may have opened up. */
#include "src/model/presolve/presolver.h"

#include <limits.h>

/* Bounds that cross by a rounding error of so many terms of their own size are taken as equal. */
#define CROSSING_TERMS 100

void lines_touch(presolver *p, axis along, int line)
{
    line_table *table = &p->lines[along];
    if (along == ROW)
        p->ranges[line].current = false;
    if (table->queued[line] || table->removed[line])
        return;
    int place = table->queue_head + table->queue_length++;
    table->queue[place < table->count ? place : place - table->count] = line;
    table->queued[line] = true;
}

int lines_next_touched(presolver *p, axis along)
{
    line_table *table = &p->lines[along];
    while (table->queue_length > 0 && !p->failed) {
        int line = table->queue[table->queue_head];
        table->queue_head = table->queue_head + 1 < table->count ? table->queue_head + 1 : 0;
        table->queue_length--;
        table->queued[line] = false;
        if (!table->removed[line])
            return line;
    }
    return -1;
}

int lines_find(const presolver *p, int row, int column)
{
    axis along = p->lines[ROW].length[row] < p->lines[COLUMN].length[column] ? ROW : COLUMN;
    FOR_EACH_NODE (at, p, along, along == ROW ? row : column)
        if (p->nodes[at].line[ROW] == row && p->nodes[at].line[COLUMN] == column)
            return at;
    return -1;
}

void lines_insert(presolver *p, int row, int column, double value)
{
    int at = p->spare_node;
    if (at >= 0) {
        p->spare_node = p->nodes[at].next[ROW];
    } else if (p->node_count < p->node_capacity ||
               (p->node_count < INT_MAX / 2 && RESERVE(p->nodes, p->node_capacity, p->node_count + 1))) {
        at = (int)p->node_count++;
    } else {
        p->failed = true;
        return;
    }
    node *item = &p->nodes[at];
    *item = (node){.line = {row, column}, .previous = {-1, -1}, .value = value};
    for (axis along = ROW; along <= COLUMN; along++) {
        line_table *table = &p->lines[along];
        int line = item->line[along];
        item->next[along] = table->first[line];
        if (item->next[along] >= 0)
            p->nodes[item->next[along]].previous[along] = at;
        table->first[line] = at;
        table->length[line]++;
        lines_touch(p, along, line);
    }
}

void lines_erase(presolver *p, int at)
{
    node *item = &p->nodes[at];
    for (axis along = ROW; along <= COLUMN; along++) {
        line_table *table = &p->lines[along];
        int line = item->line[along], previous = item->previous[along], next = item->next[along];
        *(previous >= 0 ? &p->nodes[previous].next[along] : &table->first[line]) = next;
        if (next >= 0)
            p->nodes[next].previous[along] = previous;
        table->length[line]--;
        lines_touch(p, along, line);
    }
    item->next[ROW] = p->spare_node;
    p->spare_node = at;
}

void lines_remove(presolver *p, axis along, int line)
{
    line_table *table = &p->lines[along];
    table->removed[line] = true;
    table->alive--;
    while (table->first[line] >= 0)
        lines_erase(p, table->first[line]);
}

void lines_set_bounds(presolver *p, int column, double lower, double upper)
{
    p->lines[COLUMN].lower[column] = lower;
    p->lines[COLUMN].upper[column] = upper;
    lines_touch(p, COLUMN, column);
    FOR_EACH_NODE (at, p, COLUMN, column)
        lines_touch(p, ROW, p->nodes[at].line[ROW]);
}

const activity_range *lines_activity(presolver *p, int row)
{
    if (p->ranges[row].current)
        return &p->ranges[row];
    const line_table *columns = &p->lines[COLUMN];
    activity_range range = {.current = true};
    FOR_EACH_NODE (at, p, ROW, row) {
        int j = p->nodes[at].line[COLUMN];
        double low = p->nodes[at].value * columns->lower[j], high = p->nodes[at].value * columns->upper[j];
        double ends[2] = {MIN(low, high), MAX(low, high)};
        for (int end = 0; end < 2; end++) {
            double term = isfinite(ends[end]) ? ends[end] : 0;
            range.infinite[end] += !isfinite(ends[end]);
            range.finite[end] += term;
            range.terms += fabs(term);
        }
    }
    p->ranges[row] = range;
    return &p->ranges[row];
}

void lines_record(presolver *p, reduction step, bool with_row, bool with_column)
{
    step.saved = p->saved_count;
    step.saved_count[ROW] = with_row ? p->lines[ROW].length[step.row] : 0;
    step.saved_count[COLUMN] = with_column ? p->lines[COLUMN].length[step.column] : 0;
    if (!RESERVE(p->reductions, p->reduction_capacity, p->reduction_count + 1) ||
        !RESERVE(p->saved, p->saved_capacity,
                 step.saved + step.saved_count[ROW] + step.saved_count[COLUMN] + 1)) {
        p->failed = true;
        return;
    }
    p->reductions[p->reduction_count++] = step;
    for (axis along = ROW; along <= COLUMN; along++)
        if (step.saved_count[along] > 0)
            FOR_EACH_NODE (at, p, along, along == ROW ? step.row : step.column)
                p->saved[p->saved_count++] = (saved_entry){p->nodes[at].line[!along], p->nodes[at].value};
}

bool tighten_column(presolver *p, reduction *step, double lower, double upper)
{
    double old_lower = p->lines[COLUMN].lower[step->column], old_upper = p->lines[COLUMN].upper[step->column];
    step->tightened[0] = lower > old_lower;
    step->tightened[1] = upper < old_upper;
    lower = MAX(lower, old_lower);
    upper = MIN(upper, old_upper);
    if (lower == INFINITY || upper == -INFINITY)
        return false;
    if (upper - lower < INFINITY && at_most(upper, lower, fabs(lower))) {
        if (!at_most(lower, upper, CROSSING_TERMS * (1 + fabs(lower))))
            return false;
        lower = upper = step->tightened[0] ? upper : lower;
    }
    if (step->tightened[0] || step->tightened[1])
        lines_set_bounds(p, step->column, lower, upper);
    return true;
}
