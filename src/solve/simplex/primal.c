/* The primal simplex method for  min c.z  over  [A I] z = 0,  l <= z <= u.
 *
 * Invariant: the basic variables are within their bounds, up to the tolerance; where one is not, its bound is
 * shifted. An iteration moves the non-basic variable with the largest  d_j^2 / w_j  among those whose reduced
 * cost d_j lowers the objective, until some variable meets a bound. It stops when there is no such variable,
 * or when nothing blocks: the edge is then a ray.
 *
 * The weights w are the Devex weights of Harris, "Pivot selection methods of the Devex LP code". */
#include "kernels/random.h"
#include "src/solve/simplex/engine.h"

/* A shorter step is a degenerate one. */
#define DEGENERATE_STEP 1e-12
/* Harris's rule: the weights start afresh once an edge's estimated length is three times its true one. */
#define WEIGHT_DRIFT 9
/* Updated factors are less accurate, so their pivots must be larger by this factor. */
#define UPDATED_PIVOT_FACTOR 10

/* Degenerate pivots in a row before the bounds are perturbed. */
enum { MOST_STALLS = 50 };

static inline void rank_variable(const engine *e, int variable)
{
    double gain = engine_gain(e, variable, e->reduced_cost[variable]) - e->dual_tolerance;
    ranking_set(&e->by_variable, variable, gain * fabs(gain) / e->devex[variable]);
}

static void rank_all(const engine *e)
{
    for (int j = 0; j < e->lp.variables; j++)
        rank_variable(e, j);
}

static void reset_reference(engine *e)
{
    for (int j = 0; j < e->lp.variables; j++) {
        e->in_reference[j] = e->state[j] != STATE_BASIC;
        e->devex[j] = 1;
    }
}

static bool refresh(engine *e)
{
    if (!primal_refresh_values(e))
        return false;
    engine_compute_reduced_costs(e, e->dual_tolerance <= e->settings.accuracy);
    rank_all(e);
    return true;
}

/* Widens the bounds of the basic variables at random, which breaks the ties of a degenerate vertex. */
static void perturb_bounds(engine *e)
{
    for (int position = 0; position < e->lp.rows; position++) {
        int j = e->basic[position];
        if (e->lower[j] == e->upper[j])
            continue;
        double size = e->perturbation * (1 + random_uniform(&e->seed));
        e->lower[j] -= size * (1 + RELATIVE_SHARE * fabs(e->lower[j]));
        e->upper[j] += size * (1 + RELATIVE_SHARE * fabs(e->upper[j]));
        engine_load_bounds(e, position);
    }
    e->stalls = 0;
}

static double reference_weight(const engine *e, int entering)
{
    double weight = e->in_reference[entering];
    for (int k = 0; k < e->column.count; k++) {
        int position = e->column.index[k];
        weight += e->in_reference[e->basic[position]] * e->column.value[position] * e->column.value[position];
    }
    return MAX(weight, 1);
}

static run_result exchange(engine *e, primal_step step)
{
    int entering = step.entering, leaving = e->basic[step.position];
    sparse_lu_solve_leaving(e->lu, step.position, &e->inverse_row);
    double pivot = e->column.value[step.position];
    double mismatch = fabs(row_dot(scaled_lp_column(&e->lp, entering), e->inverse_row.value) / pivot - 1);
    if (!(mismatch <= PIVOT_AGREEMENT) && sparse_lu_update_count(e->lu) > 0) {
        e->values_due = true;
        return RUN_GOING;
    }
    if (!(mismatch <= PIVOT_NOISE)) {
        /* The pivot is noise: pass this column over until its reduced cost changes. */
        ranking_set(&e->by_variable, entering, 0);
        return RUN_GOING;
    }
    engine_compute_pivot_row(e);
    double dual_length = e->reduced_cost[entering] / pivot, weight = reference_weight(e, entering);
    bool drifted = e->devex[entering] > WEIGHT_DRIFT * weight;
    weight /= pivot * pivot;
    for (int k = 0; k < e->row_count; k++) {
        int j = e->row_index[k];
        double entry = e->row_value[k];
        e->reduced_cost[j] -= dual_length * entry;
        e->devex[j] = MAX(e->devex[j], entry * entry * weight);
        rank_variable(e, j);
    }
    e->reduced_cost[entering] = 0;
    e->reduced_cost[leaving] = -dual_length;
    e->devex[leaving] = MAX(weight, 1);
    if (!primal_take_step(e, step))
        return RUN_NO_MEMORY;
    rank_variable(e, entering);
    rank_variable(e, leaving);
    if (drifted) {
        reset_reference(e);
        rank_all(e);
    }
    return RUN_GOING;
}

static run_result iterate(engine *e)
{
    int entering = ranking_best(&e->by_variable);
    if (entering < 0)
        return RUN_OPTIMAL;
    engine_solve_column(e, entering, NULL);
    double least_pivot =
        e->settings.least_pivot * (sparse_lu_update_count(e->lu) > 0 ? UPDATED_PIVOT_FACTOR : 1);
    primal_step step = primal_ratio_test(e, entering, e->reduced_cost[entering] < 0 ? 1 : -1, least_pivot);
    if (step.length == INFINITY) {
        if (e->age > 0) {
            e->values_due = true;
            return RUN_GOING;
        }
        engine_record_ray(e, entering, step.direction);
        return RUN_UNBOUNDED;
    }
    e->stalls = step.length > DEGENERATE_STEP ? 0 : e->stalls + 1;
    if (step.position >= 0)
        return exchange(e, step);
    primal_take_step(e, step);
    rank_variable(e, entering);
    return RUN_GOING;
}

run_result primal_simplex(engine *e)
{
    run_result result = RUN_GOING;
    engine_begin_run(e);
    reset_reference(e);
    while (result == RUN_GOING) {
        if (e->values_due && !refresh(e))
            return RUN_NO_MEMORY;
        if (e->stalls > MOST_STALLS)
            perturb_bounds(e);
        result = engine_turn(e);
        if (result == RUN_GOING)
            result = iterate(e);
    }
    return result;
}
