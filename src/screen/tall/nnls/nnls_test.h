/* The redundancy test by non-negative least squares (NNLS). By Farkas's lemma, p.x <= v follows from the
 * members p_i.x <= 1 exactly if (p, c v) lies in the cone of the atoms (p_i, c) and (0, c), for any lift c >
 * 0. So the test solves
 *
 *     min |(p, c v) - sum y_i (p_i, c) - y_0 (0, c)|  over y >= 0
 *
 * by the method of Lawson and Hanson (cone_fit.h). Cones, lines and degenerate vertices need no special care.
 *
 * Invariant: the residual (d, t) is orthogonal to the atoms in use, so the ray along d meets all their sides
 * at one point, and passes the level v before it. The first d is the side's own normal. Stops when the
 * residual vanishes, and y is a proof; or when no member blocks the ray before the level v. */
#ifndef BOXLP_SCREEN_TALL_NNLS_NNLS_TEST_H
#define BOXLP_SCREEN_TALL_NNLS_NNLS_TEST_H

#include "src/screen/tall/side_set.h"

typedef struct nnls_test nnls_test;

/* In the coordinates z; or, if `sparse`, in the model's own, which must have no equalities. There
 * the combinations of sparse sides stay short, and the test gives up on long ones. NULL if memory is short.
 */
nnls_test *nnls_test_create(const side_set *set, bool sparse);
void nnls_test_destroy(nnls_test **tester);

/* Takes in the set's new members. False if memory is short. */
bool nnls_test_catch_up(nnls_test *tester);
/* Forgets all members, before the set is arranged anew. */
void nnls_test_clear(nnls_test *tester);
/* After a member's `active` flag has changed. */
void nnls_test_refresh(nnls_test *tester, int member);

/* `touching`: the apex (coordinates.h) lies on the side. `ray_only`: try nothing but the side's own ray. */
verdict nnls_test_decide(nnls_test *tester, tested_side tested, query asked, bool touching, bool ray_only,
                         certificate *found);

#endif
