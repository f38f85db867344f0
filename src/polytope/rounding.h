/* Rounding a polytope for sampling. If its largest ellipsoid is the unit ball, it lies within the ball whose
 * radius is its dimension (John, "Extremum problems with inequalities as subsidiary conditions"). */
#ifndef BOXLP_POLYTOPE_ROUNDING_H
#define BOXLP_POLYTOPE_ROUNDING_H

#include "src/model/model.h"

/* Collective. Replaces the two models of similar_model by those over the columns y1, y2, ...; on failure both
 * are destroyed. `interior` is a relative interior point, in the columns that the map leads back to. */
boxlp_status rounding_apply(boxlp_context *ctx, const double *interior, boxlp_model **polytope,
                            boxlp_model **map);

#endif
