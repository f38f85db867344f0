/* Arithmetic modulo a prime just below 2^62. */
#ifndef BOXLP_CERTIFY_ARITHMETIC_MODULAR_H
#define BOXLP_CERTIFY_ARITHMETIC_MODULAR_H

#include <stdint.h>

#define MODULAR_TOP (UINT64_C(1) << 62)
#define FIRST_PRIME (MODULAR_TOP - 57)

static inline uint64_t modular_product(uint64_t a, uint64_t b, uint64_t prime)
{
    /* 2^62 is congruent to the small gap, so the high bits fold down. */
    uint64_t gap = MODULAR_TOP - prime;
    __uint128_t wide = (__uint128_t)a * b;
    wide = (__uint128_t)(uint64_t)(wide >> 62) * gap + ((uint64_t)wide & (MODULAR_TOP - 1));
    uint64_t folded = (uint64_t)(wide >> 62) * gap + ((uint64_t)wide & (MODULAR_TOP - 1));
    return folded >= prime ? folded - prime : folded;
}

/* a - b * c */
static inline uint64_t modular_less_product(uint64_t a, uint64_t b, uint64_t c, uint64_t prime)
{
    uint64_t product = modular_product(b, c, prime);
    return a >= product ? a - product : a + prime - product;
}

/* Of a non-zero residue. */
static inline uint64_t modular_inverse(uint64_t value, uint64_t prime)
{
    int64_t before = 0, now = 1;
    for (uint64_t larger = prime; value > 1;) {
        uint64_t rest = larger % value;
        int64_t next = before - (int64_t)(larger / value) * now;
        larger = value;
        value = rest;
        before = now;
        now = next;
    }
    return (uint64_t)(now < 0 ? now + (int64_t)prime : now);
}

#endif
