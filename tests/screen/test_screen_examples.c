/* The worked examples of Telgen, "Redundancy and Linear Programs", and what the tolerance means. */
#include "tests/screen/screening.h"
#include "tests/support/check.h"
#include "tests/support/fixtures.h"

#include "kernels/memory.h"
#include "src/screen/similar.h"
#include "src/solve/simplex/simplex.h"

static boxlp_context serial;

/* `expected` has a digit for the lower side of each column, and then for the upper side of each row. */
static void assert_statuses(const boxlp_model *model, const boxlp_options *options, const char *expected,
                            int dimension)
{
    for (screen_route route = ROUTE_TALL; route <= ROUTE_TABLEAU; route++) {
        boxlp_result *result = screen_verified(&serial, model, options, route, 0);
        char found[32] = "";
        for (int64_t k = 0; k < model->columns + model->rows; k++)
            found[k] = (char)('0' + (k < model->columns
                                         ? result->screening.col_status[2 * k]
                                         : result->screening.row_status[2 * (k - model->columns) + 1]));
        assert_string_equal(found, expected);
        assert_int_equal(result->screening.dimension, dimension);
        result_destroy(&result);
    }
}

static boxlp_model *nonnegative(int rows, const double *table)
{
    boxlp_model *model = model_from_inequalities(rows, 2, table);
    model->col_lower[0] = model->col_lower[1] = 0;
    return model;
}

/* Section 4.1: all but the second row are implicit equalities, of rank 2. */
static void the_impleq_example(void **state)
{
    (void)state;
    boxlp_model *model = nonnegative(3, (double[]){1, -1, 0, 1, 1, 1, -1, 2, 0});
    assert_statuses(model, &OPTIONS_DEFAULT, "44626", 0);
    model_destroy(&model);
}

/* Section 4.2: rows 1 and 2 are redundant, and the first touches at (2, 0). */
static void the_redinq_example(void **state)
{
    (void)state;
    boxlp_model *model = nonnegative(6, (double[]){1, -1, 2, 2, 1, 7, 1, 0, 2, -1, 2, 4, 0, 2, 5, 1, 1, 4});
    assert_statuses(model, &OPTIONS_DEFAULT, "11321111", 2);
    boxlp_options options = OPTIONS_DEFAULT;
    options.strict_only = true;
    assert_statuses(model, &options, "77727777", 2);
    model_destroy(&model);
}

/* The third row cuts the corner of a square, or misses it, by a distance. */
static void the_tolerance_is_a_distance(void **state)
{
    (void)state;
    static const double depths[] = {3, 0.5, 0, -0.5, -3};
    static const char *const expected[] = {"11111", "11113", "11113", "11113", "11112"};
    for (int k = 0; k < 10; k++) {
        boxlp_options options = OPTIONS_DEFAULT;
        options.tolerance = k < 5 ? 1e-7 : 1e-3;
        double limit = 2 - sqrt(2) * depths[k % 5] * options.tolerance;
        boxlp_model *model = nonnegative(3, (double[]){1, 0, 1, 0, 1, 1, 1e6, 1e6, 1e6 * limit});
        assert_statuses(model, &options, expected[k % 5], 2);
        model_destroy(&model);
    }
}

static void a_bound_stays_before_a_row_and_then_the_first_row(void **state)
{
    (void)state;
    boxlp_model *model = nonnegative(4, (double[]){-3, 0, 0, 2, 2, 2, 1, 1, 1, 5, 5, 5});
    assert_statuses(model, &OPTIONS_DEFAULT, "113133", 2);
    model_destroy(&model);
}

static void assert_same_optimum(const boxlp_model *model, const boxlp_model *polyhedron,
                                const boxlp_model *map)
{
    simplex_answer original, similar;
    assert_int_equal(simplex_solve(&serial, model, &(simplex_request){0}, &original), BOXLP_OK);
    assert_int_equal(simplex_solve(&serial, polyhedron, &(simplex_request){0}, &similar), BOXLP_OK);
    assert_int_equal(similar.outcome, original.outcome);
    if (original.outcome == BOXLP_OUTCOME_OPTIMAL) {
        double x[8], objective = model->offset;
        for (int j = 0; j < model->columns; j++) {
            x[j] = row_dot(matrix_get_row(&map->a, j), similar.found.x) + map->row_upper[j];
            assert_true(x[j] > model->col_lower[j] - 1e-8 && x[j] < model->col_upper[j] + 1e-8);
            objective += model->cost[j] * x[j];
        }
        for (int64_t i = 0; i < model->rows; i++) {
            double value = row_dot(matrix_get_row(&model->a, i), x);
            assert_true(value > model->row_lower[i] - 1e-7 && value < model->row_upper[i] + 1e-7);
        }
        assert_close(objective, original.found.objective, 1e-8);
        assert_close(similar.found.objective, original.found.objective, 1e-8);
    }
    solution_release(&original.found);
    solution_release(&similar.found);
}

static void the_similar_representation_is_full_and_maps_back(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 400; seed++) {
        boxlp_model *model = model_random_small(seed, 10, 6), *polyhedron = NULL, *map = NULL;
        boxlp_result *result = screen_verified(&serial, model, &OPTIONS_DEFAULT, ROUTE_AUTO, seed),
                     *again = NULL;
        bool empty = result->outcome == BOXLP_OUTCOME_INFEASIBLE;
        assert_int_equal(similar_model(&serial, model, result, &polyhedron, &map),
                         empty ? BOXLP_ERROR_ARGUMENT : BOXLP_OK);
        if (!empty) {
            again = screen_verified(&serial, polyhedron, &OPTIONS_DEFAULT, ROUTE_AUTO, seed);
            assert_int_equal(polyhedron->columns, result->screening.dimension);
            assert_int_equal(again->screening.dimension, polyhedron->columns);
            assert_int_equal(count_status(again, BOXLP_SIDE_FACET), polyhedron->rows);
            assert_same_optimum(model, polyhedron, map);
        }
        result_destroy(&result);
        result_destroy(&again);
        model_destroy(&model);
        model_destroy(&polyhedron);
        model_destroy(&map);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_impleq_example),
                                       cmocka_unit_test(the_redinq_example),
                                       cmocka_unit_test(the_tolerance_is_a_distance),
                                       cmocka_unit_test(a_bound_stays_before_a_row_and_then_the_first_row),
                                       cmocka_unit_test(the_similar_representation_is_full_and_maps_back)};
    context_init(&serial, COMM_SERIAL);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
