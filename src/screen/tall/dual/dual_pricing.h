/* The members' values at the dual simplex test's vertex. From one vertex to the next only the basic columns
 * and a few that flip change, so the values are updated, not computed anew. */
#ifndef BOXLP_SCREEN_TALL_DUAL_DUAL_PRICING_H
#define BOXLP_SCREEN_TALL_DUAL_DUAL_PRICING_H

#include "src/screen/tall/side_set.h"

typedef struct dual_pricing dual_pricing;

/* The value is a direct product. The member is -1 if none was found above 1. */
typedef struct priced {
    int member;
    double value;
} priced;

/* NULL if memory is short. */
dual_pricing *dual_pricing_create(const side_set *set, bool sparse);
void dual_pricing_destroy(dual_pricing **pricing);

/* Gives the member the next place. Returns that place, or -1 if memory is short. */
int dual_pricing_append(dual_pricing *pricing, int member);
void dual_pricing_clear(dual_pricing *pricing);
/* After it was appended, or its member's `active` flag has changed. */
void dual_pricing_refresh(dual_pricing *pricing, int place);

/* The highest of the rows that were violated lately; of all, if they are sparse. */
priced dual_pricing_watched(dual_pricing *pricing, const double *x);
/* The highest of all active rows. Others that are violated are watched from now on. */
priced dual_pricing_all(dual_pricing *pricing, const double *x);

#endif
