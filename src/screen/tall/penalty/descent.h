/* Minimises the penalty f of penalty_test.h over a short list of members, by nonlinear conjugate gradients
 * (Polak and Ribiere) on the side's hyperplane. f is piecewise quadratic, so the line search is Newton's. */
#ifndef BOXLP_SCREEN_TALL_PENALTY_DESCENT_H
#define BOXLP_SCREEN_TALL_PENALTY_DESCENT_H

#include "src/screen/tall/penalty/unit_rows.h"

/* The search for one side u.z <= d. */
typedef struct descent {
    float *z;
    const float *normal;
    float distance;
    float margin;         /* m in f */
    float proof_residual; /* see DESCENT_PROOF */
    int steps;
    int count; /* of the listed members */
    int *listed;
    float *values; /* u_i.z, parallel to the list */
} descent;

/* Shared by the searches of one thread. */
typedef struct descent_scratch {
    const unit_rows *rows;
    int most_listed;
    /* The members that contribute to f, with the weights y_i of the last gradient. */
    int violated_count, *violated;
    float *weights;
    float *limits, *rates, *gradient, *last_gradient, *direction;
} descent_scratch;

typedef enum descent_end {
    DESCENT_PRICE, /* z suits the listed members, or has moved far: time to look at all */
    /* The scratch has weights with sum y_i d_i < d, and |u - sum y_i u_i| is at most `proof_residual` times
     * the relative gap in that. */
    DESCENT_PROOF,
    DESCENT_STUCK
} descent_end;

/* Test pool->failed before use. */
descent_scratch descent_scratch_new(arena *pool, const unit_rows *rows, int most_listed);

/* Starts at the point of the hyperplane that is nearest to the centre, with nothing listed. */
void descent_start(descent *search, const unit_rows *rows);

/* Lists the members that z violates most, or comes nearest to. `values` is by member. */
void descent_choose_members(descent *search, const descent_scratch *scratch, const float *values);

descent_end descent_run(descent *search, descent_scratch *scratch);

#endif
