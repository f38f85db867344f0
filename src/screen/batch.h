/* Judging a list of sides that every rank knows, each against the others, on all ranks and threads. */
#ifndef BOXLP_SCREEN_BATCH_H
#define BOXLP_SCREEN_BATCH_H

#include "src/screen/near_duplicates.h"
#include "src/screen/state.h"
#include "src/screen/verdict.h"

/* Neighbours in direction go to one thread together. */
enum { MEMBERS_PER_BLOCK = 16 };

/* One thread's judge. All members are active at first. */
typedef struct tester_table {
    void (*set_active)(void *tester, int member, bool active);
    /* Of a member that is not active. */
    verdict (*decide)(void *tester, int member, query asked, const certificate **found);
    /* May be NULL. Announces the next members, at most MEMBERS_PER_BLOCK, so that they can share some work.
     */
    void (*expect)(void *tester, const int *members, int count);
} tester_table;

typedef enum side_class {
    CLASS_OPEN,
    CLASS_STRICT,
    CLASS_IMPLIED,         /* implied exactly by sides that are no twins of it, or a copy */
    CLASS_ORDER_DEPENDENT, /* its fate depends on which others go first */
    CLASS_DOMINATED,       /* contested, and then implied within the tolerance */
    CLASS_UNDECIDED,       /* contested, and then beyond the arithmetic: it stays, undecided */
    CLASS_FACET
} side_class;

typedef struct side_batch {
    screen_state *screen;
    const candidate *members; /* in order of side */
    int count;
    const tester_table *table;
    void **testers; /* one for each thread */
    /* The members are all the open sides, so a witness among them is final. */
    bool exhaustive;
    /* Set by batch_open. */
    duplicate_link *links;
    side_class *classes;
    bool *active;
    int64_t *proved;      /* as batch_find_proofs leaves it */
    proof_list witnesses; /* of contested facets, which hold only once all are resolved */
} side_batch;

/* Collective. The caller has set the fields down to `exhaustive`, and zeroed the rest. Members with a witness
 * in the ledger stand as facets. */
boxlp_status batch_open(side_batch *batch);
void batch_close(side_batch *batch);

/* No other member but copies is its twin. */
bool batch_has_no_near_duplicate(const side_batch *batch, int member);
/* Local; every rank makes the same call. */
void batch_set_class(side_batch *batch, int member, side_class now);
void batch_set_active(side_batch *batch, int member, bool active);
/* Collective. Marks in `proved` the members that have a proof of this kind on some rank. */
void batch_find_proofs(side_batch *batch, bool (*kind)(const proof *));

typedef enum pass_kind {
    PASS_CLARKSON, /* against all but its family; sets the standing. The members may not yet bound the set */
    PASS_CLASSIFY, /* the same once they do, so that touching points hold */
    PASS_STRICT,   /* only whether it is strictly redundant */
    PASS_FINAL     /* against the sides that stay, for its proof */
} pass_kind;

query pass_query(pass_kind kind, double tolerance);

/* Collective. Hears the members that are marked in `wanted`, clearing the marks, until done or stopped. */
boxlp_status batch_run_pass(side_batch *batch, pass_kind kind, bool *wanted);

#endif
