/* From the engine's scaled variables back to the model's terms. */
#include "src/solve/simplex/engine.h"

#include <stdlib.h>

/* A scaled value this near to a bound that it passes is put on it. */
#define BOUND_ROUNDING 1e-13

static signed char activity_of(const engine *e, int variable)
{
    variable_state state = (variable_state)e->state[variable];
    if (state == STATE_BASIC || state == STATE_FREE)
        return state == STATE_BASIC ? BOXLP_INACTIVE : BOXLP_HELD;
    bool at_upper = state == STATE_FIXED ? e->reduced_cost[variable] < 0 : state == STATE_UPPER;
    return at_upper != (variable >= e->lp.columns) ? BOXLP_AT_UPPER : BOXLP_AT_LOWER;
}

/* A reduced cost of the wrong sign is within the tolerance of zero, and is reported as that. */
static double dual_of(const engine *e, int variable)
{
    double reduced = e->reduced_cost[variable];
    if (reduced == 0 || engine_gain(e, variable, reduced) > 0)
        return 0;
    return reduced / (e->lp.scale[variable] * e->lp.cost_scale);
}

/* A rounding error past a bound is taken off; so is the sign of a zero. */
static double column_value(const engine *e, const boxlp_model *model, int column)
{
    double x = e->value[column] * e->lp.scale[column];
    double within = MAX(model->col_lower[column], MIN(x, model->col_upper[column]));
    return (fabs(e->value[column] - within / e->lp.scale[column]) < BOUND_ROUNDING ? within : x) + 0.0;
}

bool engine_report_vertex(const engine *e, const boxlp_model *model, bool with_duals, solution *found)
{
    int rows = e->lp.rows, columns = e->lp.columns;
    if (!(found->x = NEW(double, columns)) || !(found->col_basis = NEW(signed char, columns)) ||
        !(found->row_basis = NEW(signed char, rows)) ||
        (with_duals && (!(found->col_dual = NEW(double, columns)) || !(found->row_dual = NEW(double, rows)))))
        return false;
    long double objective = model->offset;
    for (int j = 0; j < columns; j++) {
        found->x[j] = column_value(e, model, j);
        found->col_basis[j] = activity_of(e, j);
        objective += (long double)model->cost[j] * found->x[j];
    }
    found->objective = (double)objective;
    for (int i = 0; i < rows; i++)
        found->row_basis[i] = activity_of(e, columns + i);
    for (int j = 0; with_duals && j < e->lp.variables; j++)
        *(j < columns ? &found->col_dual[j] : &found->row_dual[j - columns]) = dual_of(e, j);
    return true;
}

/* Whether an entry of the certificate needs a limit that its row lacks, or crosses a bound of its column. */
static bool has_wrong_sign(const engine *e, run_result result, int item)
{
    double entry = e->certificate[item];
    if (result == RUN_INFEASIBLE)
        return !isfinite((entry > 0 ? e->lp.lower : e->lp.upper)[e->lp.columns + item]);
    return isfinite((entry > 0 ? e->lp.upper : e->lp.lower)[item]);
}

bool engine_report_certificate(const engine *e, run_result result, double noise, solution *found)
{
    bool farkas = result == RUN_INFEASIBLE;
    int count = farkas ? e->lp.rows : e->lp.columns;
    double **vector = farkas ? &found->farkas : &found->ray, largest = 0, largest_out = 0;
    free(*vector);
    double *out = *vector = NEW(double, count);
    if (!out)
        return false;
    for (int k = 0; k < count; k++)
        largest = MAX(largest, fabs(e->certificate[k]));
    for (int k = 0; k < count; k++)
        if (fabs(e->certificate[k]) > noise * largest && !has_wrong_sign(e, result, k)) {
            out[k] = e->certificate[k] * (farkas ? -1 / e->lp.scale[e->lp.columns + k] : e->lp.scale[k]);
            largest_out = MAX(largest_out, fabs(out[k]));
        }
    double factor = largest_out > 0 ? scaling_power_of_two(-logb(largest_out)) : 1;
    for (int k = 0; k < count; k++)
        out[k] *= factor;
    return true;
}
