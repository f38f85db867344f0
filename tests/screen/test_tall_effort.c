/* A fast test that always gave up would leave its sides to a slower one, and the statuses would not show it.
 * So these tests bound the counted work on seeded models, at about twice what it is, since it varies with
 * where the rounds end. */
#include "tests/screen/screening.h"
#include "tests/screen/tall_models.h"
#include "tests/support/check.h"

#include <stdlib.h>
#include <string.h>

typedef struct counts {
    int64_t pivots, nnls_steps, gradient_steps, fallbacks;
} counts;

/* The number just before `unit` in the line, if it is there. */
static void read_count(const char *line, const char *unit, int64_t *count)
{
    const char *start = strstr(line, unit);
    while (start && start > line && start[-1] != ' ')
        start--;
    if (start)
        *count = strtoll(start, NULL, 10);
}

static void read_log(void *user, boxlp_log_level level, const char *line)
{
    (void)level;
    read_count(line, " NNLS steps", &((counts *)user)->nnls_steps);
    read_count(line, " gradient steps", &((counts *)user)->gradient_steps);
}

/* Destroys the model. */
static counts count_work(boxlp_model *model, uint64_t label)
{
    counts made = {.nnls_steps = -1, .gradient_steps = -1};
    boxlp_context ctx;
    context_init(&ctx, COMM_SERIAL);
    ctx.threads = 1;
    ctx.log = read_log;
    ctx.log_user = &made;
    boxlp_result *result = screen_verified(&ctx, model, &OPTIONS_DEFAULT, ROUTE_TALL, label);
    made.pivots = result->iterations.simplex;
    const char *number = strrchr(result->fallback, ' ');
    made.fallbacks = number ? strtoll(number, NULL, 10) : 0;
    print_message("%lld pivots, %lld NNLS steps, %lld gradient steps, %lld fallbacks\n",
                  (long long)made.pivots, (long long)made.nnls_steps, (long long)made.gradient_steps,
                  (long long)made.fallbacks);
    result_destroy(&result);
    model_destroy(&model);
    return made;
}

static void the_dual_simplex_test_decides_bounded_models(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 3; seed++) {
        counts made = count_work(model_random_outages(seed, 80, 20), seed);
        assert_in_range(made.pivots, 10000, 250000);
        assert_in_range(made.fallbacks, 0, 5);
    }
}

static void the_nnls_test_decides_free_models(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 3; seed++) {
        counts made = count_work(model_random_tall(seed, 3000, 6, false), seed);
        assert_in_range(made.nnls_steps, 3000, 50000);
        assert_in_range(made.fallbacks, 0, 5);
        assert_in_range(made.pivots, 0, 100);
    }
}

static void the_sparse_nnls_test_keeps_its_fits_short(void **state)
{
    (void)state;
    counts made = count_work(model_shannon(6), 0);
    assert_in_range(made.nnls_steps, 2000, 40000);
    assert_int_equal(made.fallbacks, 0);
}

static void the_penalty_test_decides_models_of_many_dimensions(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 2; seed++) {
        counts made = count_work(model_random_cell(seed, 700, 48, seed == 0), seed);
        assert_in_range(made.gradient_steps, 4000, 25000);
        assert_in_range(made.nnls_steps, 0, 15000);
        assert_in_range(made.pivots, 0, 10000);
        assert_int_equal(made.fallbacks, 0);
    }
}

static void a_packing_side_takes_a_few_pivots(void **state)
{
    (void)state;
    counts made = count_work(model_random_packing(0, 2000, 60, 4), 0);
    assert_in_range(made.pivots, 2000, 16000);
    assert_in_range(made.nnls_steps + made.gradient_steps, 0, 2000);
    assert_int_equal(made.fallbacks, 0);
}

static void without_classifying_the_same_sides_stay_and_none_is_weak(void **state)
{
    (void)state;
    boxlp_context ctx;
    context_init(&ctx, COMM_SERIAL);
    ctx.threads = 1;
    boxlp_options unclassified = OPTIONS_DEFAULT;
    unclassified.classify = false;

    for (uint64_t seed = 0; seed < 6; seed++) {
        boxlp_model *model = seed < 2    ? model_random_outages(seed, 50, 12)
                             : seed == 2 ? model_shannon(5)
                                         : model_random_tall(seed, 1500, 5, seed % 2);
        boxlp_result *full = screen_verified(&ctx, model, &OPTIONS_DEFAULT, ROUTE_TALL, seed);
        boxlp_result *quick = screen_verified(&ctx, model, &unclassified, ROUTE_TALL, seed);
        for (int64_t k = 0; k < 2 * model->rows; k++)
            assert_int_equal(status_is_kept(full->screening.row_status[k]),
                             status_is_kept(quick->screening.row_status[k]));
        assert_int_equal(count_status(quick, BOXLP_SIDE_FACET), count_status(full, BOXLP_SIDE_FACET));
        assert_int_equal(count_status(quick, BOXLP_SIDE_WEAKLY_REDUNDANT), 0);
        assert_true(count_status(quick, BOXLP_SIDE_REDUNDANT) >=
                    count_status(full, BOXLP_SIDE_WEAKLY_REDUNDANT));

        result_destroy(&full);
        result_destroy(&quick);
        model_destroy(&model);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_dual_simplex_test_decides_bounded_models),
        cmocka_unit_test(the_nnls_test_decides_free_models),
        cmocka_unit_test(the_sparse_nnls_test_keeps_its_fits_short),
        cmocka_unit_test(the_penalty_test_decides_models_of_many_dimensions),
        cmocka_unit_test(a_packing_side_takes_a_few_pivots),
        cmocka_unit_test(without_classifying_the_same_sides_stay_and_none_is_weak)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
