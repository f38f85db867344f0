/* Refined answers on badly scaled models, against the exact solver. */
#include "kernels/memory.h"
#include "src/certify/exact.h"
#include "src/certify/verify.h"
#include "src/solve/solve.h"
#include "tests/support/badly_scaled.h"
#include "tests/support/check.h"
#include "tests/support/fixtures.h"

static void count_warning(void *user, boxlp_log_level level, const char *text)
{
    (void)text;
    *(int *)user += level == BOXLP_LOG_WARNING;
}

/* The answer must pass `verify`. */
static boxlp_result *solve(const boxlp_model *model, method chosen, int *warnings)
{
    boxlp_context ctx;
    context_init(&ctx, COMM_SERIAL);
    ctx.log = count_warning;
    ctx.log_user = warnings;
    boxlp_options options = OPTIONS_DEFAULT;
    options.method = chosen;
    boxlp_result *result = NULL;
    if (solve_model_refined(&ctx, model, &options, NULL, &result) != BOXLP_OK)
        fail_msg("%s", ctx.message);
    verification verdict;
    assert_int_equal(verify_result(&ctx, model, result, false, &verdict), BOXLP_OK);
    if (verdict.faults > 0)
        fail_msg("%s", verdict.report);
    return result;
}

static bool is_exact(const boxlp_model *model, const boxlp_result *result)
{
    boxlp_context ctx;
    context_init(&ctx, COMM_SERIAL);
    boxlp_result *exact = NULL;
    assert_int_equal(certify_solution(&ctx, model, &OPTIONS_DEFAULT, result, &exact), BOXLP_OK);
    double objective = exact->solution.objective;
    bool same = result->outcome == exact->outcome &&
                (exact->outcome != BOXLP_OUTCOME_OPTIMAL ||
                 fabs(result->solution.objective - objective) <= 1e-5 * (1 + fabs(objective)));
    result_destroy(&exact);
    return same;
}

/* Returns on how many models it warned. */
static int check_models(int count, int most_rows, int most_columns, method chosen)
{
    int warned = 0;
    for (int k = 0; k < count; k++) {
        int seed = 100000 * (int)chosen + k, warnings = 0;
        boxlp_model *model = badly_scaled_model((uint64_t)seed, most_rows, most_columns);
        boxlp_result *result = solve(model, chosen, &warnings);
        if (!warnings && !is_exact(model, result))
            fail_msg("seed %d, method %d: a wrong answer without a warning", seed, chosen);
        warned += warnings > 0;
        result_destroy(&result);
        model_destroy(&model);
    }
    return warned;
}

/* Without refinement, about one small model in a hundred gets a wrong optimum. */
static void answers_are_exact_or_rarely_warn(void **state)
{
    (void)state;
    assert_in_range(check_models(3000, 8, 7, METHOD_AUTO), 0, 10);
    assert_in_range(check_models(600, 8, 7, METHOD_BOX), 0, 5);
    assert_in_range(check_models(600, 8, 7, METHOD_BARRIER), 0, 5);
    assert_in_range(check_models(100, 8, 7, METHOD_ELLIPSOID), 0, 2);
}

static void larger_tall_and_wide_models_too(void **state)
{
    (void)state;
    assert_in_range(check_models(200, 40, 40, METHOD_AUTO), 0, 10);
    assert_in_range(check_models(100, 400, 6, METHOD_AUTO), 0, 2);
    assert_in_range(check_models(100, 4, 64, METHOD_BOX), 0, 2);
}

/* The point with the objective 19 is within 1e-10 of every side. */
static void finds_an_optimum_far_from_a_nearly_feasible_vertex(void **state)
{
    (void)state;
    static const double table[] = {2, 0, 0,   0, 0, 4,         1e7, 7,  -4, 0, 0, 19999995,
                                   0, 7, 9e7, 4, 4, 270000023, -7,  -7, 0,  0, 2, -19};
    static const double cost[] = {-2, 1, 7, 8, 1}, upper[] = {5, 4, 6, 3, 1};
    boxlp_model *model = model_from_inequalities(4, 5, table);
    COPY(model->row_lower + 1, model->row_upper + 1, 3);
    COPY(model->cost, cost, 5);
    COPY(model->col_upper, upper, 5);
    CLEAR(model->col_lower, 5);
    for (method chosen = METHOD_AUTO; chosen <= METHOD_ELLIPSOID; chosen++) {
        int warnings = 0;
        boxlp_result *result = solve(model, chosen, &warnings);
        assert_true(warnings == 0 && result->solution.objective == 43);
        result_destroy(&result);
    }
    model_destroy(&model);
}

/* Three supplies of at most 1 fall short of the demand. Moving all sides by t makes up (3 + sqrt(3)) t. */
static void a_set_empty_by_less_than_the_tolerance_is_feasible_with_a_warning(void **state)
{
    (void)state;
    static const double in_tolerances[] = {1e-4, 0.02, 0.3, 0.9, 1.1, 50};
    for (size_t k = 0; k < sizeof in_tolerances / sizeof *in_tolerances; k++)
        for (method chosen = METHOD_AUTO; chosen <= METHOD_ELLIPSOID; chosen++) {
            double shortfall = in_tolerances[k] * OPTIONS_DEFAULT.tolerance * (3 + sqrt(3));
            boxlp_model *model = model_from_inequalities(1, 3, (double[]){-1, -1, -1, -3 - shortfall});
            for (int j = 0; j < 3; j++) {
                model->col_upper[j] = 1;
                model->cost[j] = j + 2;
            }
            int warnings = 0;
            boxlp_result *result = solve(model, chosen, &warnings);
            bool feasible = in_tolerances[k] < 1;
            assert_int_equal(result->outcome, feasible ? BOXLP_OUTCOME_OPTIMAL : BOXLP_OUTCOME_INFEASIBLE);
            assert_int_equal(warnings, feasible);
            result_destroy(&result);
            model_destroy(&model);
        }
}

/* As written, x <= 0.1, y <= 0.7 and x + y >= 0.8 meet in a point. As doubles they do not. */
static void the_rounding_of_decimals_is_no_violation(void **state)
{
    (void)state;
    boxlp_model *model = model_from_inequalities(2, 3, (double[]){-1, -1, 1e6, -0.8, 0, 0, -1, 0});
    COPY(model->col_upper, ((double[]){0.1, 0.7, 1}), 3);
    model->cost[0] = 1;
    int warnings = 0;
    boxlp_result *result = solve(model, METHOD_AUTO, &warnings);
    assert_true(result->outcome == BOXLP_OUTCOME_OPTIMAL && warnings == 0);
    result_destroy(&result);
    model_destroy(&model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(answers_are_exact_or_rarely_warn),
        cmocka_unit_test(larger_tall_and_wide_models_too),
        cmocka_unit_test(finds_an_optimum_far_from_a_nearly_feasible_vertex),
        cmocka_unit_test(a_set_empty_by_less_than_the_tolerance_is_feasible_with_a_warning),
        cmocka_unit_test(the_rounding_of_decimals_is_no_violation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
