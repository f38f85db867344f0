/* Primal-dual Newton steps towards the analytic centre, with a weak pull towards a vertex so that unbounded
 * sets have one too. */
#include "src/screen/sparse/region.h"

enum { MOST_STEPS = 40 };
static const double TO_BOUNDARY = 0.9;
/* A ray costs a pass over the factor, and an LP some tens of passes over A. */
static const double MOST_FILL = 100, MOST_PRODUCT_ENTRIES = 1e9;

static double slack_of(const region *space, int side)
{
    return side_sign(side) * (space->limits[side] - space->centre[side / 2]);
}

static bool is_open(const region *space, int side)
{
    return isfinite(space->limits[side]) && !space->fixed[side / 2];
}

/* With NULL duals, those of the exact centre. */
static bool set_squares(region *space, const double *duals)
{
    bool inside = true;
    for (int k = 0; k < space->system->variables; k++) {
        double curvature = 1 / (space->pull_radius * space->pull_radius);
        for (int side = 2 * k; side <= 2 * k + 1; side++)
            if (is_open(space, side)) {
                double slack = slack_of(space, side);
                inside = inside && slack > 0;
                curvature += (duals ? duals[side] : 1 / slack) / slack;
            }
        space->squares[k] = space->fixed[k] ? 0 : 1 / curvature;
        space->curvatures[k] = space->fixed[k] ? 0 : curvature;
    }
    return inside;
}

bool region_measure_room(region *space)
{
    return set_squares(space, NULL);
}

/* Replaces `move` by the nearest move, in the metric, that cancels the residuals of A x = activity. */
static bool project(const region *space, double *move, double *residual)
{
    const scaled_system *system = space->system;
    int n = system->columns;
    for (int i = 0; i < system->rows; i++)
        residual[i] += row_dot(matrix_get_row(&system->by_row, i), move) - move[n + i];
    if (!sparse_cholesky_solve(space->metric, residual, 1))
        return false;
    for (int j = 0; j < n; j++)
        move[j] -= space->squares[j] * row_dot(matrix_get_row(&system->by_column, j), residual);
    for (int i = 0; i < system->rows; i++)
        move[n + i] += space->squares[n + i] * residual[i];
    return true;
}

static void anchor_at_vertex(region *space, double *anchor, double *scratch)
{
    const scaled_system *system = space->system;
    for (int j = 0; j < system->columns; j++)
        anchor[j] = space->hull->vertex[j] / system->unit[j];
    for (int i = 0; i < system->rows; i++)
        anchor[system->columns + i] = row_dot(matrix_get_row(&system->by_row, i), anchor);
    for (int side = 0; side < 2 * system->variables; side++)
        scratch[side] = is_open(space, side) ? side_sign(side) * (space->limits[side] - anchor[side / 2]) : 0;
    space->pull_radius =
        hull_pull_radius(scratch, 2 * system->variables,
                         row_norm((matrix_row){system->columns, NULL, anchor}), space->tolerance);
}

static double dual_move(const region *space, const double *duals, const double *move, int side)
{
    return (1 + duals[side] * side_sign(side) * move[side / 2]) / slack_of(space, side) - duals[side];
}

/* True if the point is well centred. */
static bool take_step(region *space, double *duals, const double *move)
{
    double primal = 1, dual = 1, worst = 0;
    for (int side = 0; side < 2 * space->system->variables; side++)
        if (is_open(space, side)) {
            double used = side_sign(side) * move[side / 2] / slack_of(space, side);
            double given = -dual_move(space, duals, move, side) / duals[side];
            worst = MAX(worst, fabs(used));
            primal = used * primal > TO_BOUNDARY ? TO_BOUNDARY / used : primal;
            dual = given * dual > TO_BOUNDARY ? TO_BOUNDARY / given : dual;
        }
    for (int side = 0; side < 2 * space->system->variables; side++)
        if (is_open(space, side))
            duals[side] += dual * dual_move(space, duals, move, side);
    for (int k = 0; k < space->system->variables; k++)
        space->centre[k] += primal * move[k];
    return primal == 1 && dual == 1 && worst < 0.5;
}

static boxlp_status factor_metric(region *space)
{
    return sparse_cholesky_factor(space->metric, space->squares, space->squares + space->system->columns);
}

static boxlp_status iterate(const boxlp_context *ctx, region *space, const double *anchor, double *duals,
                            double *move, double *residual)
{
    const scaled_system *system = space->system;
    for (int side = 0; side < 2 * system->variables; side++)
        duals[side] = 1 / slack_of(space, side);
    for (int steps = 0; steps < MOST_STEPS && !context_wants_stop(ctx) && set_squares(space, duals);
         steps++) {
        TRY(factor_metric(space));
        for (int k = 0; k < system->variables; k++) {
            double gradient = (space->centre[k] - anchor[k]) / (space->pull_radius * space->pull_radius);
            for (int side = 2 * k; side <= 2 * k + 1; side++)
                gradient += is_open(space, side) ? side_sign(side) / slack_of(space, side) : 0;
            move[k] = -space->squares[k] * gradient;
        }
        for (int i = 0; i < system->rows; i++)
            residual[i] = row_dot(matrix_get_row(&system->by_row, i), space->centre) -
                          space->centre[system->columns + i];
        if (!project(space, move, residual))
            return BOXLP_ERROR_MEMORY;
        if (take_step(space, duals, move))
            break;
    }
    return BOXLP_OK;
}

static bool create_metric(region *space)
{
    const scaled_system *system = space->system;
    double product_entries = 0, size = (double)matrix_entries(&system->by_row) + system->variables;
    for (int j = 0; j < system->columns; j++)
        product_entries += pow(matrix_get_row(&system->by_column, j).count, 2);
    if (product_entries > MOST_PRODUCT_ENTRIES)
        return true;
    if (!(space->metric = sparse_cholesky_create(&system->by_row)))
        return false;
    if (sparse_cholesky_entries(space->metric) > MOST_FILL * size)
        sparse_cholesky_destroy(&space->metric);
    return true;
}

bool region_find_centre(boxlp_context *ctx, region *space, bool may_move)
{
    int variables = space->system->variables;
    arena pool = {0};
    double *anchor = ARENA_NEW(&pool, double, variables), *move = ARENA_NEW(&pool, double, variables);
    double *duals = ARENA_NEW(&pool, double, 2 * variables + 1),
           *residual = ARENA_NEW(&pool, double, variables);
    boxlp_status status = !pool.failed && create_metric(space) ? BOXLP_OK : BOXLP_ERROR_MEMORY;
    if (status == BOXLP_OK)
        anchor_at_vertex(space, anchor, duals);
    if (status == BOXLP_OK && space->metric && may_move)
        status = iterate(ctx, space, anchor, duals, move, residual);
    if (status == BOXLP_ERROR_NUMERIC)
        sparse_cholesky_destroy(&space->metric);
    arena_release(&pool);
    return status != BOXLP_ERROR_MEMORY;
}
