/* The numbers in the rules of docs/ranges.md, and the parts of their check. */
#ifndef BOXLP_CERTIFY_CHECK_RANGE_RULES_H
#define BOXLP_CERTIFY_CHECK_RANGE_RULES_H

#include "src/certify/check/checker.h"

/* In units of the tolerance, times the limit's size if that is above 1: */
#define RANGE_MOST_EXCESS 1.0     /* of the multipliers' bound over the limit */
#define RANGE_MOST_SHORTFALL 10.0 /* of the point from the limit */
/* A ray may leave a side by this share of the terms summed, and of the rate that it is to prove. */
#define RAY_DRIFT 1e-9

/* Local. The rate that a column must exceed for the ray to show it unbounded; NaN if that is no ray. */
double ray_least_rate(const boxlp_model *whole, const double *ray);

/* Collective. The screening in the result, if any, has passed. */
boxlp_status check_ranges(checker *check);
/* Local. This rank's proofs, whose form is sound, and the point that shows the set not to be empty. False if
 * memory is short. */
bool check_ranges_exactly(checker *check, const boxlp_model *whole);

#endif
