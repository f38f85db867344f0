/* Judging a list of sides that every rank knows, each against the others, on all ranks and threads. */
#ifndef BOXLP_SCREEN_JURY_H
#define BOXLP_SCREEN_JURY_H

#include "src/screen/ledger.h"
#include "src/screen/twins.h"
#include "src/screen/verdict.h"

/* Neighbours in direction go to one thread together. */
enum { MEMBERS_PER_BLOCK = 16 };

/* One thread's judge. All members are active at first. */
typedef struct judge_table {
    void (*set_active)(void *judge, int member, bool active);
    /* Of a member that is not active. */
    verdict (*decide)(void *judge, int member, question asked, const evidence **found);
    /* May be NULL. Announces the next members, at most MEMBERS_PER_BLOCK, so that they can share some work.
     */
    void (*expect)(void *judge, const int *members, int count);
} judge_table;

typedef enum standing {
    STANDING_OPEN,
    STANDING_STRICT,
    STANDING_SPARE,     /* implied exactly by sides that are no twins of it, or a copy */
    STANDING_CONTESTED, /* its fate depends on which others go first */
    STANDING_OUTRANKED, /* contested, and then implied within the tolerance */
    STANDING_DOUBTFUL,  /* contested, and then beyond the arithmetic: it stays, undecided */
    STANDING_FACET
} standing;

typedef struct jury {
    ledger *book;
    const candidate *members; /* in order of side */
    int count;
    const judge_table *table;
    void **judges; /* one for each thread */
    /* The members are all the open sides, so a witness among them is final. */
    bool exhaustive;
    /* Set by jury_open. */
    kinship *kin;
    standing *standings;
    bool *active;
    int64_t *proved;      /* as jury_find_proofs leaves it */
    proof_list witnesses; /* of contested facets, which hold only once all are resolved */
} jury;

/* Collective. The caller has set the fields down to `exhaustive`, and zeroed the rest. Members with a witness
 * in the ledger stand as facets. */
boxlp_status jury_open(jury *court);
void jury_close(jury *court);

/* No other member but copies is its twin. */
bool jury_stands_alone(const jury *court, int member);
/* Local; every rank makes the same call. */
void jury_set_standing(jury *court, int member, standing now);
void jury_set_active(jury *court, int member, bool active);
/* Collective. Marks in `proved` the members that have a proof of this kind on some rank. */
void jury_find_proofs(jury *court, bool (*kind)(const proof *));

typedef enum hearing {
    HEARING_TRIAL,  /* against all but its family; sets the standing. The members may not yet bound the set */
    HEARING_SIFT,   /* the same once they do, so that touching points hold */
    HEARING_STRICT, /* only whether it is strictly redundant */
    HEARING_FINAL   /* against the sides that stay, for its proof */
} hearing;

question hearing_question(hearing kind, double tolerance);

/* Collective. Hears the members that are marked in `wanted`, clearing the marks, until done or stopped. */
boxlp_status jury_hear(jury *court, hearing kind, bool *wanted);

#endif
