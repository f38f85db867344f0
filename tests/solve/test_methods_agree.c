/* Every method of solve_model gives the answer known beforehand, with a certificate that `verify` accepts. */
#include "src/solve/solve.h"
#include "tests/solve/known_lps.h"
#include "tests/support/check.h"
#include "tests/support/fixtures.h"

static void check_method(const known_lp *lp, method chosen, factor_kind factor)
{
    boxlp_context ctx;
    context_init(&ctx, COMM_SERIAL);
    boxlp_options options = OPTIONS_DEFAULT;
    options.method = chosen;
    options.factor = factor;
    boxlp_result *result;
    if (solve_model(&ctx, lp->model, &options, NULL, &result) != BOXLP_OK)
        fail_msg("seed %llu, method %d: %s", (unsigned long long)lp->seed, chosen, ctx.message);
    known_assert_answer(lp, result->method, result->outcome, &result->solution);
    result_destroy(&result);
}

/* The seed picks the layout and the back end, in every pairing. */
static void check_methods(known_lp lp)
{
    static const factor_kind factors[] = {FACTOR_AUTO, FACTOR_DENSE, FACTOR_SPARSE};
    if (lp.seed % 2)
        model_make_sparse(lp.model);
    for (method chosen = METHOD_AUTO; chosen <= METHOD_ELLIPSOID; chosen++)
        if (chosen != METHOD_ELLIPSOID || lp.model->columns <= 12)
            check_method(&lp, chosen, factors[lp.seed % 3]);
    model_destroy(&lp.model);
}

static void with_brute_force(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 2000; seed++) {
        known_lp lp = known_by_brute_force(seed);
        if (seed % 5 == 0)
            known_scale_badly(&lp, 6, 2);
        check_methods(lp);
    }
}

static void with_planted_answers_of_every_shape(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 2000; seed++) {
        int rows = seed % 11 == 0 ? 300 : seed % 17 == 0 ? 50 : 12;
        int columns = seed % 11 == 1 ? 200 : seed % 17 == 0 ? 50 : 12;
        known_lp lp = known_by_construction(seed, rows, columns);
        if (seed % 5 < 2)
            known_scale_badly(&lp, 6, 2.0 * (double)(seed % 5));
        if (seed % 13 == 0)
            known_bound_far_away(&lp, 1e18);
        check_methods(lp);
    }
}

static void on_cycling_examples_and_klee_minty(void **state)
{
    (void)state;
    for (int which = 0; which < 6 * KNOWN_CYCLING_EXAMPLES; which++) {
        known_lp lp = known_cycling_example(which / 6);
        lp.seed = (uint64_t)which;
        check_methods(lp);
    }
    for (int n = 2; n <= 50; n++)
        check_methods(known_klee_minty(n, 2, 5));
    for (int n = 2; n <= 20; n++)
        check_methods(known_klee_minty(n, 10, 100));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(with_brute_force),
        cmocka_unit_test(with_planted_answers_of_every_shape),
        cmocka_unit_test(on_cycling_examples_and_klee_minty),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
