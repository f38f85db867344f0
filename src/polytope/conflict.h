/* An irreducible set of conflicting sides: infeasible, but feasible without any one of them. */
#ifndef BOXLP_POLYTOPE_CONFLICT_H
#define BOXLP_POLYTOPE_CONFLICT_H

#include "src/model/result.h"

typedef struct conflict {
    int64_t *sides;  /* of the model, in rising order */
    double *weights; /* with these the sides sum to 0 <= a negative number */
    int64_t count;
    bool irreducible; /* false if a trial was stopped or failed numerically, and its side was kept */
} conflict;

/* Collective. Starts from the Farkas vector of an infeasible result. Release *out even on failure. */
boxlp_status conflict_find(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result,
                           conflict *out);
void conflict_release(conflict *found);

#endif
