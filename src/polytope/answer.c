#include "src/polytope/answer.h"

#include "kernels/memory.h"
#include "src/certify/exact.h"
#include "src/model/lifted.h"
#include "src/screen/screen.h"
#include "src/solve/solve.h"

#include <stdlib.h>

typedef void (*point_map)(const frame *view, double *hyperplane);

/* Stands between the screener and the caller's checkpointer, which sees the caller's options and
 * coordinates. */
typedef struct relay {
    checkpointer *keeper;
    const boxlp_options *options;
    const frame *view;
} relay;

static span map_point(const proof_list *from, span entries, const frame *view, point_map map, double *point,
                      proof_list *to)
{
    CLEAR(point, view->columns + 1);
    for (int64_t k = entries.start; k < entries.start + entries.count; k++)
        point[from->index[k]] += from->value[k];
    map(view, point);
    return proofs_add_point(to, point, view->columns + 1);
}

/* Gives `to` its own interior point and proofs, mapped. The map is linear, so offsets map like points. */
static bool map_screening(const screening *from, const frame *view, point_map map, screening *to)
{
    const proof_list *old = &from->proofs;
    double *point = NEW(double, view->columns + 1);
    *to = *from;
    to->interior = NULL;
    to->proofs = (proof_list){.failed = !point};
    proofs_add_entries(&to->proofs, old->index, old->value, old->entries);
    span before = {0}, after = {0};
    for (int64_t k = 0; !to->proofs.failed && k < old->count; k++) {
        proof record = old->proofs[k];
        if (record.point_kind != POINT_NONE) {
            if (record.point.start != before.start || record.point.count != before.count)
                after = map_point(old, before = record.point, view, map, point, &to->proofs);
            record.point = after;
        }
        proofs_add(&to->proofs, record);
    }
    if (point && from->interior) {
        COPY(point, from->interior, view->columns + 1);
        map(view, to->interior = point);
    } else {
        free(point);
    }
    return !to->proofs.failed;
}

static boxlp_status map_in_place(boxlp_context *ctx, screening *found, const frame *view, point_map map)
{
    screening old = *found;
    bool mapped = map_screening(&old, view, map, found);
    free(old.interior);
    proofs_release(&old.proofs);
    return context_agree_memory(ctx, mapped);
}

static void restore_options(boxlp_result *result, const boxlp_options *options)
{
    result->options = *options;
    result->options.checkpoint = NULL;
}

static boxlp_status relay_save(boxlp_context *ctx, void *user, const boxlp_result *state)
{
    const relay *link = user;
    boxlp_result shown = *state;
    restore_options(&shown, link->options);
    if (!link->view)
        return checkpoint_save(ctx, link->keeper, &shown);
    boxlp_status status = context_agree_memory(
        ctx, map_screening(&state->screening, link->view, frame_leave, &shown.screening));
    if (status == BOXLP_OK)
        status = checkpoint_save(ctx, link->keeper, &shown);
    free(shown.screening.interior);
    proofs_release(&shown.screening.proofs);
    return status;
}

/* `model` is in the frame's coordinates if there is one; the result is not. */
static boxlp_status screen_floating(boxlp_context *ctx, const boxlp_model *model, const frame *view,
                                    const boxlp_options *options, checkpointer *keeper, boxlp_result **out)
{
    boxlp_options wanted = *options;
    if (options->exact) {
        wanted.certificates = true;
        wanted.strict_only = false;
    }
    relay link = {keeper, options, view};
    checkpointer inner = keeper ? *keeper : (checkpointer){0};
    inner.save = inner.save ? relay_save : NULL;
    inner.user = &link;
    if (view && inner.resume)
        TRY(map_in_place(ctx, &inner.resume->screening, view, frame_enter));
    boxlp_status status = screen_model(ctx, model, &wanted, keeper ? &inner : NULL, out);
    if (keeper)
        keeper->resume = inner.resume;
    if (status == BOXLP_OK && view)
        status = map_in_place(ctx, &(*out)->screening, view, frame_leave);
    if (status == BOXLP_OK)
        restore_options(*out, options);
    else
        result_destroy(out);
    return status;
}

static signed char *undecided_statuses(const double *lower, const double *upper, int64_t count)
{
    signed char *status = NEW(signed char, 2 * count);
    for (int64_t k = 0; status && k < 2 * count; k++)
        status[k] = isfinite((k & 1 ? upper : lower)[k / 2]) ? BOXLP_SIDE_UNDECIDED : BOXLP_SIDE_INFINITE;
    return status;
}

/* Turns the floating-point result, or the lack of one, into that of a stopped run. */
static boxlp_status leave_stopped(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                                  bool screens, boxlp_result **result)
{
    if (*result && (*result)->outcome == BOXLP_OUTCOME_INFEASIBLE)
        result_destroy(result);
    bool allocated = true;
    if (!*result && (allocated = (*result = result_create(model, options))) && screens) {
        screening *found = &(*result)->screening;
        found->col_status = undecided_statuses(model->col_lower, model->col_upper, model->columns);
        found->row_status = undecided_statuses(model->row_lower, model->row_upper, model->a.rows);
        allocated = found->col_status && found->row_status;
    }
    TRY(context_agree_memory(ctx, allocated));
    (*result)->outcome = BOXLP_OUTCOME_STOPPED;
    result_note_fallback(ctx, *result,
                         "stopped before the rational proof: what is decided is floating-point");
    return BOXLP_OK;
}

/* Replaces the floating-point result, which `status` may say does not exist, by an exact one. */
static boxlp_status make_exact(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                               bool screens, boxlp_status status, boxlp_result **result)
{
    if (status != BOXLP_OK && status != BOXLP_ERROR_NUMERIC)
        return status;
    boxlp_result *proved = NULL;
    status = BOXLP_OK;
    if (!*result || (*result)->outcome != BOXLP_OUTCOME_STOPPED)
        status = (screens ? certify_screening : certify_solution)(ctx, model, options, *result, &proved);
    if (proved && !*result)
        result_note_fallback(ctx, proved, "floating point failed, so rational pivots did all the work");
    if (status == BOXLP_OK && !proved &&
        (status = leave_stopped(ctx, model, options, screens, result)) == BOXLP_OK)
        return BOXLP_OK;
    result_destroy(result);
    *result = proved;
    return status;
}

boxlp_status answer_solve(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                          checkpointer *keeper, boxlp_result **out)
{
    *out = NULL;
    if (model->generators)
        return context_fail(
            ctx, BOXLP_ERROR_ARGUMENT,
            "the model lists points and rays, not constraints; enumerate gives its inequalities");
    boxlp_status status = solve_model(ctx, model, options, keeper, out);
    return options->exact ? make_exact(ctx, model, options, false, status, out) : status;
}

static boxlp_status screen_generators(boxlp_context *ctx, const boxlp_model *model,
                                      const boxlp_options *options, checkpointer *keeper, boxlp_result **out)
{
    frame view = {0};
    boxlp_model *cone = NULL;
    boxlp_status status = frame_create(ctx, model, options->tolerance, &view);
    if (status == BOXLP_OK)
        status = model_lift(ctx, model, &view, &cone);
    if (status == BOXLP_OK)
        status = screen_floating(ctx, cone, &view, options, keeper, out);
    model_destroy(&cone);
    frame_release(&view);
    if (!options->exact || (status != BOXLP_OK && status != BOXLP_ERROR_NUMERIC))
        return status;
    boxlp_status lifted = model_lift(ctx, model, NULL, &cone);
    status = make_exact(ctx, cone, options, true, lifted == BOXLP_OK ? status : lifted, out);
    if (status != BOXLP_OK)
        result_destroy(out);
    model_destroy(&cone);
    return status;
}

boxlp_status answer_screen(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                           checkpointer *keeper, boxlp_result **out)
{
    *out = NULL;
    if (model->generators)
        return screen_generators(ctx, model, options, keeper, out);
    if (!options->exact)
        return screen_model(ctx, model, options, keeper, out);
    return make_exact(ctx, model, options, true, screen_floating(ctx, model, NULL, options, keeper, out),
                      out);
}

generator_counts answer_count_generators(const boxlp_context *ctx, const boxlp_model *model,
                                         const boxlp_result *screened)
{
    int64_t counts[3] = {0, 0, 0};
    for (int64_t i = 0; i < model->a.rows; i++) {
        int status = screened ? screened->screening.row_status[2 * i + 1] : BOXLP_SIDE_UNDECIDED;
        if (status == BOXLP_SIDE_IMPLICIT_EQUALITY || status == BOXLP_SIDE_EQUALITY)
            counts[2]++;
        else if (status == BOXLP_SIDE_FACET || status == BOXLP_SIDE_UNDECIDED)
            counts[generator_is_point(model, i) ? 0 : generator_is_line(model, i) ? 2 : 1]++;
    }
    comm_reduce_integers(&ctx->group, COMM_SUM, counts, 3);
    return (generator_counts){counts[0], counts[1], counts[2]};
}
