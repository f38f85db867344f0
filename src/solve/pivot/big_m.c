/* The big-M start of the dual simplex method. Each column whose multiplier has the wrong sign for want of a
 * bound gets an artificial one at the distance M, which makes the basis dual feasible. If the optimum of that
 * model presses on no artificial bound, it is the true one. Otherwise the same basis starts a search for a
 * ray. */
#include "src/solve/pivot/state.h"

#include "kernels/blas.h"

/* M is this times the distance of the farthest side, but at most its square: more would cost accuracy. */
#define BIG_M 1e4
/* Of the largest cost, for each unit of M: a direction that gains less is level. */
#define LEAST_RAY_GAIN 1e-7

/* Gives an artificial bound to each column that the cost drives where it has none. False if there is no such.
 */
static bool add_artificial_bounds(pivot_state *s)
{
    double distance = 1;
    for (int64_t c = 0; c < s->count; c++) {
        double limit = fmin(fabs(s->lower[c]), fabs(s->upper[c]));
        distance = isfinite(limit) ? MAX(distance, limit / s->norm[c]) : distance;
    }
    bool added = false;
    for (int slot = 0; slot < s->n; slot++) {
        int64_t j = pivot_constraint(s, slot);
        bool falls = s->multiplier[slot] > 0;
        if (j >= s->n || pivot_dual_violation(s, slot) <= s->dual_tolerance ||
            isfinite(falls ? s->lower[j] : s->upper[j]))
            continue;
        *(falls ? &s->lower[j] : &s->upper[j]) =
            s->level[slot] + (falls ? -BIG_M : BIG_M) * fmin(distance, BIG_M);
        s->activity[j] = falls ? BOXLP_AT_LOWER : BOXLP_AT_UPPER;
        added = true;
    }
    return added;
}

static bool is_at_artificial_bound(const pivot_state *s, int slot)
{
    int64_t j = pivot_constraint(s, slot);
    return j < s->n && s->activity[j] != BOXLP_HELD &&
           isinf(s->activity[j] == BOXLP_AT_LOWER ? s->model->col_lower[j] : s->model->col_upper[j]);
}

static bool presses_outwards(const pivot_state *s)
{
    for (int slot = 0; slot < s->n; slot++)
        if (is_at_artificial_bound(s, slot) && pivot_dual_violation(s, slot) < -s->dual_tolerance)
            return true;
    return false;
}

static double receding(double limit, double true_limit, double outwards)
{
    return isfinite(true_limit) ? 0 : isfinite(limit) ? outwards * BIG_M : limit;
}

/* With every true limit at zero, the feasible points are the rays. The basis is still dual feasible. */
static pivot_end seek_ray(pivot_state *s)
{
    COPY(s->big_m_x, s->x, s->n);
    for (int64_t c = 0; c < s->count; c++) {
        s->lower[c] = receding(s->lower[c], c < s->n ? s->model->col_lower[c] : s->lower[c], -1);
        s->upper[c] = receding(s->upper[c], c < s->n ? s->model->col_upper[c] : s->upper[c], 1);
    }
    CLEAR(s->level, s->n);
    pivot_put_on_limits(s);
    pivot_end end = pivot_dual(s);
    if (end != PIVOT_GO_ON)
        return end;
    pivot_put_on_limits(s);
    if (!pivot_is_feasible(s) ||
        cblas_ddot(s->n, s->cost, 1, s->x, 1) > -LEAST_RAY_GAIN * BIG_M * s->cost_size)
        return PIVOT_GO_ON;
    COPY(s->edge, s->x, s->n);
    COPY(s->x, s->big_m_x, s->n);
    return PIVOT_UNBOUNDED;
}

pivot_end pivot_big_m_start(pivot_state *s)
{
    if (!add_artificial_bounds(s))
        return PIVOT_GO_ON;
    pivot_put_on_limits(s);
    pivot_end end = pivot_dual(s);
    if (end == PIVOT_GO_ON) {
        pivot_put_on_limits(s);
        pivot_find_multipliers(s);
        if (presses_outwards(s) && pivot_is_feasible(s))
            end = seek_ray(s);
    }
    pivot_restore_limits(s);
    for (int slot = 0; slot < s->n; slot++)
        if (is_at_artificial_bound(s, slot)) {
            s->activity[pivot_constraint(s, slot)] = BOXLP_HELD;
            s->level[slot] = 0;
        }
    s->moved = true;
    return end == PIVOT_INFEASIBLE ? PIVOT_GO_ON : end;
}
