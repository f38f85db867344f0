/* The screener's tolerances. Each is a limit that `verify` applies (src/model/certificate_limits.h) with a
 * margin, so that a proof which passes here passes there in spite of sums taken in another order. */
#ifndef BOXLP_SCREEN_TOLERANCES_H
#define BOXLP_SCREEN_TOLERANCES_H

#include "src/model/certificate_limits.h"

/* The relative error of a sum of products: 18 units in the last place, where `verify` allows 32. */
#define ROUNDING 4e-15

/* Distances, in units of the tolerance T. Verdicts are drawn at 1. */

/* A reach this small counts as none, so such sides can go in any order. */
#define EXACT_SHARE 1e-3
/* Dropping one side may let a side that was dropped earlier reach farther. One that reaches past RETURN_SHARE
 * is restored, and the kept ones then stay only past STAY_SHARE; the gap keeps a side from going back and
 * forth. */
#define STAY_SHARE (1.2 * LIMIT_LEAST_REACH)
#define RETURN_SHARE (0.75 * LIMIT_MOST_REACH)
/* The most that the last proof of a dropped side may leave. */
#define FINAL_SHARE (0.95 * LIMIT_MOST_REACH)
/* The most slack that a side may have at its touching point. */
#define TOUCHING_SHARE (0.75 * LIMIT_MOST_REACH)
/* How far a point may violate the other sides: where it is made, and where it is checked. */
#define AIMED_INFEASIBILITY (LIMIT_INFEASIBILITY / 10)
#define MOST_INFEASIBILITY (LIMIT_INFEASIBILITY / 5)
/* The credit for rounding errors that are valued at the interior point. */
#define DRIFT_SHARE (LIMIT_INFEASIBILITY / 2)

/* Remainders of a proof, relative to the sum of |weight| times norm. Beside a bound, `verify` is sure to
 * ignore one below the first, and to absorb one above the second. */
#define SURELY_IGNORED (LIMIT_NOISE_BESIDE_BOUND / 2)
#define SURELY_ABSORBED (LIMIT_NOISE_BESIDE_BOUND * 2)
#define MOST_REMAINDER (LIMIT_NOISE / 2)
/* Relative to the terms summed in the column. */
#define MOST_REMAINDER_OF_TERMS (LIMIT_NOISE_OF_TERMS / 2)
/* Relative to the norm of the proved side. */
#define MOST_NOISE (LIMIT_MOST_NOISE / 2)
#define MOST_WEIGHT (LIMIT_MOST_WEIGHT / 2)

#endif
