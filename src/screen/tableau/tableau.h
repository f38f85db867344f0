/* The contracted tableau of Telgen, "Redundancy and Linear Programs", chapter 4. Every side has a slack,
 * measured as a distance; the free variables are the model's columns. Row i reads: basic[i] + the sum of
 * y[i][j] * nonbasic[j] = y[i][columns].
 *
 * Invariant: `nonbasic` and `place` are inverse to each other. */
#ifndef BOXLP_SCREEN_TABLEAU_TABLEAU_H
#define BOXLP_SCREEN_TABLEAU_TABLEAU_H

#include "kernels/panel.h"
#include "src/screen/constraint.h"
#include "src/screen/verdict.h"

/* Rows have length 1, so smaller entries are rounding errors of the pivots, and are never pivoted on. */
#define TABLEAU_ZERO 1e-10
/* Smaller weights are left out of a proof. */
#define TABLEAU_LEAST_WEIGHT 1e-14

typedef enum role {
    ROLE_BOUND, /* a slack that may not be negative */
    ROLE_FIXED, /* that of a kept equality */
    ROLE_FREE   /* a column, or the slack of a side that is set aside */
} role;

/* Variables 0 to columns - 1 are the model's columns, and the slacks follow in order of side. */
typedef struct tableau {
    const boxlp_model *model;
    const panel_kernels *kernels;
    int columns, variables;
    panel y; /* a row for every variable; that of a nonbasic one is minus a unit row */
    int *nonbasic;
    int *place; /* by variable: its column, or -1 if it is basic */
    role *roles;
    int64_t *sides;
    double *norms, *scratch, *pivot_row;
    bool *wanted;
    int64_t pivots, pivots_at_refresh;
    certificate found;
    arena pool;
} tableau;

/* The slacks of the finite sides of all but zero rows; a stated equality has one, for its upper side. False
 * if memory is short; release it even then. */
bool tableau_create(instruction_set isa, const boxlp_model *model, tableau *out);

static inline double *tableau_row(const tableau *table, int variable)
{
    return table->y.value + variable * table->y.stride;
}

static inline double tableau_value(const tableau *table, int variable)
{
    return tableau_row(table, variable)[table->columns];
}

static inline bool tableau_can_move(const tableau *table, int column)
{
    return table->roles[table->nonbasic[column]] == ROLE_BOUND;
}

/* The variable becomes nonbasic in this column. */
void tableau_pivot(tableau *table, int variable, int column);

/* The bounded variable, other than `ignored`, that first reaches zero as the column's variable moves in this
 * direction; or -1. Sets its step and that of the runner-up. Ties go to the lowest number (Bland) if
 * `bland`, and else to the largest pivot. */
int tableau_ratio_test(const tableau *table, int column, double direction, int ignored, bool bland,
                       double steps[2]);

/* The column in which the variable rises (direction 1) or falls (-1) fastest, or first if `bland`; or -1.
 */
int tableau_improving_column(const tableau *table, int variable, double direction, bool bland);

/* Writes to the certificate the vertex, moved by `step` along a column. */
void tableau_write_point(tableau *table, int column, double step);
/* Writes to the certificate the variable's row: as weights that add up to its side, or with it to 0 <= its
 * value. */
void tableau_write_multipliers(tableau *table, int variable, bool to_zero);

/* Checks of that certificate on the model itself, since the tableau gathers rounding errors. */
/* The distance beyond the variable's side that the multipliers allow; infinite if they do not add up to it.
 */
double tableau_proven_reach(tableau *table, int variable);
/* The point is within this distance of the equalities and of the bounded sides other than the variable's. */
bool tableau_point_holds(const tableau *table, int variable, double distance, bool witness);

#endif
