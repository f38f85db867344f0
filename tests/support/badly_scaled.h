/* Models with big-M rows, tiny entries, mixed units or huge bounds, by turns. */
#ifndef BOXLP_TESTS_SUPPORT_BADLY_SCALED_H
#define BOXLP_TESTS_SUPPORT_BADLY_SCALED_H

#include "src/model/model.h"

/* Small integers with a known feasible point, on which many sides are tight; then the trouble. At most 64
 * columns. */
boxlp_model *badly_scaled_model(uint64_t seed, int most_rows, int most_columns);

#endif
