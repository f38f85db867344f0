/* Solves with C' X C, where C holds a network's loops as columns and X its reactances. All local. */
#ifndef BOXLP_GRID_LOOP_FACTOR_H
#define BOXLP_GRID_LOOP_FACTOR_H

#include "src/model/network.h"

typedef struct loop_entry {
    int loop;
    double value;
} loop_entry;

/* A row of what is left to eliminate; afterwards, a column of L and an entry of D. */
typedef struct loop_row {
    loop_entry *entries; /* off the diagonal */
    int64_t count, capacity;
    double diagonal;
    double length; /* the sum of the sizes of the loop's reactances */
    int branch;    /* one that lies on it */
} loop_row;

typedef struct loop_factor {
    int count;
    loop_row *rows;
    int *order;
} loop_factor;

/* False if memory is short. *cancelled is -1, or else the factor is of no use, since the reactances around
 * that branch cancel. Release *out in any case. */
bool loop_factor_create(const network *net, loop_factor *out, int *cancelled);
/* In place; x is by loop. */
void loop_factor_solve(const loop_factor *factor, double *x);
void loop_factor_release(loop_factor *factor);

#endif
