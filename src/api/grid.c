/* What callers ask of a model that was read from a MATPOWER case. */
#include "io/matpower/grid_listings.h"
#include "src/api/api.h"
#include "src/grid/grid_text.h"

#include <stdlib.h>

int64_t boxlp_grid_count(const boxlp_model *model, boxlp_grid_part which)
{
    const network *net = model->network;
    if (!net || (unsigned)which > BOXLP_GRID_OUTAGES)
        return -1;
    return (int64_t[]){net->bus_count, net->branch_count, net->island_count, net->outage_count}[which];
}

static boxlp_status check_is_grid(boxlp_context *ctx, const boxlp_model *model)
{
    return model->network
               ? BOXLP_OK
               : context_fail(ctx, BOXLP_ERROR_ARGUMENT, "this needs a model read from a MATPOWER case");
}

boxlp_status boxlp_grid_write_pairs(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result,
                                    const char *path)
{
    derived_model worked;
    TRY(check_is_grid(ctx, model));
    if (!flow_limits_apply(model, result))
        return context_fail(
            ctx, BOXLP_ERROR_ARGUMENT,
            "pairs come from an optimum, or from screening a feasible case that is not dualised");
    TRY(api_open_worked(ctx, model, result, NULL, &worked));
    boxlp_status status = grid_write_pairs(ctx, worked.model, result, path);
    derived_close(&worked);
    return status;
}

boxlp_status boxlp_grid_diagnose(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                                 double *least_rating_factor, char **text)
{
    size_t length = 0;
    *text = NULL;
    *least_rating_factor = NAN;
    TRY(check_is_grid(ctx, model));
    api_call call = api_begin(ctx, options);
    FILE *stream = open_memstream(text, &length);
    boxlp_status status = context_agree_memory(ctx, stream != NULL);
    if (status == BOXLP_OK)
        status = grid_tell_security(ctx, model, stream, least_rating_factor);
    bool written = stream && !ferror(stream);
    written = stream && fclose(stream) == 0 && written;
    if (status == BOXLP_OK)
        status = context_agree_memory(ctx, written);
    if (status != BOXLP_OK) {
        free(*text);
        *text = NULL;
    }
    return api_end(&call, status, NULL);
}
