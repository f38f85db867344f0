/* One pivot of the dual simplex method with bound flipping, on a active_basis. */
#ifndef BOXLP_SCREEN_TALL_DUAL_DUAL_PIVOT_H
#define BOXLP_SCREEN_TALL_DUAL_DUAL_PIVOT_H

#include "src/screen/tall/dual/active_basis.h"

typedef struct dual_state {
    double *weights, *reduced; /* of the objective: on the active rows, and what is left by column */
    const double *range;       /* by column; borrowed */
    double *row_ranges;
    double *row_moves, *column_moves;
    double *steps; /* of the breakpoints */
} dual_state;

/* Test pool->failed before use. */
dual_state dual_state_new(arena *pool, int columns, const double *range);

/* Makes active a row that the vertex misses by `excess`, which is signed. Returns its slot, or -1 if nothing
 * can give way. */
int dual_pivot(active_basis *basis, dual_state *state, const double *normal, active_row row, double excess);

#endif
