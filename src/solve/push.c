/* The weights of crossover.c, slack over multiplier, part the variables z of [A I] z = 0 into interior ones,
 * whose reduced cost d is taken as zero, and those that are put on a bound. The basis takes as many interior
 * variables as are independent: it is the minimum-weight basis for these two classes of weight. At a
 * degenerate optimum that is not yet optimal, so two phases follow (Megiddo, "On finding primal- and
 * dual-optimal bases"):
 *
 *   - The dual push takes each basic d to zero. If a non-basic d would change sign first, the two are
 * exchanged.
 *   - The primal push takes each non-basic interior z to a bound, or into the basis if a basic z meets one
 * first.
 *
 * Invariant: z and d are feasible and complementary, so each pivot is degenerate, and there is at most one
 * for each variable. The simplex method then removes what the barrier's errors have left. */
#include "src/solve/push.h"

#include "src/solve/conditioning.h"

/* The pushes have a choice of pivots, so they take none that would leave the basis ill-conditioned. */
#define LEAST_PIVOT 1e-5
/* How far a reduced cost may pass zero for the sake of a larger pivot; below the simplex method's first
 * tolerance. */
#define DUAL_TOLERANCE 5e-8

static void scale_point(const engine *e, const boxlp_model *model, const solution *interior, double *z)
{
    for (int j = 0; j < e->lp.variables; j++) {
        int i = j - e->lp.columns;
        z[j] = (i < 0 ? interior->x[j] : row_dot(matrix_get_row(&model->a, i), interior->x)) / e->lp.scale[j];
        e->reduced_cost[j] =
            (i < 0 ? interior->col_dual[j] : interior->row_dual[i]) * e->lp.scale[j] * e->lp.cost_scale;
    }
}

/* Sets the boxlp_activity of each variable, and makes d complementary to that. */
static void classify(engine *e, const double *z, signed char *activity)
{
    for (int j = 0; j < e->lp.variables; j++) {
        double *d = &e->reduced_cost[j], slack = *d > 0 ? z[j] - e->lower[j] : e->upper[j] - z[j];
        bool inside = e->lower[j] < e->upper[j] && slack > fabs(*d);
        boxlp_activity side = (*d > 0) == (j < e->lp.columns) ? BOXLP_AT_LOWER : BOXLP_AT_UPPER;
        activity[j] = (signed char)(inside ? BOXLP_INACTIVE : side);
        *d = inside ? 0 : *d;
    }
}

static bool start(engine *e, const boxlp_model *model, const solution *interior)
{
    double *z = ARENA_NEW(&e->pool, double, e->lp.variables);
    signed char *activity = ARENA_NEW(&e->pool, signed char, e->lp.variables);
    if (e->pool.failed)
        return false;
    scale_point(e, model, interior, z);
    classify(e, z, activity);
    simplex_request request = {.col_basis = activity, .row_basis = activity + e->lp.columns};
    if (!engine_start_from(e, model, &request) || !engine_factor(e) || !improve_conditioning(e, activity))
        return false;
    for (int j = 0; j < e->lp.variables; j++)
        if (activity[j] == BOXLP_INACTIVE && e->state[j] != STATE_BASIC) {
            e->state[j] = STATE_FREE;
            e->value[j] = fmax(e->lower[j], fmin(z[j], e->upper[j]));
        }
    e->by_row_current = false;
    e->from_point = true;
    return true;
}

/* The step at which the k-th reduced cost of the pivot row has passed zero by `tolerance`, as they all fall
 * by `sign` times their entries. */
static double dual_breakpoint(const engine *e, int k, double sign, double tolerance)
{
    int j = e->row_index[k];
    double fall = sign * e->row_value[k];
    if (fabs(fall) < LEAST_PIVOT || engine_gain(e, j, -fall) <= 0)
        return INFINITY;
    return fmax(0, (e->reduced_cost[j] + copysign(tolerance, fall)) / fall);
}

/* Harris's two passes. Returns the place in the pivot row of what blocks a step of this length, or -1. */
static int find_blocker(const engine *e, double sign, double length)
{
    double longest = length, largest = 0;
    for (int k = 0; k < e->row_count; k++)
        longest = fmin(longest, dual_breakpoint(e, k, sign, DUAL_TOLERANCE));
    int chosen = -1;
    for (int k = 0; longest < length && k < e->row_count; k++)
        if (fabs(e->row_value[k]) > largest && dual_breakpoint(e, k, sign, 0) <= longest) {
            largest = fabs(e->row_value[k]);
            chosen = k;
        }
    return chosen;
}

static bool push_dual(engine *e, int position)
{
    int leaving = e->basic[position];
    double d = e->reduced_cost[leaving], sign = copysign(1, d);
    sparse_lu_solve_leaving(e->lu, position, &e->inverse_row);
    engine_compute_pivot_row(e);
    int blocker = find_blocker(e, sign, fabs(d));
    double step = blocker < 0 ? d : sign * dual_breakpoint(e, blocker, sign, 0);
    for (int k = 0; step != 0 && k < e->row_count; k++)
        e->reduced_cost[e->row_index[k]] -= step * e->row_value[k];
    e->reduced_cost[leaving] -= step;
    if (blocker < 0)
        return true;
    int entering = e->row_index[blocker];
    e->reduced_cost[entering] = 0;
    engine_solve_column(e, entering, NULL);
    engine_place(e, leaving, d < 0);
    return engine_exchange(e, position, entering, e->value[entering]);
}

static bool push_duals(engine *e)
{
    for (int position = 0; position < e->lp.rows; position++) {
        if (fabs(e->reduced_cost[e->basic[position]]) <= DUAL_TOLERANCE)
            continue;
        if (context_wants_stop(e->budget->ctx))
            break;
        if (!push_dual(e, position))
            return false;
    }
    return true;
}

bool push_to_optimal_vertex(const boxlp_context *ctx, const boxlp_model *model, const solution *interior,
                            simplex_answer *answer)
{
    const simplex_settings settings = {
        .scaling = SCALING_MILD, .accuracy = 1e-10, .least_pivot = 1e-9, .lu_threshold = 0.1};
    simplex_budget budget = {.ctx = ctx, .pivot_limit = INT64_MAX, .deadline = INFINITY};
    engine *e = engine_create(model, settings, OPTIONS_DEFAULT.tolerance, &budget);
    bool enough = e && start(e, model, interior);
    enough = enough && push_duals(e);
    enough = enough && engine_optimise(e) != RUN_NO_MEMORY;
    enough = enough && engine_report_vertex(e, model, true, &answer->found);
    answer->pivots = budget.pivots;
    engine_destroy(&e);
    return enough;
}
