/* One thread's judges, with the sides that they judge against. A quick judge that suits the model comes
 * first, and the polar judge in round coordinates takes what it leaves; the general simplex method is the
 * last resort. */
#ifndef BOXLP_SCREEN_TALL_BENCH_H
#define BOXLP_SCREEN_TALL_BENCH_H

#include "src/screen/jury.h"
#include "src/screen/tall/box_judge.h"
#include "src/screen/tall/polar_judge.h"
#include "src/screen/tall/survey.h"

typedef enum bench_kind { BENCH_ROUND, BENCH_BOXED, BENCH_SPARSE } bench_kind;

/* It points into itself: do not move it. */
typedef struct bench {
    side_set set;
    box_judge *boxed;
    polar_judge *sparse, *round;
    const candidate *members; /* while a jury sits: the set's members */
    evidence found;
    bool last_escaped;
    int64_t pivots, referred; /* the latter: sides that the judge meant for them left to a slower one */
    bool failed;              /* memory ran short */
    arena pool;
} bench;

/* False if memory is short; release it even then. */
bool bench_create(bench *seat, const ledger *book, const survey *found, bench_kind kind);
void bench_release(bench *seat);

void bench_add(bench *seat, const candidate *side, const double *point);
/* Keeps only these members, in this order and all active. False if memory is short. */
bool bench_arrange(bench *seat, const candidate *sides, int count);

/* The evidence is in seat->found. */
verdict bench_decide(bench *seat, const candidate *side, const double *point, question asked);

extern const judge_table bench_as_judge;

#endif
