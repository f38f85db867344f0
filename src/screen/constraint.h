/* One numbering for the columns and rows of a model that is not distributed: constraint k is column k, or row
 * k - columns. */
#ifndef BOXLP_SCREEN_CONSTRAINT_H
#define BOXLP_SCREEN_CONSTRAINT_H

#include "src/model/model.h"
#include "src/screen/tolerances.h"

#include <math.h>

static inline int64_t constraint_count(const boxlp_model *model)
{
    return model->columns + model->a.rows;
}

static inline double *side_limit_address(const boxlp_model *model, int64_t side)
{
    int64_t row = side_row(model->columns, side);
    if (row < 0)
        return &(side_is_upper(side) ? model->col_upper : model->col_lower)[side / 2];
    return &(side_is_upper(side) ? model->row_upper : model->row_lower)[row];
}

/* As the model states it, not negated. */
static inline double side_limit(const boxlp_model *model, int64_t side)
{
    return *side_limit_address(model, side);
}

static inline double constraint_value(const boxlp_model *model, int64_t k, const double *x)
{
    return k < model->columns ? x[k] : row_dot(matrix_get_row(&model->a, k - model->columns), x);
}

/* The sum of the sizes of the terms in that value. */
static inline double constraint_magnitude(const boxlp_model *model, int64_t k, const double *x)
{
    return k < model->columns ? fabs(x[k]) : row_magnitude(matrix_get_row(&model->a, k - model->columns), x);
}

static inline double constraint_norm(const boxlp_model *model, int64_t k)
{
    return k < model->columns ? 1 : row_norm(matrix_get_row(&model->a, k - model->columns));
}

/* y += scale * the constraint's normal. */
static inline void constraint_add(const boxlp_model *model, int64_t k, double scale, double *y)
{
    if (k < model->columns)
        y[k] += scale;
    else
        row_add(matrix_get_row(&model->a, k - model->columns), scale, y);
}

/* Given the constraint's value; infinite for an infinite limit. */
static inline double side_slack(const boxlp_model *model, int64_t side, double value)
{
    return side_sign(side) * (side_limit(model, side) - value);
}

/* `left` is a proof's remainder in a column: the proved side's entry less the weighted sum of the cited ones.
 * Unless it is plainly a rounding error of terms that total `mass`, the verifier may cancel it with the
 * column's bound. Returns what that adds to the proof's bound: |left| times that bound's slack at x. */
static inline double remainder_charge(const boxlp_model *model, int column, double left, double mass,
                                      double x)
{
    if (!(fabs(left) > SURELY_IGNORED * mass))
        return 0;
    double slack = side_slack(model, side_of_column(column, left > 0), x);
    return isfinite(slack) ? fabs(left) * slack : 0;
}

/* Whether the verifier is sure to count that remainder against a bound, not as a rounding error. */
static inline bool remainder_is_absorbed(const boxlp_model *model, int column, double left, double mass)
{
    return fabs(left) > SURELY_ABSORBED * mass &&
           isfinite(side_limit(model, side_of_column(column, left > 0)));
}

/* `drift` is the value, at the interior point, of the remainders that count as rounding errors. They may
 * improve a proof's bound only a little; returns the excess over that. The limit and the tolerance are in the
 * side's own scale. */
static inline double drift_charge(double drift, double limit, double tolerance)
{
    return fmax(0, -drift - MOST_REMAINDER_OF_TERMS * fabs(limit) - DRIFT_SHARE * tolerance);
}

#endif
