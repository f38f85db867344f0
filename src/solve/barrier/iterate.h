/* An iterate of the barrier method, and the steps on it. Each finite side of an inequality has a slack and a
 * multiplier, both positive; the slack equals sign (limit - value) only once the iterate is feasible. The
 * multiplier y of a constraint is the sum of -sign times those of its sides, and at the optimum G' y is the
 * cost. Everything is collective. */
#ifndef BOXLP_SOLVE_BARRIER_ITERATE_H
#define BOXLP_SOLVE_BARRIER_ITERATE_H

#include "src/solve/barrier/newton.h"

typedef struct barrier_step {
    double *value, *y;    /* by constraint */
    double *slack, *dual; /* by side */
    double primal_length, dual_length;
} barrier_step;

typedef struct barrier_iterate {
    newton_system system;
    const double *cost;
    double cost_size;
    int64_t sides, own_sides; /* sums over the ranks count the sides from own_sides on */
    double side_count;        /* over all ranks */
    int64_t *side;            /* 2 constraint + upper */
    double *value, *y, *slack, *dual;

    /* Set by iterate_measure; the errors are relative. */
    double *residual, *dual_residual; /* by side; by column */
    double mu, primal_error, dual_error, gap;

    double size, size_cap; /* the largest |x|; the most of it that counts in the least weight of a column */
    double *weight, *f, *target;
    int64_t *kept_rows;
    barrier_step step, trial;
    arena pool;
} barrier_iterate;

/* Release after a failure too. */
boxlp_status iterate_create(barrier_iterate *it, solve_run *run, const int64_t *list, int64_t count,
                            const double *cost);
void iterate_release(barrier_iterate *it);

/* The rest sets no message for BOXLP_ERROR_NUMERIC. */
/* Sets value and y by least squares. */
boxlp_status iterate_guess(barrier_iterate *it);
/* Sets slacks and multipliers near those of value and y, and clear of zero. */
void iterate_centre(barrier_iterate *it);
void iterate_measure(barrier_iterate *it);
/* Steps from a measured iterate: by predictor and corrector, or towards the centre for the present mu. */
boxlp_status iterate_advance(barrier_iterate *it, bool rough, int correctors);
boxlp_status iterate_move_inwards(barrier_iterate *it);
/* Where each rank has its own rows: lets go of those that are evidently inactive, if they are many. Sets
 * *dropped if it did; the iterate must then be measured again. */
boxlp_status iterate_drop_rows(barrier_iterate *it, bool *dropped);

static inline bool iterate_is_equality(const barrier_iterate *it, int64_t c)
{
    return it->system.lower[c] == it->system.upper[c];
}

/* sign (limit - value) */
static inline double iterate_true_slack(const barrier_iterate *it, int64_t k)
{
    int64_t c = it->side[k] / 2;
    return side_is_upper(it->side[k]) ? it->system.upper[c] - it->value[c]
                                      : it->value[c] - it->system.lower[c];
}

#endif
