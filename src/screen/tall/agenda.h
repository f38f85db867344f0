/* Which open sides a sweep judges, and in what order. */
#ifndef BOXLP_SCREEN_TALL_AGENDA_H
#define BOXLP_SCREEN_TALL_AGENDA_H

#include "src/screen/tall/buckets.h"
#include "src/screen/tall/clarkson.h"

/* Collective. Takes the sides that are undecided, not working and not pending. Release the plan even on
 * failure. */
boxlp_status agenda_draw_up(const clarkson *state, hearing kind, bucket_plan *out);

#endif
