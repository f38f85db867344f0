/* The three routes share no redundancy test, so each checks the others, and the verifier checks them all. */
#include "tests/screen/screening.h"
#include "tests/support/check.h"
#include "tests/support/fixtures.h"
#include "tests/support/proving.h"

#include "kernels/memory.h"
#include "kernels/random.h"
#include "src/certify/verify.h"
#include "src/driver/driver.h"

static boxlp_context serial;

static void cross_check(const boxlp_model *model, const boxlp_options *options, uint64_t label)
{
    boxlp_result *reference = screen_verified(&serial, model, options, ROUTE_TABLEAU, label);
    for (screen_route route = ROUTE_TALL; route <= ROUTE_SPARSE; route++) {
        boxlp_result *other = screen_verified(&serial, model, options, route, label);
        assert_same_statuses(reference, other, label);
        result_destroy(&other);
    }
    result_destroy(&reference);
}

static void routes_agree_on_degenerate_systems(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 3000; seed++) {
        boxlp_model *model = model_random_small(seed, seed % 10 ? 12 : 40, seed % 10 ? 5 : 12);
        boxlp_options options = OPTIONS_DEFAULT;
        options.strict_only = seed % 7 == 0;
        if (seed % 2)
            model_make_sparse(model);
        serial.isa = (instruction_set)(seed % ((uint64_t)cpu_best_instruction_set() + 1));
        cross_check(model, &options, seed);
        model_destroy(&model);
    }
}

static void routes_agree_on_boxed_degenerate_systems(void **state)
{
    (void)state;
    for (uint64_t seed = 10000; seed < 11500; seed++) {
        boxlp_model *model = model_random_small(seed, 25, 8);
        for (int j = seed % 3 == 0; j < model->columns; j++) {
            model->col_lower[j] = MAX(model->col_lower[j], -4);
            model->col_upper[j] = MIN(model->col_upper[j], 4);
        }
        cross_check(model, &OPTIONS_DEFAULT, seed);
        model_destroy(&model);
    }
}

/* Each column's bounds become a scaled row, after the others. */
static boxlp_model *with_bounds_as_rows(const boxlp_model *model)
{
    int n = model->columns;
    boxlp_model *moved = model_create(model->rows + n, n, MATRIX_DENSE);
    COPY(moved->a.value, model->a.value, model->rows * n);
    COPY(moved->row_lower, model->row_lower, model->rows);
    COPY(moved->row_upper, model->row_upper, model->rows);
    for (int j = 0; j < n; j++) {
        double scale = moved->a.value[(model->rows + j) * n + j] = j % 2 ? 3 : -0.5;
        moved->row_lower[model->rows + j] = scale * (scale > 0 ? model->col_lower : model->col_upper)[j];
        moved->row_upper[model->rows + j] = scale * (scale > 0 ? model->col_upper : model->col_lower)[j];
    }
    return moved;
}

static void routes_agree_on_boxes_of_rows(void **state)
{
    (void)state;
    for (uint64_t seed = 15000; seed < 15800; seed++) {
        boxlp_model *model = model_random_small(seed, 25, 8);
        for (int j = 0; j < model->columns; j++) {
            model->col_lower[j] = MAX(model->col_lower[j], -4);
            model->col_upper[j] = MIN(model->col_upper[j], 4);
        }
        boxlp_model *moved = with_bounds_as_rows(model);
        moved->col_upper[0] = seed % 2 ? 5 : 1e9;
        cross_check(moved, &OPTIONS_DEFAULT, seed);
        model_destroy(&moved);
        model_destroy(&model);
    }
}

static void scale_and_translate(boxlp_model *model, uint64_t seed)
{
    double shift[12];
    for (int j = 0; j < model->columns; j++) {
        shift[j] = 1000 * random_between(&seed, -100, 100);
        model->col_lower[j] += shift[j];
        model->col_upper[j] += shift[j];
    }
    for (int64_t i = 0; i < model->rows; i++) {
        double moved = row_dot(matrix_get_row(&model->a, i), shift),
               scale = ldexp(3, random_between(&seed, -40, 40));
        model->row_lower[i] = scale * (model->row_lower[i] + moved);
        model->row_upper[i] = scale * (model->row_upper[i] + moved);
        for (int j = 0; j < model->columns; j++)
            model->a.value[i * model->columns + j] *= scale;
    }
}

static void scaling_and_translation_change_no_verdict(void **state)
{
    (void)state;
    for (uint64_t seed = 20000; seed < 21000; seed++) {
        boxlp_model *model = model_random_small(seed, 16, 6);
        boxlp_result *before = screen_verified(&serial, model, &OPTIONS_DEFAULT, ROUTE_TABLEAU, seed);
        scale_and_translate(model, seed);
        for (screen_route route = ROUTE_TALL; route <= ROUTE_SPARSE; route++) {
            boxlp_result *after = screen_verified(&serial, model, &OPTIONS_DEFAULT, route, seed);
            assert_same_statuses(before, after, seed);
            result_destroy(&after);
        }
        result_destroy(&before);
        model_destroy(&model);
    }
}

/* Returns how many sides the two routes leave undecided. */
static int64_t screen_by_fast_routes(const boxlp_model *model, uint64_t label)
{
    int64_t undecided = 0;
    for (screen_route route = ROUTE_TALL; route <= ROUTE_SPARSE; route++) {
        boxlp_result *result = NULL;
        assert_int_equal(screen_by_route(&serial, model, &OPTIONS_DEFAULT, route, NULL, &result), BOXLP_OK);
        assert_verified(&serial, model, result, label);
        undecided += result->outcome == BOXLP_OUTCOME_OK ? count_status(result, BOXLP_SIDE_UNDECIDED) : 0;
        result_destroy(&result);
    }
    return undecided;
}

static void near_copies_get_proofs(void **state)
{
    (void)state;
    for (uint64_t seed = 30000; seed < 30040; seed++) {
        boxlp_model *model = model_random_tall(seed, 300, 2 + (int)(seed % 7), seed % 2);
        assert_int_equal(screen_by_fast_routes(model, seed), 0);
        model_destroy(&model);
    }
}

static void badly_scaled_columns_and_huge_bounds_get_proofs(void **state)
{
    (void)state;
    int64_t undecided = 0;
    for (uint64_t seed = 40000; seed < 41500; seed++) {
        boxlp_model *model = model_random_small(seed, 30, 8);
        uint64_t draws = seed;
        for (int j = 0; j < model->columns; j++) {
            double unit = seed % 2 ? ldexp(1, random_between(&draws, -10, 10)) : 1,
                   huge = seed % 2 ? INFINITY : 1e9;
            model->col_lower[j] = MAX(model->col_lower[j] / unit, -huge);
            model->col_upper[j] = MIN(model->col_upper[j] / unit, huge);
            for (int64_t i = 0; i < model->rows; i++)
                model->a.value[i * model->columns + j] *= unit;
        }
        undecided += screen_by_fast_routes(model, seed);
        model_destroy(&model);
    }
    /* At 1e9 the last place of a coordinate is the tolerance, so rounding decides which rare side stays open.
     */
    assert_in_range(undecided, 0, 5);
}

static void sets_far_out_with_huge_bounds_keep_their_verdicts(void **state)
{
    (void)state;
    for (uint64_t seed = 50000; seed < 50600; seed++) {
        boxlp_model *model = model_random_small(seed, 30, 6);
        for (int j = 0; j < model->columns; j++) {
            model->col_lower[j] = MAX(model->col_lower[j], -1e9);
            model->col_upper[j] = MIN(model->col_upper[j], 1e9);
        }
        boxlp_result *before = screen_verified(&serial, model, &OPTIONS_DEFAULT, ROUTE_SPARSE, seed);
        scale_and_translate(model, seed);
        boxlp_result *after = screen_verified(&serial, model, &OPTIONS_DEFAULT, ROUTE_TALL, seed);
        assert_same_statuses(before, after, seed);
        result_destroy(&before);
        result_destroy(&after);
        model_destroy(&model);
    }
}

/* A checkpoint is tied to the numbers alone, and only its own route can go on from it. */
static void the_route_does_not_depend_on_the_storage(void **state)
{
    (void)state;
    boxlp_model *model = model_create(10, 10, MATRIX_DENSE);
    for (int i = 0; i < 10; i++)
        model->a.value[11 * i] = model->row_upper[i] = 1;
    for (int stored_sparse = 0; stored_sparse < 2; stored_sparse++) {
        boxlp_result *result = screen_verified(&serial, model, &OPTIONS_DEFAULT, ROUTE_AUTO, 0);
        assert_string_equal(result->method, "sparse");
        result_destroy(&result);
        model_make_sparse(model);
    }
    model_destroy(&model);
}

static void the_shannon_cone_has_its_elemental_inequalities(void **state)
{
    (void)state;
    for (int k = 3; k <= 6; k++) {
        boxlp_model *model = model_shannon(k);
        boxlp_result *result = screen_verified(&serial, model, &OPTIONS_DEFAULT, ROUTE_AUTO, (uint64_t)k);
        assert_int_equal(count_status(result, BOXLP_SIDE_FACET), k + k * (k - 1) / 2 * (1 << (k - 2)));
        assert_int_equal(count_status(result, BOXLP_SIDE_STRICTLY_REDUNDANT), 0);
        result_destroy(&result);
        model_destroy(&model);
    }
}

/* Remainders that pass for rounding errors amount to much at a far interior point. */
static void proofs_hold_far_out_in_badly_scaled_columns(void **state)
{
    (void)state;
    const uint64_t seeds[] = {15, 37, 119, 261, 345, 441};
    for (size_t k = 0; k < sizeof seeds / sizeof *seeds; k++) {
        uint64_t seed = seeds[k], draw = 77 * seed + 9;
        int n = 3 + (int)(seed % 25);
        boxlp_model *model = model_random_outages(seed, 8 + (int)(seed % 17), n);
        for (int j = 0; j < n; j++) {
            double scale = ldexp(1, random_between(&draw, -12, 12)),
                   shift = seed % 3 ? 0 : 1e3 * random_normal(&draw);
            if (j < n / 5)
                model->col_upper[j] = seed % 4 == 1 ? INFINITY : 1e7;
            model->col_lower[j] = (model->col_lower[j] + shift) / scale;
            model->col_upper[j] = (model->col_upper[j] + shift) / scale;
            for (int64_t i = 0; i < model->rows; i++) {
                model->row_lower[i] += shift * model->a.value[i * n + j];
                model->row_upper[i] += shift * model->a.value[i * n + j];
                model->a.value[i * n + j] *= scale;
            }
        }
        for (screen_route route = ROUTE_TALL; route <= ROUTE_SPARSE; route++) {
            boxlp_result *result = screen_verified(&serial, model, &OPTIONS_DEFAULT, route, seed);
            assert_int_equal(count_status(result, BOXLP_SIDE_UNDECIDED), 0);
            result_destroy(&result);
        }
        model_destroy(&model);
    }
}

static void the_tableau_claims_no_witness_that_huge_limits_spoil(void **state)
{
    (void)state;
    const uint64_t seeds[] = {200701, 200795, 200883, 200931};
    for (size_t k = 0; k < sizeof seeds / sizeof *seeds; k++) {
        boxlp_model *model = model_random_small(seeds[k], 30, 8);
        for (int j = 0; j < model->columns; j++) {
            model->col_lower[j] = fmax(model->col_lower[j], -1e9);
            model->col_upper[j] = fmin(model->col_upper[j], 1e9);
        }
        boxlp_result *result = NULL;
        verification checked;
        boxlp_options options = OPTIONS_DEFAULT;
        options.method = METHOD_TABLEAU;
        assert_int_equal(driver_screen(&serial, model, &options, NULL, &result), BOXLP_OK);
        assert_int_equal(verify_result(&serial, model, result, false, &checked), BOXLP_OK);
        assert_int_equal(checked.faults, 0);
        result_destroy(&result);
        model_destroy(&model);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_tableau_claims_no_witness_that_huge_limits_spoil),
                                       cmocka_unit_test(proofs_hold_far_out_in_badly_scaled_columns),
                                       cmocka_unit_test(routes_agree_on_degenerate_systems),
                                       cmocka_unit_test(routes_agree_on_boxed_degenerate_systems),
                                       cmocka_unit_test(scaling_and_translation_change_no_verdict),
                                       cmocka_unit_test(routes_agree_on_boxes_of_rows),
                                       cmocka_unit_test(near_copies_get_proofs),
                                       cmocka_unit_test(sets_far_out_with_huge_bounds_keep_their_verdicts),
                                       cmocka_unit_test(the_route_does_not_depend_on_the_storage),
                                       cmocka_unit_test(badly_scaled_columns_and_huge_bounds_get_proofs),
                                       cmocka_unit_test(the_shannon_cone_has_its_elemental_inequalities)};
    context_init(&serial, COMM_SERIAL);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
