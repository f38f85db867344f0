/* The expected seconds of the barrier and of the simplex method on a sparse model. Everything is local. */
#ifndef BOXLP_SOLVE_FORECAST_H
#define BOXLP_SOLVE_FORECAST_H

#include "src/model/model.h"

typedef struct forecast {
    double rows, columns, entries; /* of the model that the methods work on */
    double barrier_iteration, barrier;
} forecast;

/* From the sizes alone, as if the barrier's factor were free. */
forecast forecast_roughly(const boxlp_model *model);
/* With the factor, which it takes an ordering to know. The barrier takes for ever if memory is short. */
forecast forecast_closely(const boxlp_model *model);

/* Whether a simplex run should give way, after so many seconds and pivots, and with its latest pivots taking
 * `pivot_seconds` each. The barrier's time counts `handicap` times. */
bool forecast_favours_barrier(const forecast *expected, double seconds, int64_t pivots, double pivot_seconds,
                              double handicap);

#endif
