#include "src/polytope/polytope.h"
#include "src/api/api.h"

static void set_count(boxlp_result *result, boxlp_figure which, int64_t count)
{
    if (count >= 0 && result->outcome == BOXLP_OUTCOME_OK)
        result->summary.figures[which] = (double)count;
}

static boxlp_status hand_over(api_call *call, boxlp_status status, const boxlp_model *model,
                              description *found, boxlp_model **described, boxlp_result **out)
{
    if (status == BOXLP_OK)
        status = api_summarise(call->ctx, model, model, found->result);
    if (status == BOXLP_OK) {
        set_count(found->result, BOXLP_FACETS, found->facets);
        set_count(found->result, BOXLP_EQUALITIES, found->equalities);
        set_count(found->result, BOXLP_VERTICES, found->vertices);
        set_count(found->result, BOXLP_RAYS, found->rays);
        set_count(found->result, BOXLP_LINES, found->lines);
    } else {
        model_destroy(&found->model);
    }
    *described = found->model;
    *out = found->result;
    return api_end(call, status, out);
}

boxlp_status boxlp_project(boxlp_context *ctx, const boxlp_model *model, const int *keep, int keep_count,
                           const boxlp_options *options, boxlp_model **image, boxlp_result **out)
{
    api_call call = api_begin(ctx, options);
    description found = {0};
    api_announce_relaxation(ctx, model);
    return hand_over(&call, polytope_project(ctx, model, keep, keep_count, &call.options, &found), model,
                     &found, image, out);
}

boxlp_status boxlp_enumerate(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                             boxlp_model **other, boxlp_result **out)
{
    api_call call = api_begin(ctx, options);
    description found = {0};
    api_announce_relaxation(ctx, model);
    return hand_over(&call, polytope_enumerate(ctx, model, &call.options, &found), model, &found, other, out);
}

static boxlp_status measure_shape(api_call *call, const boxlp_model *model, boxlp_result **out)
{
    boxlp_context *ctx = call->ctx;
    boxlp_result *result = *out = result_create(model, &call->options);
    geometry shape = {0};
    TRY(context_agree_memory(ctx, result));
    TRY(polytope_geometry(ctx, model, &call->options, &shape));
    result->outcome = shape.outcome;
    result->screening.interior = shape.centre;
    TRY(api_summarise(ctx, model, model, result));
    set_count(result, BOXLP_DIMENSION, shape.dimension);
    set_count(result, BOXLP_BOUNDED, shape.bounded);
    if (shape.outcome == BOXLP_OUTCOME_OK)
        result->summary.figures[BOXLP_RADIUS] = shape.radius;
    return BOXLP_OK;
}

boxlp_status boxlp_geometry(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                            boxlp_result **out)
{
    api_call call = api_begin(ctx, options);
    api_announce_relaxation(ctx, model);
    return api_end(&call, measure_shape(&call, model, out), out);
}
