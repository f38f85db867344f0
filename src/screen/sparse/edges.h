/* The reduced costs of one objective, and the lengths of the edges in the centre's metric (Goldfarb and Reid,
 * "A practicable steepest-edge simplex algorithm"). The lengths do not depend on the objective, so they carry
 * over from one LP to the next. */
#ifndef BOXLP_SCREEN_SPARSE_EDGES_H
#define BOXLP_SCREEN_SPARSE_EDGES_H

#include "src/screen/sparse/region.h"

typedef struct edges {
    const region *space;
    sparse_vector rates; /* of the objective, by variable outside the basis */
    double *lengths;     /* squared; 0 until it is first needed */
    int *changed;        /* scratch */
    int row_count;       /* of the last pivot row */
    sparse_vector work;
    double_pair *by_row, *products; /* scratch for a dense pivot row */
    double update_cost, fresh_cost; /* running means, in entries: of updating the lengths, and of computing
                                       those anew that a pivot changes */
} edges;

/* Test pool->failed before use. */
edges edges_new(arena *pool, const region *space);

/* The objective is sign times the variable. */
void edges_aim(edges *from, pivot_basis *basis, int variable, double sign);

/* May overwrite the basis's column. */
double edges_length(edges *from, pivot_basis *basis, int variable);

/* After pivot_basis_find_column, and before the exchange. Returns about how many entries it visits. */
double edges_update(edges *from, pivot_basis *basis, int entering, int position);

#endif
