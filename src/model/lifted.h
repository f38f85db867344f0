/* The cone of the inequalities c.x <= d that hold on a V-representation. Its columns are (c, d), and it has
 * one row for each generator: v.c - d <= 0 for a point, r.c <= 0 for a ray, l.c = 0 for a line. A generator
 * is extreme if its row is a facet of the cone; then the witness is a separating hyperplane. Otherwise the
 * multipliers are a convex combination. */
#ifndef BOXLP_MODEL_LIFTED_H
#define BOXLP_MODEL_LIFTED_H

#include "src/model/model.h"

/* The coordinates (x - centre) / scale, in which the points spread over about one unit. */
typedef struct frame {
    int columns;
    double *centre, *scale;
} frame;

/* Collective. The scales are powers of two. Release the frame even on failure. */
boxlp_status frame_create(boxlp_context *ctx, const boxlp_model *generators, double tolerance, frame *out);
void frame_release(frame *view);

/* Rewrite a hyperplane (c, d), in place, from the model's coordinates to the frame's, and back. */
void frame_enter(const frame *view, double *hyperplane);
void frame_leave(const frame *view, double *hyperplane);

/* Collective. In the frame's coordinates and with c between -1 and 1, so that a violation is a distance and
 * the tolerance has a meaning; or, if `view` is NULL, the cone itself, in the model's own coordinates and
 * with its exact numbers. Names carry over. */
boxlp_status model_lift(boxlp_context *ctx, const boxlp_model *generators, const frame *view,
                        boxlp_model **out);

static inline bool generator_is_point(const boxlp_model *generators, int64_t local_row)
{
    return generators->row_upper[local_row] != 0;
}

static inline bool generator_is_line(const boxlp_model *generators, int64_t local_row)
{
    return generators->row_lower[local_row] == 0;
}

#endif
