/* Starting from the caller's basis or point. */
#include "src/solve/simplex/engine.h"

/* Nearer than this to a bound, a variable of the point is at it; and is no candidate for the basis. */
#define AT_BOUND 1e-9
#define NEAR_BOUND 1e-6

static void take_activities(engine *e, const simplex_request *request)
{
    for (int j = 0; j < e->lp.variables; j++) {
        bool is_row = j >= e->lp.columns;
        signed char activity =
            (signed char)(is_row ? request->row_basis[j - e->lp.columns] : request->col_basis[j]);
        if (activity == BOXLP_INACTIVE)
            e->state[j] = STATE_BASIC;
        else
            engine_place(e, j, (activity == BOXLP_AT_UPPER) != is_row);
    }
}

/* Negative beyond a bound. */
static double relative_slack(const engine *e, int variable, double value)
{
    return MIN(value - e->lower[variable], e->upper[variable] - value) / (1 + RELATIVE_SHARE * fabs(value));
}

static void place_at(engine *e, int variable, double value)
{
    if (relative_slack(e, variable, value) > AT_BOUND) {
        e->state[variable] = STATE_FREE;
        e->value[variable] = value;
    } else {
        engine_place(e, variable, e->upper[variable] - value < value - e->lower[variable]);
    }
}

/* Keeps as many of the variables marked basic as are independent, and fills up with logicals. `values` has
 * the places for those that are dropped. */
static bool repair_basis(engine *e, const double *values)
{
    int rows = e->lp.rows, count = 0, *members = e->row_index;
    for (int j = 0; j < e->lp.variables; j++)
        if (e->state[j] == STATE_BASIC)
            members[count++] = j;
    arena pool = {0};
    sparse_lu *larger = count > rows ? sparse_lu_create(count) : NULL, *lu = count > rows ? larger : e->lu;
    matrix_row *columns = ARENA_NEW(&pool, matrix_row, count);
    for (int k = 0; columns && k < count; k++)
        columns[k] = scaled_lp_column(&e->lp, members[k]);
    sparse_lu_defect defect;
    bool enough = lu && columns && sparse_lu_factor(lu, rows, count, columns, &defect);
    if (enough) {
        for (int k = 0; k < defect.position_count; k++)
            place_at(e, members[defect.positions[k]], values[members[defect.positions[k]]]);
        for (int k = 0; k < defect.row_count; k++)
            e->state[e->lp.columns + defect.rows[k]] = STATE_BASIC;
        for (int j = 0, position = 0; j < e->lp.variables; j++)
            if (e->state[j] == STATE_BASIC)
                e->basic[position++] = j;
        e->factored = count == rows && defect.row_count == 0;
    }
    sparse_lu_destroy(&larger);
    arena_release(&pool);
    return enough;
}

static void take_point(engine *e, const boxlp_model *model, const simplex_request *request, double *values)
{
    for (int j = 0; j < e->lp.variables; j++) {
        const double *x = request->point;
        double value = j < e->lp.columns ? x[j] : row_dot(matrix_get_row(&model->a, j - e->lp.columns), x);
        values[j] = isfinite(value) ? value / e->lp.scale[j] : 0;
        if (request->col_basis ? e->state[j] == STATE_BASIC : relative_slack(e, j, values[j]) > NEAR_BOUND)
            e->state[j] = STATE_BASIC;
        else
            place_at(e, j, values[j]);
    }
}

bool engine_start_from(engine *e, const boxlp_model *model, const simplex_request *request)
{
    double *values = e->certificate;
    if (request->col_basis)
        take_activities(e, request);
    if (request->point)
        take_point(e, model, request, values);
    else
        for (int j = 0; j < e->lp.variables; j++)
            values[j] = e->lower[j] > -INFINITY ? e->lower[j] : e->upper[j] < INFINITY ? e->upper[j] : 0;
    e->from_point = request->point != NULL;
    e->cold = e->weights_exact = false;
    return repair_basis(e, values);
}
