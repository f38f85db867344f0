/* A side that is still to be tested, in coordinates about the interior point. */
#ifndef BOXLP_SCREEN_CANDIDATE_H
#define BOXLP_SCREEN_CANDIDATE_H

#include "src/screen/tolerances.h"

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

enum { SKETCH_SIZE = 16 };

/* With the interior point as origin, the side g.x <= h reads p.x <= 1 for its polar point p = g / slack. A
 * side is redundant exactly if its polar point lies in the convex hull of the others and the origin. */
typedef struct candidate {
    int64_t side;
    double slack, norm; /* h - g.x at the interior point; the length of g */
    double noise;       /* the rounding error of the slack, as a distance */
    /* The products of p with a few fixed directions within the affine hull. Sides that are equal on the
     * affine hull have equal sketches, and a side near the interior point has a long one. */
    double sketch[SKETCH_SIZE];
    double nearness; /* the sketch's length */
} candidate;

/* `magnitude` is the sum of the sizes of the terms in the slack. */
static inline double rounding_distance(double magnitude, double norm)
{
    return ROUNDING * magnitude / norm;
}

static inline void candidate_prefetch(const candidate *side)
{
    __builtin_prefetch(side);
    __builtin_prefetch(side->sketch + 4);
    __builtin_prefetch(side->sketch + 12);
    __builtin_prefetch(&side->nearness);
}

/* Sets `nearness` from the sketch. */
void candidate_measure(candidate *side);

/* For qsort: by side number. */
int candidate_compare(const void *a, const void *b);

#endif
