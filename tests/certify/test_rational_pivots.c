/* Exact answers without a floating-point hint, or with a wrong one. */
#include "kernels/random.h"
#include "src/certify/arithmetic/modular.h"
#include "src/certify/exact.h"
#include "tests/support/check.h"
#include "tests/support/fixtures.h"
#include "tests/support/proving.h"

enum { CASES = 1200 };

static boxlp_context ctx;

static boxlp_result *prove(const boxlp_model *model, const boxlp_result *hint, bool screens, uint64_t label)
{
    boxlp_options options = exact_options();
    boxlp_result *result = NULL;
    if ((screens ? certify_screening : certify_solution)(&ctx, model, &options, hint, &result) != BOXLP_OK)
        fail_msg("case %d: %s", (int)label, ctx.message);
    assert_non_null(result);
    assert_verified(&ctx, model, result, label);
    return result;
}

/* The nearest doubles of an exact certificate are a floating-point one. */
static void assert_holds_when_rounded(const boxlp_model *model, boxlp_result *result, uint64_t label)
{
    result->options.exact = false;
    assert_verified(&ctx, model, result, label);
    result->options.exact = true;
}

static void assert_same_verdicts(const boxlp_result *left, const boxlp_result *right)
{
    assert_int_equal(left->outcome, right->outcome);
    assert_true(left->solution.objective == right->solution.objective);
    assert_int_equal(left->screening.dimension, right->screening.dimension);
    for (int64_t side = 0; left->outcome == BOXLP_OUTCOME_OK && side < 2 * (left->columns + left->rows);
         side++) {
        signed char first = *status_of(left, side), second = *status_of(right, side);
        if (first < BOXLP_SIDE_IMPLICIT_EQUALITY || second < BOXLP_SIDE_IMPLICIT_EQUALITY)
            assert_int_equal(first, second);
    }
}

static boxlp_model *shaken_copy(uint64_t seed)
{
    boxlp_model *model = model_random_small(seed, 12, 5);
    for (int64_t k = 0; k < matrix_entries(&model->a); k++)
        if (random_between(&seed, 0, 9) == 0)
            model->a.value[k] += random_between(&seed, 0, 1) ? 1 : 0x1p-40;
    return model;
}

static void random_models_whatever_the_hint(void **state)
{
    (void)state;
    int outcomes[BOXLP_OUTCOME_STOPPED + 1] = {0};
    for (uint64_t seed = 0; seed < CASES; seed++) {
        bool screens = seed % 3 > 0;
        boxlp_model *model = model_random_small(seed, 12, 5), *other = shaken_copy(seed);
        if (seed % 2)
            model_make_sparse(model);
        boxlp_result *cold = prove(model, NULL, screens, seed), *wrong = prove(other, NULL, screens, seed);
        boxlp_result *warm = prove(model, cold, screens, seed), *misled = prove(model, wrong, screens, seed);
        assert_holds_when_rounded(model, cold, seed);
        assert_same_verdicts(cold, warm);
        assert_same_verdicts(cold, misled);
        outcomes[cold->outcome]++;
        result_destroy(&cold);
        result_destroy(&wrong);
        result_destroy(&warm);
        result_destroy(&misled);
        model_destroy(&model);
        model_destroy(&other);
    }
    for (int outcome = 0; outcome < BOXLP_OUTCOME_STOPPED; outcome++)
        assert_true(outcomes[outcome] > 20);
}

static void the_lowest_of_equal_sides_stays(void **state)
{
    (void)state;
    /* On the line x = y, the bound y <= 1 and the first three rows are one side. */
    const double table[] = {2, 0, 2, 1, 1, 2, 3, 0, 3, -1, 0, 0, 0, -2, 0, 1, -1, 0};
    boxlp_model *model = model_from_inequalities(6, 2, table);
    model->row_lower[5] = 0;
    model->col_upper[1] = 1;
    boxlp_result *result = prove(model, NULL, true, 0);
    assert_int_equal(result->screening.col_status[3], BOXLP_SIDE_FACET);
    const signed char expected[] = {0, 3, 0, 3, 0, 3, 0, 1, 0, 3, 5, 5};
    assert_memory_equal(result->screening.row_status, expected, sizeof expected);
    result_destroy(&result);
    model_destroy(&model);
}

static void spell(rationals *list, int count, const char *const *texts, double *values)
{
    assert_true(rationals_resize(list, count));
    for (int k = 0; k < count; k++) {
        assert_int_equal(mpq_set_str(list->at[k], texts[k], 10), 0);
        values[k] = rational_to_double(list->at[k]);
    }
}

static void numbers_count_as_they_are_spelled(void **state)
{
    (void)state;
    /* x <= 1/10, y <= 2/10, and x + y <= 3/10 less, plus nothing, and plus a hair. */
    const double table[] = {1, 0, 0, 0, 1, 0, 1, 1, 0};
    const char *sums[] = {"299999999999999999999999/1000000000000000000000000", "3/10",
                          "300000000000000000000001/1000000000000000000000000"};
    const int expected[] = {BOXLP_SIDE_FACET, BOXLP_SIDE_WEAKLY_REDUNDANT, BOXLP_SIDE_STRICTLY_REDUNDANT};
    for (int k = 0; k < 3; k++) {
        boxlp_model *model = model_from_inequalities(3, 2, table);
        spell(&model->exact.row_upper, 3, (const char *[]){"1/10", "1/5", sums[k]}, model->row_upper);
        boxlp_result *result = prove(model, NULL, true, (uint64_t)k);
        assert_int_equal(result->screening.row_status[5], expected[k]);
        result_destroy(&result);
        model_destroy(&model);
    }
}

static void the_prime_itself_may_be_an_entry(void **state)
{
    (void)state;
    /* p x = p and x + p y = 1 + p meet in one point, though modulo p they are dependent. */
    const double table[] = {1, 0, 0, 1, 1, 0};
    boxlp_model *model = model_from_inequalities(2, 2, table);
    assert_int_equal(FIRST_PRIME, 4611686018427387847U);
    spell(&model->exact.value, 4, (const char *[]){"1", "0", "1", "4611686018427387847"}, model->a.value);
    spell(&model->exact.row_upper, 2, (const char *[]){"1", "2"}, model->row_upper);
    spell(&model->exact.row_lower, 2, (const char *[]){"1", "2"}, model->row_lower);
    model->cost[1] = 1;
    boxlp_result *shape = prove(model, NULL, true, 0), *best = prove(model, NULL, false, 1);
    assert_int_equal(shape->screening.dimension, 0);
    assert_int_equal(mpz_get_ui(mpq_denref(best->solution.exact_objective.at[0])), FIRST_PRIME);
    result_destroy(&shape);
    result_destroy(&best);
    model_destroy(&model);
}

static void beale_does_not_cycle(void **state)
{
    (void)state;
    const double table[] = {0.25, -8, -1, 9, 0, 0.5, -12, -0.5, 3, 0, 0, 0, 1, 0, 1};
    const double cost[] = {-0.75, 20, -0.5, 6};
    boxlp_model *model = model_from_inequalities(3, 4, table);
    for (int j = 0; j < 4; j++) {
        model->col_lower[j] = 0;
        model->cost[j] = cost[j];
    }
    boxlp_result *result = prove(model, NULL, false, 0);
    assert_true(result->solution.objective == -1.25);
    result_destroy(&result);
    model_destroy(&model);
}

static void a_stop_leaves_no_result(void **state)
{
    (void)state;
    boxlp_model *model = model_from_inequalities(3, 2, (double[]){1, 1, 9, -1, 0, -1, 0, -1, -1});
    boxlp_options options = exact_options();
    boxlp_context hurried;
    context_init_local(&hurried, &ctx, 1);
    hurried.stop_requested = true;
    boxlp_result *result = NULL;
    assert_int_equal(certify_screening(&hurried, model, &options, NULL, &result), BOXLP_OK);
    assert_null(result);
    assert_int_equal(certify_solution(&hurried, model, &options, NULL, &result), BOXLP_OK);
    assert_null(result);
    model_destroy(&model);
}

int main(void)
{
    context_init(&ctx, COMM_SERIAL);
    const struct CMUnitTest tests[] = {cmocka_unit_test(random_models_whatever_the_hint),
                                       cmocka_unit_test(the_lowest_of_equal_sides_stays),
                                       cmocka_unit_test(numbers_count_as_they_are_spelled),
                                       cmocka_unit_test(the_prime_itself_may_be_an_entry),
                                       cmocka_unit_test(beale_does_not_cycle),
                                       cmocka_unit_test(a_stop_leaves_no_result)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
