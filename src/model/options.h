/* The settings of one computation. The same on every rank. */
#ifndef BOXLP_MODEL_OPTIONS_H
#define BOXLP_MODEL_OPTIONS_H

#include "boxlp.h"

#include <math.h>
#include <stdbool.h>

typedef enum method {
    METHOD_AUTO,
    METHOD_BOX,
    METHOD_SIMPLEX,
    METHOD_BARRIER,
    METHOD_ELLIPSOID,
    METHOD_TABLEAU
} method;

typedef enum factor_kind { FACTOR_AUTO, FACTOR_DENSE, FACTOR_SPARSE, FACTOR_SCALAPACK } factor_kind;

struct boxlp_options {
    method method;
    factor_kind factor;
    double theta, mu;  /* the Box method's step fraction and box asymmetry */
    double tolerance;  /* a Euclidean distance from a side's hyperplane */
    double time_limit; /* seconds */
    double cutoff;     /* NaN for none */
    bool strict_only, dual, exact, certificates;
    int64_t output_limit; /* the most rows that projection or enumeration may hold */
    char *checkpoint;     /* a path, or NULL */
    double checkpoint_every;
};

#define OPTIONS_DEFAULT                                                                                      \
    ((boxlp_options){.theta = 0.6,                                                                           \
                     .mu = 10,                                                                               \
                     .tolerance = 1e-7,                                                                      \
                     .time_limit = INFINITY,                                                                 \
                     .cutoff = NAN,                                                                          \
                     .certificates = true,                                                                   \
                     .output_limit = 10000000,                                                               \
                     .checkpoint_every = 600})

#endif
