/* The certificates of a screening; docs/certificates.md says what each status needs. */
#ifndef BOXLP_MODEL_PROOFS_H
#define BOXLP_MODEL_PROOFS_H

#include "mpi/comm.h"
#include "src/model/rationals.h"

/* Consecutive entries of the pool. Several proofs may share a span. */
typedef struct span {
    int64_t start, count;
} span;

static inline bool span_equals(span a, span b)
{
    return a.start == b.start && a.count == b.count;
}

typedef enum point_kind {
    POINT_NONE,
    POINT_ABSOLUTE,
    POINT_FROM_INTERIOR,
    POINT_NOT_SOUGHT /* none; in a stopped result, it marks a proof for status 8 that is still pending */
} point_kind;

typedef struct proof {
    int64_t side;
    span multipliers;   /* entries (side, weight) */
    span point;         /* entries (column, value), which add up in their order; other columns are zero */
    int64_t point_kind; /* POINT_FROM_INTERIOR: the entries are added to the result's interior point */
} proof;

/* Start from {0}. A side has at most one proof, on any rank and in any order. */
typedef struct proof_list {
    proof *proofs;
    int64_t count, capacity;
    int64_t *index; /* the pool */
    double *value;
    rationals exact; /* parallels value in an exact result */
    int64_t entries, index_capacity, value_capacity;
    bool failed; /* memory ran short, and the additions since were ignored */
} proof_list;

/* Appends to the pool. */
span proofs_add_entries(proof_list *list, const int64_t *index, const double *value, int64_t count);
/* Appends the non-zeros of a dense point to the pool. */
span proofs_add_point(proof_list *list, const double *point, int columns);
void proofs_add(proof_list *list, proof item);
/* Moves all of `from` to the end of `to`, leaving `from` empty. */
void proofs_move(proof_list *to, proof_list *from);
/* The same, but `from` keeps its memory for the next proofs. */
void proofs_drain(proof_list *to, proof_list *from);
/* Collective. Every rank's proofs in rank order, without exact values, for reading only. False on all ranks
 * if memory is short; release `all` even then. */
bool proofs_gather(const comm *group, const proof_list *own, proof_list *all);
void proofs_release(proof_list *list);

#endif
