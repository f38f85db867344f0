/* The shape of a set, from its minimal representation: three LPs, which every rank solves. The first gives
 * the Chebyshev centre,
 *
 *     max r   subject to the equalities and   g_i.x + r |Q g_i| <= h_i,
 *
 * where Q projects onto the directions of the affine hull. The other two look for a ray and for a line. */
#include "src/polytope/polytope.h"

#include "kernels/blas.h"
#include "kernels/memory.h"
#include "kernels/random.h"
#include "src/driver/driver.h"
#include "src/polytope/kept.h"
#include "src/solve/solve.h"

#include <stdlib.h>

/* An entry of a sum of unit normals below this is a rounding error, and must not count as a direction. */
static const double CANCELLED = 1e-12;
/* Workspace for each column, enough for LAPACK's blocked QR. */
enum { QR_BLOCK = 64 };

typedef struct measurement {
    boxlp_context *ctx;
    boxlp_options options;
    boxlp_model *kept;
    int *identity;
    double *normals; /* an orthonormal basis of the equalities' rows */
    int normal_count;
    double *vector;
} measurement;

/* A column's bounds or a row. */
typedef struct constraint {
    matrix_row row;
    double limit[2];
} constraint;

static constraint constraint_at(const measurement *work, int64_t k)
{
    static const double one = 1;
    const boxlp_model *kept = work->kept;
    if (k < kept->columns)
        return (constraint){{1, work->identity + k, &one}, {kept->col_lower[k], kept->col_upper[k]}};
    k -= kept->columns;
    return (constraint){matrix_get_row(&kept->a, k), {kept->row_lower[k], kept->row_upper[k]}};
}

static bool is_fixed(const measurement *work, int column)
{
    return work->kept->col_lower[column] == work->kept->col_upper[column];
}

/* Writes a row without the fixed columns, which need no normal of their own. */
static void spread_row(const measurement *work, matrix_row row, double *vector)
{
    CLEAR(vector, work->kept->columns);
    for (int k = 0; k < row.count; k++)
        if (!is_fixed(work, row_column(row, k)))
            vector[row_column(row, k)] = row.value[k];
}

static bool find_normals(measurement *work)
{
    const boxlp_model *kept = work->kept;
    int n = kept->columns, count = 0, info = 0;
    for (int64_t i = 0; i < kept->rows && count < n; i++)
        count += kept->row_lower[i] == kept->row_upper[i];
    int size = QR_BLOCK * (count + 1);
    double *scratch = NEW(double, size + count);
    work->normals = NEW(double, (int64_t)count *n);
    bool allocated = scratch && work->normals;
    for (int64_t i = 0; allocated && work->normal_count < count; i++)
        if (kept->row_lower[i] == kept->row_upper[i])
            spread_row(work, matrix_get_row(&kept->a, i), work->normals + (int64_t)work->normal_count++ * n);
    if (allocated && count > 0) {
        dgeqrf_(&n, &count, work->normals, &n, scratch + size, scratch, &size, &info);
        dorgqr_(&n, &count, &count, work->normals, &n, scratch + size, scratch, &size, &info);
    }
    free(scratch);
    return allocated;
}

/* The length of a row's part along the affine hull. */
static double norm_in_hull(const measurement *work, matrix_row row)
{
    int n = work->kept->columns;
    spread_row(work, row, work->vector);
    for (int k = 0; k < work->normal_count; k++) {
        const double *normal = work->normals + (int64_t)k * n;
        double part = 0;
        for (int e = 0; e < row.count; e++)
            part += is_fixed(work, row_column(row, e)) ? 0 : row.value[e] * normal[row_column(row, e)];
        if (part != 0)
            cblas_daxpy(n, -part, normal, 1, work->vector, 1);
    }
    return row_norm((matrix_row){n, NULL, work->vector});
}

static void append_row(boxlp_model *ball, int64_t i, matrix_row row, double radius_entry)
{
    matrix *a = &ball->a;
    int64_t at = a->start[i];
    for (int k = 0; k < row.count; k++)
        if (row.value[k] != 0) {
            a->index[at] = row_column(row, k);
            a->value[at++] = row.value[k];
        }
    if (radius_entry != 0) {
        a->index[at] = ball->columns - 1;
        a->value[at++] = radius_entry;
    }
    a->start[i + 1] = at;
}

/* Maximise r such that x is on the equalities and at least r inside every other side. */
static boxlp_model *ball_model(const measurement *work)
{
    const boxlp_model *kept = work->kept;
    int64_t constraints = kept->columns + kept->rows, rows = 0;
    boxlp_model *ball = model_create(2 * constraints, kept->columns + 1,
                                     2 * (matrix_entries(&kept->a) + kept->columns + constraints));
    for (int64_t k = 0; ball && k < constraints; k++) {
        constraint item = constraint_at(work, k);
        bool equality = item.limit[0] == item.limit[1];
        double norm =
            equality || (isinf(item.limit[0]) && isinf(item.limit[1])) ? 0 : norm_in_hull(work, item.row);
        for (int upper = equality; upper < 2; upper++)
            if (isfinite(item.limit[upper])) {
                append_row(ball, rows, item.row, upper ? norm : -norm);
                ball->row_lower[rows] = upper && !equality ? -INFINITY : item.limit[0];
                ball->row_upper[rows++] = upper ? item.limit[1] : INFINITY;
            }
    }
    if (ball) {
        ball->rows = ball->a.rows = rows;
        ball->cost[kept->columns] = 1;
        ball->col_lower[kept->columns] = 0;
        ball->maximise = true;
    }
    return ball;
}

static boxlp_status solve_feasible(measurement *work, const boxlp_model *model, geometry *out,
                                   boxlp_result **solved)
{
    TRY(solve_model(work->ctx, model, &work->options, NULL, solved));
    if ((*solved)->outcome == BOXLP_OUTCOME_STOPPED)
        out->outcome = BOXLP_OUTCOME_STOPPED;
    if ((*solved)->outcome == BOXLP_OUTCOME_INFEASIBLE)
        return context_fail(work->ctx, BOXLP_ERROR_NUMERIC, "the set is too close to empty to be measured");
    return BOXLP_OK;
}

static boxlp_status find_ball(measurement *work, geometry *out)
{
    boxlp_model *ball = find_normals(work) ? ball_model(work) : NULL;
    if (!ball)
        return context_no_memory(work->ctx);
    boxlp_result *solved = NULL;
    boxlp_status status = solve_feasible(work, ball, out, &solved);
    out->radius = INFINITY;
    if (status == BOXLP_OK && solved->outcome == BOXLP_OUTCOME_OPTIMAL) {
        out->radius = solved->solution.objective;
        COPY(out->centre, solved->solution.x, work->kept->columns);
    }
    result_destroy(&solved);
    model_destroy(&ball);
    return status;
}

/* The sum of the slacks grows along every ray that is not part of a line, and a random objective along any
 * line. */
static boxlp_status test_bounded(measurement *work, geometry *out)
{
    boxlp_model *kept = work->kept;
    kept->maximise = false;
    CLEAR(kept->cost, kept->columns);
    for (int64_t k = 0; k < kept->columns + kept->rows; k++) {
        constraint item = constraint_at(work, k);
        double norm = row_norm(item.row);
        if (norm > 0 && isfinite(item.limit[0]) != isfinite(item.limit[1]))
            row_add(item.row, (isfinite(item.limit[1]) ? 1 : -1) / norm, kept->cost);
    }
    for (int j = 0; j < kept->columns; j++)
        kept->cost[j] = fabs(kept->cost[j]) > CANCELLED ? kept->cost[j] : 0;
    uint64_t seed = 1;
    boxlp_status status = BOXLP_OK;
    for (int trial = 0; trial < 2 && status == BOXLP_OK && out->bounded; trial++) {
        boxlp_result *solved = NULL;
        status = solve_feasible(work, kept, out, &solved);
        out->bounded = status == BOXLP_OK && solved->outcome == BOXLP_OUTCOME_OPTIMAL;
        result_destroy(&solved);
        for (int j = 0; j < kept->columns; j++)
            kept->cost[j] = random_normal(&seed);
    }
    return status;
}

static boxlp_status measure(boxlp_context *ctx, boxlp_model *kept, const boxlp_options *options,
                            geometry *out)
{
    measurement work = {.ctx = ctx, .options = *options, .kept = kept};
    work.identity = NEW(int, kept->columns);
    work.vector = NEW(double, kept->columns);
    for (int j = 0; work.identity && j < kept->columns; j++)
        work.identity[j] = j;
    boxlp_status status = work.identity && work.vector ? find_ball(&work, out) : context_no_memory(ctx);
    out->bounded = isfinite(out->radius);
    if (status == BOXLP_OK)
        status = test_bounded(&work, out);
    free(work.identity);
    free(work.vector);
    free(work.normals);
    return status;
}

static boxlp_status measure_inequalities(boxlp_context *ctx, const boxlp_model *model,
                                         const boxlp_options *options, geometry *out)
{
    boxlp_options inner = inner_options(options);
    boxlp_result *screened = NULL;
    boxlp_model *kept = NULL;
    TRY(driver_screen(ctx, model, &inner, NULL, &screened));
    *out =
        (geometry){.outcome = screened->outcome, .dimension = screened->screening.dimension, .bounded = true};
    boxlp_status status = BOXLP_OK;
    if (out->outcome == BOXLP_OUTCOME_OK && out->dimension < 0) {
        status = context_fail(
            ctx, BOXLP_ERROR_NUMERIC,
            "the set is too thin for floating point to measure; screen --exact gives its dimension");
    } else if (out->outcome == BOXLP_OUTCOME_OK) {
        out->centre = screened->screening.interior;
        screened->screening.interior = NULL;
        if (out->dimension > 0)
            status = kept_model(ctx, model, screened, &kept);
    }
    if (kept) {
        boxlp_context local;
        context_init_local(&local, ctx, ctx->threads);
        status = context_agree(ctx, context_adopt(ctx, &local, measure(&local, kept, &inner, out)));
        if (comm_any(&ctx->group, out->outcome == BOXLP_OUTCOME_STOPPED))
            out->outcome = BOXLP_OUTCOME_STOPPED;
    }
    model_destroy(&kept);
    result_destroy(&screened);
    return status;
}

boxlp_status polytope_geometry(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                               geometry *out)
{
    *out = (geometry){.outcome = BOXLP_OUTCOME_STOPPED, .dimension = -1};
    description facets = {0};
    if (model->generators)
        TRY(polytope_enumerate(ctx, model, options, &facets));
    boxlp_status status = BOXLP_OK;
    if (!model->generators || facets.model)
        status = measure_inequalities(ctx, facets.model ? facets.model : model, options, out);
    if (status != BOXLP_OK || out->outcome != BOXLP_OUTCOME_OK) {
        free(out->centre);
        out->centre = NULL;
    }
    model_destroy(&facets.model);
    result_destroy(&facets.result);
    return status;
}
