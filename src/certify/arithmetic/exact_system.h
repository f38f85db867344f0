/* Exact linear algebra on a list of sides. The list is factored modulo one prime, which picks a non-singular
 * block of pivot rows and columns, and solutions are lifted from there (Dixon, "Exact solution of linear
 * equations using p-adic expansions"). The cost thus follows the length of the answer. */
#ifndef BOXLP_CERTIFY_ARITHMETIC_EXACT_SYSTEM_H
#define BOXLP_CERTIFY_ARITHMETIC_EXACT_SYSTEM_H

#include "src/certify/arithmetic/elimination.h"
#include "src/certify/arithmetic/integer_model.h"

typedef struct exact_system {
    const integer_model *model;
    /* May be NULL. Once it wants to stop, solves return at once with a wrong answer, so the caller must then
     * discard all that it has derived. */
    const boxlp_context *ctx;
    int64_t solves; /* for the progress report */
    int64_t *sides; /* its rows; no side twice */
    int *tiers, count;
    bool *excluded; /* by column: may not be a pivot */

    uint64_t prime;
    elimination factors;
    int64_t capacity;
    mpz_t *given, *residual, *digits, *lifted; /* scratch of the lifting */
    uint64_t *residues_in, *residues_out;
    fractions solved;
} exact_system;

/* Release it even on failure. */
bool system_create(exact_system *system, const integer_model *model);
void system_release(exact_system *system);

/* No rows, and no column excluded. */
void system_clear(exact_system *system);
/* Rows of a lower tier are preferred as pivots. */
void system_add(exact_system *system, int64_t side, int tier);
/* `steady` keeps the block well conditioned, which matters if it is to correct an approximation. False if
 * memory is short. With a chance of about 2^-62 the rank found is too low; another prime then helps. */
bool system_factor(exact_system *system, bool steady);
void system_change_prime(exact_system *system);

static inline bool system_row_is_pivot(const exact_system *system, int row)
{
    return elimination_row_is_pivot(&system->factors, row);
}

/* Changes x in the pivot columns, so that the pivot rows are tight. Casts its shadow. */
void system_meet(exact_system *system, fractions *x);
/* The same for a direction: g.d = rate in this row, if it is not negative, and 0 in the other pivot rows. */
void system_move(exact_system *system, int row, int rate, fractions *direction);

/* A combination has count + columns items: a weight for each row, then the remainder
 * target - sum of weight * g. This computes the remainder, and needs no factors. */
void system_remainder(const exact_system *system, mpz_t *target, fractions *combination);
/* Changes the weights of the pivot rows, so that no remainder is left in the pivot columns. */
void system_balance(exact_system *system, mpz_t *target, fractions *combination);

/* lifting.c. Solves the block, or its transpose, for system->given into system->solved. */
void system_lift(exact_system *system, bool transposed);

#endif
