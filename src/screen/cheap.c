/* The activity bound test of Brearley, Mitra and Williams, "Analysis of mathematical programming problems
 * prior to applying the simplex algorithm". Within the column bounds l <= x <= u, a row a.x lies between
 *
 *     least = sum_j min(a_j l_j, a_j u_j)   and   most = sum_j max(a_j l_j, a_j u_j).
 *
 * Its upper side a.x <= b is strictly redundant if most < b by a margin, and its lower side likewise.
 *
 * Invariant: a verdict rests on the stated column bounds alone, which are never tightened here, so the
 * verifier can recompute it without a proof record. One pass over the rows is therefore all there is. */
#include "src/screen/cheap.h"

#include "kernels/memory.h"
#include "kernels/panel.h"
#include "kernels/rows_table.h"
#include "src/screen/candidate.h"

/* In tolerances. A side nearer than this to the threshold of strict redundancy is left to an LP test. */
static const double CLEAR_MARGIN = 2;

/* The column bounds as a middle and a radius, if all are finite. */
typedef struct column_limits {
    double *middle, *radius;
    double size; /* the length of the farthest corner */
    bool finite;
} column_limits;

typedef struct activity {
    double least, most;
    double magnitude; /* of the finite terms */
} activity;

static activity activity_by_terms(const boxlp_model *model, matrix_row row)
{
    activity range = {0};
    for (int k = 0; k < row.count && (range.least > -INFINITY || range.most < INFINITY); k++) {
        double a = row.value[k];
        if (a == 0)
            continue;
        int j = row_column(row, k);
        double low = a * (a > 0 ? model->col_lower : model->col_upper)[j];
        double high = a * (a > 0 ? model->col_upper : model->col_lower)[j];
        range.least += low;
        range.most += high;
        range.magnitude += (isfinite(low) ? fabs(low) : 0) + (isfinite(high) ? fabs(high) : 0);
    }
    return range;
}

static bool has_one_entry(matrix_row row)
{
    int found = 0;
    for (int k = 0; k < row.count && found < 2; k++)
        found += row.value[k] != 0;
    return found == 1;
}

/* False if the row excludes every point. */
static bool test_row(const screen_state *screen, const panel_kernels *kernels, const column_limits *bounds,
                     int64_t i)
{
    const boxlp_model *model = screen->model;
    signed char *status = screen->result->screening.row_status + 2 * i;
    matrix_row row = matrix_get_row(&model->a, i);
    double *norm = &screen->norms[i];
    double sums[3] = {0}, lower = model->row_lower[i], upper = model->row_upper[i];
    if (!row.index)
        kernels->spread(row.value, bounds->middle, bounds->radius, row.count, sums);
    *norm = sums[0] > LEAST_SAFE_SQUARE && sums[0] < GREATEST_SAFE_SQUARE ? sqrt(sums[0]) : row_norm(row);
    if (*norm == 0) {
        for (int side = 0; side < 2; side++)
            if (status[side] != BOXLP_SIDE_INFINITE)
                status[side] =
                    (side ? upper : lower) == 0 ? BOXLP_SIDE_DEPENDENT : BOXLP_SIDE_STRICTLY_REDUNDANT;
        return lower <= 0 && upper >= 0;
    }
    screen->singleton[i] = has_one_entry(row);
    activity range = !row.index && bounds->finite
                         ? (activity){sums[1] - sums[2], sums[1] + sums[2], *norm * bounds->size}
                         : activity_by_terms(model, row);
    double margin = *norm * (CLEAR_MARGIN * screen->tolerance + rounding_distance(range.magnitude, *norm));
    bool clear[2] = {range.least > lower + margin, range.most < upper - margin};
    for (int side = 0; side < 2; side++)
        if (status[side] != BOXLP_SIDE_INFINITE && clear[side] && lower != upper)
            status[side] = BOXLP_SIDE_STRICTLY_REDUNDANT;
        else
            screen->needs_test[2 * i + side] = status[side] != BOXLP_SIDE_INFINITE;
    return true;
}

static bool limits_cross(const double *lower, const double *upper, int64_t count)
{
    for (int64_t k = 0; k < count; k++)
        if (lower[k] > upper[k] || lower[k] == INFINITY || upper[k] == -INFINITY)
            return true;
    return false;
}

static void measure_bounds(const boxlp_model *model, column_limits *bounds)
{
    bounds->finite = true;
    for (int j = 0; j < model->columns; j++) {
        double lower = model->col_lower[j], upper = model->col_upper[j];
        if (!isfinite(upper - lower)) {
            bounds->finite = false;
            continue;
        }
        bounds->radius[j] = (upper - lower) / 2;
        bounds->middle[j] = lower + bounds->radius[j];
        bounds->size = hypot(bounds->size, fmax(fabs(lower), fabs(upper)));
    }
}

/* `row` is a zero row that excludes every point, or past the end if limits cross. */
static boxlp_status declare_empty(const screen_state *screen, int64_t row)
{
    const boxlp_model *model = screen->model;
    double *farkas = screen->result->solution.farkas = NEW(double, model->a.rows);
    TRY(context_agree_memory(screen->ctx, farkas != NULL));
    int64_t local = row - model->first_row;
    if (local >= 0 && local < model->a.rows)
        farkas[local] = model->row_upper[local] < 0 ? 1 : -1;
    screen->result->outcome = BOXLP_OUTCOME_INFEASIBLE;
    return BOXLP_OK;
}

boxlp_status cheap_tests(screen_state *screen)
{
    const boxlp_model *model = screen->model;
    boxlp_context *ctx = screen->ctx;
    if (comm_any(&ctx->group, limits_cross(model->col_lower, model->col_upper, model->columns) ||
                                  limits_cross(model->row_lower, model->row_upper, model->a.rows)))
        return declare_empty(screen, model->rows);

    arena pool = {0};
    column_limits bounds = {.middle = ARENA_NEW(&pool, double, model->columns)};
    bounds.radius = ARENA_NEW(&pool, double, model->columns);
    boxlp_status status = context_agree_memory(ctx, !pool.failed);
    int64_t impossible = model->rows;
    if (status == BOXLP_OK) {
        measure_bounds(model, &bounds);
        const panel_kernels *kernels = panel_kernels_for(ctx->isa);
#pragma omp parallel for num_threads(ctx->threads) reduction(min : impossible)
        for (int64_t i = 0; i < model->a.rows; i++)
            if (!test_row(screen, kernels, &bounds, i))
                impossible = MIN(impossible, model->first_row + i);
        impossible = comm_integer(&ctx->group, COMM_MIN, impossible);
    }
    arena_release(&pool);
    return impossible < model->rows ? declare_empty(screen, impossible) : status;
}
