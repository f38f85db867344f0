/* The affine hull as a checkpoint states it, which spares a resumed run the LPs. */
#ifndef BOXLP_SCREEN_TALL_SAVED_HULL_H
#define BOXLP_SCREEN_TALL_SAVED_HULL_H

#include "src/screen/hull.h"

static inline bool status_is_always_tight(int status)
{
    return status_is_equality(status) || status == BOXLP_SIDE_DEPENDENT;
}

/* Collective. Fills the statuses, the dimension and both points of the hull of `subset`, which holds the
 * listed global rows, and among them all that are always tight. The vertex is the interior point. The outcome
 * is not "ok" if the statuses contradict the dimension. Release the hull even on failure. */
boxlp_status saved_hull_read(const screen_state *screen, const boxlp_model *subset,
                             const int64_t *global_rows, affine_hull *out);

/* Collective. A guess at a point that many sides pass through: that of a weak proof, or else zero. */
void saved_hull_guess_apex(const screen_state *screen, double *point);

#endif
