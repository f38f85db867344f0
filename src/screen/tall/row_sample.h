/* The rows that the search for the centre starts from. The choice does not depend on the number of ranks, and
 * every function here is collective. */
#ifndef BOXLP_SCREEN_TALL_ROW_SAMPLE_H
#define BOXLP_SCREEN_TALL_ROW_SAMPLE_H

#include "src/screen/state.h"

/* A random sample of the rows that the cheap tests left. */
typedef struct row_sample {
    const screen_state *screen;
    int64_t population, size; /* over all ranks; the size is the expected one */
} row_sample;

/* Where bounds enclose the set, a sample is not needed, and is taken only if it is all there is. */
row_sample row_sample_new(const screen_state *screen, bool bounded);

/* Whether LPs on the sample would cost far more than Newton steps from an infeasible start. */
bool row_sample_is_dense(const row_sample *sample);

/* Both return a new array, or NULL on all ranks if memory is short. */

/* The global rows that are stated equalities, or always tight by a checkpoint; and perhaps the sample's. */
int64_t *row_sample_first_rows(const row_sample *sample, bool with_sample, bool resuming, int64_t *count);
/* The sample's open sides, as keys; but not those that are `taken`, which goes by local row side. */
ranked *row_sample_sides(const row_sample *sample, const bool *taken, int64_t *count);

/* Of the whole model, estimated from evenly spaced rows. */
bool rows_are_sparse(const screen_state *screen);

#endif
