/* Pricing of sparse atoms against a sparse residual. */
#ifndef BOXLP_SCREEN_TALL_NNLS_COLUMN_LISTS_H
#define BOXLP_SCREEN_TALL_NNLS_COLUMN_LISTS_H

#include "kernels/panel.h"
#include "src/screen/tall/column_entries.h"

#include <stdbool.h>

/* Start from {0}, and set the kernels. */
typedef struct column_lists {
    const panel_kernels *kernels;
    int count;
    column_entries entries;
    int64_t visited;                    /* entries, in the last pricing */
    double *products, *scales, *scores; /* by member, padded; the products are zero between calls */
    int *touched, *moving;
    int64_t product_capacity, scale_capacity, score_capacity, touched_capacity;
} column_lists;

typedef struct pricing {
    int member;   /* the one to take in, or -1 for the origin */
    double value; /* its product with the residual's direction */
    double top;   /* the largest such product, or 0 */
} pricing;

/* Appends a member's dense coordinates. False if memory is short. */
bool column_lists_add(column_lists *lists, const double *coordinates, int columns);
void column_lists_clear(column_lists *lists);
void column_lists_release(column_lists *lists);

/* The scale is 1 / the length of the member's atom, or 0 while it is not active. */
void column_lists_set_scale(column_lists *lists, int member, double scale);

/* The member whose (product - floor) * scale is largest, if that exceeds `least`, which is no less than the
 * score of any product of zero. Parts of the direction up to `negligible` count as zero. */
pricing column_lists_price(column_lists *lists, const double *direction, double negligible, double floor,
                           double least);

#endif
