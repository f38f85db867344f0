/* Storing, checking and applying results. */
#include "io/matpower/grid_listings.h"
#include "io/result/listings.h"
#include "kernels/memory.h"
#include "src/api/api.h"
#include "src/certify/verify.h"
#include "src/polytope/explain.h"
#include "src/polytope/rounding.h"
#include "src/screen/similar.h"

#include <stdlib.h>

void boxlp_result_destroy(boxlp_result **result)
{
    result_destroy(result);
}

/* `command` is NULL if solve, screen or ranges will do, or the Farkas vector of any other. */
static boxlp_status check_command(boxlp_context *ctx, const boxlp_result *result, const char *command)
{
    if (command ? strcmp(result->summary.command, command) == 0
                : *result->summary.command || result->outcome == BOXLP_OUTCOME_INFEASIBLE)
        return BOXLP_OK;
    return context_fail(ctx, BOXLP_ERROR_ARGUMENT, "this needs a result of %s",
                        command ? command : "solve, screen or ranges");
}

boxlp_status api_open_worked(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result,
                             const char *command, derived_model *out)
{
    TRY(check_command(ctx, result, command));
    TRY(api_derive(ctx, model, &result->options, out));
    const boxlp_model *worked = out->model;
    if (!comm_any(&ctx->group, worked->a.rows != result->local_rows ||
                                   worked->columns + worked->generators != result->columns))
        return BOXLP_OK;
    derived_close(out);
    return context_fail(ctx, BOXLP_ERROR_ARGUMENT, "the result belongs to a model of another shape");
}

boxlp_status boxlp_result_write(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result,
                                const char *path)
{
    TRY(check_command(ctx, result, NULL));
    result_origin origin = {.checksum = model_checksum(ctx, model), .options = result->options};
    memcpy(origin.command, result->summary.command, sizeof origin.command);
    return result_write(ctx, path, &origin, model, result, false);
}

boxlp_status boxlp_result_read(boxlp_context *ctx, const boxlp_model *model, const char *path,
                               boxlp_result **out)
{
    result_origin origin;
    derived_model worked;
    *out = NULL;
    TRY(result_read_origin(ctx, path, &origin));
    if (origin.checksum != model_checksum(ctx, model))
        return context_fail(ctx, BOXLP_ERROR_FOREIGN,
                            "%s: this result was made from another model: the checksums differ", path);
    TRY(api_derive(ctx, model, &origin.options, &worked));
    boxlp_status status = result_read(ctx, path, &origin, worked.model, out);
    if (status == BOXLP_OK)
        status = api_summarise(ctx, model, worked.model, *out);
    if (status != BOXLP_OK)
        result_destroy(out);
    derived_close(&worked);
    return status;
}

boxlp_status boxlp_result_write_solution(boxlp_context *ctx, const boxlp_model *model,
                                         const boxlp_result *result, const char *path)
{
    derived_model worked;
    TRY(api_open_worked(ctx, model, result, "solve", &worked));
    boxlp_status status = (flow_limits_apply(model, result) ? grid_write_dispatch : listing_write_solution)(
        ctx, worked.model, result, path);
    derived_close(&worked);
    return status;
}

boxlp_status boxlp_result_write_report(boxlp_context *ctx, const boxlp_model *model,
                                       const boxlp_result *result, const char *path)
{
    derived_model worked;
    bool has_ranges = strcmp(result->summary.command, "ranges") == 0;
    TRY(api_open_worked(ctx, model, result, has_ranges ? "ranges" : "screen", &worked));
    boxlp_status status = has_ranges ? listing_write_ranges(ctx, model, result, path)
                                     : listing_write_report(ctx, model, worked.model, result, path);
    derived_close(&worked);
    return status;
}

boxlp_status boxlp_result_reduce(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result,
                                 boxlp_model **out)
{
    derived_model worked;
    *out = NULL;
    TRY(api_open_worked(ctx, model, result, "screen", &worked));
    boxlp_status status = model_reduce(ctx, worked.model, result, out);
    derived_close(&worked);
    return status;
}

static boxlp_status full_dimensional(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result,
                                     bool rounded, boxlp_model **polyhedron, boxlp_model **map)
{
    derived_model worked;
    *polyhedron = *map = NULL;
    if (model->generators)
        return context_fail(ctx, BOXLP_ERROR_ARGUMENT,
                            "a full-dimensional equivalent needs inequalities, not points and rays");
    TRY(api_open_worked(ctx, model, result, "screen", &worked));
    api_call call = api_begin(ctx, NULL);
    boxlp_status status = similar_model(ctx, worked.model, result, polyhedron, map);
    derived_close(&worked);
    if (status == BOXLP_OK && rounded)
        status = rounding_apply(ctx, result->screening.interior, polyhedron, map);
    return api_end(&call, status, NULL);
}

boxlp_status boxlp_result_full_dimensional(boxlp_context *ctx, const boxlp_model *model,
                                           const boxlp_result *result, boxlp_model **polyhedron,
                                           boxlp_model **map)
{
    return full_dimensional(ctx, model, result, false, polyhedron, map);
}

boxlp_status boxlp_result_rounded(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result,
                                  boxlp_model **polytope, boxlp_model **map)
{
    return full_dimensional(ctx, model, result, true, polytope, map);
}

static boxlp_status verify(api_call *call, const boxlp_model *model, const boxlp_result *result,
                           int64_t *faults, char **report)
{
    derived_model worked;
    verification found = {0};
    TRY(api_open_worked(call->ctx, model, result, NULL, &worked));
    boxlp_status status = verify_result(call->ctx, worked.model, result, call->options.exact, &found);
    derived_close(&worked);
    TRY(status);
    *faults = found.faults;
    *report = strdup(found.report);
    return context_agree_memory(call->ctx, *report);
}

boxlp_status boxlp_verify(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result,
                          const boxlp_options *options, int64_t *faults, char **report)
{
    api_call call = api_begin(ctx, options);
    *report = NULL;
    boxlp_status status = verify(&call, model, result, faults, report);
    if (status != BOXLP_OK) {
        free(*report);
        *report = NULL;
    }
    return api_end(&call, status, NULL);
}

boxlp_status boxlp_explain(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result,
                           const char *name, char **text)
{
    derived_model worked;
    *text = NULL;
    TRY(api_open_worked(ctx, model, result, NULL, &worked));
    api_call call = api_begin(ctx, NULL);
    boxlp_status status = explain_result(ctx, worked.model, result, name, text);
    derived_close(&worked);
    return api_end(&call, status, NULL);
}
