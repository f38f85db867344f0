/* Projection, conversion between the two descriptions of a polyhedron, and its shape. All are collective,
 * and accept inequalities or a V-representation unless they say otherwise. */
#ifndef BOXLP_POLYTOPE_POLYTOPE_H
#define BOXLP_POLYTOPE_POLYTOPE_H

#include "src/model/result.h"

/* A minimal description of a polyhedron. Release `model` and `result` with their destructors. */
typedef struct description {
    /* Distributed, with free columns that keep their names, and with exact numbers under options.exact.
     * NULL unless the outcome is OK. */
    boxlp_model *model;
    /* Shaped for the input. The outcome is OK; or infeasible, with a Farkas vector; or stopped, by the
     * context or by options.output_limit, which is logged as a warning. screening.dimension is set, but
     * there are no status arrays. */
    boxlp_result *result;
    int64_t facets, equalities;    /* -1 unless `model` holds inequalities */
    int64_t vertices, rays, lines; /* -1 unless it is a V-representation */
} description;

/* Onto the listed distinct columns (from 0), in the listed order; if `keep` is NULL, onto those of the
 * model's `project` line. The description is of the same kind as the input. */
boxlp_status polytope_project(boxlp_context *ctx, const boxlp_model *model, const int *keep, int keep_count,
                              const boxlp_options *options, description *out);

/* The description of the other kind. */
boxlp_status polytope_enumerate(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                                description *out);

typedef struct geometry {
    boxlp_outcome outcome; /* OK, infeasible or stopped; the rest is set only if it is OK */
    int64_t dimension;
    bool bounded;
    double radius;  /* of the largest ball within the set and its affine hull; may be infinite */
    double *centre; /* of such a ball, or a relative interior point if it is infinite; release with free */
} geometry;

boxlp_status polytope_geometry(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                               geometry *out);

#endif
