/* The redundancy test by dual simplex, for models with bounded columns. About the interior point:
 *
 *     max p.x  subject to  p_i.x <= 1 for the active members,  E x = 0,  l <= x <= u.
 *
 * Any weights y >= 0 on members and w on equalities bound that in closed form, by
 *
 *     sum y_i + sum_j max(r_j l_j, r_j u_j),   where r = p - sum y_i p_i - E'w.
 *
 * In the terms of Zikan and Cottle ("The Box Method for Linear Programming"), every basis is a box around the
 * feasible set. The basis of the side before usually gives a bound below 1. If not, dual pivots with bound
 * flipping lower it.
 *
 * Invariant: the basis is dual feasible, since each row and column sits at the limit that its sign asks for.
 * Stops when the bound is low enough, when the ray to the vertex passes the side before any member blocks it,
 * or at the optimum. */
#ifndef BOXLP_SCREEN_TALL_DUAL_DUAL_TEST_H
#define BOXLP_SCREEN_TALL_DUAL_DUAL_TEST_H

#include "src/screen/tall/side_set.h"

typedef struct dual_test dual_test;

/* Borrows the tightest bounds. `sparse` describes the members. NULL if memory is short. */
dual_test *dual_test_create(const side_set *set, const ranked *tightest, bool sparse);
void dual_test_destroy(dual_test **tester);

/* Takes in the set's new members. False if memory is short. */
bool dual_test_catch_up(dual_test *tester);
/* Forgets all members, before the set is arranged anew. */
void dual_test_clear(dual_test *tester);
/* After a member's `active` flag has changed. */
void dual_test_refresh(dual_test *tester, int member);

verdict dual_test_decide(dual_test *tester, const candidate *side, const double *point, query asked,
                         certificate *found);

#endif
