/* One thread's judges, with the sides that they judge against. A quick judge that suits the model comes
 * first, and the polar judge in round coordinates takes what it leaves; the general simplex method is the
 * last resort. */
#ifndef BOXLP_SCREEN_TALL_WORKSPACE_H
#define BOXLP_SCREEN_TALL_WORKSPACE_H

#include "src/screen/batch.h"
#include "src/screen/tall/centre_search.h"
#include "src/screen/tall/dual/dual_test.h"
#include "src/screen/tall/nnls/nnls_test.h"

typedef enum test_kind { TEST_NNLS, TEST_DUAL_SIMPLEX, TEST_SPARSE_NNLS } test_kind;

/* It points into itself: do not move it. */
typedef struct workspace {
    side_set set;
    dual_test *bounded;
    nnls_test *sparse, *round;
    const candidate *members; /* while a jury sits: the set's members */
    certificate found;
    bool last_escaped;
    int64_t pivots, fallbacks; /* the latter: sides that the judge meant for them left to a slower one */
    bool failed;               /* memory ran short */
    arena pool;
} workspace;

/* False if memory is short; release it even then. */
bool workspace_create(workspace *space, const screen_state *screen, const centred_sides *found,
                      test_kind kind);
void workspace_release(workspace *space);

void workspace_add(workspace *space, const candidate *side, const double *point);
/* Keeps only these members, in this order and all active. False if memory is short. */
bool workspace_arrange(workspace *space, const candidate *sides, int count);

/* The evidence is in seat->found. */
verdict workspace_decide(workspace *space, const candidate *side, const double *point, query asked);

extern const tester_table workspace_as_tester;

#endif
