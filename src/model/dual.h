/* The dual of a general linear program. */
#ifndef BOXLP_MODEL_DUAL_H
#define BOXLP_MODEL_DUAL_H

#include "src/model/result.h"

/* Collective; each rank holds the primal whole for a moment. The dual has the opposite sense and the same
 * optimum. Its rows are the primal's columns, by name. Its columns are the multipliers, with the signs of
 * row_dual and col_dual: first one for each row, by name (NAME.lower and NAME.upper for a range, none for a
 * free row), then NAME.lower, NAME.upper or NAME.fixed for each column bound that no dual inequality stands
 * for. Exact numbers carry over. */
boxlp_status model_dual(boxlp_context *ctx, const boxlp_model *primal, boxlp_model **out);

/* Collective. Reads a screening of model_dual(primal). Sets fixed[j], for every primal column, to
 * BOXLP_AT_LOWER or BOXLP_AT_UPPER if the sign condition on that bound's multiplier is redundant, and else to
 * BOXLP_INACTIVE. Fixing all those columns at once keeps the optimal value, if there is one. */
boxlp_status dual_fixed_columns(boxlp_context *ctx, const boxlp_model *primal, const boxlp_result *screened,
                                signed char *fixed);

#endif
