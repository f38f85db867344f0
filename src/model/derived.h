/* The models that stand before and after a screening. All functions but derived_close are collective. */
#ifndef BOXLP_MODEL_DERIVED_H
#define BOXLP_MODEL_DERIVED_H

#include "src/model/result.h"

/* The model that is screened under the options cutoff and dual. */
typedef struct derived_model {
    const boxlp_model *model;
    boxlp_model *owned; /* NULL if it is the caller's */
} derived_model;

/* A cutoff adds a last row named "cutoff"; `exact_cutoff` is its value, or NULL for the option's double. */
boxlp_status derived_open(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                          mpq_srcptr exact_cutoff, derived_model *out);
void derived_close(derived_model *derived);

/* The kept sides, an implicit equality as an equality; or all sides, if the set is empty. Rows keep their
 * names, and get the usual ones if they had none. */
boxlp_status model_reduce(boxlp_context *ctx, const boxlp_model *screened, const boxlp_result *result,
                          boxlp_model **out);

#endif
