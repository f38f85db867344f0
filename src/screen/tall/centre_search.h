/* Finds the affine hull and a centre of a tall model by constraint generation. The hull (hull.h) and the
 * analytic centre (analytic_centre.h) are those of a small subset of the rows. Each pass over all rows adds
 * sides that the centre violates, or that cut deep into its Dikin ellipsoid.
 *
 * Invariant: the subset's feasible set contains the model's, so its implicit equalities are the model's too.
 * Stops when a pass adds nothing. The centre is then strictly inside every other side, so none is missing.
 *
 * A resumed run takes the equalities and the centre from its checkpoint, and only measures the ellipsoid
 * anew. */
#ifndef BOXLP_SCREEN_TALL_CENTRE_SEARCH_H
#define BOXLP_SCREEN_TALL_CENTRE_SEARCH_H

#include "src/screen/tall/coordinates.h"

typedef struct centred_sides {
    coordinates map;
    ranked *tightest; /* as tightest_bounds_find leaves it */
    bool bounded;     /* most columns have both bounds */
    bool sparse;      /* the rows are */
    bool conical;     /* most rows pass through the apex */
    /* The open sides, which are undecided or a checkpoint's facets, of this rank's rows, and on rank 0 of the
     * columns too; in order of side. */
    candidate *open;
    int64_t *sides; /* their numbers alone, which are quicker to run through */
    int64_t open_count;
} centred_sides;

/* Of a side that this rank holds: it is an inequality that has not been dropped. */
static inline bool side_may_bound(const screen_state *screen, int64_t side)
{
    signed char status = *screen_mark(screen, screen_statuses(screen), side);
    return status == BOXLP_SIDE_UNDECIDED || status == BOXLP_SIDE_FACET;
}

/* Some of the open sides, by their places. */
typedef struct side_list {
    const centred_sides *found;
    int64_t *items, count;
} side_list;

static inline const candidate *side_list_at(const side_list *list, int64_t k)
{
    return &list->found->open[list->items[k]];
}

/* Collective. Enters the equalities and the interior point, or that the set is empty, or that it was stopped.
 * Release the sides even on failure. */
boxlp_status centred_sides_find(screen_state *screen, centred_sides *out);
void centred_sides_release(centred_sides *found);

#endif
