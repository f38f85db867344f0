/* The symbolic factorisation. A column joins the supernode of its parent if that adds few zeros, after
 * Ashcraft and Grimes, "The influence of relaxed supernode partitions on the multifrontal method". */
#include "src/basis/cholesky/supernodes.h"

#include "kernels/invariant.h"

/* Wide enough for BLAS to run near its peak, and narrow enough to keep several threads busy on a dense block.
 */
enum { GREATEST_WIDTH = 192 };
/* The share of zeros that a supernode may have. A narrow one may have more, as its overhead weighs more. */
#define ZEROS_IF_NARROW 0.2
#define ZEROS_IF_WIDE 0.05
enum { NARROW = 16 };
/* A subtree is one task if it has at most this share of the work. On several ranks the subtrees are larger,
 * since each supernode above them costs a message: so many for each rank. */
#define TASK_SHARE (1.0 / 128)
#define TASKS_PER_RANK 32

static bool adds_few_zeros(int width, int height, double entries)
{
    double stored = (double)width * height - 0.5 * width * (width - 1);
    return stored - entries <= (width <= NARROW ? ZEROS_IF_NARROW : ZEROS_IF_WIDE) * stored;
}

/* From the last column down, since the last column of a supernode gives its pattern. */
static void partition(supernodes *l, const ordering *order)
{
    supernode *node = l->nodes + l->size;
    double entries = 0;
    for (int k = l->size - 1; k >= 0; k--) {
        bool joins = order->parent[k] >= 0 && order->parent[k] < node->first + node->width &&
                     node->width < GREATEST_WIDTH &&
                     adds_few_zeros(node->width + 1, node->height + 1, entries + order->count[k]);
        if (joins)
            *node = (supernode){.first = k, .width = node->width + 1, .height = node->height + 1};
        else
            *--node = (supernode){.first = k, .width = 1, .height = order->count[k]};
        entries = (joins ? entries : 0) + order->count[k];
    }
    l->count = (int)(l->nodes + l->size - node);
    l->nodes = node;
    for (int s = 0; s < l->count; s++)
        for (int k = 0; k < node[s].width; k++)
            l->node_of[node[s].first + k] = s;
}

static int parent_of(const supernodes *l, const ordering *order, int s)
{
    int parent = order->parent[l->nodes[s].first + l->nodes[s].width - 1];
    return parent < 0 ? -1 : l->node_of[parent];
}

/* Row i lies in the supernodes on the paths from its earlier neighbours up to its own. */
static bool list_rows(supernodes *l, const row_graph *graph, const ordering *order, arena *scratch)
{
    int64_t rows = 0, values = 0;
    for (int s = 0; s < l->count; s++) {
        rows += l->nodes[s].height;
        values += l->nodes[s].owner == l->group.rank ? (int64_t)l->nodes[s].height * l->nodes[s].width : 0;
    }
    int *next_row = ARENA_NEW(&l->pool, int, rows), **end = ARENA_NEW(scratch, int *, l->count);
    double *next_value = ARENA_NEW(&l->pool, double, values);
    if (l->pool.failed || scratch->failed)
        return false;
    for (int s = 0; s < l->count; s++) {
        supernode *node = &l->nodes[s];
        node->rows = end[s] = next_row;
        for (int k = node->first; k < node->first + node->width; k++)
            *end[s]++ = k;
        next_row += node->height;
        if (node->owner == l->group.rank) {
            node->values = next_value;
            next_value += (int64_t)node->height * node->width;
        }
        l->greatest_width = MAX(l->greatest_width, node->width);
        l->greatest_height = MAX(l->greatest_height, node->height);
    }
    for (int i = 0; i < l->size; i++)
        for (int e = graph->start[order->row[i]]; e < graph->start[order->row[i] + 1]; e++)
            for (int s = l->node_of[order->pivot[graph->neighbour[e]]]; end[s][-1] < i;
                 s = parent_of(l, order, s))
                *end[s]++ = i;
    for (int s = 0; s < l->count; s++)
        INVARIANT(end[s] == l->nodes[s].rows + l->nodes[s].height);
    return true;
}

/* Counts the updates of each target two places on, or with room for them lists them. */
static void list_updates(supernodes *l)
{
    for (int s = 0; s < l->count; s++) {
        const supernode *node = &l->nodes[s];
        for (int begin = node->width, end = begin; begin < node->height; begin = end) {
            int target = l->node_of[node->rows[begin]];
            while (end < node->height && l->node_of[node->rows[end]] == target)
                end++;
            if (l->updates)
                l->updates[l->update_start[target + 1]++] = (supernode_update){s, begin, end};
            else
                l->update_start[target + 2]++;
        }
    }
}

static double work_of(const supernode *node)
{
    return (double)node->width * node->height * node->height;
}

/* The supernodes of a subtree are consecutive, so a run of small subtrees is a range. */
static void list_tasks(supernodes *l, const ordering *order, double *work)
{
    double share = l->group.size > 1 ? 1.0 / TASKS_PER_RANK / l->group.size : TASK_SHARE;
    double most = share * order->operations, taken = 0;
    for (int s = 0; s < l->count; s++) {
        work[s] += work_of(&l->nodes[s]);
        if (parent_of(l, order, s) >= 0)
            work[parent_of(l, order, s)] += work[s];
    }
    for (int s = 0, first = 0; s < l->count; s++) {
        int parent = parent_of(l, order, s);
        if (work[s] > most)
            first = s + 1;
        else if ((parent < 0 || work[parent] > most) &&
                 ((taken += work[s]) > most || s + 1 == l->count || work[s + 1] > most)) {
            l->tasks[l->task_count][0] = first;
            l->tasks[l->task_count++][1] = first = s + 1;
            taken = 0;
        }
    }
    l->subtree_tasks = l->task_count;
    for (int s = 0; s < l->count; s++)
        if (work[s] > most) {
            l->tasks[l->task_count][0] = s;
            l->tasks[l->task_count++][1] = s + 1;
        }
}

/* A subtree goes to the rank with the least work so far. The supernodes above go round, so that each rank has
 * its share of the updates to any later one. */
static void assign_owners(supernodes *l, double *load)
{
    for (int task = 0; task < l->task_count; task++) {
        int owner = task % l->group.size;
        for (int rank = 0; task < l->subtree_tasks && rank < l->group.size; rank++)
            owner = load[rank] < load[owner] ? rank : owner;
        for (int s = l->tasks[task][0]; s < l->tasks[task][1]; s++) {
            l->nodes[s].owner = owner;
            load[owner] += work_of(&l->nodes[s]);
        }
    }
}

static bool lay_out(supernodes *l, const row_graph *graph, const ordering *order, arena *scratch)
{
    l->size = graph->size;
    l->nodes = ARENA_NEW(&l->pool, supernode, (int64_t)l->size + 1);
    l->node_of = ARENA_NEW(&l->pool, int, l->size);
    if (l->pool.failed)
        return false;
    partition(l, order);
    l->update_start = ARENA_NEW(&l->pool, int64_t, (int64_t)l->count + 2);
    l->tasks = arena_new(&l->pool, l->count, sizeof *l->tasks);
    double *work = ARENA_NEW(scratch, double, l->count), *load = ARENA_NEW(scratch, double, l->group.size);
    if (l->pool.failed || scratch->failed)
        return false;
    list_tasks(l, order, work);
    assign_owners(l, load);
    if (!list_rows(l, graph, order, scratch))
        return false;
    list_updates(l);
    for (int s = 0; s < l->count; s++)
        l->update_start[s + 2] += l->update_start[s + 1];
    if (!(l->updates = ARENA_NEW(&l->pool, supernode_update, l->update_start[l->count + 1])))
        return false;
    list_updates(l);
    return true;
}

bool supernodes_lay_out(supernodes *l, comm group, const row_graph *graph, const ordering *order)
{
    arena scratch = {0};
    l->group = group;
    bool enough = lay_out(l, graph, order, &scratch);
    arena_release(&scratch);
    return enough;
}
