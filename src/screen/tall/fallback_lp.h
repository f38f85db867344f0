/* The last resort of the tall route: the general simplex method, in the model's own coordinates. It is slow,
 * but does not suffer where the coordinates z are too ill-conditioned for the other tests. */
#ifndef BOXLP_SCREEN_TALL_FALLBACK_LP_H
#define BOXLP_SCREEN_TALL_FALLBACK_LP_H

#include "src/screen/tall/side_set.h"

/* Sets *failed if memory is short. */
verdict fallback_lp_decide(const side_set *set, const candidate *side, const double *point, query asked,
                           certificate *found, bool *failed);

#endif
