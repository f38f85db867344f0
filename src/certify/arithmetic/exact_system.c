#include "src/certify/arithmetic/exact_system.h"

#include "kernels/memory.h"
#include "src/certify/arithmetic/modular.h"

#include <limits.h>
#include <stdlib.h>

bool system_create(exact_system *system, const integer_model *model)
{
    int64_t most = model->sides;
    *system = (exact_system){.model = model, .prime = FIRST_PRIME, .capacity = most};
    return most <= INT_MAX && (system->sides = NEW(int64_t, most)) && (system->tiers = NEW(int, most)) &&
           (system->excluded = NEW(bool, model->columns)) && (system->given = integers_new(most)) &&
           (system->residual = integers_new(most)) && (system->digits = integers_new(most)) &&
           (system->lifted = integers_new(most)) && (system->residues_in = NEW(uint64_t, most)) &&
           (system->residues_out = NEW(uint64_t, most)) && fractions_create(&system->solved, most);
}

void system_release(exact_system *system)
{
    free(system->sides);
    free(system->tiers);
    free(system->excluded);
    integers_free(system->given, system->capacity);
    integers_free(system->residual, system->capacity);
    integers_free(system->digits, system->capacity);
    integers_free(system->lifted, system->capacity);
    free(system->residues_in);
    free(system->residues_out);
    fractions_release(&system->solved);
    elimination_release(&system->factors);
    *system = (exact_system){0};
}

void system_clear(exact_system *system)
{
    system->count = 0;
    CLEAR(system->excluded, system->model->columns);
}

void system_add(exact_system *system, int64_t side, int tier)
{
    system->sides[system->count] = side;
    system->tiers[system->count++] = tier;
}

static uint64_t residue_of(const mpz_t value, bool negated, uint64_t prime)
{
    uint64_t size = mpz_get_ui(value);
    if (mpz_size(value) > 1 || size >= prime)
        size = mpz_tdiv_ui(value, prime);
    return size > 0 && (mpz_sgn(value) < 0) != negated ? prime - size : size;
}

bool system_factor(exact_system *system, bool steady)
{
    const integer_model *model = system->model;
    elimination_start(&system->factors, model->columns, system->prime);
    for (int i = 0; i < system->count; i++) {
        int64_t side = system->sides[i];
        elimination_add_row(&system->factors, system->tiers[i]);
        for (int64_t e = model->start[side / 2]; e < model->start[side / 2 + 1]; e++)
            if (!system->excluded[model->index[e]])
                elimination_add_term(&system->factors,
                                     (term){model->index[e],
                                            residue_of(model->value[e], !side_is_upper(side), system->prime),
                                            side_sign(side) * model->shadow[e]});
    }
    return elimination_run(&system->factors, steady);
}

void system_change_prime(exact_system *system)
{
    mpz_t candidate;
    mpz_init_set_ui(candidate, system->prime);
    do
        mpz_sub_ui(candidate, candidate, 2);
    while (!mpz_probab_prime_p(candidate, 25));
    system->prime = mpz_get_ui(candidate);
    mpz_clear(candidate);
}

static void fit(exact_system *system, fractions *x, vector_kind kind, int row, int rate)
{
    int n = system->model->columns;
    for (int j = 0; j < n; j++)
        if (elimination_column_is_pivot(&system->factors, j))
            integers_zero(x->top + j, 1);
    for (int i = 0; i < system->count; i++) {
        if (!system_row_is_pivot(system, i)) {
            integers_zero(system->given + i, 1);
            continue;
        }
        side_excess(system->given[i], system->model, system->sides[i], x, kind);
        mpz_neg(system->given[i], system->given[i]);
        if (i == row)
            (rate > 0 ? mpz_add : mpz_sub)(system->given[i], system->given[i], x->bottom);
    }
    system_lift(system, false);
    fractions_expand(x, system->solved.bottom);
    for (int j = 0; j < n; j++)
        if (elimination_column_is_pivot(&system->factors, j))
            mpz_swap(x->top[j], system->solved.top[j]);
    fractions_cast_shadow(x);
}

void system_meet(exact_system *system, fractions *x)
{
    fit(system, x, AS_POINT, -1, 0);
}

void system_move(exact_system *system, int row, int rate, fractions *direction)
{
    fit(system, direction, AS_DIRECTION, row, rate);
}

void system_remainder(const exact_system *system, mpz_t *target, fractions *combination)
{
    mpz_t *remainder = combination->top + system->count;
    for (int j = 0; j < system->model->columns; j++)
        if (mpz_sgn(target[j]) != 0 || mpz_sgn(remainder[j]) != 0)
            mpz_mul(remainder[j], target[j], combination->bottom);
    for (int i = 0; i < system->count; i++)
        side_accumulate(system->model, system->sides[i] ^ 1, combination->top[i], remainder);
}

void system_balance(exact_system *system, mpz_t *target, fractions *combination)
{
    for (int i = 0; i < system->count; i++)
        if (system_row_is_pivot(system, i))
            integers_zero(combination->top + i, 1);
    system_remainder(system, target, combination);
    mpz_t *remainder = combination->top + system->count;
    for (int j = 0; j < system->model->columns; j++)
        if (elimination_column_is_pivot(&system->factors, j))
            mpz_set(system->given[j], remainder[j]);
        else
            integers_zero(system->given + j, 1);
    system_lift(system, true);
    fractions_expand(combination, system->solved.bottom);
    for (int i = 0; i < system->count; i++)
        if (system_row_is_pivot(system, i)) {
            mpz_swap(combination->top[i], system->solved.top[i]);
            side_accumulate(system->model, system->sides[i] ^ 1, combination->top[i], remainder);
        }
}
