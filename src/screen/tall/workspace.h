/* One thread's redundancy tests, with the sides that they test against. A side goes first to the active-set
 * test that suits the model's shape (test_kind) or to the penalty test, whichever has lately cost less
 * (trial.h). What that leaves undecided goes to NNLS in the centre's metric, and then to the general simplex
 * method. */
#ifndef BOXLP_SCREEN_TALL_WORKSPACE_H
#define BOXLP_SCREEN_TALL_WORKSPACE_H

#include "src/screen/batch.h"
#include "src/screen/tall/centre_search.h"
#include "src/screen/tall/dual/dual_test.h"
#include "src/screen/tall/nnls/nnls_test.h"
#include "src/screen/tall/penalty/penalty_test.h"
#include "src/screen/tall/trial.h"

typedef enum test_kind { TEST_NNLS, TEST_DUAL_SIMPLEX, TEST_SPARSE_NNLS } test_kind;

/* It points into itself: do not move it. */
typedef struct workspace {
    side_set set;
    dual_test *dual;
    nnls_test *sparse, *dense; /* in the model's columns, and in the centre's metric */
    penalty_test *penalty;     /* made at its first trial */
    method_trial trial;
    tested_side expected[PENALTY_BLOCK];
    int expected_count;
    const candidate *members; /* while a batch is open: the set's members */
    certificate found;
    bool last_was_beyond;
    test_effort effort;
    int64_t fallbacks; /* sides that their first test left to a slower one */
    bool failed;       /* memory ran short */
    arena pool;
} workspace;

/* False if memory is short; release it even then. */
bool workspace_create(workspace *space, const screen_state *screen, const centred_sides *found,
                      test_kind kind);
void workspace_release(workspace *space);

void workspace_add(workspace *space, const candidate *side, const double *point);
/* Keeps only these members, in this order and all active. False if memory is short. */
bool workspace_arrange(workspace *space, const candidate *sides, int count);

/* Announces the next sides, at most PENALTY_BLOCK, which may then be searched together. They are borrowed
 * until the next call. */
void workspace_expect(workspace *space, const tested_side *sides, int count);
/* The certificate is in space->found. */
verdict workspace_decide(workspace *space, tested_side tested, query asked);

static inline bool workspace_uses_dual_simplex(const workspace *space)
{
    return space->dual && !space->trial.second_in_use;
}

extern const tester_table workspace_as_tester;

#endif
