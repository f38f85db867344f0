/* The state of Clarkson's method (tall.c). Every thread of every rank holds the working set; the other sides
 * stay with their rows. */
#ifndef BOXLP_SCREEN_TALL_CLARKSON_H
#define BOXLP_SCREEN_TALL_CLARKSON_H

#include "src/screen/tall/centre_search.h"
#include "src/screen/tall/schedule/migration.h"
#include "src/screen/tall/workspace.h"

typedef struct clarkson {
    screen_state *screen;
    centred_sides found;
    test_kind kind;
    workspace *spaces; /* one for each thread */
    void **testers;
    candidate *working;
    int working_count;
    int64_t working_capacity;
    bool has_witnesses; /* from a checkpoint; those that are pending are void once the working set grows */
    /* For early_facets.h: when the route began, the time that went into those, and the next side to try. */
    double began, early_seconds;
    int64_t early_turn;
} clarkson;

/* working.c; collective unless it says otherwise. */

/* Appends the sides in every rank's messages to the working set, and to each workspace that lacks them. Sets
 * *added to their number. The workspaces agree in their order only after working_keep. */
boxlp_status working_add(clarkson *state, const byte_buffer *messages, int64_t *added);
/* The same for the open sides that are marked. */
boxlp_status working_add_marked(clarkson *state, const bool *marks);
/* Call when a side joins that no checkpoint had among the working ones. */
boxlp_status working_note_growth(clarkson *state);
/* Sets whether each working side has the status of a facet. Lists their places in `index`, in order of side.
 */
void working_find_facets(const clarkson *state, ranked *index, int64_t *is_facet);
/* Local. The side's place in the working set, or -1. */
int working_place_of(const clarkson *state, const ranked *index, int64_t side);
/* Keeps only these of the working sides, in order of side. The list may be the state's own. */
boxlp_status working_keep(clarkson *state, const candidate *sides, int64_t count);
/* Every rank's open sides that are marked, in order of side, in a new array; NULL if memory is short. */
candidate *working_gather(const clarkson *state, const bool *marks, int64_t *count);
/* Opens a batch of the working sides, which must be in order of side. Close it even on failure. */
boxlp_status working_open_batch(clarkson *state, bool exhaustive, side_batch *batch);
/* Orders the working sides in wide shells, nearest first, and at random within each. The NNLS test prices
 * the first few hundred first, and in order of arrival those tend to point the same way. */
boxlp_status working_shuffle(clarkson *state);
/* Drops the working sides that the others imply, unless a sample shows them to be fewer than this share. */
boxlp_status working_prune(clarkson *state, double least_share);

/* sweep.c; collective. Tests the open sides that are undecided, not working and not pending. In
 * PASS_CLARKSON the working set grows until it implies them all. */
boxlp_status sweep(clarkson *state, pass_kind kind);

#endif
