/* Moves the origin of the coordinates to the analytic centre of some sides, and makes their Dikin ellipsoid
 * its unit ball. A weak pull towards an anchor gives cones and sets with lines a centre too. Every rank holds
 * the sides, and gets the same bits at any number of ranks and threads. */
#ifndef BOXLP_SCREEN_TALL_NEWTON_H
#define BOXLP_SCREEN_TALL_NEWTON_H

#include "src/screen/tall/coordinates.h"

/* Start from {0}. */
typedef struct centring {
    int count, covered;       /* sides, and how many of them `slopes` and `duals` cover */
    double *normals, *slopes; /* of length 1, by column; and the same in the coordinates z */
    double *limits, *duals;
    int64_t normal_capacity, slope_capacity, limit_capacity, dual_capacity;
    int64_t *bounds, bound_capacity; /* the column sides, which come first */
    int bound_count;
    bool fixed;           /* the origin stays, and only the axes change */
    int64_t steps;        /* so far */
    const double *anchor; /* borrowed */
    double pull_radius;   /* the distance from the anchor at which the pull is as strong as one side */
} centring;

/* Column sides must be added before all others. False if memory is short. */
bool centring_add(centring *work, const coordinates *map, const boxlp_model *subset, int64_t side);
void centring_release(centring *work);

/* Anchors at a vertex, with a pull radius that suits the slacks there. False if memory is short. */
bool centring_anchor(centring *work, const coordinates *map, const double *vertex, double tolerance);

/* Collective. The origin may start outside the sides. Sets *clearance to its least distance inside one at the
 * end, which is not positive if no interior point was found, as may be on a stop. False on all ranks if
 * memory is short. */
bool centring_run(const boxlp_context *ctx, centring *work, coordinates *map, double *clearance);

#endif
