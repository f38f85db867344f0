/* The dual against the primal's optimum. */
#include "src/model/dual.h"
#include "tests/support/check.h"
#include "tests/support/fixtures.h"
#include "tests/support/proving.h"

enum { CASES = 600, MOST_COLUMNS = 5 };

static boxlp_context ctx;

static boxlp_model *dual_of(const boxlp_model *primal)
{
    boxlp_model *dual = NULL;
    assert_int_equal(model_dual(&ctx, primal, &dual), BOXLP_OK);
    return dual;
}

/* Returns how many columns the dual's screening fixes. */
static int assert_fixing_keeps(boxlp_model *primal, const boxlp_model *dual, double optimum)
{
    boxlp_result *result = screened(&ctx, dual, true);
    signed char fixed[MOST_COLUMNS];
    int count = 0;
    assert_int_equal(dual_fixed_columns(&ctx, primal, result, fixed), BOXLP_OK);
    for (int j = 0; j < primal->columns; j++)
        if (fixed[j] != BOXLP_INACTIVE) {
            primal->col_lower[j] = primal->col_upper[j] =
                (fixed[j] == BOXLP_AT_UPPER ? primal->col_upper : primal->col_lower)[j];
            count++;
        }
    result_destroy(&result);
    result = solved(&ctx, primal, true);
    assert_int_equal(result->outcome, BOXLP_OUTCOME_OPTIMAL);
    assert_true(result->solution.objective == optimum);
    result_destroy(&result);
    return count;
}

static void an_lp_and_its_dual_have_one_optimum(void **state)
{
    (void)state;
    int fixed = 0;
    for (uint64_t seed = 0; seed < CASES; seed++) {
        boxlp_model *primal = model_random_small(seed, 6, MOST_COLUMNS);
        primal->offset = 2.5;
        if (seed % 2)
            model_make_sparse(primal);
        boxlp_model *dual = dual_of(primal);
        boxlp_result *first = solved(&ctx, primal, true), *second = solved(&ctx, dual, seed % 4 > 0);
        assert_int_equal(first->outcome == BOXLP_OUTCOME_OPTIMAL, second->outcome == BOXLP_OUTCOME_OPTIMAL);
        assert_false(first->outcome == BOXLP_OUTCOME_UNBOUNDED && second->outcome == BOXLP_OUTCOME_UNBOUNDED);
        if (first->outcome == BOXLP_OUTCOME_OPTIMAL) {
            assert_close(second->solution.objective, first->solution.objective, 1e-9);
            fixed += assert_fixing_keeps(primal, dual, first->solution.objective);
        }
        result_destroy(&first);
        result_destroy(&second);
        model_destroy(&primal);
        model_destroy(&dual);
    }
    assert_true(fixed > CASES / 20);
}

static void names_and_exact_numbers_carry_over(void **state)
{
    (void)state;
    /* Maximise x subject to 0 <= x / 3 <= 1 and x <= 5. */
    boxlp_model *primal = model_from_inequalities(1, 1, (double[]){1.0 / 3, 1});
    primal->row_lower[0] = 0;
    primal->col_upper[0] = 5;
    primal->cost[0] = 1;
    primal->maximise = true;
    assert_true(rationals_resize(&primal->exact.value, 1) && names_append(&primal->row_names, "cap", 3));
    mpq_set_ui(primal->exact.value.at[0], 1, 3);
    boxlp_model *dual = dual_of(primal);
    const char *names[] = {"cap.lower", "cap.upper", "C1.upper"};
    char buffer[NAME_BUFFER_SIZE];
    assert_int_equal(dual->columns, 3);
    for (int j = 0; j < 3; j++)
        assert_string_equal(model_column_name(dual, j, buffer), names[j]);
    boxlp_result *result = solved(&ctx, dual, true);
    assert_int_equal(mpq_cmp_ui(result->solution.exact_objective.at[0], 3, 1), 0);
    result_destroy(&result);
    model_destroy(&primal);
    model_destroy(&dual);
}

int main(void)
{
    context_init(&ctx, COMM_SERIAL);
    const struct CMUnitTest tests[] = {cmocka_unit_test(an_lp_and_its_dual_have_one_optimum),
                                       cmocka_unit_test(names_and_exact_numbers_carry_over)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
