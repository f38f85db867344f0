/* Chernikov's rule: after k eliminations, a row made from more than k + 1 of the first rows is redundant.
 * Counting is unsound once screening has dropped one of two equal rows. But the rank of the rows that a facet
 * was made from never exceeds k + 1, since all are tight on a face of the set that projects onto it; so the
 * rank is tested instead. */
#ifndef BOXLP_POLYTOPE_CHERNIKOV_H
#define BOXLP_POLYTOPE_CHERNIKOV_H

#include "src/polytope/table.h"

/* The parents of a new row; `second` is negative for a row that passes unchanged. */
typedef struct pair {
    int64_t first, second;
} pair;

/* Start from {0}, and release it even on failure. */
typedef struct history {
    int columns, eliminated;
    int64_t origins, words;
    double *normals;   /* of the first rows, with norm 1 */
    uint64_t *made_of; /* by present row: a set of first rows */
} history;

bool history_start(history *past, const table *rows);
void history_release(history *past);
/* After an elimination, the present rows are those of the pairs that stay. */
bool history_advance(history *past, const pair *pairs, const bool *stays, int64_t count);

/* For one thread; release with free. */
double *history_scratch(const history *past);
/* Prepares the scratch for the pairs with this first row, and returns how much rank a partner may add. */
int history_focus(const history *past, int64_t row, double *scratch);
/* False if the pair cannot give a facet in the next elimination. */
bool history_allows(const history *past, pair rows, int spare_rank, double *scratch);

#endif
