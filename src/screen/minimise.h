/* From sides that define the feasible set to a minimal representation that does not depend on how the work
 * was shared out. */
#ifndef BOXLP_SCREEN_MINIMISE_H
#define BOXLP_SCREEN_MINIMISE_H

#include "src/screen/batch.h"

/* Collective. Tests the undecided sides that are neither members nor pending against the active members. */
typedef boxlp_status (*other_sides_pass)(void *user, pass_kind kind);

/* Collective. The members, with the equalities, define the feasible set; some may be known facets already.
 * Completes the screening state unless it is stopped. `test_others` may be NULL. */
boxlp_status minimise(side_batch *batch, other_sides_pass test_others, void *user);

/* Collective; for an exhaustive batch, before its first pass. Members that a checkpoint has proved implied
 * stay so. */
void minimise_resume(side_batch *batch);

#endif
