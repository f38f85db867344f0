/* The tightest bounds on the columns, whether the model states them as bounds or as rows with one entry.
 * Formats without bounds have only the latter. */
#ifndef BOXLP_SCREEN_TALL_TIGHTEST_BOUNDS_H
#define BOXLP_SCREEN_TALL_TIGHTEST_BOUNDS_H

#include "src/screen/hull.h"

/* Over a wider range, the rounding errors of a reduced cost exceed the tolerance. */
static inline double widest_useful_range(double tolerance)
{
    return 10 * hull_far_distance(tolerance);
}

/* Collective. Fills an item for each column side: the limit, as sign * x <= value, and the side that states
 * it. The value is infinite if there is none. */
void tightest_bounds_find(const screen_state *screen, ranked *tightest);

/* Whether most columns have both bounds, or at least one; huge ones do not count. */
bool tightest_bounds_cover(const screen_state *screen, const ranked *tightest, bool both);

#endif
