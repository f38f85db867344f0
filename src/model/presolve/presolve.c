/* The order of the reductions, and the way from a model into the presolver and out again. The reductions are
 * those of Andersen and Andersen, "Presolving in linear programming". Each keeps an optimal basis of the
 * model within the bases that postsolve can give. Sweeps go on until one removes too little. */
#include "src/model/presolve/presolver.h"

#include <limits.h>
#include <stdlib.h>

enum { MOST_SWEEPS = 8, DENSE_LINE = 40 };
/* Shares of the rows and columns: what a sweep must remove to earn another, and presolve to be kept. */
#define WORTH_A_SWEEP 0.01
#define WORTH_KEEPING 0.02

static void open_table(arena *pool, line_table *table, int count, const double *lower, const double *upper)
{
    *table = (line_table){.count = count,
                          .alive = count,
                          .first = ARENA_NEW(pool, int, count),
                          .length = ARENA_NEW(pool, int, count),
                          .lower = ARENA_NEW(pool, double, count),
                          .upper = ARENA_NEW(pool, double, count),
                          .removed = ARENA_NEW(pool, bool, count),
                          .queued = ARENA_NEW(pool, bool, count),
                          .queue = ARENA_NEW(pool, int, count)};
    if (pool->failed)
        return;
    COPY(table->lower, lower, count);
    COPY(table->upper, upper, count);
    for (int k = 0; k < count; k++) {
        table->first[k] = -1;
        table->queued[k] = true;
        table->queue[table->queue_length++] = k;
    }
}

static bool load(presolver *p, const boxlp_model *model, int64_t entries)
{
    int rows = (int)model->a.rows;
    open_table(&p->pool, &p->lines[ROW], rows, model->row_lower, model->row_upper);
    open_table(&p->pool, &p->lines[COLUMN], model->columns, model->col_lower, model->col_upper);
    p->cost = ARENA_NEW(&p->pool, double, model->columns);
    p->ranges = ARENA_NEW(&p->pool, activity_range, rows);
    for (int end = 0; end < 2; end++) {
        p->dual_limit[end] = ARENA_NEW(&p->pool, double, rows);
        p->dual_source[end] = ARENA_NEW(&p->pool, int, rows);
    }
    p->spare_node = -1;
    if (p->pool.failed || !RESERVE(p->nodes, p->node_capacity, entries))
        return false;
    for (int j = 0; j < model->columns; j++)
        p->cost[j] = model->maximise ? -model->cost[j] : model->cost[j];
    for (int i = 0; i < rows; i++) {
        matrix_row row = matrix_get_row(&model->a, i);
        for (int k = 0; k < row.count; k++)
            if (row.value[k] != 0)
                lines_insert(p, i, row_column(row, k), row.value[k]);
    }
    return true;
}

static int size_of(const presolver *p)
{
    return p->lines[ROW].alive + p->lines[COLUMN].alive;
}

static void follow_changes(presolver *p)
{
    while (p->lines[ROW].queue_length + p->lines[COLUMN].queue_length > 0 && !p->failed) {
        for (int i; (i = lines_next_touched(p, ROW)) >= 0;)
            reduce_row(p, i, false);
        for (int j; (j = lines_next_touched(p, COLUMN)) >= 0;)
            reduce_column(p, j, false);
    }
}

static void visit_long_lines(presolver *p)
{
    const line_table *rows = &p->lines[ROW], *columns = &p->lines[COLUMN];
    for (int i = 0; i < rows->count && !p->failed; i++)
        if (rows->length[i] > LONG_LINE)
            reduce_row(p, i, true);
    for (int j = 0; j < columns->count && !p->failed; j++)
        if (columns->length[j] > LONG_LINE ||
            (columns->length[j] == 1 && rows->length[p->nodes[columns->first[j]].line[ROW]] > LONG_LINE))
            reduce_column(p, j, true);
}

static void reduce(presolver *p)
{
    void (*const stages[])(presolver *) = {visit_long_lines, fix_dominated_columns, substitute_free_columns};
    follow_changes(p);
    for (int sweep = 0; sweep < MOST_SWEEPS; sweep++) {
        int before = size_of(p);
        for (size_t k = 0; k < sizeof stages / sizeof *stages; k++) {
            stages[k](p);
            follow_changes(p);
        }
        if (before - size_of(p) <= WORTH_A_SWEEP * before)
            break;
    }
    /* Last, because it turns equations, which substitution needs, into ranges. */
    absorb_slack_columns(p);
    follow_changes(p);
}

/* Filling by columns leaves the indices of each row in order. */
static bool build_smaller_model(presolver *p)
{
    const line_table *rows = &p->lines[ROW], *columns = &p->lines[COLUMN];
    int64_t entries = 0, *next = ARENA_NEW(&p->pool, int64_t, rows->count);
    for (int i = 0; i < rows->count; i++)
        entries += rows->length[i];
    boxlp_model *model = p->smaller = model_create(rows->alive, columns->alive, entries);
    if (!model || !next)
        return false;
    for (int i = 0, kept = 0; i < rows->count; i++)
        if (!rows->removed[i]) {
            model->row_lower[kept] = rows->lower[i];
            model->row_upper[kept] = rows->upper[i];
            next[i] = model->a.start[kept++];
            model->a.start[kept] = next[i] + rows->length[i];
        }
    for (int j = 0, kept = 0; j < columns->count; j++) {
        if (columns->removed[j])
            continue;
        model->col_lower[kept] = columns->lower[j];
        model->col_upper[kept] = columns->upper[j];
        model->cost[kept] = p->cost[j];
        FOR_EACH_NODE (at, p, COLUMN, j) {
            int64_t place = next[p->nodes[at].line[ROW]]++;
            model->a.index[place] = kept;
            model->a.value[place] = p->nodes[at].value;
        }
        kept++;
    }
    free(p->nodes);
    p->nodes = NULL;
    return true;
}

bool presolve_run(const boxlp_model *model, presolver **out)
{
    *out = NULL;
    int64_t size = model->a.rows + model->columns, entries = 0;
    for (int64_t k = matrix_entries(&model->a) - 1; k >= 0; k--)
        entries += model->a.value[k] != 0;
    if (entries > DENSE_LINE * size || MAX(entries, size) > INT_MAX / 2)
        return true;
    presolver *p = NEW(presolver, 1);
    bool enough = p && load(p, model, entries);
    if (enough) {
        reduce(p);
        bool worthwhile = (double)(size - size_of(p)) > WORTH_KEEPING * (double)size;
        enough = !p->failed && (!worthwhile || build_smaller_model(p));
    }
    if (enough && p->smaller)
        *out = p;
    else
        presolve_destroy(&p);
    return enough;
}

void presolve_destroy(presolver **handle)
{
    presolver *p = *handle;
    if (!p)
        return;
    model_destroy(&p->smaller);
    free(p->nodes);
    free(p->reductions);
    free(p->saved);
    arena_release(&p->pool);
    free(p);
    *handle = NULL;
}

const boxlp_model *presolve_smaller_model(const presolver *p)
{
    return p->smaller;
}
