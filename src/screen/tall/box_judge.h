/* Judges a side of a model whose columns are bounded. There every basis is a box around the feasible set, and
 * the closed form of Zikan and Cottle ("The Box Method for Linear Programming") bounds the side over it. The
 * basis of the side before usually suffices; if not, a dual simplex with bound flipping lowers the bound
 * until it does. */
#ifndef BOXLP_SCREEN_TALL_BOX_JUDGE_H
#define BOXLP_SCREEN_TALL_BOX_JUDGE_H

#include "src/screen/tall/side_set.h"

typedef struct box_judge box_judge;

/* Borrows the outer box. NULL if memory is short. */
box_judge *box_judge_create(const side_set *set, const ranked *box);
void box_judge_destroy(box_judge **judge);

/* Takes in the set's new members. False if memory is short. */
bool box_judge_catch_up(box_judge *judge);
/* Forgets all members, before the set is arranged anew. */
void box_judge_clear(box_judge *judge);
/* After a member's `active` flag has changed. */
void box_judge_refresh(box_judge *judge, int member);

/* Adds its pivots to *pivots. */
verdict box_judge_decide(box_judge *judge, const candidate *side, const double *point, question asked,
                         evidence *found, int64_t *pivots);

#endif
