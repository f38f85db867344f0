/* The double description method (Motzkin, Raiffa, Thompson and Thrall), in integers: the extreme rays of the
 * cone of all vectors that have no positive product with the rows of a table. All is local. */
#ifndef BOXLP_POLYTOPE_DOUBLE_DESCRIPTION_H
#define BOXLP_POLYTOPE_DOUBLE_DESCRIPTION_H

#include "src/polytope/description.h"

#include <float.h>

/* Roundings in a product of two rows in doubles, besides one for each term: their conversion, and a margin.
 */
enum { EXTRA_ROUNDINGS = 8 };

/* A bound on the error of such a product, given the sum of the sizes of its terms. */
static inline double product_error(int width, double terms)
{
    return (width + EXTRA_ROUNDINGS) * DBL_EPSILON * terms;
}

/* The cone of a largest independent set of rows. Start from {0}, and release it even on failure. */
typedef struct first_cone {
    table rays, lines; /* ray k is tight on all the chosen inequalities but the kth */
    bool *used;        /* by row */
} first_cone;

/* first_cone.c. Some row must have a last entry, and for inequalities the last row is 0 <= 1. In a rounded
 * table, rows count as dependent if they are so within the tolerance. False if memory is short. */
bool first_cone_create(const table *rows, double tolerance, first_cone *out);
void first_cone_release(first_cone *cone);

/* double_description.c. Cuts the cone by the unused rows, replacing its rays. */
ending cut_by_all_rows(const boxlp_context *ctx, const table *rows, int64_t limit, first_cone *cone);

/* near_rays.c. For a rounded table: drops the rays that rounding has split off from others. `dimension` is
 * that of the cone without its lines. False if memory is short. */
bool merge_near_rays(const boxlp_context *ctx, const table *rows, int dimension, double tolerance,
                     table *rays);

/* adjacency.c */

/* The steps, in rising order, whose rows a ray is tight on. */
typedef struct incidence {
    int *steps;
    int64_t count, capacity;
} incidence;

typedef struct edge {
    int ends[2];
} edge;

typedef struct edge_list {
    edge *at;
    int64_t count, capacity;
} edge_list;

/* Writes the steps that both have, unless `out` is NULL, and returns their number. */
int incidence_meet(const incidence *left, const incidence *right, int *out);

/* Appends the edges among the rays of the newest facet, whose step is the last in each of their incidences.
 * False if memory is short. Gives up, with some missing, if the context wants to stop. */
bool find_facet_edges(const boxlp_context *ctx, const incidence *tight, const int *rays, int count,
                      int dimension, edge_list *edges);

#endif
