/* Exchanges that turn a crossover's first basis into a well-conditioned one. */
#ifndef BOXLP_SOLVE_CONDITIONING_H
#define BOXLP_SOLVE_CONDITIONING_H

#include "src/solve/simplex/engine.h"

/* For a factored basis. The variables whose `activity` is BOXLP_INACTIVE are the ones wanted in it. Those
 * that leave are put on a bound. False if memory is short. */
bool improve_conditioning(engine *e, const signed char *activity);

#endif
