/* The ellipsoid of greatest volume within a polytope. */
#ifndef BOXLP_POLYTOPE_INSCRIBED_ELLIPSOID_H
#define BOXLP_POLYTOPE_INSCRIBED_ELLIPSOID_H

#include "mpi/context.h"

/* The polytope A y <= b in its present coordinates, and the way back: z = centre + axes y. Row-major. */
typedef struct framed_polytope {
    int rows, columns;
    double *a, *b;
    double *axes, *centre; /* the first is upper triangular */
} framed_polytope;

/* Local. The origin must be interior. Changes the coordinates until the largest ellipsoid is the unit ball
 * about the origin. Fails if the set is unbounded, and when it is asked to stop. */
boxlp_status inscribe_ellipsoid(boxlp_context *ctx, framed_polytope *set);

#endif
