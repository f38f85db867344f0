#include "src/certify/exact.h"

#include "kernels/memory.h"
#include "src/certify/prove/exact_job.h"

/* Makes the cost, in integers, the objective to maximise. The model's cost is `unit` times that. */
static void set_objective(exact_job *job, mpq_t unit)
{
    const boxlp_model *whole = job->model.whole;
    fractions *cost = &job->work.direction;
    fractions_clear(cost, whole->columns);
    for (int j = 0; j < whole->columns; j++) {
        rationals_get(unit, &whole->exact.cost, whole->cost, j);
        fractions_set(cost, j, unit);
    }
    for (int j = 0; j < whole->columns; j++)
        (whole->maximise ? mpz_set : mpz_neg)(job->work.objective[j], cost->top[j]);
    mpq_set_si(unit, whole->maximise ? 1 : -1, 1);
    mpq_set_den(unit, cost->bottom);
}

static bool export_objective(exact_job *job, const mpq_t unit)
{
    const boxlp_model *whole = job->model.whole;
    solution *found = &job->result->solution;
    if (!rationals_resize(&found->exact_objective, 1))
        return false;
    mpq_ptr value = found->exact_objective.at[0];
    for (int j = 0; j < whole->columns; j++)
        mpz_addmul(mpq_numref(value), job->work.objective[j], job->work.x.top[j]);
    mpq_set_den(value, job->work.x.bottom);
    mpq_canonicalize(value);
    mpq_mul(value, value, unit);
    mpq_t offset;
    mpq_init(offset);
    rationals_get(offset, &whole->exact.offset, &whole->offset, 0);
    mpq_add(value, value, offset);
    mpq_clear(offset);
    found->objective = rational_to_double(value);
    return true;
}

static bool export_column_duals(exact_job *job, const mpq_t unit)
{
    solution *found = &job->result->solution;
    int n = job->model.columns;
    if (!(found->col_dual = NEW(double, n)) || !rationals_resize(&found->exact_col_dual, n))
        return false;
    for (int j = 0; j < n; j++) {
        mpq_ptr dual = found->exact_col_dual.at[j];
        fractions_get(dual, &job->work.weights, job->work.system.count + j);
        mpq_mul(dual, dual, unit);
        found->col_dual[j] = rational_to_double(dual);
    }
    return true;
}

/* An equality is reported at the limit that the sign of its multiplier selects. */
static signed char activity_of(const prover *work, int64_t side, int64_t member)
{
    bool upper =
        work->roles[side] == ROLE_EQUALITY ? mpz_sgn(work->weights.top[member]) > 0 : side_is_upper(side);
    return upper ? BOXLP_AT_UPPER : BOXLP_AT_LOWER;
}

static bool export_basis(exact_job *job)
{
    const prover *work = &job->work;
    boxlp_result *result = job->result;
    solution *found = &result->solution;
    if (!(found->col_basis = NEW(signed char, result->columns)) ||
        !(found->row_basis = NEW(signed char, result->local_rows)))
        return false;
    for (int j = 0; j < result->columns; j++)
        if (work->column_side[j] == COLUMN_HELD)
            found->col_basis[j] = BOXLP_HELD;
        else if (work->column_side[j] >= 0)
            found->col_basis[j] = activity_of(work, work->column_side[j], work->system.count + j);
    for (int k = 0; k < work->system.count; k++) {
        int64_t side = work->system.sides[k], i = side_row(result->columns, side) - result->first_row;
        if (i >= 0 && i < result->local_rows)
            found->row_basis[i] = activity_of(work, side, k);
    }
    return true;
}

static bool export_answer(exact_job *job, lp_end end, const mpq_t unit)
{
    prover *work = &job->work;
    solution *found = &job->result->solution;
    job->result->outcome = end == LP_OPTIMAL ? BOXLP_OUTCOME_OPTIMAL : BOXLP_OUTCOME_UNBOUNDED;
    if (!fractions_export(&work->x, &found->x, &found->exact_x))
        return false;
    if (end == LP_UNBOUNDED)
        return fractions_export(&work->direction, &found->ray, &found->exact_ray);
    return export_objective(job, unit) && export_column_duals(job, unit) && export_basis(job) &&
           prover_export_rows(work, unit, job->result, &found->row_dual, &found->exact_row_dual);
}

static void solve(exact_job *job)
{
    prover *work = &job->work;
    if (exact_job_shows_empty(job) || work->failed || !exact_job_start_basis(job))
        return;
    mpq_t unit;
    mpq_init(unit);
    set_objective(job, unit);
    lp_end end = prover_maximise(work);
    if (end == LP_OPTIMAL)
        end = prover_reach_vertex(work);
    if (end == LP_INFEASIBLE)
        exact_job_report_empty(job);
    else if (end != LP_ABANDONED && !export_answer(job, end, unit))
        work->failed = true;
    mpq_clear(unit);
}

boxlp_status certify_solution(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                              const boxlp_result *hint, boxlp_result **out)
{
    exact_job job;
    boxlp_status status = exact_job_open(&job, ctx, model, options, hint);
    if (status == BOXLP_OK)
        solve(&job);
    return exact_job_close(&job, status, out);
}
