/* The members' values at the box judge's vertex. From one vertex to the next only the basic columns and a few
 * that flip change, so the values are updated, not computed anew. */
#ifndef BOXLP_SCREEN_TALL_BOX_PRICING_H
#define BOXLP_SCREEN_TALL_BOX_PRICING_H

#include "src/screen/tall/side_set.h"

typedef struct box_pricing box_pricing;

/* The value is a direct product. The member is -1 if none was found above 1. */
typedef struct priced {
    int member;
    double value;
} priced;

/* NULL if memory is short. */
box_pricing *box_pricing_create(const side_set *set);
void box_pricing_destroy(box_pricing **pricing);

/* Gives the member the next place. Returns that place, or -1 if memory is short. */
int box_pricing_append(box_pricing *pricing, int member);
void box_pricing_clear(box_pricing *pricing);
/* After it was appended, or its member's `active` flag has changed. */
void box_pricing_refresh(box_pricing *pricing, int place);

/* The highest of the rows that were broken lately. */
priced box_pricing_watched(box_pricing *pricing, const double *x);
/* The highest of all active rows. Others that are broken are watched from now on. */
priced box_pricing_all(box_pricing *pricing, const double *x);

#endif
