/* Shorthands for tests of projection and enumeration, on one rank. */
#ifndef BOXLP_TESTS_SHAPES_H
#define BOXLP_TESTS_SHAPES_H

#include "src/polytope/polytope.h"

description enumerated(boxlp_context *ctx, const boxlp_model *model, bool exact);
description projected(boxlp_context *ctx, const boxlp_model *model, const int *keep, int count, bool exact);
void description_release(description *found);

/* Whether a dense model has this row a1, ..., an, upper limit; up to a positive factor unless it is a point.
 */
bool has_row(const boxlp_model *model, const double *row);

#endif
