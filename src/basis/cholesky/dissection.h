/* Nested dissection by Scotch. */
#ifndef BOXLP_BASIS_CHOLESKY_DISSECTION_H
#define BOXLP_BASIS_CHOLESKY_DISSECTION_H

#include "src/basis/cholesky/ordering.h"

/* Local and repeatable. Lists the rows in pivot order. False if it fails, or if the build has no Scotch. */
bool dissection_order(const row_graph *graph, int *rows);

#endif
