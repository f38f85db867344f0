/* From an interior point to a basis. */
#ifndef BOXLP_SOLVE_CROSSOVER_H
#define BOXLP_SOLVE_CROSSOVER_H

#include "src/solve/run.h"

/* Collective. Gives the run's solution the minimum-weight basis at its point. With multipliers, a side weighs
 * its slack divided by its multiplier, which tells active from inactive sides much earlier. */
boxlp_status crossover(solve_run *run);

#endif
