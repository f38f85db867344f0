/* Verification, exact answers and the polyhedral tools across ranks, against the same on one rank. */
#include "kernels/memory.h"
#include "src/model/dual.h"
#include "src/polytope/explain.h"
#include "tests/screen/screening.h"
#include "tests/support/check.h"
#include "tests/support/fixtures.h"
#include "tests/support/proving.h"
#include "tests/support/shapes.h"

#include <stdlib.h>

enum { CASES = 36 };

static boxlp_context world, alone;

/* The last row's upper side lies with the last rank, and its proof anywhere. */
static void assert_forgery_is_named(const boxlp_model *share, boxlp_result *result)
{
    bool holder = share->a.rows > 0 && share->first_row + share->a.rows == share->rows;
    if (holder) {
        signed char *status = &result->screening.row_status[2 * share->a.rows - 1];
        *status = *status == BOXLP_SIDE_FACET ? BOXLP_SIDE_STRICTLY_REDUNDANT : BOXLP_SIDE_FACET;
    }
    verification found;
    assert_int_equal(verify_result(&world, share, result, false, &found), BOXLP_OK);
    assert_int_equal(found.faults > 0, share->rows > 0);
    assert_true(share->rows == 0 || strstr(found.report, "row R"));
}

static void results_verify_and_explain(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < CASES; seed++) {
        boxlp_model *whole = model_random_small(seed, 12, 4);
        if (seed % 3 == 0)
            model_make_sparse(whole);
        boxlp_model *share = model_share(&world, whole);
        boxlp_result *result = screened(&world, share, seed % 2), *truth = screened(&alone, whole, seed % 2);
        boxlp_result *best = solved(&world, share, seed % 2);
        assert_verified(&world, share, result, seed);
        assert_verified(&world, share, best, seed);
        assert_int_equal(result->outcome, truth->outcome);
        char *text = NULL;
        assert_int_equal(explain_result(&world, share, result, whole->rows ? "R1" : "C1", &text), BOXLP_OK);
        assert_int_equal(strlen(text), comm_integer(&world.group, COMM_MAX, (int64_t)strlen(text)));
        if (result->outcome == BOXLP_OUTCOME_OK) {
            assert_same_statuses(truth, result, seed);
            assert_forgery_is_named(share, result);
        }
        free(text);
        result_destroy(&result);
        result_destroy(&truth);
        result_destroy(&best);
        model_destroy(&whole);
        model_destroy(&share);
    }
}

static void assert_same_models(const boxlp_model *shared, const boxlp_model *whole)
{
    assert_int_equal(shared != NULL, whole != NULL);
    if (shared && whole)
        assert_int_equal(model_checksum(&world, shared), model_checksum(&alone, whole));
}

static void derived_models_do_not_depend_on_the_ranks(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < CASES; seed++) {
        boxlp_model *whole = model_random_small(seed, 12, 4), *share = model_share(&world, whole), *duals[2];
        description found[4] = {enumerated(&world, share, seed % 2), enumerated(&alone, whole, seed % 2),
                                projected(&world, share, (int[]){0, 1}, MIN(2, whole->columns), seed % 2),
                                projected(&alone, whole, (int[]){0, 1}, MIN(2, whole->columns), seed % 2)};
        assert_int_equal(model_dual(&world, share, &duals[0]), BOXLP_OK);
        assert_int_equal(model_dual(&alone, whole, &duals[1]), BOXLP_OK);
        assert_same_models(found[0].model, found[1].model);
        assert_same_models(found[2].model, found[3].model);
        assert_same_models(duals[0], duals[1]);
        for (int k = 0; k < 4; k++) {
            description_release(&found[k]);
            model_destroy(&duals[k % 2]);
        }
        model_destroy(&whole);
        model_destroy(&share);
    }
}

int main(void)
{
    world_open(&world);
    context_init_local(&alone, &world, 1);
    const struct CMUnitTest tests[] = {cmocka_unit_test(results_verify_and_explain),
                                       cmocka_unit_test(derived_models_do_not_depend_on_the_ranks)};
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    world_close(&world);
    return failures;
}
