/* From sides that define the feasible set to a minimal representation that does not depend on how the work
 * was shared out.
 *
 * A side that the others imply exactly can go at any time, and one that reaches beyond the tolerance stays
 * whatever goes, so both kinds are found in parallel. Only the rest, twins and slivers, depend on an order;
 * they are judged one at a time, the highest number first. */
#ifndef BOXLP_SCREEN_MINIMISE_H
#define BOXLP_SCREEN_MINIMISE_H

#include "src/screen/batch.h"

/* Collective. Hears the undecided sides that are neither members nor pending against the active members. */
typedef boxlp_status (*other_sides_pass)(void *user, pass_kind kind);

/* Collective. The members, with the equalities, define the feasible set; some may stand as facets already.
 * Completes the ledger unless it is stopped. `outsiders` may be NULL. */
boxlp_status minimise(side_batch *batch, other_sides_pass test_others, void *user);

/* Collective; for an exhaustive batch, before its first pass. Members that a checkpoint has proved implied
 * stay so. */
void minimise_resume(side_batch *batch);

#endif
