#include "io/result/checkpoint.h"
#include "io/text/number_text.h"
#include "kernels/memory.h"
#include "src/api/api.h"
#include "src/driver/driver.h"
#include "src/driver/retract.h"
#include "src/grid/dispatch.h"
#include "src/model/network.h"
#include "src/ranges/ranges.h"
#include "src/solve/min_weight_basis.h"

#include <stdio.h>
#include <stdlib.h>

enum { CUTOFF_DIGITS = 14 };

typedef boxlp_status (*algorithm)(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                                  checkpointer *keeper, boxlp_result **out);

void api_announce_relaxation(const boxlp_context *ctx, const boxlp_model *model)
{
    int count = 0;
    for (int j = 0; model->integer && j < model->columns; j++)
        count += model->integer[j] != 0;
    if (count > 0)
        context_log(ctx, BOXLP_LOG_WARNING, "the integrality of %d column%s is relaxed", count,
                    count == 1 ? "" : "s");
}

boxlp_status api_derive(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                        derived_model *out)
{
    bool exact = options->exact && !isnan(options->cutoff);
    mpq_t cutoff;
    mpq_init(cutoff);
    if (exact)
        number_spelled_value(options->cutoff, cutoff);
    boxlp_status status = derived_open(ctx, model, options, exact ? cutoff : NULL, out);
    mpq_clear(cutoff);
    return status;
}

/* A checkpoint takes the place of the warm start, which is destroyed either way. Without `compute`, it finds
 * ranges. */
static boxlp_status run(api_call *call, const char *command, algorithm compute, const boxlp_model *model,
                        const boxlp_model *worked, boxlp_result *warm_start, boxlp_result **out)
{
    boxlp_context *ctx = call->ctx;
    call->options.network = model->network ? model->network->options : OPTIONS_DEFAULT.network;
    result_origin origin = {.options = call->options};
    snprintf(origin.command, sizeof origin.command, "%s", command);
    origin.options.checkpoint = NULL;
    checkpoint_file file = {0};
    api_announce_relaxation(ctx, model);
    boxlp_status status = BOXLP_OK;
    if (call->options.checkpoint) {
        status = checkpoint_open(ctx, call->options.checkpoint, &origin, model, worked, &file);
        /* Else a short time limit could be spent on loading alone, run after run. */
        ctx->deadline = context_clock() + call->options.time_limit;
    }
    bool resumed = file.keeper.resume;
    if (resumed)
        result_destroy(&warm_start);
    else
        file.keeper.resume = warm_start;
    checkpointer *keeper = file.keeper.save || file.keeper.resume ? &file.keeper : NULL;
    if (status == BOXLP_OK)
        status = compute ? compute(ctx, worked, &call->options, keeper, out)
                         : ranges_find(ctx, worked, call->asked, &call->options, keeper, out);
    result_destroy(&file.keeper.resume);
    TRY(status);
    (*out)->resumed = resumed;
    (*out)->options.network = call->options.network;
    memcpy((*out)->summary.command, origin.command, sizeof origin.command);
    if ((*out)->outcome == BOXLP_OUTCOME_STOPPED)
        TRY(checkpoint_save(ctx, &file.keeper, *out));
    return api_summarise(ctx, model, worked, *out);
}

static boxlp_status solve(api_call *call, const boxlp_model *model, boxlp_result *warm_start,
                          boxlp_result **out)
{
    if (call->options.method == METHOD_TABLEAU) {
        result_destroy(&warm_start);
        return context_fail(
            call->ctx, BOXLP_ERROR_ARGUMENT,
            "the method tableau screens; to solve, take auto, box, simplex, barrier or ellipsoid");
    }
    call->options.cutoff = call->options.fraction = NAN;
    call->options.dual = false;
    return run(call, "solve", dispatch_solve, model, model, warm_start, out);
}

boxlp_status boxlp_solve(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                         boxlp_result **out)
{
    api_call call = api_begin(ctx, options);
    *out = NULL;
    return api_end(&call, solve(&call, model, NULL, out), out);
}

static boxlp_status copy_basis(boxlp_context *ctx, const signed char *from, int64_t count, signed char **out)
{
    for (int64_t k = 0; k < count; k++)
        if (!from || from[k] < BOXLP_INACTIVE || from[k] > BOXLP_HELD)
            return context_fail(ctx, BOXLP_ERROR_ARGUMENT,
                                "a basis needs a boxlp_activity for each row and column");
    *out = NEW(signed char, count);
    if (!*out)
        return context_no_memory(ctx);
    COPY(*out, from, count);
    return BOXLP_OK;
}

boxlp_status boxlp_solve_from(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                              const signed char *row_basis, const signed char *column_basis,
                              boxlp_result **out)
{
    api_call call = api_begin(ctx, options);
    *out = NULL;
    boxlp_result *start = result_create(model, &call.options);
    boxlp_status status = start ? copy_basis(ctx, row_basis, model->a.rows, &start->solution.row_basis)
                                : context_no_memory(ctx);
    if (status == BOXLP_OK)
        status = copy_basis(ctx, column_basis, model->columns, &start->solution.col_basis);
    status = context_agree(ctx, status);
    if (status == BOXLP_OK)
        status = solve(&call, model, start, out);
    else
        result_destroy(&start);
    return api_end(&call, status, out);
}

boxlp_status boxlp_basis_at(boxlp_context *ctx, const boxlp_model *model, const double *point,
                            signed char *row_basis, signed char *column_basis)
{
    bool sound = point && !model->generators;
    for (int j = 0; sound && j < model->columns; j++)
        sound = isfinite(point[j]);
    if (comm_any(&ctx->group, !sound))
        return context_fail(ctx, BOXLP_ERROR_ARGUMENT,
                            "a basis at a point needs inequalities and a finite point");
    api_call call = api_begin(ctx, NULL);
    return api_end(&call, min_weight_basis_at(ctx, model, point, row_basis, column_basis), NULL);
}

/* To so many digits, the cutoff does not depend on the order of sums, and a checkpoint fits again. */
static double round_cutoff(double cutoff)
{
    double scale = pow(10, CUTOFF_DIGITS - ceil(log10(fabs(cutoff))));
    return cutoff != 0 && scale >= 1 && isfinite(scale) ? round(cutoff * scale) / scale : cutoff;
}

/* Replaces the option fraction by a cutoff. If that is stopped, *out is the result of the whole call. */
static boxlp_status apply_fraction(api_call *call, const char *command, const boxlp_model *model,
                                   boxlp_result **out)
{
    boxlp_options *options = &call->options, solving = OPTIONS_DEFAULT;
    double fraction = options->fraction;
    options->fraction = NAN;
    if (isnan(fraction))
        return BOXLP_OK;
    if (!isnan(options->cutoff) || options->dual)
        return context_fail(call->ctx, BOXLP_ERROR_ARGUMENT,
                            "fraction cannot be combined with cutoff or dual");
    solving.exact = options->exact;
    TRY(driver_solve(call->ctx, model, &solving, NULL, out));
    boxlp_outcome outcome = (*out)->outcome;
    double optimum = (*out)->solution.objective;
    result_destroy(out);
    if (outcome == BOXLP_OUTCOME_UNBOUNDED)
        return context_fail(call->ctx, BOXLP_ERROR_ARGUMENT,
                            "fraction needs an optimum, but the objective is unbounded");
    if (outcome == BOXLP_OUTCOME_STOPPED) {
        TRY(open_result_create(call->ctx, model, options, outcome, out));
        snprintf((*out)->summary.command, sizeof(*out)->summary.command, "%s", command);
        return api_summarise(call->ctx, model, model, *out);
    }
    if (outcome != BOXLP_OUTCOME_OPTIMAL)
        return BOXLP_OK;
    /* In rationals, a cutoff that is rounded the wrong way would leave no point. */
    double share = fmax(1 - fraction, options->exact ? pow(10, 1 - CUTOFF_DIGITS) : 0);
    options->cutoff = round_cutoff(optimum + (model->maximise ? -share : share) * fabs(optimum));
    context_log(call->ctx, BOXLP_LOG_INFO, "the optimum is %.12g, so the cutoff is %.12g", optimum,
                options->cutoff);
    return BOXLP_OK;
}

static boxlp_status run_derived(api_call *call, const char *command, algorithm compute,
                                const boxlp_model *model, boxlp_result **out)
{
    TRY(apply_fraction(call, command, model, out));
    if (*out)
        return BOXLP_OK;
    derived_model worked;
    TRY(api_derive(call->ctx, model, &call->options, &worked));
    boxlp_status status = run(call, command, compute, model, worked.model, NULL, out);
    derived_close(&worked);
    return status;
}

static boxlp_status screen(api_call *call, const boxlp_model *model, boxlp_result **out)
{
    if (call->options.method != METHOD_AUTO && call->options.method != METHOD_TABLEAU)
        return context_fail(call->ctx, BOXLP_ERROR_ARGUMENT, "the method for screening is auto or tableau");
    return run_derived(call, "screen", driver_screen, model, out);
}

boxlp_status boxlp_screen(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                          boxlp_result **out)
{
    api_call call = api_begin(ctx, options);
    *out = NULL;
    return api_end(&call, screen(&call, model, out), out);
}

static boxlp_status ranges(api_call *call, const boxlp_model *model, const int *columns, int count,
                           boxlp_result **out)
{
    if (model->generators || call->options.dual)
        return context_fail(
            call->ctx, BOXLP_ERROR_ARGUMENT,
            "ranges need the inequalities of the model itself, not its dual or points and rays");
    TRY(context_agree_memory(call->ctx, (call->asked = NEW(signed char, model->columns)) != NULL));
    for (int k = 0; k < (columns ? count : model->columns); k++) {
        int j = columns ? columns[k] : k;
        if (j < 0 || j >= model->columns)
            return context_fail(call->ctx, BOXLP_ERROR_ARGUMENT,
                                "there is no column %d; they count from 0 to %d", j, model->columns - 1);
        call->asked[j] = 1;
    }
    call->options.method = METHOD_AUTO;
    call->options.certificates = call->options.classify = true;
    call->options.strict_only = false;
    return run_derived(call, "ranges", NULL, model, out);
}

boxlp_status boxlp_ranges(boxlp_context *ctx, const boxlp_model *model, const int *columns, int column_count,
                          const boxlp_options *options, boxlp_result **out)
{
    api_call call = api_begin(ctx, options);
    *out = NULL;
    boxlp_status status = ranges(&call, model, columns, column_count, out);
    free(call.asked);
    return api_end(&call, status, out);
}
