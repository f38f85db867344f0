/* Seeded models for the tall route's tests. */
#ifndef BOXLP_TESTS_TALL_MODELS_H
#define BOXLP_TESTS_TALL_MODELS_H

#include "src/model/model.h"

/* The cell of a random hyperplane arrangement that holds a random point; within the unit cube if `bounded`.
 * About half of its rows are facets. */
boxlp_model *model_random_cell(uint64_t seed, int rows, int columns, bool bounded);

/* Rows with a few positive entries, over columns that have only a lower bound. */
boxlp_model *model_random_packing(uint64_t seed, int rows, int columns, int entries);

#endif
