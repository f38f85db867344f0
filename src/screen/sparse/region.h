/* The feasible set of a sparse model in scaled variables, seen from its centre. Read only once it is made. */
#ifndef BOXLP_SCREEN_SPARSE_REGION_H
#define BOXLP_SCREEN_SPARSE_REGION_H

#include "src/basis/sparse_cholesky.h"
#include "src/screen/candidate.h"
#include "src/screen/hull.h"

typedef struct region {
    const boxlp_model *model;
    affine_hull *hull;
    const scaled_system *system;
    double tolerance;
    /* By side: its scaled limit, or an infinite one if it is known not to bind. Both sides of a kept equality
     * have its limit. */
    double *limits;
    double *centre;     /* by variable */
    double *squares;    /* by variable: the square of its room to move, 0 if it is fixed */
    double *curvatures; /* 1 / squares, or 0 */
    double *norms;      /* by variable, in the model's units */
    bool *fixed;        /* by variable: a kept equality holds it */
    double pull_radius;
    bool vertex_is_feasible; /* the hull's, well within the tolerance */
    sparse_cholesky *metric; /* of those squares; NULL where it costs more than it saves */
    candidate *members;
    int member_count;
    int *member_of; /* by side, or -1 */
    arena pool;
} region;

/* Local and deterministic. `statuses` and `needs_test` are by side. `interior` is a checkpoint's, or NULL.
 * Leaves the hull's basis with the roomiest variables basic. Release the region even on failure. */
boxlp_status region_create(boxlp_context *ctx, const boxlp_model *model, affine_hull *hull, double tolerance,
                           const signed char *statuses, const bool *needs_test, const double *interior,
                           region *out);
void region_release(region *space);

/* region_centre.c */

/* Moves the centre towards the analytic one, and sets the squares and the metric. False if memory is short.
 */
bool region_find_centre(boxlp_context *ctx, region *space, bool may_move);
/* Sets the squares from the slacks at the centre. False if one of those is not positive. */
bool region_measure_room(region *space);

#endif
