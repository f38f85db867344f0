/* Values, reduced costs and certificates, computed from the basis. */
#include "src/solve/simplex/engine.h"

/* Of its terms. Beside large multipliers, a smaller reduced cost is a rounding error and not worth a pivot.
 */
#define COST_ROUNDING 1e-14
/* A certificate is checked more strictly than a vertex, so it gets one more pass of iterative refinement. */
enum { CERTIFICATE_PASSES = 3 };

/* The residual is scaled to 1 meanwhile, because the factors drop tiny numbers. */
void engine_solve_residual(engine *e, bool transposed)
{
    sparse_vector *v = &e->full;
    double largest = 0;
    for (int i = 0; i < v->size; i++) {
        v->value[i] = (double)e->residual[i];
        largest = MAX(largest, fabs(v->value[i]));
    }
    double scale = largest > 0 && largest < 1 ? scaling_power_of_two(logb(largest)) : 1;
    for (int i = 0; i < v->size; i++)
        v->value[i] /= scale;
    sparse_vector_relist(v);
    (transposed ? sparse_lu_solve_transposed : sparse_lu_solve)(e->lu, v);
    for (int k = 0; k < v->count; k++)
        v->value[v->index[k]] *= scale;
}

static void subtract_from_residual(engine *e, int variable, double value)
{
    matrix_row column = scaled_lp_column(&e->lp, variable);
    for (int k = 0; value != 0 && k < column.count; k++)
        e->residual[column.index[k]] -= (long double)column.value[k] * value;
}

/* Corrects the basic items of z, which is by variable, towards [A I] z = 0. */
static void correct_basic_items(engine *e, double *z)
{
    CLEAR(e->residual, e->lp.rows);
    for (int j = 0; j < e->lp.variables; j++)
        subtract_from_residual(e, j, z[j]);
    engine_solve_residual(e, false);
    for (int position = 0; position < e->lp.rows; position++)
        z[e->basic[position]] += e->full.value[position];
}

void engine_compute_values(engine *e, bool refined)
{
    for (int position = 0; position < e->lp.rows; position++)
        e->value[e->basic[position]] = 0;
    for (int pass = 0; pass < (refined ? 2 : 1); pass++)
        correct_basic_items(e, e->value);
    for (int position = 0; position < e->lp.rows; position++) {
        e->entry[position].value = e->value[e->basic[position]];
        engine_load_bounds(e, position);
    }
    e->age = 0;
    e->values_due = false;
}

static long double precise_dot(matrix_row column, const double *y)
{
    long double sum = 0;
    for (int k = 0; k < column.count; k++)
        sum += (long double)column.value[k] * y[column.index[k]];
    return sum;
}

/* Solves B' y = the basic items of `target`, which is by variable. */
static void solve_multipliers(engine *e, const double *target, double *y, int passes)
{
    CLEAR(y, e->lp.rows);
    for (int pass = 0; pass < passes; pass++) {
        for (int position = 0; position < e->lp.rows; position++) {
            int j = e->basic[position];
            e->residual[position] = target[j] - (pass ? precise_dot(scaled_lp_column(&e->lp, j), y) : 0);
        }
        engine_solve_residual(e, true);
        for (int i = 0; i < e->lp.rows; i++)
            y[i] += e->full.value[i];
    }
}

static double terms_of_dot(matrix_row column, const double *y)
{
    double sum = 0;
    for (int k = 0; k < column.count; k++)
        sum += fabs(column.value[k] * y[column.index[k]]);
    return sum;
}

void engine_compute_reduced_costs(engine *e, bool refined)
{
    double *y = e->row_value;
    solve_multipliers(e, e->cost, y, refined ? 2 : 1);
    for (int j = 0; j < e->lp.variables; j++) {
        matrix_row column = scaled_lp_column(&e->lp, j);
        double reduced = e->state[j] == STATE_BASIC ? 0 : e->cost[j] - row_dot(column, y);
        if (engine_gain(e, j, reduced) > e->dual_tolerance &&
            fabs(reduced) < COST_ROUNDING * terms_of_dot(column, y))
            reduced = 0;
        e->reduced_cost[j] = reduced;
    }
}

void engine_solve_column(engine *e, int variable, sparse_vector *other)
{
    matrix_row column = scaled_lp_column(&e->lp, variable);
    sparse_vector_clear(&e->column);
    for (int k = 0; k < column.count; k++)
        sparse_vector_push(&e->column, column.index[k], column.value[k]);
    if (other)
        sparse_lu_solve_entering_and(e->lu, &e->column, other);
    else
        sparse_lu_solve_entering(e->lu, &e->column);
}

void engine_record_farkas(engine *e, int position, double sign)
{
    double *target = e->row_sum;
    target[e->basic[position]] = sign;
    solve_multipliers(e, target, e->certificate, CERTIFICATE_PASSES);
    target[e->basic[position]] = 0;
}

void engine_record_ray(engine *e, int variable, double direction)
{
    CLEAR(e->certificate, e->lp.variables);
    e->certificate[variable] = direction;
    for (int pass = 0; pass < CERTIFICATE_PASSES; pass++)
        correct_basic_items(e, e->certificate);
}
