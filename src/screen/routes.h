/* The routes among which screen_model chooses.
 *
 * Each is collective, and starts from the screening state as the cheap tests or a checkpoint left it. It
 * enters the statuses, the dimension, the interior point and the proofs; or that the set is empty; or that it
 * was stopped. A side that cannot be decided stays undecided. With options.strict_only, so does every
 * inequality that is tight somewhere. */
#ifndef BOXLP_SCREEN_ROUTES_H
#define BOXLP_SCREEN_ROUTES_H

#include "src/screen/state.h"

/* Clarkson's method in dense coordinates; the rows stay distributed. */
boxlp_status screen_tall(screen_state *screen);

/* Rays and the sparse simplex method on a model repeated on each rank. */
boxlp_status screen_sparse(screen_state *screen);

/* Telgen's MINREP, or STREDINQ, on a dense tableau. */
boxlp_status screen_tableau(screen_state *screen);

#endif
