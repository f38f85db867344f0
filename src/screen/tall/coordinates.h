/* Coordinates z on the affine hull, x = origin + axes z, in which the feasible set is about round. The same,
 * bit for bit, on every rank and at every number of ranks. */
#ifndef BOXLP_SCREEN_TALL_COORDINATES_H
#define BOXLP_SCREEN_TALL_COORDINATES_H

#include "kernels/panel.h"
#include "src/screen/candidate.h"
#include "src/screen/hull.h"

/* ROUNDING bounds the relative error of a sum; this is its usual size. */
#define USUAL_ROUNDING (0.1 * ROUNDING)

typedef struct coordinates {
    const panel_kernels *kernels;
    int columns, width, dimension; /* the width is the padded number of columns */
    double *origin;
    panel axes; /* a row for each column; padded to hold one more coordinate */
    /* The kept equalities, as outward normals of length 1. A vector r in their span has the weights
     * r' lifting. */
    panel equalities, lifting;
    int64_t *equality_sides;
    double *equality_norms, *equality_limits;
    /* A row times this gives its sketch, not yet divided by the slack, and last its value at the origin. */
    panel projection;
    double *magnitudes, origin_length; /* |origin| */
    double *extents;                   /* by column: the length of its row of the axes */
    double *errors;                    /* by column: the length of the rounding errors in that row */
    double total_error;                /* their sum */
    double *apex;                      /* a vertex, if it is known to satisfy every side; else NULL */
    double *scratch;
    arena pool;
} coordinates;

static inline panel panel_new(arena *pool, int rows, int columns)
{
    int width = panel_width(columns);
    return (panel){ARENA_NEW(pool, double, (int64_t)rows *width), rows, width, width};
}

static inline double *panel_row(const panel *a, int row)
{
    return a->value + row * a->stride;
}

/* Local. Orthonormal axes through the hull's inner point. `subset` holds the listed global rows. False if
 * memory is short; release the coordinates even then. */
bool coordinates_create(instruction_set isa, const boxlp_model *subset, const int64_t *global_rows,
                        const affine_hull *hull, coordinates *out);
void coordinates_release(coordinates *map);

/* Puts the origin back on the equalities. */
void coordinates_hold_equalities(coordinates *map);
/* After the origin or the axes have changed. */
void coordinates_update_projection(coordinates *map);

/* Writes `count` padded polar points, which lie one after another, in z: as rows as wide as the axes. */
void coordinates_convert_points(const coordinates *map, const double *points, int count, double *out);

/* The limit of the side with this polar point. */
static inline double coordinates_limit_of(const coordinates *map, const candidate *side, const double *point)
{
    return side->slack * (1 + map->kernels->dot(point, map->origin, map->width));
}

/* What the sketches of a row's two sides are made from. */
typedef struct row_view {
    double sketch[SKETCH_SIZE];
    double value, magnitude, norm;
} row_view;

row_view coordinates_view_row(const coordinates *map, matrix_row row, double norm, double tolerance);
row_view coordinates_view_column(const coordinates *map, int column);
/* If the slack is not positive, the sketch is that of a slack of 1. */
candidate coordinates_view_side(const row_view *view, int64_t side, double limit);

#endif
