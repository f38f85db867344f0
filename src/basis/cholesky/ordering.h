/* A fill-reducing order for the Cholesky factor L of F F'. Everything here is local. */
#ifndef BOXLP_BASIS_CHOLESKY_ORDERING_H
#define BOXLP_BASIS_CHOLESKY_ORDERING_H

#include "kernels/memory.h"
#include "src/model/model.h"

/* The pattern of F F' without its diagonal, in the rows' own numbers. Start from {0}. */
typedef struct row_graph {
    int size;
    int *start, *neighbour;
} row_graph;

/* `columns` is the transpose of F. False if memory is short, or if there are 2^30 edges. Release either way.
 */
bool row_graph_build(const matrix *columns, row_graph *graph);
void row_graph_release(row_graph *graph);

/* Pivots are numbered in a postorder of their elimination tree. */
typedef struct ordering {
    int *row, *pivot;    /* by pivot; by row */
    int *parent, *count; /* by pivot: -1 at a root; the entries in its column of L, with the diagonal */
    double entries, operations;
    bool dissected;
} ordering;

/* The arrays come from the pool. Each is false if memory is short, and the second also if the build has no
 * Scotch. The last tries nested dissection where minimum degree leaves much work, and takes the better. */
bool ordering_by_degree(const row_graph *graph, arena *pool, ordering *out);
bool ordering_by_dissection(const row_graph *graph, arena *pool, ordering *out);
bool ordering_by_cheaper(const row_graph *graph, arena *pool, ordering *out);

#endif
