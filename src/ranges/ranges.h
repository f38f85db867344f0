/* The least and greatest value of columns, known in biology as flux variability analysis (Gudmundsson and
 * Thiele, "Computationally efficient flux variability analysis"). docs/ranges.md gives the certificates. */
#ifndef BOXLP_RANGES_RANGES_H
#define BOXLP_RANGES_RANGES_H

#include "src/model/result.h"

/* Collective. The caller applies the cutoff first. `asked` goes by column; `checkpoints` may be NULL. On
 * failure *out is NULL. */
boxlp_status ranges_find(boxlp_context *ctx, const boxlp_model *model, const signed char *asked,
                         const boxlp_options *options, checkpointer *checkpoints, boxlp_result **out);

#endif
