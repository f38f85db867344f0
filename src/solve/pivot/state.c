/* The steps that the primal and the dual method share. */
#include "src/solve/pivot/state.h"

#include "kernels/blas.h"
#include "kernels/invariant.h"

#include <float.h>

/* Far from the origin rounding errors exceed the working tolerance. It then grows with them, to at most a
 * share of the caller's. */
#define POINT_ROUNDING (8 * DBL_EPSILON)
#define MOST_TOLERANCE_SHARE 0.5
enum { STEPS_PER_CLOCK_READING = 32 };

basis_member pivot_member(const pivot_state *s, int64_t constraint)
{
    if (constraint < s->n)
        return basis_unit((int)constraint);
    return (basis_member){constraint, matrix_get_row(&s->model->a, constraint - s->n), s->norm[constraint]};
}

void pivot_restore_limits(pivot_state *s)
{
    const boxlp_model *model = s->model;
    COPY(s->lower, model->col_lower, s->n);
    COPY(s->upper, model->col_upper, s->n);
    COPY(s->lower + s->n, model->row_lower, s->rows.count);
    COPY(s->upper + s->n, model->row_upper, s->rows.count);
}

void pivot_find_point(pivot_state *s)
{
    basis_solve_refined(s->basis, s->level, s->x);
    COPY(s->value, s->x, s->n);
    rows_multiply(s->team, &s->rows, s->x, s->value + s->n);
    double tolerance = s->request->tolerance, noise = POINT_ROUNDING * cblas_dnrm2(s->n, s->x, 1);
    s->primal_tolerance = fmax(working_tolerance(tolerance), fmin(noise, MOST_TOLERANCE_SHARE * tolerance));
}

void pivot_put_on_limits(pivot_state *s)
{
    for (int slot = 0; slot < s->n; slot++) {
        int64_t c = pivot_constraint(s, slot);
        s->level[slot] = s->activity[c] == BOXLP_AT_LOWER ? s->lower[c]
                         : s->activity[c] == BOXLP_AT_UPPER
                             ? s->upper[c]
                             : fmin(fmax(s->level[slot], s->lower[c]), s->upper[c]);
    }
    pivot_find_point(s);
}

void pivot_find_multipliers(pivot_state *s)
{
    basis_solve_transposed_refined(s->basis, s->cost, s->multiplier);
}

bool pivot_is_feasible(const pivot_state *s)
{
    for (int64_t c = 0; c < s->count; c++)
        if (pivot_is_violated(s, c))
            return false;
    return true;
}

void pivot_move(pivot_state *s, double step)
{
    s->moved = true;
    cblas_daxpy(s->n, step, s->edge, 1, s->x, 1);
    cblas_daxpy((int)s->count, step, s->rate, 1, s->value, 1);
}

pivot_end pivot_exchange(pivot_state *s, int slot, int64_t entering, boxlp_activity activity)
{
    INVARIANT(s->activity[entering] == BOXLP_INACTIVE && s->alpha[slot] != 0);
    double share = s->multiplier[slot] / s->alpha[slot];
    cblas_daxpy(s->n, -share, s->alpha, 1, s->multiplier, 1);
    s->multiplier[slot] = share;
    s->level[slot] = s->value[entering];
    s->activity[pivot_constraint(s, slot)] = BOXLP_INACTIVE;
    s->activity[entering] = (signed char)activity;
    s->pivots++;
    basis_health health = basis_exchange(s->basis, slot, pivot_member(s, entering), s->alpha);
    if (health != BASIS_SOUND)
        return health == BASIS_SINGULAR ? PIVOT_FAILED : PIVOT_NO_MEMORY;
    if (s->basis->updates == 0)
        pivot_find_point(s);
    return PIVOT_GO_ON;
}

pivot_end pivot_count_step(pivot_state *s)
{
    if (++s->steps > s->step_limit)
        return PIVOT_FAILED;
    if (s->request->pivot_limit > 0 && s->pivots >= s->request->pivot_limit)
        return PIVOT_STOPPED;
    if (s->steps % STEPS_PER_CLOCK_READING != 0)
        return PIVOT_GO_ON;
    bool late = context_wants_stop(s->ctx) || context_clock() >= s->deadline;
    return comm_any(&s->ctx->group, late) ? PIVOT_STOPPED : PIVOT_GO_ON;
}
