/* The families behind generate.h. All are collective; the sizes are within the limits of a model. */
#ifndef BOXLP_MODEL_GENERATE_FAMILIES_H
#define BOXLP_MODEL_GENERATE_FAMILIES_H

#include "kernels/random.h"
#include "src/model/model.h"

boxlp_status generate_grid(boxlp_context *ctx, const int64_t *sizes, uint64_t seed, boxlp_model **out);

/* This rank's even share of a dense model. */
boxlp_status generate_create(boxlp_context *ctx, int64_t rows, int64_t columns, boxlp_model **out);

/* Each row draws from a stream of its own, so that it does not matter who makes it. */
enum { SHARED_STREAM = -1 };
static inline uint64_t generate_stream(uint64_t seed, int64_t row)
{
    return random_mix(random_mix(seed) + (uint64_t)row);
}

#endif
