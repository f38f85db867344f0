/* Finds the affine hull and a centre of a tall model from a small subset of its rows. Each pass over all rows
 * adds those that the centre violates or lies too near. */
#ifndef BOXLP_SCREEN_TALL_SURVEY_H
#define BOXLP_SCREEN_TALL_SURVEY_H

#include "src/screen/tall/chart.h"

typedef struct survey {
    chart map;
    ranked *box; /* as outer_box_find leaves it */
    bool boxed;  /* most columns have both bounds */
    /* The undecided sides of this rank's rows, and on rank 0 of the columns too; in order of side. */
    candidate *open;
    int64_t *sides; /* their numbers alone, which are quicker to run through */
    int64_t open_count;
} survey;

/* Some of the open sides, by their places. */
typedef struct side_list {
    const survey *found;
    int64_t *items, count;
} side_list;

static inline const candidate *side_list_at(const side_list *list, int64_t k)
{
    return &list->found->open[list->items[k]];
}

/* Collective. Enters the equalities and the interior point, or that the set is empty, or that it was stopped.
 * Release the survey even on failure. */
boxlp_status survey_rows(ledger *book, survey *out);
void survey_release(survey *found);

#endif
