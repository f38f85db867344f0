/* The tests that need one pass over the rows and no point: crossed limits, zero rows and activity bounds. */
#ifndef BOXLP_SCREEN_CHEAP_H
#define BOXLP_SCREEN_CHEAP_H

#include "src/screen/state.h"

/* Collective. Marks the sides that these tests settle, none of which needs a proof record, and fills in the
 * screening state's norms and needs_test. If they show the set to be empty, sets that outcome and the Farkas
 * vector.
 */
boxlp_status cheap_tests(screen_state *screen);

#endif
