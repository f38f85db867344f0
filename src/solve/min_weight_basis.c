#include "src/solve/min_weight_basis.h"

#include "src/basis/min_weight.h"
#include "src/solve/crossover.h"

/* An exchange takes time in proportion to n, so beyond this the sparse simplex method's own start is faster.
 */
enum { MOST_SPARSE_COLUMNS = 30000 };

/* A point, perhaps with multipliers, and where its basis goes. */
typedef struct basis_job {
    const boxlp_model *model;
    const double *x, *row_dual, *col_dual;
    double dual_floor;
    factor_kind factor;
    double tolerance;
    signed char *row_basis, *col_basis;
} basis_job;

static double weight_of(const basis_job *job, double lower, double upper, double value, double norm,
                        const double *dual)
{
    double distance = fmin(upper - value, value - lower) / norm;
    if (!dual)
        return distance;
    return lower == upper ? -1 : (fmax(distance, 0) + 1e-10) / (fabs(*dual) * norm + job->dual_floor);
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

/* Sets *lost if rounding made the basis singular. */
static boxlp_status find_basis(boxlp_context *ctx, const basis_job *job, bool *lost)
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
                     .tolerance = 1e-9,
                     .row_basis = row_basis,
                     .col_basis = col_basis};
    for (int attempt = 0; attempt < 3 && lost; attempt++) {
        TRY(find_basis(ctx, &job, &lost));
        job.tolerance *= 1e3;
    }
    return lost ? context_fail(ctx, BOXLP_ERROR_NUMERIC, "the nearest sides are too close to dependent")
                : BOXLP_OK;
}

boxlp_status crossover(solve_run *run)
{
    run->at_point = true;
    if (run->factor == FACTOR_SPARSE && run->shape != SHAPE_WIDE && run->model->columns > MOST_SPARSE_COLUMNS)
        return BOXLP_OK;
    double began = context_clock();
    const solution *state = &run->result->solution;
    TRY(run_add_basis(run));
    basis_job job = {.model = run->model,
                     .x = state->x,
                     .row_dual = state->row_dual,
                     .col_dual = state->col_dual,
                     .dual_floor = 1e-100,
                     .factor = run->factor,
                     .tolerance = 1e-5,
                     .row_basis = state->row_basis,
                     .col_basis = state->col_basis};
    for (int j = 0; j < run->model->columns; j++)
        job.dual_floor = fmax(job.dual_floor, 1e-14 * fabs(run->cost[j]));
    bool lost = false;
    TRY(find_basis(run->ctx, &job, &lost));
    if (lost) {
        job.tolerance = 1e-2;
        TRY(find_basis(run->ctx, &job, &lost));
    }
    run_count_rows(run, run->model->a.rows);
    result_add_phase(run->result, "crossover", began, 0);
    return BOXLP_OK;
}
