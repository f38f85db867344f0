/* The points in a screening of a V-representation's cone are hyperplanes. The screener sees them in a frame's
 * coordinates; a result holds them in the model's. All is local. */
#ifndef BOXLP_DRIVER_HYPERPLANES_H
#define BOXLP_DRIVER_HYPERPLANES_H

#include "src/model/lifted.h"
#include "src/model/result.h"

typedef enum passage { INTO_THE_FRAME, OUT_OF_THE_FRAME } passage;

/* Makes `to` a copy of `from` with its own interior point and proofs, which the caller releases even on
 * failure. On the way out, each hyperplane is first scaled down to fit the frame's bounds, and what the
 * proofs say of those bounds is left out. */
bool hyperplanes_map(const screening *from, const frame *view, passage way, screening *to);

#endif
