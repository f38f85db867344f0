/* The state of the bounded-variable method. The iterate is y, the rows' multipliers. Each row has a variable
 * of its own, t = -(A x), whose column is a unit vector; so the basis holds m columns of A or unit rows, and
 * only that is factored. */
#ifndef BOXLP_SOLVE_BOX_BOUNDED_H
#define BOXLP_SOLVE_BOX_BOUNDED_H

#include "src/solve/box/box.h"
#include "src/solve/box/pairs.h"

enum { SLOT_FIELDS = 4 }; /* of slot_data, after m sums: d, excess, lower, upper */

typedef enum stage_end { STAGE_GO_ON, STAGE_OPTIMAL, STAGE_LEFT, STAGE_STALLED } stage_end;

typedef struct bounded {
    solve_run *run;
    int m, n, near_count;
    double *y, *d, *norm, *scratch; /* the last three by column of the model */
    int64_t *list;
    weighted *items;
    matrix columns; /* this rank's near columns, as rows */
    const int64_t *numbers;
    pairs near, own; /* own: the rows' variables, on every rank */
    double *first_d, *standing;
    /* Minus the sum of column times bound over this rank's near columns. */
    double *near_sum;
    double *right, *x, *slot_data, *target, *z;
    pair_move *moves;
    min_weight chooser;
    double far, radius, excess, objective_size;
    box_progress progress;
    arena pool;
} bounded;

static inline const basis_member *bounded_member(const bounded *b, int slot)
{
    return &b->chooser.basis->members[slot];
}

/* Collective. One iteration on the near columns. */
boxlp_status bounded_take_step(bounded *b, stage_end *end);

#endif
