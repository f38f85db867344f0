/* Judges a side by projecting its polar point onto the hull of the members' and the origin. If the point lies
 * in that hull, the weights are the proof; if not, the residual is a ray that gets beyond the side. Cones,
 * lines and degenerate vertices need no special care. */
#ifndef BOXLP_SCREEN_TALL_POLAR_JUDGE_H
#define BOXLP_SCREEN_TALL_POLAR_JUDGE_H

#include "src/screen/tall/side_set.h"

typedef struct polar_judge polar_judge;

/* In the chart's round coordinates; or, if `sparse`, in the model's own, which must have no equalities. There
 * the combinations of sparse sides stay short, and the judge gives up on long ones. NULL if memory is short.
 */
polar_judge *polar_judge_create(const side_set *set, bool sparse);
void polar_judge_destroy(polar_judge **judge);

/* Takes in the set's new members. False if memory is short. */
bool polar_judge_catch_up(polar_judge *judge);
/* Forgets all members, before the set is arranged anew. */
void polar_judge_clear(polar_judge *judge);
/* After a member's `active` flag has changed. */
void polar_judge_refresh(polar_judge *judge, int member);

/* `touching`: the chart's apex lies on the side. `ray_only`: try nothing but the side's own ray. */
verdict polar_judge_decide(polar_judge *judge, const candidate *side, const double *point, question asked,
                           bool touching, bool ray_only, evidence *found);

#endif
