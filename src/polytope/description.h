/* What projection and enumeration share: how they stop, and how they hand over a table. */
#ifndef BOXLP_POLYTOPE_DESCRIPTION_H
#define BOXLP_POLYTOPE_DESCRIPTION_H

#include "src/polytope/polytope.h"
#include "src/polytope/table.h"

#define DESCRIPTION_EMPTY                                                                                    \
    ((description){.facets = -1, .equalities = -1, .vertices = -1, .rays = -1, .lines = -1})

/* How a long local computation ended, in rising order of severity. */
typedef enum ending { ENDED_COMPLETE, ENDED_BY_REQUEST, ENDED_AT_LIMIT, ENDED_SHORT_OF_MEMORY } ending;

/* Collective. Unless every rank is complete, marks the result as stopped, or fails. */
boxlp_status description_agree(boxlp_context *ctx, ending end, description *out);

/* Collective. Sets the model and the counts from the table; the arguments are as for table_to_model. */
boxlp_status description_fill(boxlp_context *ctx, const table *rows, const int *columns, int column_count,
                              const boxlp_model *named, description *out);

/* Returns the status; on failure releases the description. */
boxlp_status description_finish(boxlp_status status, description *out);

#endif
