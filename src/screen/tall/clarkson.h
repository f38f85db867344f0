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
    bool has_witnesses; /* from a checkpoint; they are void once the working set grows */
} clarkson;

/* working.c; collective unless it says otherwise. */

/* Appends the sides in every rank's messages to the working set, and to each workspace that lacks them. Sets
 * *added to their number. The workspaces agree in their order only after working_keep. */
boxlp_status working_add(clarkson *state, const byte_buffer *messages, int64_t *added);
/* The same for the open sides that are marked. */
boxlp_status working_add_marked(clarkson *state, const bool *marks);
/* Local. Call when a side joins that no checkpoint had among the working ones. */
void working_note_growth(clarkson *state);
/* Keeps only these of the working sides, in order of side. The list may be the state's own. */
boxlp_status working_keep(clarkson *state, const candidate *sides, int64_t count);
/* Every rank's open sides that are marked, in order of side, in a new array; NULL if memory is short. */
candidate *working_gather(const clarkson *state, const bool *marks, int64_t *count);
/* Opens a batch of the working sides, which must be in order of side. Close it even on failure. */
boxlp_status working_open_batch(clarkson *state, side_batch *batch);
/* Orders the working sides in wide shells, nearest first, and at random within each. The NNLS test prices
 * the first few hundred first, and in order of arrival those tend to point the same way. */
boxlp_status working_shuffle(clarkson *state);
/* Drops the working sides that the others imply, unless a sample shows them to be fewer than this share. */
boxlp_status working_prune(clarkson *state, double least_share);

/* sweep.c; collective. Tests the open sides that are undecided, not working and not pending. In
 * PASS_CLARKSON the working set grows until it implies them all. */
boxlp_status sweep(clarkson *state, pass_kind kind);

#endif
