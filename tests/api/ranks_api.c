/* The public API on 1, 2 and 3 ranks. */
#include "kernels/blas.h"
#include "mpi/context.h"
#include "tests/io/scratch.h"
#include "tests/support/check.h"
#include "tests/support/fixtures.h"

#include <stdlib.h>
#include <string.h>

#define assert_ok(call)                                                                                      \
    do {                                                                                                     \
        if ((call) != BOXLP_OK)                                                                              \
            fail_msg("%s", boxlp_context_message(ctx));                                                      \
    } while (0)

static boxlp_context *ctx;
static int rank, ranks;

/* Maximise 4x + 7y over x, y >= 0, x + y <= 7, x + 3y <= 13, 2x + y <= 30; the last rank holds all rows. */
static boxlp_model *workshop(void)
{
    boxlp_model *model;
    assert_ok(boxlp_model_create_sparse(ctx, rank == ranks - 1 ? 3 : 0, 2, (int64_t[]){0, 2, 5, 7},
                                        (int[]){1, 0, 1, 0, 1, 0, 1}, (double[]){1, 1, 1, 1, 2, 2, 1}, NULL,
                                        (double[]){7, 13, 30}, &model));
    assert_ok(boxlp_model_set_column_limits(ctx, model, (double[]){0, 0}, NULL));
    assert_ok(boxlp_model_set_objective(ctx, model, true, (double[]){4, 7}, 0));
    assert_ok(boxlp_model_set_names(ctx, model, (const char *[]){"wood", "time", "room"},
                                    (const char *[]){"x", "y"}));
    return model;
}

static boxlp_options *with(const char *name, const char *value)
{
    boxlp_options *options;
    assert_ok(boxlp_options_create(ctx, &options));
    assert_ok(boxlp_options_set(ctx, options, name, value));
    return options;
}

/* Through a file; takes over the result. */
static void assert_verified(const boxlp_model *model, boxlp_result *result)
{
    boxlp_result *stored;
    int64_t faults;
    char *report;
    assert_ok(boxlp_result_write(ctx, model, result, scratch_path("result.h5")));
    assert_ok(boxlp_result_read(ctx, model, scratch_path("result.h5"), &stored));
    for (boxlp_figure k = BOXLP_OBJECTIVE; k <= BOXLP_RESUMED; k++) {
        double before = boxlp_result_figure(result, k), after = boxlp_result_figure(stored, k);
        if (before != after && !(isnan(before) && isnan(after)))
            fail_msg("figure %d is %g, and %g from the file", k, before, after);
    }
    assert_ok(boxlp_verify(ctx, model, stored, NULL, &faults, &report));
    if (faults > 0)
        fail_msg("%s", report);
    free(report);
    boxlp_result_destroy(&stored);
    boxlp_result_destroy(&result);
}

static void solves_and_starts_warm(void **state)
{
    (void)state;
    boxlp_model *model = workshop();
    boxlp_result *cold, *warm;
    int before = blas_set_threads(2), callers = blas_set_threads(2); /* a serial BLAS stays at 1 */
    assert_ok(boxlp_solve(ctx, model, NULL, &cold));
    assert_int_equal(blas_set_threads(before), callers);
    assert_close(boxlp_result_figure(cold, BOXLP_OBJECTIVE), 37, 1e-12);
    assert_close(boxlp_result_vector(cold, BOXLP_X, NULL)[1], 3, 1e-12);
    if (rank == ranks - 1)
        assert_close(boxlp_result_vector(cold, BOXLP_ROW_DUAL, NULL)[0], 2.5, 1e-12);
    assert_ok(boxlp_model_set_objective(ctx, model, true, (double[]){5, 7}, 1));
    assert_ok(boxlp_solve_from(ctx, model, NULL, boxlp_result_codes(cold, BOXLP_ROW_BASIS, NULL),
                               boxlp_result_codes(cold, BOXLP_COLUMN_BASIS, NULL), &warm));
    assert_close(boxlp_result_figure(warm, BOXLP_OBJECTIVE), 42, 1e-12);
    assert_false(boxlp_result_figure(warm, BOXLP_SIMPLEX_ITERATIONS) > 0 ||
                 boxlp_result_figure(warm, BOXLP_BOX_ITERATIONS) > 0);
    assert_verified(model, warm);

    signed char rows[3], columns[2];
    assert_ok(boxlp_basis_at(ctx, model, (double[]){0.1, 4}, rows, columns));
    assert_true(columns[0] == BOXLP_AT_LOWER && columns[1] == BOXLP_INACTIVE &&
                (rank < ranks - 1 || rows[1] == BOXLP_AT_UPPER));
    boxlp_result_destroy(&cold);
    boxlp_model_destroy(&model);
}

static void screens_with_proofs_within_reach(void **state)
{
    (void)state;
    boxlp_model *model = workshop(), *reduced;
    boxlp_result *result;
    assert_ok(boxlp_screen(ctx, model, NULL, &result));
    assert_true(boxlp_result_figure(result, BOXLP_FACETS) == 4 &&
                boxlp_result_figure(result, BOXLP_STRICTLY_REDUNDANT) == 1);
    int64_t witnesses = 0;
    for (int64_t k = 0; k < boxlp_result_proof_count(result); k++) {
        double point[2];
        if (boxlp_result_proof_side(result, k) == 2 * (2 + 0) + 1 &&
            boxlp_result_proof_point(result, k, point))
            witnesses += point[0] + point[1] > 7 && point[0] + 3 * point[1] <= 13 + 1e-8;
    }
    assert_int_equal(comm_integer(&ctx->group, COMM_SUM, witnesses), 1);
    assert_ok(boxlp_result_reduce(ctx, model, result, &reduced));
    assert_int_equal(boxlp_model_rows(reduced), 2);
    assert_ok(boxlp_result_write(ctx, model, result, scratch_path("other.h5")));
    assert_verified(model, result);
    assert_int_equal(boxlp_result_read(ctx, reduced, scratch_path("other.h5"), &result), BOXLP_ERROR_FOREIGN);
    boxlp_model_destroy(&reduced);
    boxlp_model_destroy(&model);
}

static void a_cutoff_leaves_the_corner_at_the_optimum(void **state)
{
    (void)state;
    for (int exact = 0; exact < 2; exact++) {
        boxlp_model *model = workshop(), *reduced;
        boxlp_options *options = with("cutoff", "35.1");
        boxlp_result *result;
        assert_ok(boxlp_options_set_number(ctx, options, "exact", exact));
        assert_ok(boxlp_screen(ctx, model, options, &result));
        assert_ok(boxlp_result_reduce(ctx, model, result, &reduced));
        assert_true(boxlp_result_figure(result, BOXLP_FACETS) == 3 &&
                    isinf(boxlp_model_values(reduced, BOXLP_COLUMN_LOWER)[0]));
        if (rank == ranks - 1)
            assert_string_equal(boxlp_model_row_name(reduced, 2), "cutoff");
        assert_verified(model, result);
        boxlp_options_destroy(&options);
        boxlp_model_destroy(&reduced);
        boxlp_model_destroy(&model);
    }
}

static void more_ranks_than_rows(void **state)
{
    (void)state;
    for (int rows = 0; rows < 2; rows++) {
        boxlp_model *model;
        boxlp_result *result;
        assert_ok(boxlp_model_create_dense(ctx, rank == 0 ? rows : 0, 2, (double[]){1, 1}, NULL,
                                           (double[]){1}, &model));
        assert_ok(boxlp_model_set_objective(ctx, model, true, (double[]){2, 2}, 0));
        assert_ok(boxlp_solve(ctx, model, NULL, &result));
        assert_int_equal(boxlp_result_outcome(result),
                         rows ? BOXLP_OUTCOME_OPTIMAL : BOXLP_OUTCOME_UNBOUNDED);
        assert_verified(model, result);
        assert_ok(boxlp_screen(ctx, model, NULL, &result));
        assert_true(boxlp_result_figure(result, BOXLP_FACETS) == rows &&
                    boxlp_result_figure(result, BOXLP_DIMENSION) == 2);
        assert_verified(model, result);
        boxlp_model_destroy(&model);
    }
}

static void a_failure_on_one_rank_reaches_all(void **state)
{
    (void)state;
    bool last = rank == ranks - 1;
    boxlp_model *model;
    assert_int_equal(boxlp_model_create_dense(ctx, 1, 2, (double[]){1, last ? NAN : 1}, NULL, NULL, &model),
                     BOXLP_ERROR_ARGUMENT);
    assert_non_null(strstr(boxlp_context_message(ctx), "values[1] on rank"));
    assert_int_equal(boxlp_model_create_sparse(ctx, 1, 2, (int64_t[]){0, 1}, (int[]){last ? 2 : 0},
                                               (double[]){1}, NULL, NULL, &model),
                     BOXLP_ERROR_ARGUMENT);
    assert_null(model);
    assert_int_equal(boxlp_model_create_dense(ctx, 0, last ? 2 : 3, NULL, NULL, NULL, &model),
                     ranks > 1 ? BOXLP_ERROR_ARGUMENT : BOXLP_OK);
    boxlp_model_destroy(&model);

    model = workshop();
    assert_ok(boxlp_model_write(ctx, model, scratch_path("model.h5")));
    assert_int_equal(boxlp_model_write(ctx, model, scratch_path("missing/model.h5")), BOXLP_ERROR_OUTPUT);
    assert_int_equal(boxlp_model_write(ctx, model, scratch_path("missing/model.lp")), BOXLP_ERROR_OUTPUT);
    boxlp_model_destroy(&model);
    /* As when one node lacks the file system. */
    assert_int_equal(boxlp_model_read(ctx, scratch_path(last ? "absent.h5" : "model.h5"), NULL, &model),
                     BOXLP_ERROR_INPUT);
    assert_non_null(strstr(boxlp_context_message(ctx), "absent.h5: No such file"));
}

static void one_rank_stops_all_and_the_checkpoint_resumes(void **state)
{
    (void)state;
    boxlp_model *model;
    boxlp_result *whole, *result;
    boxlp_options *options = with("checkpoint", scratch_path("state.h5"));
    assert_ok(boxlp_model_generate(ctx, "shell", (int64_t[]){400, 4}, 2, 1, &model));
    if (rank == ranks - 1)
        boxlp_context_request_stop(ctx);
    assert_ok(boxlp_screen(ctx, model, options, &result));
    assert_int_equal(boxlp_result_outcome(result), BOXLP_OUTCOME_STOPPED);
    assert_verified(model, result);
    assert_ok(boxlp_screen(ctx, model, options, &result));
    assert_ok(boxlp_screen(ctx, model, NULL, &whole));
    assert_true(boxlp_result_figure(result, BOXLP_RESUMED) == 1 &&
                boxlp_result_outcome(result) == BOXLP_OUTCOME_OK);
    assert_memory_equal(boxlp_result_codes(result, BOXLP_ROW_STATUS, NULL),
                        boxlp_result_codes(whole, BOXLP_ROW_STATUS, NULL),
                        2 * (size_t)boxlp_model_local_rows(model));
    boxlp_result_destroy(&result);
    assert_int_equal(boxlp_solve(ctx, model, options, &result), BOXLP_ERROR_INPUT);
    boxlp_result_destroy(&whole);
    boxlp_options_destroy(&options);
    boxlp_model_destroy(&model);
}

static void options_are_validated_by_their_table(void **state)
{
    (void)state;
    boxlp_options *options = with("tolerance", "1e-9");
    const char *bad[][2] = {{"tolerance", "0"}, {"theta", "1"},          {"method", "bo"},
                            {"exact", "2"},     {"output-limit", "1.5"}, {"colour", "1"}};
    for (size_t k = 0; k < sizeof bad / sizeof *bad; k++) {
        assert_int_equal(boxlp_options_set(ctx, options, bad[k][0], bad[k][1]), BOXLP_ERROR_ARGUMENT);
        assert_non_null(strstr(boxlp_context_message(ctx), bad[k][0]));
    }
    const char *name, *values, *help;
    char value[64];
    for (int k = 0; boxlp_options_describe(k, &name, &values, &help); k++) {
        assert_true(boxlp_options_get(options, name, value, sizeof value));
        assert_ok(boxlp_options_set(ctx, options, name, value));
    }
    boxlp_options_get(options, "tolerance", value, sizeof value);
    assert_string_equal(value, "1e-09");
    boxlp_options_destroy(&options);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(solves_and_starts_warm),
        cmocka_unit_test(screens_with_proofs_within_reach),
        cmocka_unit_test(a_cutoff_leaves_the_corner_at_the_optimum),
        cmocka_unit_test(more_ranks_than_rows),
        cmocka_unit_test(a_failure_on_one_rank_reaches_all),
        cmocka_unit_test(one_rank_stops_all_and_the_checkpoint_resumes),
        cmocka_unit_test(options_are_validated_by_their_table),
    };
    boxlp_context world;
    world_open(&world);
    if (boxlp_context_create_launched(&ctx) != BOXLP_OK || boxlp_context_set_threads(ctx, 1) != BOXLP_OK)
        return 1;
    rank = boxlp_context_rank(ctx);
    ranks = boxlp_context_ranks(ctx);
    scratch_open(&world.group);
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    scratch_close(&world.group);
    boxlp_context_destroy(&ctx);
    world_close(&world);
    return failures;
}
