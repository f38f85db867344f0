/* The verifier accepts true results, however their rows are scaled or moved, and no false one. */
#include "kernels/memory.h"
#include "kernels/random.h"
#include "tests/support/check.h"
#include "tests/support/fixtures.h"
#include "tests/support/proving.h"

#include <stdlib.h>

enum { CASES = 240 };

static boxlp_context ctx;

static void assert_refused(const boxlp_model *model, const boxlp_result *result, const char *what,
                           uint64_t seed)
{
    if (count_faults(&ctx, model, result) == 0)
        fail_msg("case %d: %s was accepted", (int)seed, what);
}

/* Calling a side undecided claims nothing; every other change is false. */
static void forge_statuses(const boxlp_model *model, boxlp_result *result, uint64_t seed)
{
    for (int64_t side = 0; side < 2 * (model->columns + model->rows); side++) {
        signed char *status = status_of(result, side), truth = *status;
        int64_t dimension = result->screening.dimension;
        for (*status = -1; *status <= BOXLP_SIDE_UNDECIDED + 1; ++*status)
            for (int shift = -1; shift <= 1 && *status != truth && *status != BOXLP_SIDE_UNDECIDED; shift++) {
                result->screening.dimension = dimension + shift;
                assert_refused(model, result, "a changed status", seed);
            }
        *status = truth;
        result->screening.dimension = dimension;
    }
}

static void forge_records(const boxlp_model *model, boxlp_result *result, uint64_t seed)
{
    proof_list *list = &result->screening.proofs;
    for (int64_t k = 0; k < list->count; k++) {
        proof *record = &list->proofs[k], truth = *record;
        signed char status = *status_of(result, record->side);
        if (status != BOXLP_SIDE_FACET && status != BOXLP_SIDE_WEAKLY_REDUNDANT)
            continue;
        record->point = (span){list->entries, 1};
        assert_refused(model, result, "a span beyond the pool", seed);
        record->point = (span){INT64_MAX, INT64_MAX};
        assert_refused(model, result, "a huge span", seed);
        *record = truth;
        record->point_kind = POINT_NONE;
        assert_refused(model, result, "a missing point", seed);
        *record = list->proofs[--list->count];
        assert_refused(model, result, "a missing proof", seed);
        list->count++;
        *record = truth;
    }
    result->screening.dimension++;
    assert_refused(model, result, "a false dimension", seed);
    result->screening.dimension--;
}

static void every_changed_status_is_refused(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < CASES; seed++) {
        boxlp_model *model = model_random_small(seed, 8, 4);
        if (seed % 3 == 0)
            model_make_sparse(model);
        boxlp_result *result = screened(&ctx, model, seed % 4 == 0);
        assert_verified(&ctx, model, result, seed);
        if (result->outcome == BOXLP_OUTCOME_OK) {
            forge_statuses(model, result, seed);
            forge_records(model, result, seed);
        }
        result_destroy(&result);
        model_destroy(&model);
    }
}

/* Changes a number and its exact counterpart. */
static void nudge(double *values, const rationals *exact, int64_t k, double change)
{
    values[k] += change;
    if (exact->count == 0)
        return;
    mpq_t step;
    mpq_init(step);
    mpq_set_d(step, change);
    mpq_add(exact->at[k], exact->at[k], step);
    mpq_clear(step);
}

static void forge_number(const boxlp_model *model, const boxlp_result *result, double *values,
                         const rationals *exact, int64_t k, uint64_t seed)
{
    double truth = values[k], change = result->options.exact ? 0x1p-45 : 1e-4 * (1 + fabs(truth));
    nudge(values, exact, k, change);
    assert_refused(model, result, "a perturbed number", seed);
    nudge(values, exact, k, -change);
    if (!result->options.exact) {
        values[k] = NAN;
        assert_refused(model, result, "a NaN", seed);
    }
    values[k] = truth;
}

static bool row_is_zero(const boxlp_model *model, int64_t i)
{
    return row_norm(matrix_get_row(&model->a, i)) == 0;
}

/* With free columns nothing can absorb a changed multiplier. */
static boxlp_model *model_with_free_columns(uint64_t seed)
{
    boxlp_model *model = model_random_small(seed, 10, 3);
    for (int j = 0; j < model->columns; j++) {
        model->col_lower[j] = -INFINITY;
        model->col_upper[j] = INFINITY;
    }
    return model;
}

static void perturbed_multipliers_are_refused(void **state)
{
    (void)state;
    int forged = 0;
    for (uint64_t seed = 0; seed < CASES; seed++) {
        boxlp_model *model = model_with_free_columns(seed);
        boxlp_result *result = screened(&ctx, model, seed % 4 == 0);
        proof_list *list = &result->screening.proofs;
        for (const proof *record = list->proofs; record < list->proofs + list->count; record++) {
            int64_t k = record->multipliers.start;
            if (record->multipliers.count > 0 &&
                !row_is_zero(model, side_row(model->columns, list->index[k])) &&
                !row_is_zero(model, side_row(model->columns, record->side))) {
                forge_number(model, result, list->value, &list->exact, k, seed);
                forged++;
            }
        }
        assert_verified(&ctx, model, result, seed);
        result_destroy(&result);
        model_destroy(&model);
    }
    assert_true(forged > CASES / 4);
}

static void forge_solution(boxlp_model *model, boxlp_result *result, uint64_t seed)
{
    solution *found = &result->solution;
    bool optimal = result->outcome == BOXLP_OUTCOME_OPTIMAL;
    for (int j = 0; optimal && j < model->columns; j++) {
        if (model->cost[j] != 0)
            forge_number(model, result, found->x, &found->exact_x, j, seed);
        forge_number(model, result, found->col_dual, &found->exact_col_dual, j, seed);
    }
    for (int64_t i = 0; result->outcome != BOXLP_OUTCOME_UNBOUNDED && i < model->rows; i++)
        if (!row_is_zero(model, i))
            forge_number(model, result, optimal ? found->row_dual : found->farkas,
                         optimal ? &found->exact_row_dual : &found->exact_farkas, i, seed);
    if (optimal)
        forge_number(model, result, &found->objective, &found->exact_objective, 0, seed);
    if (result->outcome == BOXLP_OUTCOME_UNBOUNDED) {
        model->maximise = !model->maximise;
        assert_refused(model, result, "a ray that loses", seed);
        model->maximise = !model->maximise;
    }
    boxlp_outcome truth = result->outcome;
    for (result->outcome = BOXLP_OUTCOME_OK; result->outcome < BOXLP_OUTCOME_STOPPED; result->outcome++)
        if (result->outcome != truth)
            assert_refused(model, result, "another outcome", seed);
    result->outcome = truth;
}

static void perturbed_solutions_are_refused(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < CASES; seed++) {
        boxlp_model *model = model_with_free_columns(seed);
        boxlp_result *result = solved(&ctx, model, seed % 4 == 0);
        assert_verified(&ctx, model, result, seed);
        bool crossed = false; /* then no Farkas vector is needed */
        for (int64_t i = 0; i < model->rows; i++)
            crossed = crossed || model->row_lower[i] > model->row_upper[i];
        if (model->rows > 0 && !crossed)
            forge_solution(model, result, seed);
        result_destroy(&result);
        model_destroy(&model);
    }
}

static void verdicts_survive_scaling_and_translation(void **state)
{
    (void)state;
    for (uint64_t seed = 0, bits = 1; seed < CASES; seed++) {
        boxlp_model *model = model_random_small(seed, 10, 4);
        double shift[4];
        for (int j = 0; j < model->columns; j++) {
            shift[j] = random_between(&bits, -10000, 10000);
            model->col_lower[j] += shift[j];
            model->col_upper[j] += shift[j];
        }
        for (int64_t i = 0; i < model->rows; i++) {
            double scale = row_is_zero(model, i) ? 1 : ldexp(3, random_between(&bits, -60, 60));
            double moved = row_dot(matrix_get_row(&model->a, i), shift);
            model->row_lower[i] = (model->row_lower[i] + moved) * scale;
            model->row_upper[i] = (model->row_upper[i] + moved) * scale;
            for (int j = 0; j < model->columns; j++)
                model->a.value[i * model->columns + j] *= scale;
        }
        boxlp_result *result = (seed % 4 ? screened : solved)(&ctx, model, true);
        result->options.exact = false;
        assert_verified(&ctx, model, result, seed);
        if (result->outcome == BOXLP_OUTCOME_OK && seed % 8 == 1)
            forge_statuses(model, result, seed);
        result_destroy(&result);
        model_destroy(&model);
    }
}

/* A square whose side x <= 1 is stated twice, as rows 0 and 1; and z = 0. */
static boxlp_model *square_with_a_copy(void)
{
    const double table[] = {1, 0, 0, 1, 2, 0, 0, 2, -1, 0, 0, 1, 0, 1, 0, 1, 0, -1, 0, 1, 0, 0, 1, 0};
    boxlp_model *model = model_from_inequalities(6, 3, table);
    model->row_lower[5] = 0;
    return model;
}

static void replace_proof(boxlp_result *result, int64_t side, int status, const int64_t *cited,
                          const double *weights, int count, const double *point)
{
    proof_list *list = &result->screening.proofs;
    for (int64_t k = 0; k < list->count; k++)
        if (list->proofs[k].side == side)
            list->proofs[k] = list->proofs[--list->count];
    proof record = {.side = side,
                    .multipliers = proofs_add_entries(list, cited, weights, count),
                    .point_kind = POINT_ABSOLUTE};
    record.point = proofs_add_point(list, point, 3);
    proofs_add(list, record);
    *status_of(result, side) = (signed char)status;
}

static void tricks_are_refused(void **state)
{
    (void)state;
    enum { FIRST = 7, DUPLICATE = 9, TOP = 13, Z_LOWER = 16, Z_UPPER = 17 };
    boxlp_model *model = square_with_a_copy();
    for (uint64_t trick = 0; trick < 5; trick++) {
        boxlp_result *result = screened(&ctx, model, false);
        assert_int_equal(*status_of(result, DUPLICATE), BOXLP_SIDE_WEAKLY_REDUNDANT);
        const double on_side[] = {1, 0, 0};
        if (trick == 0) /* each copy proves the other redundant */
            replace_proof(result, FIRST, 3, (int64_t[]){DUPLICATE}, (double[]){0.5}, 1, on_side);
        if (trick == 1) /* a side proves itself */
            replace_proof(result, FIRST, 3, (int64_t[]){FIRST}, (double[]){1}, 1, on_side);
        if (trick == 2) /* huge weights cancel, and drown the side */
            replace_proof(result, TOP, 3, (int64_t[]){Z_LOWER, Z_UPPER}, (double[]){1e20, 1e20}, 2,
                          (double[]){0, 1, 0});
        if (trick == 3) /* a negative weight on an inequality */
            replace_proof(result, TOP, 2, (int64_t[]){TOP + 2}, (double[]){-1}, 1, on_side);
        if (trick == 4) /* both copies are facets */
            replace_proof(result, DUPLICATE, 1, NULL, NULL, 0, (double[]){1 + 1e-6, 0, 0});
        assert_refused(model, result, "a trick", trick);
        result_destroy(&result);
    }
    model_destroy(&model);
}

static void a_distant_witness_gets_no_extra_tolerance(void **state)
{
    (void)state;
    boxlp_model *model = model_from_inequalities(2, 3, (double[]){1, -1, 0, 0, 2, -2, 0, 0});
    boxlp_result *result = screened(&ctx, model, false);
    for (int64_t side = 7; side <= 9; side += 2)
        replace_proof(result, side, 1, NULL, NULL, 0, (double[]){1e15 + 1, 1e15, 0});
    assert_refused(model, result, "a distant witness", 0);
    result_destroy(&result);
    model_destroy(&model);
}

static void stopped_results_claim_only_what_they_prove(void **state)
{
    (void)state;
    /* An empty set: x <= 0 and x >= 1. There x <= 0 and x <= 2 can each be shown to be out of reach. */
    boxlp_model *model =
        model_from_inequalities(4, 3, (double[]){1, 0, 0, 0, -1, 0, 0, -1, 1, 0, 0, 2, 1, 0, 0, 3});
    boxlp_options options = OPTIONS_DEFAULT;
    boxlp_result *result = result_create(model, &options);
    result->screening.col_status = NEW(signed char, 6);
    result->screening.row_status = NEW(signed char, 8);
    for (int64_t side = 7; side <= 13; side += 2)
        *status_of(result, side) = BOXLP_SIDE_UNDECIDED;
    const double origin[3] = {0};
    replace_proof(result, 11, 2, (int64_t[]){7}, (double[]){1}, 1, origin);
    verification found;
    assert_int_equal(verify_result(&ctx, model, result, false, &found), BOXLP_OK);
    assert_int_equal(found.faults, 0);
    assert_int_equal(found.undecided, 3);

    replace_proof(result, 7, 2, (int64_t[]){11, 9}, (double[]){4, 3}, 2, origin);
    assert_refused(model, result, "a circle in a set not known to have a point", 0);
    *status_of(result, 7) = BOXLP_SIDE_UNDECIDED;
    result->screening.dimension = 3;
    assert_refused(model, result, "a dimension without a point", 0);
    result_destroy(&result);
    model_destroy(&model);
}

static void exact_verification_sees_below_the_tolerance(void **state)
{
    (void)state;
    boxlp_model *model = model_from_inequalities(3, 2, (double[]){1, 0, 1, 0, 1, 1, 1, 1, 2 - 1e-12});
    boxlp_result *result = screened(&ctx, model, false);
    verification found;
    assert_verified(&ctx, model, result, 0);
    assert_int_equal(verify_result(&ctx, model, result, true, &found), BOXLP_OK);
    assert_int_equal(found.faults, 1);
    assert_non_null(
        strstr(found.report, "row R3, upper side (status 3): in exact arithmetic its status is 1"));
    result_destroy(&result);
    model_destroy(&model);
}

int main(void)
{
    context_init(&ctx, COMM_SERIAL);
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_changed_status_is_refused),
                                       cmocka_unit_test(perturbed_multipliers_are_refused),
                                       cmocka_unit_test(perturbed_solutions_are_refused),
                                       cmocka_unit_test(verdicts_survive_scaling_and_translation),
                                       cmocka_unit_test(tricks_are_refused),
                                       cmocka_unit_test(a_distant_witness_gets_no_extra_tolerance),
                                       cmocka_unit_test(stopped_results_claim_only_what_they_prove),
                                       cmocka_unit_test(exact_verification_sees_below_the_tolerance)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
