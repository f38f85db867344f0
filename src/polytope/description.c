#include "src/polytope/description.h"

#include <inttypes.h>

boxlp_status description_agree(boxlp_context *ctx, ending end, description *out)
{
    int64_t gravest = comm_integer(&ctx->group, COMM_MAX, end);
    if (gravest == ENDED_SHORT_OF_MEMORY)
        return context_no_memory(ctx);
    if (gravest == ENDED_AT_LIMIT)
        context_log(ctx, BOXLP_LOG_WARNING,
                    "stopped: the description grew beyond the limit of %" PRId64
                    " rows; raise --output-limit to go on",
                    out->result->options.output_limit);
    if (gravest != ENDED_COMPLETE)
        out->result->outcome = BOXLP_OUTCOME_STOPPED;
    return BOXLP_OK;
}

boxlp_status description_fill(boxlp_context *ctx, const table *rows, const int *columns, int column_count,
                              const boxlp_model *named, description *out)
{
    if (rows->rows > out->result->options.output_limit)
        return description_agree(ctx, ENDED_AT_LIMIT, out);
    int64_t linear = 0, weighted = 0;
    for (int64_t i = 0; i < rows->rows; i++) {
        linear += rows->linear[i];
        weighted += mpz_sgn(table_row(rows, i)[rows->width - 1]) != 0;
    }
    if (rows->generators) {
        out->vertices = weighted;
        out->lines = linear;
        out->rays = rows->rows - weighted - linear;
    } else {
        out->equalities = linear;
        out->facets = rows->rows - linear;
        out->result->screening.dimension = column_count - linear;
    }
    return table_to_model(ctx, rows, columns, column_count, out->result->options.exact, named, &out->model);
}

boxlp_status description_finish(boxlp_status status, description *out)
{
    if (status != BOXLP_OK) {
        model_destroy(&out->model);
        result_destroy(&out->result);
    }
    return status;
}
