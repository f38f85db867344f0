/* Which open sides a sweep tests, and in what order. */
#ifndef BOXLP_SCREEN_TALL_SCHEDULE_SCHEDULE_H
#define BOXLP_SCREEN_TALL_SCHEDULE_SCHEDULE_H

#include "src/screen/tall/clarkson.h"
#include "src/screen/tall/schedule/buckets.h"

/* Collective. Takes the sides that are undecided, not working and not pending. Release the plan even on
 * failure. */
boxlp_status schedule_sides(const clarkson *state, pass_kind kind, bucket_plan *out);

#endif
