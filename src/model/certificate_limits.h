/* The numbers in the rules of docs/certificates.md. The verifier applies them, and the screener derives its
 * own stricter ones from them; the two share nothing else. T is the tolerance, and W the sum of |weight|
 * times norm over a proof, the proved side included. */
#ifndef BOXLP_MODEL_CERTIFICATE_LIMITS_H
#define BOXLP_MODEL_CERTIFICATE_LIMITS_H

#include <math.h>

/* In units of T. */
#define LIMIT_LEAST_REACH 0.5    /* of a facet's witness; negated, the bound of a strictly redundant side */
#define LIMIT_MOST_REACH 2.0     /* of a dropped side; and the most slack of a side that is called tight */
#define LIMIT_INFEASIBILITY 0.1  /* of a point, against the other kept sides */
#define LIMIT_DISPLACEMENT 100.0 /* of a feasible point, when the implicit equalities are enforced */

/* A remainder in a column is a rounding error below these shares of W: */
#define LIMIT_NOISE_BESIDE_BOUND 1e-13 /* where a bound could absorb it */
#define LIMIT_NOISE 1e-11              /* elsewhere */
/* ... or below this share of the terms summed in its column. */
#define LIMIT_NOISE_OF_TERMS 1e-9

/* Weights that cancel must not buy room. Relative to the proved side's norm: */
#define LIMIT_MOST_NOISE 1e-6
#define LIMIT_MOST_WEIGHT 1e10
#define LIMIT_CREDITED_WEIGHT 1e5

/* The share of a side's slack at the interior point that its tolerance may not exceed. If every dropped side
 * is passed by at most this share, the set grows by at most this share about that point, whatever the scale
 * of its rows and columns. */
static inline double limit_relative_tolerance(double tolerance)
{
    return fmin(100 * tolerance, 0.1);
}

/* The factor, at most 1, by which the tolerance shrinks for a side at this distance from the interior point.
 */
static inline double limit_thinness(double tolerance, double distance)
{
    double most = limit_relative_tolerance(tolerance) * distance;
    return most < tolerance ? fmax(most, 0) / tolerance : 1;
}

#endif
