/* The minimal similar representation (Telgen, "Redundancy and Linear Programs", section 3.5): the feasible
 * set as a full-dimensional polyhedron P z <= q, with the map x = M z + shift back to the model's columns. */
#ifndef BOXLP_SCREEN_SIMILAR_H
#define BOXLP_SCREEN_SIMILAR_H

#include "src/model/result.h"

/* Collective, in floating point; both models end up with all their rows on rank 0. `screened` must know the
 * dimension.
 *
 * The free columns z are some of the model's own, with their names. The polyhedron has a row for each facet
 * or undecided side, named NAME.lower or NAME.upper, and the objective in terms of z. The map has a row for
 * each of the model's columns, by name, with its shift as the upper limit. */
boxlp_status similar_model(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *screened,
                           boxlp_model **polyhedron, boxlp_model **map);

#endif
