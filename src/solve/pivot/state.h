/* What the primal and the dual pivots share. Constraints are numbered columns first. The cost is minimised,
 * and equals the sum of multiplier times row over the slots; so a multiplier should be non-negative at a
 * lower limit, non-positive at an upper one, and zero where the slot is merely held. */
#ifndef BOXLP_SOLVE_PIVOT_STATE_H
#define BOXLP_SOLVE_PIVOT_STATE_H

#include "kernels/select.h"
#include "src/basis/basis.h"
#include "src/model/row_blocks.h"
#include "src/solve/pivot/pivot.h"

typedef enum pivot_end {
    PIVOT_GO_ON, /* also: the phase has reached its goal */
    PIVOT_INFEASIBLE,
    PIVOT_UNBOUNDED,
    PIVOT_STOPPED,
    PIVOT_FAILED, /* a singular basis, or too many steps */
    PIVOT_NO_MEMORY
} pivot_end;

/* With rows of unit length, no smaller coefficient is pivoted on. */
#define PIVOT_LEAST 1e-9
/* Of the largest cost: a multiplier may have the wrong sign by this much. */
#define PIVOT_DUAL_TOLERANCE 1e-11

typedef struct pivot_state {
    boxlp_context *ctx;
    const boxlp_model *model;
    const simplex_request *request;
    kernel_team team;
    row_block rows;
    int n;
    int64_t count; /* of constraints */
    basis *basis;

    /* By constraint. */
    double *lower, *upper, *norm, *value;
    signed char *activity;
    int *violated;              /* scratch */
    double *edge_weight;        /* of the dual steepest edge; 0 until it is needed */
    double *rate, *weight_rate; /* along `edge` and `weight_edge` */
    /* By slot. */
    double *level, *multiplier, *alpha, *scaled_alpha, *reference_weight;
    weighted *breakpoints;
    /* By column. */
    double *cost, *x, *edge, *weight_edge, *big_m_x;

    double primal_tolerance, dual_tolerance; /* for rows of unit length */
    double cost_size, deadline;
    int64_t entering; /* when infeasible, the constraint whose `alpha` proves it */
    int64_t pivots, steps, step_limit;
    bool moved;
    uint64_t random;
    arena pool;
} pivot_state;

basis_member pivot_member(const pivot_state *s, int64_t constraint);

static inline int64_t pivot_constraint(const pivot_state *s, int slot)
{
    return s->basis->members[slot].constraint;
}

/* By how much a slot's multiplier has the wrong sign, for a row of unit length; negative if it has not. */
static inline double pivot_dual_violation(const pivot_state *s, int slot)
{
    int64_t c = pivot_constraint(s, slot);
    double size = s->multiplier[slot] * s->norm[c];
    if (s->activity[c] == BOXLP_HELD)
        return fabs(size);
    if (s->lower[c] == s->upper[c])
        return -INFINITY;
    return s->activity[c] == BOXLP_AT_LOWER ? -size : size;
}

/* The limits of the model, undoing any perturbation. */
void pivot_restore_limits(pivot_state *s);
/* x and all values from the levels of the slots. */
void pivot_find_point(pivot_state *s);
/* The same, after setting the levels to the limits at which the slots stand. */
void pivot_put_on_limits(pivot_state *s);
/* The multipliers of the true cost. */
void pivot_find_multipliers(pivot_state *s);
/* Moves x and all values along `edge`, whose `rate` is known. */
void pivot_move(pivot_state *s, double step);
/* Puts a constraint, expressed in `alpha`, into a slot, at its present value. */
pivot_end pivot_exchange(pivot_state *s, int slot, int64_t entering, boxlp_activity activity);
/* Counts a step, and minds the limits on steps and time. */
pivot_end pivot_count_step(pivot_state *s);

static inline double pivot_violation(const pivot_state *s, int64_t c)
{
    return MAX(s->lower[c] - s->value[c], s->value[c] - s->upper[c]);
}

static inline bool pivot_is_violated(const pivot_state *s, int64_t c)
{
    return pivot_violation(s, c) > s->primal_tolerance * s->norm[c] && s->activity[c] == BOXLP_INACTIVE;
}

bool pivot_is_feasible(const pivot_state *s);

/* To a feasible vertex that is optimal for a nearby cost. */
pivot_end pivot_dual(pivot_state *s);
/* The dual method from a basis that is not dual feasible, with artificial bounds for the missing ones. It
 * takes far fewer pivots than finding a vertex and improving it. Any end but a ray is left to the true
 * limits. */
pivot_end pivot_big_m_start(pivot_state *s);
/* From a feasible point to an optimal vertex of nearby limits. */
pivot_end pivot_primal(pivot_state *s);

/* Writes what the end has proved, and checks it. `local` is of this rank alone. */
boxlp_status pivot_write_answer(const pivot_state *s, pivot_end end, boxlp_context *local,
                                simplex_answer *answer);

#endif
