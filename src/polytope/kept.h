/* The part of a model that a screening keeps, held whole by every rank. */
#ifndef BOXLP_POLYTOPE_KEPT_H
#define BOXLP_POLYTOPE_KEPT_H

#include "src/model/result.h"

/* Collective. Dropped limits are infinite, and an implicit equality has both limits. */
boxlp_status kept_model(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *screened,
                        boxlp_model **out);

/* Options for a screening or solve that serves another computation. */
static inline boxlp_options inner_options(const boxlp_options *options)
{
    boxlp_options inner = OPTIONS_DEFAULT;
    inner.tolerance = options->tolerance;
    inner.exact = options->exact;
    inner.certificates = false;
    return inner;
}

#endif
