/* From floating-point multipliers to exact ones, and from those to the entries of a certificate. */
#include "src/certify/prove/prover.h"

#include "kernels/memory.h"

#include <math.h>

#define REAL_REMAINDER 1e-10 /* of the terms summed; a smaller one was meant to be zero */

/* The side that absorbs a remainder of this sign in a column, or -1. */
static int64_t absorbing_side(const prover *work, int column, bool positive)
{
    int64_t facing = side_of_column(column, positive);
    if (prover_role(work, facing ^ 1) == ROLE_EQUALITY)
        return facing ^ 1;
    return prover_role(work, facing) != ROLE_ABSENT ? facing : -1;
}

static finding assess(const prover *work)
{
    const integer_model *model = work->model;
    const exact_system *system = &work->system;
    const fractions *weights = &work->weights;
    bool valid = true;
    mpz_t excess;
    mpz_init(excess);
    for (int i = 0; i < system->count; i++) {
        valid = valid && (mpz_sgn(weights->top[i]) >= 0 || work->roles[system->sides[i]] == ROLE_EQUALITY);
        mpz_addmul(excess, weights->top[i], model->limit[system->sides[i]]);
    }
    if (work->target != NO_TARGET)
        mpz_submul(excess, weights->bottom, model->limit[work->target]);
    mpz_mul(excess, excess, model->bounds.bottom);
    for (int j = 0; valid && j < model->columns; j++) {
        mpz_srcptr left = weights->top[system->count + j];
        if (mpz_sgn(left) == 0)
            continue;
        int64_t side = absorbing_side(work, j, mpz_sgn(left) > 0);
        if ((valid = side >= 0))
            mpz_addmul(excess, left, model->bounds.top[side]);
    }
    int order = valid ? mpz_sgn(excess) : 1;
    mpz_clear(excess);
    return order > 0 ? SHOWS_NOTHING : order == 0 ? SHOWS_AT_MOST_ZERO : SHOWS_NEGATIVE;
}

static void add_floating(prover *work, int64_t side, double weight)
{
    const boxlp_model *whole = work->model->whole;
    static const double one = 1;
    int64_t i = side_row(whole->columns, side);
    int column = (int)(i < 0 ? side / 2 : 0);
    matrix_row row = i < 0 ? (matrix_row){1, &column, &one} : matrix_get_row(&whole->a, i);
    for (int k = 0; k < row.count; k++) {
        work->remainder[row_column(row, k)] += weight * side_sign(side) * row.value[k];
        work->terms[row_column(row, k)] += fabs(weight * row.value[k]);
    }
}

/* The side that carries a guessed weight, which may change its sign; -1 if the weight is of no use. */
static int64_t carrier(const prover *work, int64_t side, double *weight)
{
    if (side < 0 || side >= work->model->sides || !isfinite(*weight) || *weight == 0)
        return -1;
    if (prover_role(work, side ^ 1) == ROLE_EQUALITY) {
        *weight = -*weight;
        return side ^ 1;
    }
    side_role role = prover_role(work, side);
    return role == ROLE_EQUALITY || (role == ROLE_INEQUALITY && *weight > 0) ? side : -1;
}

/* Makes the cited rows the system's, with the guessed weights; a side that is cited again adds to its row. */
static void take_rows(prover *work, guess multipliers)
{
    const integer_model *model = work->model;
    exact_system *system = &work->system;
    double *sums = work->weights.shadow;
    system_clear(system);
    for (int64_t k = 0; k < multipliers.count; k++) {
        double weight = multipliers.weights[k];
        int64_t side = carrier(work, multipliers.sides[k], &weight);
        if (side < 0 || side_row(model->columns, side) < 0)
            continue;
        int row = 0;
        if (work->basic[side]) {
            while (system->sides[row] != side)
                row++;
        } else {
            sums[row = system->count] = 0;
            system_add(system, side, 0);
        }
        work->basic[side] = true;
        sums[row] += weight;
        add_floating(work, side, -weight);
    }

    mpq_t weight;
    mpq_init(weight);
    fractions_clear(&work->weights, system->count + model->columns);
    for (int i = 0; i < system->count; i++) {
        work->basic[system->sides[i]] = false;
        mpq_set_d(weight, isfinite(sums[i]) ? sums[i] : 0);
        mpq_div(weight, weight, model->scale.at[system->sides[i] / 2]);
        if (work->target != NO_TARGET)
            mpq_mul(weight, weight, model->scale.at[work->target / 2]);
        fractions_set(&work->weights, i, weight);
    }
    mpq_clear(weight);
}

/* Excludes the columns whose remainder the bounds are to absorb. Returns whether they could absorb any. */
static bool exclude_absorbed(prover *work)
{
    bool bounded = true;
    double largest = 0;
    for (int j = 0; j < work->model->columns; j++)
        largest = work->terms[j] > largest ? work->terms[j] : largest;
    for (int j = 0; j < work->model->columns; j++) {
        if (work->terms[j] == 0)
            continue;
        int64_t above = absorbing_side(work, j, true), below = absorbing_side(work, j, false);
        bool real = fabs(work->remainder[j]) > REAL_REMAINDER * (work->terms[j] + 1e-3 * largest);
        int64_t facing = work->remainder[j] > 0 ? above : below;
        work->system.excluded[j] = facing >= 0 && (real || above == below);
        bounded = bounded && above >= 0 && below >= 0;
    }
    return bounded;
}

finding prover_repair(prover *work, guess multipliers)
{
    prover_clear_basis(work);
    CLEAR(work->remainder, work->model->columns);
    CLEAR(work->terms, work->model->columns);
    if (work->target != NO_TARGET)
        add_floating(work, work->target, 1);
    take_rows(work, multipliers);
    if (exclude_absorbed(work) || work->system.count == 0) {
        system_remainder(&work->system, work->objective, &work->weights);
        finding found = assess(work);
        if (found != SHOWS_NOTHING || work->system.count == 0)
            return found;
    }
    if (!system_factor(&work->system, true)) {
        work->failed = true;
        return SHOWS_NOTHING;
    }
    system_balance(&work->system, work->objective, &work->weights);
    return assess(work);
}

void prover_record_entry(proof_list *list, int64_t index, const mpq_t value)
{
    double nearest = rational_to_double(value);
    list->failed = list->failed || !rationals_resize(&list->exact, list->entries + 1);
    if (!list->failed)
        mpq_set(list->exact.at[list->entries], value);
    proofs_add_entries(list, &index, &nearest, 1);
}

span prover_record_weights(prover *work, bool with_bounds, proof_list *list)
{
    const integer_model *model = work->model;
    int rows = work->system.count;
    int64_t start = list->entries;
    mpq_t weight;
    mpq_init(weight);
    for (int64_t k = 0; k < rows + (with_bounds ? model->columns : 0); k++) {
        int sign = mpz_sgn(work->weights.top[k]);
        if (sign == 0)
            continue;
        int64_t side = k < rows ? work->system.sides[k] : absorbing_side(work, (int)(k - rows), sign > 0);
        fractions_get(weight, &work->weights, k);
        if (k < rows)
            mpq_mul(weight, weight, model->scale.at[side / 2]);
        else if (!side_is_upper(side))
            mpq_neg(weight, weight);
        if (work->target != NO_TARGET)
            mpq_div(weight, weight, model->scale.at[work->target / 2]);
        if (mpq_sgn(weight) < 0 && limits_order(model, side) == 0) {
            side ^= 1;
            mpq_neg(weight, weight);
        }
        prover_record_entry(list, side, weight);
    }
    mpq_clear(weight);
    return (span){start, list->entries - start};
}

span prover_record_point(const fractions *x, proof_list *list)
{
    int64_t start = list->entries;
    mpq_t value;
    mpq_init(value);
    for (int64_t j = 0; j < x->count; j++)
        if (mpz_sgn(x->top[j]) != 0) {
            fractions_get(value, x, j);
            prover_record_entry(list, j, value);
        }
    mpq_clear(value);
    return (span){start, list->entries - start};
}

bool prover_export_rows(const prover *work, const mpq_t factor, const boxlp_result *result, double **values,
                        rationals *exact)
{
    *values = NEW(double, result->local_rows);
    if (!*values || !rationals_resize(exact, result->local_rows))
        return false;
    mpq_t weight;
    mpq_init(weight);
    for (int k = 0; k < work->system.count; k++) {
        int64_t side = work->system.sides[k], i = side_row(result->columns, side) - result->first_row;
        if (i < 0 || i >= result->local_rows)
            continue;
        fractions_get(weight, &work->weights, k);
        mpq_mul(weight, weight, work->model->scale.at[side / 2]);
        mpq_mul(weight, weight, factor);
        (side_is_upper(side) ? mpq_add : mpq_sub)(exact->at[i], exact->at[i], weight);
        (*values)[i] = rational_to_double(exact->at[i]);
    }
    mpq_clear(weight);
    return true;
}
