#include "src/solve/min_weight_basis.h"

#include "src/basis/min_weight.h"

/* Added to a distance before it is divided by a multiplier, so that tight sides still rank by multiplier. */
#define LEAST_DISTANCE 1e-10
/* Within this a row first counts as dependent. Each time the basis turns out singular, it grows by a factor.
 */
#define FIRST_DEPENDENCE 1e-9
#define DEPENDENCE_GROWTH 1e3
enum { ATTEMPTS = 3 };

static double weight_of(const basis_job *job, double lower, double upper, double value, double norm,
                        const double *dual)
{
    double distance = fmin(upper - value, value - lower) / norm;
    if (!dual)
        return distance;
    return lower == upper ? -1
                          : (fmax(distance, 0) + LEAST_DISTANCE) / (fabs(*dual) * norm + job->dual_floor);
}

static signed char nearer_side(double lower, double upper, double value)
{
    if (isinf(lower) && isinf(upper))
        return BOXLP_HELD;
    return value - lower <= upper - value ? BOXLP_AT_LOWER : BOXLP_AT_UPPER;
}

static void mark(const basis_job *job, const min_weight *chooser, const double *value)
{
    const boxlp_model *model = job->model;
    CLEAR(job->row_basis, model->a.rows);
    CLEAR(job->col_basis, model->columns);
    for (int slot = 0; slot < model->columns; slot++) {
        int64_t j = chooser->basis->members[slot].constraint, i = chooser->slot_place[slot];
        if (j < model->columns)
            job->col_basis[j] = nearer_side(model->col_lower[j], model->col_upper[j], job->x[j]);
        else if (i >= 0)
            job->row_basis[i] = nearer_side(model->row_lower[i], model->row_upper[i], value[i]);
    }
}

static boxlp_status choose(const basis_job *job, min_weight *chooser)
{
    const boxlp_model *model = job->model;
    int64_t m = model->a.rows;
    double *value = ARENA_NEW(&chooser->pool, double, m), *norm = ARENA_NEW(&chooser->pool, double, m);
    weighed_rows weighed = {.rows = matrix_block(&model->a, NULL, m),
                            .first_number = model->first_row,
                            .norm = norm,
                            .weight = ARENA_NEW(&chooser->pool, double, m),
                            .unit_weight = ARENA_NEW(&chooser->pool, double, model->columns)};
    TRY(context_agree_memory(chooser->ctx, !chooser->pool.failed));
    rows_measure(context_team(chooser->ctx), &weighed.rows, job->x, value, norm);
    for (int64_t i = 0; i < m; i++)
        weighed.weight[i] = weight_of(job, model->row_lower[i], model->row_upper[i], value[i], norm[i],
                                      job->col_dual ? &job->row_dual[i] : NULL);
    for (int j = 0; j < model->columns; j++)
        weighed.unit_weight[j] = weight_of(job, model->col_lower[j], model->col_upper[j], job->x[j], 1,
                                           job->col_dual ? &job->col_dual[j] : NULL);
    TRY(min_weight_guess(chooser, &weighed));
    TRY(min_weight_update(chooser, &weighed));
    mark(job, chooser, value);
    return BOXLP_OK;
}

boxlp_status min_weight_basis_find(boxlp_context *ctx, const basis_job *job, bool *lost)
{
    min_weight chooser;
    boxlp_status status = min_weight_start(&chooser, ctx, job->factor, job->model->columns, job->model->rows,
                                           job->tolerance, true);
    if (status == BOXLP_OK)
        status = choose(job, &chooser);
    *lost = chooser.lost;
    min_weight_release(&chooser);
    return status;
}

boxlp_status min_weight_basis_at(boxlp_context *ctx, const boxlp_model *model, const double *point,
                                 signed char *row_basis, signed char *col_basis)
{
    bool sparse = comm_any(&ctx->group, model->a.start != NULL), lost = true;
    basis_job job = {.model = model,
                     .x = point,
                     .factor = sparse ? FACTOR_SPARSE : FACTOR_DENSE,
                     .tolerance = FIRST_DEPENDENCE,
                     .row_basis = row_basis,
                     .col_basis = col_basis};
    for (int attempt = 0; attempt < ATTEMPTS && lost; attempt++) {
        TRY(min_weight_basis_find(ctx, &job, &lost));
        job.tolerance *= DEPENDENCE_GROWTH;
    }
    return lost ? context_fail(ctx, BOXLP_ERROR_NUMERIC, "the nearest sides are too close to dependent")
                : BOXLP_OK;
}
