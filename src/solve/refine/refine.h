/* Makes an answer accurate in the model's own units, or warns that it may not be. */
#ifndef BOXLP_SOLVE_REFINE_REFINE_H
#define BOXLP_SOLVE_REFINE_REFINE_H

#include "src/solve/run.h"

/* Collective. The run's answer has passed solve_check, and so has any that replaces it. */
boxlp_status refine_answer(solve_run *run);

/* Collective. The last resort of a run that failed with BOXLP_ERROR_NUMERIC. If this fails too, the context
 * keeps the earlier message. */
boxlp_status refine_without_answer(solve_run *run);

#endif
