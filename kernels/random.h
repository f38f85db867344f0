/* Seeded pseudo-random numbers (SplitMix64), the same on every machine. */
#ifndef BOXLP_KERNELS_RANDOM_H
#define BOXLP_KERNELS_RANDOM_H

#include <math.h>
#include <stdint.h>

/* A bijective scrambler; also serves as a hash. */
static inline uint64_t random_mix(uint64_t z)
{
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31);
}

static inline uint64_t random_bits(uint64_t *state)
{
    return random_mix(*state += 0x9e3779b97f4a7c15U);
}

/* In [0, 1). */
static inline double random_uniform(uint64_t *state)
{
    return (double)(random_bits(state) >> 11) * 0x1p-53;
}

/* From low to high, both included. */
static inline int random_between(uint64_t *state, int low, int high)
{
    return low + (int)(random_bits(state) % (uint64_t)(high - low + 1));
}

static inline double random_normal(uint64_t *state)
{
    double radius = sqrt(-2 * log(1 - random_uniform(state)));
    return radius * cos(2 * M_PI * random_uniform(state));
}

#endif
