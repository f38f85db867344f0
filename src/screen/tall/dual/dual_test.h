/* Judges a side of a model whose columns are bounded. There every basis is a box around the feasible set, and
 * the closed form of Zikan and Cottle ("The Box Method for Linear Programming") bounds the side over it. The
 * basis of the side before usually suffices; if not, a dual simplex with bound flipping lowers the bound
 * until it does. */
#ifndef BOXLP_SCREEN_TALL_DUAL_DUAL_TEST_H
#define BOXLP_SCREEN_TALL_DUAL_DUAL_TEST_H

#include "src/screen/tall/side_set.h"

typedef struct dual_test dual_test;

/* Borrows the outer box. NULL if memory is short. */
dual_test *dual_test_create(const side_set *set, const ranked *tightest);
void dual_test_destroy(dual_test **tester);

/* Takes in the set's new members. False if memory is short. */
bool dual_test_catch_up(dual_test *tester);
/* Forgets all members, before the set is arranged anew. */
void dual_test_clear(dual_test *tester);
/* After a member's `active` flag has changed. */
void dual_test_refresh(dual_test *tester, int member);

/* Adds its pivots to *pivots. */
verdict dual_test_decide(dual_test *tester, const candidate *side, const double *point, query asked,
                         certificate *found, int64_t *pivots);

#endif
