/* The minimum-weight basis at a point (Zikan and Cottle, "The Box Method for Linear Programming", part I,
 * section 5). */
#ifndef BOXLP_SOLVE_MIN_WEIGHT_BASIS_H
#define BOXLP_SOLVE_MIN_WEIGHT_BASIS_H

#include "src/model/model.h"
#include "src/model/options.h"

/* Collective. Marks, as boxlp_activity, independent sides whose signed distances from the finite point have
 * the least sum; a violated side counts as negative. If the sides have a rank below n, columns marked as held
 * make up the number. row_basis is by local row. */
boxlp_status min_weight_basis_at(boxlp_context *ctx, const boxlp_model *model, const double *point,
                                 signed char *row_basis, signed char *col_basis);

/* A point, perhaps with multipliers, and where its basis goes. */
typedef struct basis_job {
    const boxlp_model *model;
    const double *x, *row_dual, *col_dual;
    double dual_floor;
    factor_kind factor;
    double tolerance;
    signed char *row_basis, *col_basis;
} basis_job;

/* Collective. Sets *lost if rounding made the basis singular. */
boxlp_status min_weight_basis_find(boxlp_context *ctx, const basis_job *job, bool *lost);

#endif
