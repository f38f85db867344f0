/* Facets that are certain before Clarkson's method ends, so that a stopped run has some.
 *
 * Let x pass the working side s and satisfy the other working sides. The ray from the centre to x is shot at
 * all sides that are still kept. If it passes s by more than the tolerance before it meets any other, s is a
 * facet, whatever becomes of the others, and a point on that stretch is its witness. */
#ifndef BOXLP_SCREEN_TALL_EARLY_FACETS_H
#define BOXLP_SCREEN_TALL_EARLY_FACETS_H

#include "src/screen/tall/clarkson.h"

/* Collective, between rounds and after a stop. Takes a small share of the time that the run has taken, and
 * none at all from a short run that is not stopped. */
boxlp_status early_facets_find(clarkson *state);

#endif
