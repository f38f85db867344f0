/* Dixon's p-adic lifting: one modular solve gives 62 more bits of the solution. From time to time the bits
 * are read as fractions, and the first reading that satisfies the equations is the answer. */
#include "src/certify/arithmetic/exact_system.h"

#include "kernels/memory.h"

#include <omp.h>

/* A reading must leave this many bits unused, so that few false ones have to be tried. */
enum { SPARE_BITS = 16 };
/* Solves of so few digits take no time worth a look at the clock. */
enum { SHORT_SOLVE = 4 };

typedef struct lifting {
    exact_system *system;
    bool transposed;
    int equations, unknowns;
    mpz_t modulus, half, most, value, larger, quotient, before, now;
} lifting;

/* One solve can take minutes, so each digit is a chance to report and to stop. */
static bool goes_on(const exact_system *system)
{
    if (!system->ctx)
        return true;
    if (omp_get_thread_num() == 0)
        context_progress(system->ctx, "rational solves", system->solves, 0);
    return !context_wants_stop(system->ctx);
}

/* target -= block * unknown */
static void subtract_product(const lifting *work, mpz_t *unknown, mpz_t *target)
{
    const exact_system *system = work->system;
    const integer_model *model = system->model;
    for (int i = 0; i < system->count; i++) {
        if (!system_row_is_pivot(system, i) || (work->transposed && mpz_sgn(unknown[i]) == 0))
            continue;
        int64_t side = system->sides[i];
        void (*update)(mpz_ptr, mpz_srcptr, mpz_srcptr) = side_is_upper(side) ? mpz_submul : mpz_addmul;
        for (int64_t e = model->start[side / 2]; e < model->start[side / 2 + 1]; e++) {
            int j = model->index[e];
            if (!work->transposed && mpz_sgn(unknown[j]) != 0)
                update(target[i], model->value[e], unknown[j]);
            else if (work->transposed && elimination_column_is_pivot(&system->factors, j))
                update(target[j], model->value[e], unknown[i]);
        }
    }
}

/* Digits lie on both sides of zero, so an integer solution ends the residual. Returns whether it did. */
static bool lift_one_digit(lifting *work)
{
    exact_system *system = work->system;
    uint64_t prime = system->prime;
    for (int k = 0; k < work->equations; k++)
        system->residues_in[k] = mpz_sgn(system->residual[k]) ? mpz_fdiv_ui(system->residual[k], prime) : 0;
    (work->transposed ? elimination_solve_transposed
                      : elimination_solve)(&system->factors, system->residues_in, system->residues_out);
    for (int k = 0; k < work->unknowns; k++) {
        uint64_t digit = system->residues_out[k];
        if (digit == 0 && mpz_sgn(system->digits[k]) == 0)
            continue;
        mpz_set_si(system->digits[k], digit > prime / 2 ? -(long)(prime - digit) : (long)digit);
        mpz_addmul(system->lifted[k], work->modulus, system->digits[k]);
    }
    mpz_mul_ui(work->modulus, work->modulus, prime);
    subtract_product(work, system->digits, system->residual);
    bool ended = true;
    for (int k = 0; k < work->equations; k++)
        if (mpz_sgn(system->residual[k]) != 0) {
            mpz_divexact_ui(system->residual[k], system->residual[k], prime);
            ended = false;
        }
    return ended;
}

/* Euclid's algorithm, stopped half-way: finds a small `now` > 0 that makes now * value small too, modulo the
 * modulus, and leaves that product in `value`. */
static void find_denominator(lifting *work)
{
    mpz_set(work->larger, work->modulus);
    mpz_set_ui(work->before, 0);
    mpz_set_ui(work->now, 1);
    while (mpz_cmpabs(work->value, work->most) > 0) {
        mpz_tdiv_qr(work->quotient, work->larger, work->larger, work->value);
        mpz_swap(work->larger, work->value);
        mpz_submul(work->before, work->quotient, work->now);
        mpz_swap(work->before, work->now);
    }
    if (mpz_sgn(work->now) < 0) {
        mpz_neg(work->now, work->now);
        mpz_neg(work->value, work->value);
    }
}

static bool read_as_fractions(lifting *work)
{
    fractions *solved = &work->system->solved;
    fractions_clear(solved, work->unknowns);
    mpz_set_ui(work->most, 0);
    mpz_setbit(work->most, (mpz_sizeinbase(work->modulus, 2) - SPARE_BITS) / 2);
    mpz_tdiv_q_2exp(work->half, work->modulus, 1);
    for (int k = 0; k < work->unknowns; k++) {
        if (mpz_sgn(work->system->lifted[k]) == 0)
            continue;
        mpz_mul(work->value, work->system->lifted[k], solved->bottom);
        mpz_mod(work->value, work->value, work->modulus);
        if (mpz_cmp(work->value, work->half) > 0)
            mpz_sub(work->value, work->value, work->modulus);
        if (mpz_cmpabs(work->value, work->most) > 0) {
            if (mpz_size(work->modulus) > SHORT_SOLVE && !goes_on(work->system))
                return false;
            find_denominator(work);
            fractions_expand(solved, work->now);
            if (mpz_cmp(solved->bottom, work->most) > 0)
                return false;
        }
        mpz_set(solved->top[k], work->value);
    }
    return true;
}

static bool reading_holds(const lifting *work)
{
    exact_system *system = work->system;
    mpz_t *left = system->digits;
    for (int k = 0; k < work->equations; k++)
        mpz_mul(left[k], system->given[k], system->solved.bottom);
    subtract_product(work, system->solved.top, left);
    return integers_bits(left, work->equations) == 0;
}

void system_lift(exact_system *system, bool transposed)
{
    int rows = system->count, columns = system->model->columns;
    lifting work = {.system = system,
                    .transposed = transposed,
                    .equations = transposed ? columns : rows,
                    .unknowns = transposed ? rows : columns};
    mpz_inits(work.modulus, work.half, work.most, work.value, work.larger, work.quotient, work.before,
              work.now, NULL);
    mpz_set_ui(work.modulus, 1);
    integers_zero(system->lifted, work.unknowns);
    for (int k = 0; k < work.equations; k++)
        if (mpz_sgn(system->given[k]) != 0 || mpz_sgn(system->residual[k]) != 0)
            mpz_set(system->residual[k], system->given[k]);
    system->solves++;
    for (int64_t digits = 1, next_reading = 1;; digits++) {
        if (digits > SHORT_SOLVE && !goes_on(system)) {
            fractions_clear(&system->solved, work.unknowns);
            break;
        }
        if (lift_one_digit(&work)) {
            fractions_clear(&system->solved, work.unknowns);
            for (int k = 0; k < work.unknowns; k++)
                mpz_swap(system->solved.top[k], system->lifted[k]);
            break;
        }
        if (digits < next_reading)
            continue;
        if (read_as_fractions(&work) && reading_holds(&work))
            break;
        next_reading = digits < 8 ? 2 * digits : digits + digits / 2;
    }
    mpz_clears(work.modulus, work.half, work.most, work.value, work.larger, work.quotient, work.before,
               work.now, NULL);
}
