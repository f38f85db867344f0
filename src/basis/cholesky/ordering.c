/* Minimum degree is by AMD (Amestoy, Davis and Duff, "An approximate minimum degree ordering algorithm"), and
 * nested dissection by Scotch. The elimination tree is Liu's, "The role of elimination trees in sparse
 * factorization", and the column counts are those of Gilbert, Ng and Peyton, "An efficient algorithm to
 * compute row and column counts for sparse Cholesky factorization". */
#include "src/basis/cholesky/ordering.h"

#include "src/basis/cholesky/dissection.h"

#include <amd.h>
#include <limits.h>
#include <stdlib.h>

/* Dissecting takes as long as this many operations of a factorisation, for each edge and for each row. It is
 * tried if a single factorisation takes a good share of that, since a barrier run has some forty. */
#define DISSECTION_PER_EDGE 1e4
#define DISSECTION_PER_ROW 2e5
#define WORTH_DISSECTING 0.3
/* An entry of the factor costs as much as this many operations, in scattering and in solves. */
#define ENTRY_COST 200

static bool list_neighbours(const matrix *rows, const matrix *columns, int *seen, row_graph *graph)
{
    int64_t capacity = 0, count = 0;
    for (int i = 0; i < graph->size; i++) {
        if (count > INT_MAX / 2 - graph->size ||
            !RESERVE(graph->neighbour, capacity, count + graph->size + 1))
            return false;
        matrix_row row = matrix_get_row(rows, i);
        seen[i] = i + 1;
        for (int k = 0; k < row.count; k++) {
            matrix_row column = matrix_get_row(columns, row.index[k]);
            for (int at = 0; at < column.count; at++) {
                graph->neighbour[count] = column.index[at];
                count += seen[column.index[at]] != i + 1;
                seen[column.index[at]] = i + 1;
            }
        }
        graph->start[i + 1] = (int)count;
    }
    return true;
}

bool row_graph_build(const matrix *columns, row_graph *graph)
{
    *graph = (row_graph){.size = columns->columns, .start = NEW(int, (int64_t)columns->columns + 1)};
    matrix rows = {0};
    int *seen = NEW(int, graph->size);
    bool built = graph->start && seen && matrix_transpose(columns, &rows) &&
                 list_neighbours(&rows, columns, seen, graph);
    matrix_release(&rows);
    free(seen);
    return built;
}

void row_graph_release(row_graph *graph)
{
    free(graph->start);
    free(graph->neighbour);
    *graph = (row_graph){0};
}

static void invert(ordering *order, int size)
{
    for (int k = 0; k < size; k++)
        order->pivot[order->row[k]] = k;
}

static void find_tree(const row_graph *graph, ordering *order, int *ancestor)
{
    for (int k = 0; k < graph->size; k++) {
        order->parent[k] = ancestor[k] = -1;
        for (int e = graph->start[order->row[k]]; e < graph->start[order->row[k] + 1]; e++)
            for (int i = order->pivot[graph->neighbour[e]], next; i >= 0 && i < k; i = next) {
                next = ancestor[i];
                ancestor[i] = k;
                order->parent[i] = next < 0 ? k : order->parent[i];
            }
    }
}

/* Each subtree takes the last free places below its parent. `work` has three items for each pivot. */
static void number_in_postorder(ordering *order, int size, int *work)
{
    int *subtree = work, *place = work + size, *end = place + size, roots_end = size;
    for (int k = 0; k < size; k++)
        subtree[k] = 1;
    for (int k = 0; k < size; k++)
        if (order->parent[k] >= 0)
            subtree[order->parent[k]] += subtree[k];
    for (int k = size - 1; k >= 0; k--) {
        int *free_end = order->parent[k] < 0 ? &roots_end : &end[order->parent[k]];
        end[k] = place[k] = *free_end - 1;
        *free_end -= subtree[k];
    }
    for (int k = 0; k < size; k++) {
        subtree[place[k]] = order->row[k];
        end[place[k]] = order->parent[k] < 0 ? -1 : place[order->parent[k]];
    }
    COPY(order->row, subtree, size);
    COPY(order->parent, end, size);
    invert(order, size);
}

static int find_root(int *ancestor, int k)
{
    while (ancestor[k] != k)
        k = ancestor[k] = ancestor[ancestor[k]];
    return k;
}

/* Row i of L is a subtree of the elimination tree. Each of its leaves adds 1, and the meeting point of two
 * consecutive leaves and the parent of i take 1 off; a column's count is the sum over its descendants. */
static void count_columns(const row_graph *graph, ordering *order, int *work)
{
    int size = graph->size, *count = order->count;
    int *first_descendant = work, *last_leaf = work + size, *ancestor = last_leaf + size;
    for (int k = 0; k < size; k++) {
        first_descendant[k] = ancestor[k] = k;
        last_leaf[k] = -1;
        count[k] = 0;
    }
    for (int k = 0; k < size; k++) {
        count[k] += first_descendant[k] == k;
        for (int e = graph->start[order->row[k]]; e < graph->start[order->row[k] + 1]; e++) {
            int i = order->pivot[graph->neighbour[e]];
            if (i < k || last_leaf[i] >= first_descendant[k])
                continue;
            count[k]++;
            if (last_leaf[i] >= 0)
                count[find_root(ancestor, last_leaf[i])]--;
            last_leaf[i] = k;
        }
        int parent = order->parent[k];
        if (parent >= 0) {
            count[parent]--;
            ancestor[k] = parent;
            first_descendant[parent] = MIN(first_descendant[parent], first_descendant[k]);
        }
    }
    for (int k = 0; k < size; k++) {
        if (order->parent[k] >= 0)
            count[order->parent[k]] += count[k];
        order->entries += count[k];
        order->operations += (double)count[k] * count[k];
    }
}

static bool list_by_degree(const row_graph *graph, int *rows)
{
    return graph->size == 0 ||
           amd_order(graph->size, graph->start, graph->neighbour, rows, NULL, NULL) >= AMD_OK;
}

static bool order_by(bool (*list)(const row_graph *, int *), const row_graph *graph, arena *pool,
                     ordering *out)
{
    int size = graph->size, *work = NEW(int, 3 * (int64_t)size);
    *out = (ordering){.row = ARENA_NEW(pool, int, size),
                      .pivot = ARENA_NEW(pool, int, size),
                      .parent = ARENA_NEW(pool, int, size),
                      .count = ARENA_NEW(pool, int, size),
                      .dissected = list == dissection_order};
    bool ordered = work && !pool->failed && list(graph, out->row);
    if (ordered) {
        invert(out, size);
        find_tree(graph, out, work);
        number_in_postorder(out, size, work);
        count_columns(graph, out, work);
    }
    free(work);
    return ordered;
}

bool ordering_by_degree(const row_graph *graph, arena *pool, ordering *out)
{
    return order_by(list_by_degree, graph, pool, out);
}

bool ordering_by_dissection(const row_graph *graph, arena *pool, ordering *out)
{
    return order_by(dissection_order, graph, pool, out);
}

static double cost_of(const ordering *order)
{
    return order->operations + ENTRY_COST * order->entries;
}

bool ordering_by_cheaper(const row_graph *graph, arena *pool, ordering *out)
{
    if (!ordering_by_degree(graph, pool, out))
        return false;
    double dissection_cost =
        DISSECTION_PER_EDGE * graph->start[graph->size] + DISSECTION_PER_ROW * graph->size;
    ordering other;
    if (out->operations > WORTH_DISSECTING * dissection_cost && ordering_by_dissection(graph, pool, &other) &&
        cost_of(&other) < cost_of(out))
        *out = other;
    return !pool->failed;
}
