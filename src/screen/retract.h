/* A side that the arithmetic could not decide stays in the model, and may cut off the witness of a facet. */
#ifndef BOXLP_SCREEN_RETRACT_H
#define BOXLP_SCREEN_RETRACT_H

#include "src/screen/state.h"

/* Collective. Makes undecided every facet whose witness violates an undecided side. */
boxlp_status retract_unproved_facets(screen_state *screen);

#endif
