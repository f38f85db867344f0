/* From the basis of active sides to a solution in the model's terms. */
#include "src/solve/pivot/state.h"

#include "kernels/blas.h"
#include "src/solve/solve_check.h"

/* Relative sizes below which an entry of a Farkas vector, or of a ray, is a rounding error. */
#define FARKAS_NOISE 1e-14
#define RAY_NOISE 1e-15

static bool write_vertex(const pivot_state *s, solution *found)
{
    const boxlp_model *model = s->model;
    found->row_basis = NEW(signed char, model->rows);
    found->col_basis = NEW(signed char, s->n);
    found->x = NEW(double, s->n);
    if (!found->row_basis || !found->col_basis || !found->x)
        return false;
    COPY(found->col_basis, s->activity, s->n);
    COPY(found->row_basis, s->activity + s->n, model->rows);
    COPY(found->x, s->x, s->n);
    found->objective = model->offset + cblas_ddot(s->n, model->cost, 1, s->x, 1);
    return true;
}

static bool write_duals(const pivot_state *s, solution *found)
{
    found->row_dual = NEW(double, s->model->rows);
    found->col_dual = NEW(double, s->n);
    for (int slot = 0; found->row_dual && found->col_dual && slot < s->n; slot++) {
        int64_t c = pivot_constraint(s, slot);
        double dual = pivot_dual_violation(s, slot) > 0 ? 0 : s->multiplier[slot];
        *(c < s->n ? &found->col_dual[c] : &found->row_dual[c - s->n]) =
            (s->model->maximise ? -dual : dual) + 0;
        /* An equality stands at the limit that its multiplier presses on. */
        if (s->lower[c] == s->upper[c])
            *(c < s->n ? &found->col_basis[c] : &found->row_basis[c - s->n]) =
                dual >= 0 ? BOXLP_AT_LOWER : BOXLP_AT_UPPER;
    }
    return found->row_dual && found->col_dual;
}

static bool write_farkas(const pivot_state *s, solution *found)
{
    if (!(found->farkas = NEW(double, s->model->rows)))
        return false;
    double sign = s->value[s->entering] < s->lower[s->entering] ? 1 : -1;
    if (s->entering >= s->n)
        found->farkas[s->entering - s->n] = -sign;
    for (int slot = 0; slot < s->n; slot++) {
        int64_t c = pivot_constraint(s, slot);
        double weight = sign * s->alpha[slot];
        if (c >= s->n && isfinite(weight > 0 ? s->upper[c] : s->lower[c]) &&
            fabs(weight) * s->norm[c] > FARKAS_NOISE * s->norm[s->entering])
            found->farkas[c - s->n] = weight;
    }
    return true;
}

static bool write_ray(const pivot_state *s, solution *found)
{
    double length = cblas_dnrm2(s->n, s->edge, 1);
    found->ray = NEW(double, s->n);
    for (int j = 0; found->ray && j < s->n; j++)
        found->ray[j] = fabs(s->edge[j]) > RAY_NOISE * length ? s->edge[j] / length : 0;
    return found->ray != NULL;
}

boxlp_status pivot_write_answer(const pivot_state *s, pivot_end end, boxlp_context *local,
                                simplex_answer *answer)
{
    static const boxlp_outcome outcomes[] = {[PIVOT_GO_ON] = BOXLP_OUTCOME_OPTIMAL,
                                             [PIVOT_INFEASIBLE] = BOXLP_OUTCOME_INFEASIBLE,
                                             [PIVOT_UNBOUNDED] = BOXLP_OUTCOME_UNBOUNDED,
                                             [PIVOT_STOPPED] = BOXLP_OUTCOME_STOPPED};
    solution *found = &answer->found;
    if (end == PIVOT_FAILED)
        return context_fail(local, BOXLP_ERROR_NUMERIC,
                            "the basis became singular, or the pivots did not end");
    if (end == PIVOT_NO_MEMORY ||
        !(end == PIVOT_INFEASIBLE ? write_farkas(s, found) : write_vertex(s, found)) ||
        (end == PIVOT_GO_ON && !write_duals(s, found)) || (end == PIVOT_UNBOUNDED && !write_ray(s, found)))
        return context_no_memory(local);
    answer->outcome = outcomes[end];
    return solve_check(local, s->model, answer->outcome, found, s->request->tolerance);
}
