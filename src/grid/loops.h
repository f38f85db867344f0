/* The islands of a network, and a basis of its loops. */
#ifndef BOXLP_GRID_LOOPS_H
#define BOXLP_GRID_LOOPS_H

#include "src/model/network.h"

/* Local. Sets `loops`, `island_count` and each bus's island. False if memory is short. */
bool loops_find(network *net);

/* A branch that lies on no loop is the only link between two parts of its island. */
static inline bool loops_contain(const network *net, int branch)
{
    return matrix_get_row(&net->loops, branch).count > 0;
}

#endif
