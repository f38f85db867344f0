/* A breadth-first search opens the branches one by one. A branch whose ends are already joined closes a loop
 * with the shortest path over the branches opened before it. Each loop thus has a branch that no earlier one
 * has, so the loops are independent; and they are far shorter than those of a spanning tree. */
#include "src/grid/loops.h"

#include <stdlib.h>

typedef struct search {
    network *net;
    int *first_end, *next_end;   /* lists of the ends at each bus; end 2k is the `from` of branch k */
    bool *opened;                /* by branch */
    int *order;                  /* the buses, as the outer search meets them */
    int *queue, *arrival, *mark; /* of the search for a path: the end by which it left for each bus */
    matrix found;                /* by loop */
    int64_t index_capacity, value_capacity;
} search;

static int bus_at(const network *net, int end)
{
    return end % 2 ? net->branches[end / 2].to : net->branches[end / 2].from;
}

static bool extend_loop(search *work, int end)
{
    matrix *found = &work->found;
    int64_t place = found->start[found->rows]++;
    if (!RESERVE(found->index, work->index_capacity, place + 1) ||
        !RESERVE(found->value, work->value_capacity, place + 1))
        return false;
    found->index[place] = end / 2;
    found->value[place] = end % 2 ? -1 : 1;
    return true;
}

static void find_path(search *work, int origin, int goal, int stamp)
{
    int count = 1;
    work->queue[0] = origin;
    work->mark[origin] = stamp;
    for (int k = 0; work->mark[goal] != stamp; k++)
        for (int end = work->first_end[work->queue[k]]; end >= 0; end = work->next_end[end]) {
            int other = bus_at(work->net, end ^ 1);
            if (!work->opened[end / 2] || work->mark[other] == stamp)
                continue;
            work->mark[other] = stamp;
            work->arrival[other] = end;
            work->queue[count++] = other;
        }
}

/* The loop leaves by `end`, and comes back over opened branches. */
static bool close_loop(search *work, int end)
{
    matrix *found = &work->found;
    int origin = bus_at(work->net, end ^ 1), bus = bus_at(work->net, end);
    found->start[found->rows + 1] = found->start[found->rows];
    find_path(work, origin, bus, (int)++found->rows);
    bool stored = extend_loop(work, end);
    for (; stored && bus != origin; bus = bus_at(work->net, work->arrival[bus]))
        stored = extend_loop(work, work->arrival[bus]);
    return stored;
}

static bool search_island(search *work, int root)
{
    network *net = work->net;
    int count = 1;
    work->order[0] = root;
    net->buses[root].island = net->island_count++;
    for (int k = 0; k < count; k++)
        for (int end = work->first_end[work->order[k]]; end >= 0; end = work->next_end[end]) {
            int other = bus_at(net, end ^ 1);
            if (net->buses[other].island < 0) {
                net->buses[other].island = net->buses[root].island;
                work->order[count++] = other;
            } else if (!work->opened[end / 2] && !close_loop(work, end)) {
                return false;
            }
            work->opened[end / 2] = true;
        }
    return true;
}

static bool search_all(search *work)
{
    network *net = work->net;
    for (int bus = 0; bus < net->bus_count; bus++)
        work->first_end[bus] = net->buses[bus].island = -1;
    for (int end = 2 * net->branch_count - 1; end >= 0; end--) {
        work->next_end[end] = work->first_end[bus_at(net, end)];
        work->first_end[bus_at(net, end)] = end;
    }
    for (int bus = 0; bus < net->bus_count; bus++)
        if (net->buses[bus].island < 0 && !search_island(work, bus))
            return false;
    return matrix_transpose(&work->found, &net->loops);
}

bool loops_find(network *net)
{
    arena pool = {0};
    search work = {.net = net,
                   .first_end = ARENA_NEW(&pool, int, net->bus_count),
                   .next_end = ARENA_NEW(&pool, int, 2 * (int64_t)net->branch_count),
                   .opened = ARENA_NEW(&pool, bool, net->branch_count),
                   .order = ARENA_NEW(&pool, int, net->bus_count),
                   .queue = ARENA_NEW(&pool, int, net->bus_count),
                   .arrival = ARENA_NEW(&pool, int, net->bus_count),
                   .mark = ARENA_NEW(&pool, int, net->bus_count)};
    bool found = !pool.failed && matrix_create(&work.found, net->branch_count, net->branch_count, 0);
    work.found.rows = 0;
    found = found && search_all(&work);
    matrix_release(&work.found);
    arena_release(&pool);
    return found;
}
