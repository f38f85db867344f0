/* Explanations in the terms of a network. Every rank writes the same text. */
#ifndef BOXLP_GRID_GRID_TEXT_H
#define BOXLP_GRID_GRID_TEXT_H

#include "src/model/network.h"
#include "src/model/result.h"

#include <stdio.h>

/* Collective. The least value of the option rating-factor with which there is a secure dispatch, and what
 * keeps it from being less. It is infinite if none will do, and NaN if the search was stopped or failed. */
boxlp_status grid_tell_security(boxlp_context *ctx, const boxlp_model *model, FILE *text,
                                double *least_factor);

/* Collective. The prices and the binding pairs of an optimal dispatch. */
boxlp_status grid_tell_dispatch(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result,
                                FILE *text);

/* Local. What a row or column is, if it limits a flow. Columns come first in the numbering. */
void grid_tell_constraint(const boxlp_model *model, int64_t constraint, FILE *text);

#endif
