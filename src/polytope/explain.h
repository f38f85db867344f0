/* A result's certificates in words, for a modeller. */
#ifndef BOXLP_POLYTOPE_EXPLAIN_H
#define BOXLP_POLYTOPE_EXPLAIN_H

#include "src/model/result.h"

/* Collective. Says why every row and column called `name` has its status, or its place in the solution.
 * For an infeasible result it finds an irreducible set of conflicting sides by solving small LPs, and `name`
 * may be NULL. The model is as for verify_result. Every rank gets the text; release it with free. */
boxlp_status explain_result(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result,
                            const char *name, char **text);

#endif
