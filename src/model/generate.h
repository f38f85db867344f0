/* Seeded models for trials and scaling studies. */
#ifndef BOXLP_MODEL_GENERATE_H
#define BOXLP_MODEL_GENERATE_H

#include "src/model/model.h"

/* Collective. Each rank makes its own rows; the model does not depend on the number of ranks or threads. */
boxlp_status generate_model(boxlp_context *ctx, const char *family, const int64_t *sizes, int size_count,
                            uint64_t seed, boxlp_model **out);

/* Family `index`, from 0; false past the last. */
bool generate_describe(int index, const char **name, const char **sizes, const char **help);

#endif
