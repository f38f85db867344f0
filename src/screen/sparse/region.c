#include "src/screen/sparse/region.h"

#include "kernels/random.h"
#include "src/screen/constraint.h"

/* A variable enters the basis if it drags a basic one through this many times its own share of room. */
static const double WORTH_AN_EXCHANGE = 4;
enum { BALANCING_PASSES = 2 };

static void set_limits(region *space, const bool *needs_test)
{
    for (int k = 0; k < space->system->variables; k++) {
        int64_t held = hull_kept_side(space->hull, k);
        space->fixed[k] = held >= 0;
        space->norms[k] = constraint_norm(space->model, k);
        double value = constraint_value(space->model, k, space->hull->vertex);
        if (MIN(side_slack(space->model, 2 * k, value), side_slack(space->model, 2 * k + 1, value)) <
            -space->tolerance / 100 * space->norms[k])
            space->vertex_is_feasible = false;
        for (int side = 2 * k; side <= 2 * k + 1; side++) {
            bool open = needs_test[side] && space->hull->status[side] == BOXLP_SIDE_UNDECIDED;
            space->limits[side] =
                held >= 0 || open ? side_limit(space->model, held >= 0 ? held : side) / space->system->unit[k]
                                  : side_sign(side) * INFINITY;
        }
    }
}

static void place_centre(region *space, const double *x)
{
    const scaled_system *system = space->system;
    for (int j = 0; j < system->columns; j++)
        space->centre[j] = x[j] / system->unit[j];
    for (int i = 0; i < system->rows; i++)
        space->centre[system->columns + i] = row_dot(matrix_get_row(&system->by_row, i), space->centre);
    for (int k = 0; k < system->variables; k++)
        if (space->fixed[k])
            space->centre[k] = space->limits[2 * k];
}

/* With roomy variables basic, errors and edge rays of the others are not magnified. */
static void balance_basis(const boxlp_context *ctx, region *space)
{
    pivot_basis *basis = &space->hull->basis;
    for (int turn = 0; turn < BALANCING_PASSES * space->system->variables && !basis->failed; turn++) {
        int k = turn % space->system->variables, leaving = -1;
        if (basis->position[k] >= 0 || space->fixed[k])
            continue;
        if (context_wants_stop(ctx))
            break;
        pivot_basis_find_column(basis, k);
        double worst = WORTH_AN_EXCHANGE * WORTH_AN_EXCHANGE, largest = 0;
        for (int e = 0; e < basis->column.count; e++)
            largest = MAX(largest, fabs(basis->column.value[basis->column.index[e]]));
        for (int e = 0; e < basis->column.count; e++) {
            int position = basis->column.index[e];
            double rate = basis->column.value[position], room = space->squares[basis->basic[position]];
            if (rate * rate * space->squares[k] > worst * room && fabs(rate) > 1e-5 * MAX(largest, 1) &&
                room > 0) {
                worst = rate * rate * space->squares[k] / room;
                leaving = position;
            }
        }
        if (leaving >= 0)
            pivot_basis_exchange(basis, k, leaving);
    }
    pivot_basis_refactor(basis);
}

static bool settle_centre(const boxlp_context *ctx, region *space)
{
    region_measure_room(space);
    balance_basis(ctx, space);
    pivot_basis_complete(&space->hull->basis, space->centre);
    pivot_basis_complete(&space->hull->basis, space->centre);
    return region_measure_room(space);
}

static void list_members(region *space, const signed char *statuses)
{
    const scaled_system *system = space->system;
    for (int side = 0; side < 2 * system->variables; side++) {
        int k = side / 2;
        double value = space->centre[k] * system->unit[k], magnitude = fabs(value);
        double slack = side_slack(space->model, side, value);
        bool open = statuses[side] == BOXLP_SIDE_UNDECIDED || statuses[side] == BOXLP_SIDE_FACET;
        space->member_of[side] = -1;
        if (!open || space->hull->status[side] != BOXLP_SIDE_UNDECIDED || !(slack > 0))
            continue;
        matrix_row row =
            k < system->columns ? (matrix_row){0} : matrix_get_row(&system->by_row, k - system->columns);
        for (int e = 0; e < row.count; e++)
            magnitude += fabs(row.value[e] * space->centre[row.index[e]]) * system->unit[k];
        space->member_of[side] = space->member_count;
        space->members[space->member_count++] = (candidate){
            .side = side,
            .slack = slack,
            .norm = space->norms[k],
            .noise = rounding_distance(magnitude + fabs(side_limit(space->model, side)), space->norms[k])};
    }
}

static void sketch_members(region *space, double *move)
{
    const scaled_system *system = space->system;
    pivot_basis *basis = &space->hull->basis;
    uint64_t seed = 1;
    for (int direction = 0; direction < SKETCH_SIZE; direction++) {
        for (int k = 0; k < system->variables; k++)
            move[k] = basis->position[k] >= 0 ? 0 : (random_uniform(&seed) - 0.5) * sqrt(space->squares[k]);
        pivot_basis_complete(basis, move);
        pivot_basis_complete(basis, move);
        for (int i = 0; i < space->member_count; i++) {
            candidate *member = &space->members[i];
            int64_t k = member->side / 2;
            member->sketch[direction] = side_sign(member->side) * move[k] * system->unit[k] / member->slack;
        }
    }
    for (int i = 0; i < space->member_count; i++)
        candidate_measure(&space->members[i]);
}

boxlp_status region_create(boxlp_context *ctx, const boxlp_model *model, affine_hull *hull, double tolerance,
                           const signed char *statuses, const bool *needs_test, const double *interior,
                           region *out)
{
    int variables = hull->system.variables;
    *out = (region){.model = model, .hull = hull, .system = &hull->system, .tolerance = tolerance};
    out->limits = ARENA_NEW(&out->pool, double, 2 * variables);
    out->centre = ARENA_NEW(&out->pool, double, variables);
    out->squares = ARENA_NEW(&out->pool, double, variables);
    out->norms = ARENA_NEW(&out->pool, double, variables);
    out->fixed = ARENA_NEW(&out->pool, bool, variables);
    out->curvatures = ARENA_NEW(&out->pool, double, variables);
    out->members = ARENA_NEW(&out->pool, candidate, 2 * variables);
    out->member_of = ARENA_NEW(&out->pool, int, 2 * variables);
    double *move = ARENA_NEW(&out->pool, double, variables);
    if (out->pool.failed)
        return context_no_memory(ctx);
    out->vertex_is_feasible = true;
    set_limits(out, needs_test);
    place_centre(out, interior ? interior : hull->inside);
    if (!region_find_centre(ctx, out, !interior))
        return context_no_memory(ctx);
    bool inside = settle_centre(ctx, out);
    if (!inside && !interior) { /* the Newton steps strayed from the equalities */
        place_centre(out, hull->inside);
        inside = settle_centre(ctx, out);
    }
    if (hull->basis.failed)
        return context_no_memory(ctx);
    if (!inside)
        return context_fail(ctx, BOXLP_ERROR_NUMERIC, HULL_TOO_THIN);
    boxlp_status status =
        out->metric ? sparse_cholesky_factor(out->metric, out->squares, out->squares + model->columns)
                    : BOXLP_OK;
    if (status == BOXLP_ERROR_MEMORY)
        return context_no_memory(ctx);
    if (status != BOXLP_OK)
        sparse_cholesky_destroy(&out->metric);
    list_members(out, statuses);
    sketch_members(out, move);
    return BOXLP_OK;
}

void region_release(region *space)
{
    sparse_cholesky_destroy(&space->metric);
    arena_release(&space->pool);
}
