/* Pellegrini, Roman and Amestoy, "Hybridizing nested dissection and halo approximate minimum degree for
 * efficient sparse matrix ordering". METIS is not used because it takes over SIGTERM, by which a batch job is
 * told to stop. */
#include "src/basis/cholesky/dissection.h"

#if BOXLP_SCOTCH
#include <stdio.h>
#include <stdlib.h>

#include <scotch.h>

/* How unequal the two parts of a dissection may be; Scotch's own default. */
#define IMBALANCE 0.2

/* One thread and a generator of its own make the order the same on every rank and in every run. */
static bool order_in_context(const SCOTCH_Graph *graph, SCOTCH_Num *rows)
{
    SCOTCH_Context context;
    SCOTCH_Graph bound;
    SCOTCH_Strat strategy;
    if (SCOTCH_contextInit(&context) != 0)
        return false;
    SCOTCH_graphInit(&bound);
    SCOTCH_stratInit(&strategy);
    bool ready =
        SCOTCH_contextRandomClone(&context) == 0 && SCOTCH_contextThreadSpawn(&context, 1, NULL) == 0;
    if (ready)
        SCOTCH_contextRandomSeed(&context, 1);
    bool ordered = ready && SCOTCH_contextBindGraph(&context, graph, &bound) == 0 &&
                   SCOTCH_stratGraphOrderBuild(&strategy, SCOTCH_STRATSPEED, 0, IMBALANCE) == 0 &&
                   SCOTCH_graphOrder(&bound, &strategy, NULL, rows, NULL, NULL, NULL) == 0;
    SCOTCH_stratExit(&strategy);
    SCOTCH_graphExit(&bound);
    SCOTCH_contextExit(&context);
    return ordered;
}

/* Scotch's integers may be wider than ours. */
bool dissection_order(const row_graph *graph, int *rows)
{
    int size = graph->size, edges = graph->start[size];
    SCOTCH_Num *start = NEW(SCOTCH_Num, 2 * (int64_t)size + 1 + edges);
    if (!start)
        return false;
    SCOTCH_Num *order = start + size + 1, *neighbour = order + size;
    for (int i = 0; i <= size; i++)
        start[i] = graph->start[i];
    for (int e = 0; e < edges; e++)
        neighbour[e] = graph->neighbour[e];
    SCOTCH_Graph theirs;
    SCOTCH_graphInit(&theirs);
    bool ordered =
        SCOTCH_graphBuild(&theirs, 0, size, start, NULL, NULL, NULL, edges, neighbour, NULL) == 0 &&
        order_in_context(&theirs, order);
    for (int k = 0; ordered && k < size; k++)
        rows[k] = (int)order[k];
    SCOTCH_graphExit(&theirs);
    free(start);
    return ordered;
}
#else
bool dissection_order(const row_graph *graph, int *rows)
{
    (void)graph;
    (void)rows;
    return false;
}
#endif
