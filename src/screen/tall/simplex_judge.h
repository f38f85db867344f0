/* The last resort of the tall route: the general simplex method, in the model's own coordinates. It is slow,
 * but does not suffer where the chart is too skewed for the other judges. */
#ifndef BOXLP_SCREEN_TALL_SIMPLEX_JUDGE_H
#define BOXLP_SCREEN_TALL_SIMPLEX_JUDGE_H

#include "src/screen/tall/side_set.h"

/* Adds its pivots to *pivots, and sets *failed if memory is short. */
verdict simplex_judge_decide(const side_set *set, const candidate *side, const double *point, question asked,
                             evidence *found, int64_t *pivots, bool *failed);

#endif
