#include "src/certify/prove/exact_job.h"

#include "kernels/memory.h"

#include <inttypes.h>
#include <stdlib.h>

/* The columns' items followed by all ranks' rows'. Leaves *out NULL if some rank has none. */
static bool gather_marks(const comm *group, const boxlp_result *hint, const signed char *of_columns,
                         const signed char *of_rows, int each, signed char **out)
{
    if (comm_any(group, !of_columns || (!of_rows && hint->local_rows > 0)))
        return true;
    int64_t count = 0, first = each * hint->columns;
    signed char *rows = comm_gather_all(group, of_rows, each * hint->local_rows, 1, &count);
    if (rows && (*out = NEW(signed char, first + count))) {
        COPY(*out, of_columns, first);
        COPY(*out + first, rows, count);
    }
    free(rows);
    return !comm_any(group, *out == NULL);
}

static bool gather_farkas(const comm *group, const boxlp_result *hint, hints *out)
{
    const double *farkas = hint->solution.farkas;
    int64_t count = 0;
    out->farkas_weights =
        comm_gather_all(group, farkas, farkas ? hint->local_rows : 0, sizeof(double), &count);
    out->farkas_sides = NEW(int64_t, count);
    if (comm_any(group, !out->farkas_weights || !out->farkas_sides))
        return false;
    for (int64_t i = 0; count == hint->rows && i < count; i++) {
        double weight = out->farkas_weights[i];
        if (weight != 0) {
            out->farkas_sides[out->farkas_count] = side_of_row(hint->columns, i, weight > 0);
            out->farkas_weights[out->farkas_count++] = fabs(weight);
        }
    }
    return true;
}

static bool is_within(span part, int64_t entries)
{
    return part.count == 0 || (part.start >= 0 && part.count > 0 && part.start <= entries - part.count);
}

static bool gather_hints(const comm *group, const boxlp_result *hint, int64_t sides, hints *out)
{
    const solution *solved = &hint->solution;
    const screening *screened = &hint->screening;
    out->point = screened->interior ? screened->interior : solved->x;
    out->proofs = group->size > 1 ? &out->gathered : &screened->proofs;
    if (!gather_marks(group, hint, solved->col_basis, solved->row_basis, 1, &out->basis) ||
        !gather_marks(group, hint, screened->col_status, screened->row_status, 2, &out->status) ||
        !gather_farkas(group, hint, out) ||
        (group->size > 1 && !proofs_gather(group, &screened->proofs, &out->gathered)) ||
        !(out->proof_of = NEW(const proof *, sides)))
        return false;
    for (int64_t k = 0; k < out->proofs->count; k++) {
        const proof *record = &out->proofs->proofs[k];
        if (record->side >= 0 && record->side < sides &&
            is_within(record->multipliers, out->proofs->entries) &&
            is_within(record->point, out->proofs->entries))
            out->proof_of[record->side] = record;
    }
    return true;
}

guess hint_multipliers(const hints *hint, int64_t side)
{
    const proof *record = hint->proof_of ? hint->proof_of[side] : NULL;
    if (!record || record->multipliers.count == 0)
        return (guess){0};
    span part = record->multipliers;
    return (guess){hint->proofs->index + part.start, hint->proofs->value + part.start, part.count};
}

bool hint_point(const hints *hint, int64_t side, int columns, double *point)
{
    const proof *record = hint->proof_of ? hint->proof_of[side] : NULL;
    if (!record || record->point_kind == POINT_NONE)
        return false;
    for (int j = 0; j < columns; j++)
        point[j] = record->point_kind == POINT_FROM_INTERIOR && hint->point ? hint->point[j] : 0;
    for (int64_t e = 0, k = record->point.start; e < record->point.count; e++, k++)
        if (hint->proofs->index[k] >= 0 && hint->proofs->index[k] < columns)
            point[hint->proofs->index[k]] += hint->proofs->value[k];
    return true;
}

static void inherit_history(boxlp_result *result, const boxlp_result *hint)
{
    COPY(result->method, hint->method, (int64_t)sizeof result->method);
    COPY(result->fallback, hint->fallback, (int64_t)sizeof result->fallback);
    COPY(result->phases, hint->phases, hint->phase_count);
    result->phase_count = hint->phase_count;
    result->factor = hint->factor;
    result->iterations = hint->iterations;
    result->passes = hint->passes;
    result->resumed = hint->resumed;
}

boxlp_status exact_job_open(exact_job *job, boxlp_context *ctx, const boxlp_model *model,
                            const boxlp_options *options, const boxlp_result *hint)
{
    *job = (exact_job){.ctx = ctx, .began = context_clock()};
    TRY(integer_model_create(ctx, model, &job->model));
    bool gathered = !hint || gather_hints(&ctx->group, hint, job->model.sides, &job->hint);
    TRY(context_agree_memory(ctx, gathered && (job->roles = NEW(signed char, job->model.sides)) &&
                                      (job->all_roles = NEW(signed char, job->model.sides)) &&
                                      prover_create(&job->work, ctx, &job->model, job->roles) &&
                                      (job->result = result_create(model, options))));
    job->crossed = !roles_of_model(&job->model, job->roles);
    COPY(job->all_roles, job->roles, job->model.sides);
    job->result->options.exact = true;
    if (hint)
        inherit_history(job->result, hint);
    else
        strcpy(job->result->method, "rational simplex");
    return BOXLP_OK;
}

boxlp_status exact_job_close(exact_job *job, boxlp_status status, boxlp_result **out)
{
    boxlp_context *ctx = job->ctx;
    if (status == BOXLP_OK)
        status = context_agree_memory(ctx, !job->work.failed && !job->result->screening.proofs.failed);
    /* A solve that was cut short leaves wrong numbers, so nothing survives a stop. */
    if (status != BOXLP_OK ||
        comm_any(&ctx->group, job->result->outcome == BOXLP_OUTCOME_STOPPED || context_wants_stop(ctx))) {
        result_destroy(&job->result);
    } else {
        result_add_phase(job->result, "exact", job->began, 0);
        context_log(ctx, BOXLP_LOG_INFO, "certified in rationals with %" PRId64 " pivots", job->work.pivots);
    }
    *out = job->result;
    prover_release(&job->work);
    integer_model_release(&job->model);
    free(job->roles);
    free(job->all_roles);
    free(job->hint.basis);
    free(job->hint.status);
    free(job->hint.farkas_sides);
    free(job->hint.farkas_weights);
    free(job->hint.proof_of);
    proofs_release(&job->hint.gathered);
    return status;
}

void exact_job_report_empty(exact_job *job)
{
    solution *found = &job->result->solution;
    mpq_t one;
    mpq_init(one);
    mpq_set_ui(one, 1, 1);
    if (!prover_export_rows(&job->work, one, job->result, &found->farkas, &found->exact_farkas))
        job->work.failed = true;
    mpq_clear(one);
    job->result->outcome = BOXLP_OUTCOME_INFEASIBLE;
}

bool exact_job_shows_empty(exact_job *job)
{
    guess farkas = {job->hint.farkas_sides, job->hint.farkas_weights, job->hint.farkas_count};
    prover_aim(&job->work, NO_TARGET);
    if (!job->crossed && (farkas.count == 0 || prover_repair(&job->work, farkas) != SHOWS_NEGATIVE))
        return false;
    exact_job_report_empty(job);
    return true;
}

/* The cited rows, and the bounds that absorb what they leave. */
static void offer_farkas(exact_job *job)
{
    const hints *hint = &job->hint;
    prover *work = &job->work;
    for (int64_t k = 0; k < hint->farkas_count; k++)
        prover_offer(work, hint->farkas_sides[k], 1);
    for (int j = 0; j < job->model.columns; j++)
        if (fabs(work->remainder[j]) > 1e-9 * work->terms[j])
            prover_offer(work, side_of_column(j, work->remainder[j] > 0), 1);
}

bool exact_job_start_basis(exact_job *job)
{
    const hints *hint = &job->hint;
    prover *work = &job->work;
    prover_begin_basis(work, hint->point);
    if (hint->farkas_count > 0) {
        offer_farkas(job);
    } else if (hint->basis) {
        /* An equality outside the hint's basis depends on it, and must not push a member out. */
        prover_clear_basis(work);
        for (int j = 0; j < job->model.columns; j++)
            work->column_side[j] = COLUMN_MOVABLE;
        for (int64_t k = 0; k < job->model.sides / 2; k++)
            if (hint->basis[k] == BOXLP_AT_LOWER || hint->basis[k] == BOXLP_AT_UPPER)
                prover_offer(
                    work,
                    2 * k + (hint->basis[k] == BOXLP_AT_UPPER || job->roles[2 * k + 1] == ROLE_EQUALITY), 0);
    } else {
        prover_offer_near(work, 1);
    }
    return prover_settle_basis(work);
}
