/* The statuses do not depend on the ranks, the threads, or where a run was interrupted. */
#include "tests/screen/screening.h"
#include "tests/support/check.h"
#include "tests/support/fixtures.h"

#include "kernels/memory.h"
#include "src/certify/verify.h"
#include "tests/screen/tall_models.h"

enum { MOST_RUNS = 200 };

static boxlp_context world, serial;

static void compare_with_one_rank(const boxlp_model *whole, screen_route route, uint64_t label)
{
    boxlp_result *expected = screen_verified(&serial, whole, &OPTIONS_DEFAULT, route, label);
    boxlp_model *share = model_share(&world, whole);
    world.threads = 1 + (int)(label % 2);
    boxlp_result *found = screen_verified(&world, share, &OPTIONS_DEFAULT, route, label);
    assert_same_statuses(expected, found, label);
    result_destroy(&expected);
    result_destroy(&found);
    model_destroy(&share);
}

static void small_models_with_more_ranks_than_rows(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 90; seed++) {
        boxlp_model *whole = model_random_small(seed, seed % 2 ? 2 : 12, 4);
        compare_with_one_rank(whole, (screen_route)(ROUTE_TALL + seed % 3), seed);
        model_destroy(&whole);
    }
}

static void tall_models_with_near_copies(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 12; seed++) {
        bool sparse_route = seed >= 10;
        boxlp_model *whole =
            model_random_tall(seed, sparse_route ? 200 : 2500, 3 + (int)(seed % 5), seed % 4 < 2);
        compare_with_one_rank(whole, sparse_route ? ROUTE_SPARSE : ROUTE_TALL, seed);
        model_destroy(&whole);
    }
}

static void clusters_of_rows_in_a_box(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 4; seed++) {
        boxlp_model *whole = model_random_outages(seed, seed == 0 ? 130 : 50, 12 + 5 * (int)seed);
        if (seed >= 2)
            model_make_sparse(whole);
        compare_with_one_rank(whole, ROUTE_TALL, seed);
        model_destroy(&whole);
    }
}

static void a_sparse_cone(void **state)
{
    (void)state;
    boxlp_model *whole = model_shannon(6);
    model_make_sparse(whole);
    compare_with_one_rank(whole, ROUTE_TALL, 1);
    model_destroy(&whole);
}

static void models_where_most_sides_are_facets(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 4; seed++) {
        boxlp_model *whole =
            seed < 2 ? model_random_cell(seed, 500, 45, seed == 0) : model_random_packing(seed, 900, 40, 3);
        if (seed == 3)
            model_make_sparse(whole);
        compare_with_one_rank(whole, ROUTE_TALL, seed);
        model_destroy(&whole);
    }
}

/* Asks for a stop at every second checkpoint. */
static boxlp_status interrupt(boxlp_context *ctx, void *saves, const boxlp_result *state)
{
    (void)state;
    if (++*(int *)saves % 2 == 0)
        atomic_store(&ctx->stop_requested, true);
    return BOXLP_OK;
}

static void resume_until_done(const boxlp_model *whole, screen_route route, int interruptions, uint64_t label)
{
    boxlp_result *expected = screen_verified(&serial, whole, &OPTIONS_DEFAULT, route, label), *result = NULL;
    boxlp_model *share = model_share(&world, whole);
    int saves = 0, runs = 0;
    for (; !result || result->outcome == BOXLP_OUTCOME_STOPPED; runs++) {
        assert_true(runs < MOST_RUNS);
        checkpointer checkpoints = {
            .resume = result, .save = runs < interruptions ? interrupt : NULL, .user = &saves};
        atomic_store(&world.stop_requested, false);
        assert_int_equal(screen_by_route(&world, share, &OPTIONS_DEFAULT, route, &checkpoints, &result),
                         BOXLP_OK);
        assert_int_equal(result->resumed, runs > 0);
        result_destroy(&checkpoints.resume);
        atomic_store(&world.stop_requested, false);
        verification checked;
        assert_int_equal(verify_result(&world, share, result, false, &checked), BOXLP_OK);
        if (checked.faults > 0)
            fail_msg("case %d, run %d: %s", (int)label, runs, checked.report);
    }
    assert_true(runs > 1);
    assert_same_statuses(expected, result, label);
    result_destroy(&expected);
    result_destroy(&result);
    model_destroy(&share);
}

static void interrupted_runs_are_valid_and_end_alike(void **state)
{
    (void)state;
    world.threads = 1;
    for (uint64_t seed = 0; seed < 4; seed++) {
        boxlp_model *whole =
            seed == 3 ? model_shannon(6) : model_random_tall(seed, seed == 2 ? 200 : 4000, 6, seed == 1);
        resume_until_done(whole, seed == 2 ? ROUTE_SPARSE : ROUTE_TALL, 4, seed);
        model_destroy(&whole);
    }
}

static void the_facet_phase_outlasts_any_one_run(void **state)
{
    (void)state;
    enum { CORNERS = 60 };
    double polygon[CORNERS][3];
    for (int k = 0; k < CORNERS; k++) {
        polygon[k][0] = cos(2 * M_PI * k / CORNERS);
        polygon[k][1] = sin(2 * M_PI * k / CORNERS);
        polygon[k][2] = 1;
    }
    boxlp_model *whole = model_from_inequalities(CORNERS, 2, (const double *)polygon);
    resume_until_done(whole, ROUTE_TALL, MOST_RUNS, 0);
    model_destroy(&whole);
}

/* Asks for a stop once a quarter of the rows are settled. */
static boxlp_status interrupt_early(boxlp_context *ctx, void *user, const boxlp_result *state)
{
    (void)user;
    if (4 * count_status(state, BOXLP_SIDE_STRICTLY_REDUNDANT) > state->local_rows)
        atomic_store(&ctx->stop_requested, true);
    return BOXLP_OK;
}

static boxlp_result *screen_from(const boxlp_model *share, boxlp_result *earlier, bool interrupted)
{
    checkpointer checkpoints = {.resume = earlier, .save = interrupted ? interrupt_early : NULL};
    boxlp_result *result = NULL;
    assert_int_equal(screen_by_route(&world, share, &OPTIONS_DEFAULT, ROUTE_TALL, &checkpoints, &result),
                     BOXLP_OK);
    atomic_store(&world.stop_requested, false);
    result_destroy(&checkpoints.resume);
    assert_int_equal(result->outcome, interrupted ? BOXLP_OUTCOME_STOPPED : BOXLP_OUTCOME_OK);
    verification checked;
    assert_int_equal(verify_result(&world, share, result, false, &checked), BOXLP_OK);
    if (checked.faults > 0)
        fail_msg("%s", checked.report);
    return result;
}

static void a_stopped_run_has_facets_and_keeps_its_centre(void **state)
{
    (void)state;
    enum { COLUMNS = 8 };
    for (uint64_t seed = 0; seed < 3; seed++) {
        boxlp_model *whole = seed == 2 ? model_random_outages(seed, 40, COLUMNS)
                                       : model_random_cell(seed, 3000, COLUMNS, seed == 1);
        boxlp_model *share = model_share(&world, whole);
        boxlp_result *expected = screen_verified(&serial, whole, &OPTIONS_DEFAULT, ROUTE_TALL, seed);
        boxlp_result *result = screen_from(share, NULL, true);
        assert_true(comm_any(&world.group, count_status(result, BOXLP_SIDE_FACET) > 0));
        /* Any point inside will do, and a search would not come to this one. */
        double centre[COLUMNS];
        result->screening.interior[0] = nextafter(result->screening.interior[0], 0);
        COPY(centre, result->screening.interior, COLUMNS);
        result = screen_from(share, result, false);
        assert_memory_equal(centre, result->screening.interior, sizeof centre);
        assert_same_statuses(expected, result, seed);
        result_destroy(&expected);
        result_destroy(&result);
        model_destroy(&share);
        model_destroy(&whole);
    }
}

static void a_centre_outside_the_set_is_found_anew(void **state)
{
    (void)state;
    boxlp_model *whole = model_random_cell(1, 2000, 5, false), *share = model_share(&world, whole);
    boxlp_result *expected = screen_verified(&serial, whole, &OPTIONS_DEFAULT, ROUTE_TALL, 0);
    boxlp_result *result = screen_from(share, NULL, true);
    result->screening.interior[0] += 10;
    result = screen_from(share, result, false);
    assert_non_null(strstr(result->fallback, "centre"));
    assert_same_statuses(expected, result, 0);
    result_destroy(&expected);
    result_destroy(&result);
    model_destroy(&share);
    model_destroy(&whole);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(small_models_with_more_ranks_than_rows),
                                       cmocka_unit_test(tall_models_with_near_copies),
                                       cmocka_unit_test(clusters_of_rows_in_a_box),
                                       cmocka_unit_test(a_sparse_cone),
                                       cmocka_unit_test(models_where_most_sides_are_facets),
                                       cmocka_unit_test(a_stopped_run_has_facets_and_keeps_its_centre),
                                       cmocka_unit_test(a_centre_outside_the_set_is_found_anew),
                                       cmocka_unit_test(the_facet_phase_outlasts_any_one_run),
                                       cmocka_unit_test(interrupted_runs_are_valid_and_end_alike)};
    world_open(&world);
    context_init(&serial, COMM_SERIAL);
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    world_close(&world);
    return failed;
}
