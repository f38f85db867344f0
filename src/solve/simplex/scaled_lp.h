/* The form that the simplex method works on: minimise cost.z over [A I] z = 0, lower <= z <= upper, scaled.
 * The variables are the columns, then one logical for each row, which is minus that row's activity. */
#ifndef BOXLP_SOLVE_SIMPLEX_SCALED_LP_H
#define BOXLP_SOLVE_SIMPLEX_SCALED_LP_H

#include "kernels/memory.h"
#include "src/model/scaling.h"

typedef struct scaled_lp {
    arena pool;
    int rows, columns, variables;
    matrix by_column; /* a row of it for each variable */
    double *lower, *upper, *cost;
    double *scale;     /* the model's x or activity is this times the variable; negative for a logical */
    double *unit;      /* the change in a variable that moves it a Euclidean distance of 1 in the model */
    double cost_scale; /* the objective here over the model's; negative if that is maximised */
} scaled_lp;

/* False if memory is short; release *lp either way. */
bool scaled_lp_build(const boxlp_model *model, scaling_kind kind, scaled_lp *lp);
void scaled_lp_release(scaled_lp *lp);

static inline matrix_row scaled_lp_column(const scaled_lp *lp, int variable)
{
    const matrix *a = &lp->by_column;
    int64_t first = a->start[variable];
    return (matrix_row){(int)(a->start[variable + 1] - first), a->index + first, a->value + first};
}

#endif
