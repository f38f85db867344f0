#include "kernels/memory.h"
#include "src/solve/solve_check.h"
#include "tests/solve/solve_trials.h"
#include "tests/support/check.h"
#include "tests/support/fixtures.h"

static boxlp_context ctx;

/* Many of these have fewer rows than there are ranks. */
static void awkward_models_agree_on_every_back_end(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 60; seed++) {
        boxlp_model *model = trial_awkward(seed);
        for (method chosen = METHOD_BOX; chosen <= (model->columns > 4 ? METHOD_BARRIER : METHOD_ELLIPSOID);
             chosen++) {
            boxlp_result *result =
                trial_solve(&ctx, model, trial_options(chosen, (factor_kind)(seed % 4)), NULL);
            result_destroy(&result);
        }
        model_destroy(&model);
    }
}

static void distributed_methods_reach_the_vertex_themselves(void **state)
{
    (void)state;
    boxlp_model *models[] = {trial_shell(1, 5000, 18), trial_shell(2, 1200, 130),
                             trial_wide(3, 17, 1500, true), trial_wide(4, 7, 900, false)};
    model_make_sparse(models[3]);
    ctx.threads = 2;
    for (int k = 0; k < 4; k++) {
        for (int run = k == 1 ? 2 : 0; run < 4; run++) {
            factor_kind factor = BOXLP_MPI && run % 2 ? FACTOR_SCALAPACK : FACTOR_DENSE;
            boxlp_result *result = trial_solve(
                &ctx, models[k], trial_options(run < 2 ? METHOD_BOX : METHOD_BARRIER, factor), NULL);
            assert_int_equal(result->factor, factor);
            assert_string_equal(result->fallback, "");
            assert_in_range(result->iterations.simplex, 0, 2);
            result_destroy(&result);
        }
        model_destroy(&models[k]);
    }
    ctx.threads = 1;
}

static void all_rows_on_one_rank(void **state)
{
    (void)state;
    boxlp_model *models[] = {trial_shell(8, 13000, 5), trial_shell(9, 290, 70),
                             trial_wide(10, 5, 600, false)};
    for (int k = 0; k < 3; k++) {
        boxlp_result *even = trial_solve(&ctx, models[k], OPTIONS_DEFAULT, NULL);
        boxlp_model *empty = model_create(0, models[k]->columns, MATRIX_DENSE);
        assert_true(model_copy_columns(models[k], empty));
        boxlp_model *share = ctx.group.rank == ctx.group.size / 2 ? models[k] : empty;
        model_number_rows(&ctx, share);
        for (method chosen = METHOD_BOX; chosen <= METHOD_BARRIER; chosen++) {
            boxlp_options options = trial_options(chosen, FACTOR_AUTO);
            boxlp_result *result = NULL;
            if (solve_model(&ctx, share, &options, NULL, &result) != BOXLP_OK ||
                solve_check(&ctx, share, BOXLP_OUTCOME_OPTIMAL, &result->solution, 1e-8) != BOXLP_OK)
                fail_msg("model %d, method %d: %s", k, chosen, ctx.message);
            assert_close(result->solution.objective, even->solution.objective, 1e-10);
            assert_string_equal(result->fallback, "");
            result_destroy(&result);
        }
        result_destroy(&even);
        model_destroy(&empty);
        model_destroy(&models[k]);
    }
}

/* The last rank alone asks for a stop, at the given checkpoint. */
static boxlp_status stop_soon(boxlp_context *context, void *user, const boxlp_result *saved)
{
    int *checkpoints_left = user;
    assert_int_equal(saved->outcome, BOXLP_OUTCOME_STOPPED);
    assert_non_null(saved->solution.x);
    if (--*checkpoints_left == 0 && context->group.rank == context->group.size - 1)
        atomic_store(&context->stop_requested, true);
    return BOXLP_OK;
}

static int64_t own_iterations(const boxlp_result *result, method chosen)
{
    const iteration_counts *counts = &result->iterations;
    const int64_t by_method[] = {0, counts->box, counts->simplex, counts->barrier, counts->ellipsoid};
    return by_method[chosen];
}

static void stop_and_resume(const boxlp_model *model, method chosen, int checkpoints)
{
    boxlp_options options = trial_options(chosen, FACTOR_AUTO);
    boxlp_model *share = model_share(&ctx, model);
    checkpointer keeper = {.save = stop_soon, .user = &checkpoints};
    boxlp_result *stopped = NULL, *unbroken = trial_solve(&ctx, model, options, NULL);
    assert_int_equal(solve_model(&ctx, share, &options, &keeper, &stopped), BOXLP_OK);
    atomic_store(&ctx.stop_requested, false);
    assert_int_equal(stopped->outcome, BOXLP_OUTCOME_STOPPED);
    assert_in_range(own_iterations(stopped, chosen), 1, own_iterations(unbroken, chosen));

    boxlp_result *resumed = trial_solve(&ctx, model, options, &(checkpointer){.resume = stopped});
    assert_true(resumed->resumed);
    /* The ellipsoid itself is not saved, only its best point. */
    if (chosen != METHOD_ELLIPSOID)
        assert_in_range(own_iterations(resumed, chosen) - own_iterations(stopped, chosen), 0,
                        own_iterations(unbroken, chosen) - 1);

    boxlp_result *warm = trial_solve(&ctx, model, options, &(checkpointer){.resume = unbroken});
    assert_false(warm->resumed);
    assert_int_equal(warm->iterations.simplex, 0);
    result_destroy(&warm);
    result_destroy(&resumed);
    result_destroy(&stopped);
    result_destroy(&unbroken);
    model_destroy(&share);
}

static void every_method_stops_and_resumes(void **state)
{
    (void)state;
    boxlp_model *tall = trial_shell(5, 6000, 20), *wide = trial_wide(6, 12, 2000, false);
    boxlp_model *small = trial_shell(7, 60, 3);
    stop_and_resume(tall, METHOD_BOX, 6);
    stop_and_resume(tall, METHOD_SIMPLEX, 3);
    stop_and_resume(tall, METHOD_BARRIER, 5);
    stop_and_resume(wide, METHOD_BOX, 6);
    stop_and_resume(wide, METHOD_BARRIER, 5);
    stop_and_resume(small, METHOD_ELLIPSOID, 1);
    model_destroy(&tall);
    model_destroy(&wide);
    model_destroy(&small);
}

int main(void)
{
    world_open(&ctx);
    const struct CMUnitTest tests[] = {cmocka_unit_test(awkward_models_agree_on_every_back_end),
                                       cmocka_unit_test(distributed_methods_reach_the_vertex_themselves),
                                       cmocka_unit_test(all_rows_on_one_rank),
                                       cmocka_unit_test(every_method_stops_and_resumes)};
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    world_close(&ctx);
    return failed;
}
