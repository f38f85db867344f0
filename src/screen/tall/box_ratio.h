/* One pivot of the dual simplex method with bound flipping, on a box_basis. */
#ifndef BOXLP_SCREEN_TALL_BOX_RATIO_H
#define BOXLP_SCREEN_TALL_BOX_RATIO_H

#include "src/screen/tall/box_basis.h"

typedef struct box_state {
    double *weights, *reduced; /* of the objective: on the active rows, and what is left by column */
    const double *range;       /* by column; borrowed */
    double *row_ranges;
    double *row_moves, *column_moves;
    double *steps; /* of the breakpoints */
} box_state;

/* Test pool->failed before use. */
box_state box_state_new(arena *pool, int columns, const double *range);

/* Makes active a row that the vertex misses by `excess`, which is signed. Returns its slot, or -1 if nothing
 * can give way. */
int box_pivot(box_basis *basis, box_state *state, const double *normal, active_row row, double excess);

#endif
