/* The worked examples and exercises of Lee, "Linear Programming Notes". */
#include "tests/support/check.h"
#include "tests/support/fixtures.h"
#include "tests/support/proving.h"
#include "tests/support/shapes.h"

static boxlp_context ctx;
static const double system_one[] = {1, -2, -2, 1, 1, 3, 1, 0, 2, -2, 1, 0, -1, 0, -1, 0, 8, 15};

static void section_4_2_leaves_an_interval(void **state)
{
    (void)state;
    boxlp_model *model = model_from_inequalities(6, 2, system_one);
    for (int exact = 0; exact < 2; exact++) {
        description shadow = projected(&ctx, model, (int[]){1}, 1, exact);
        assert_int_equal(shadow.facets, 2);
        assert_true(has_row(shadow.model, (double[]){-2, -3}));
        assert_true(has_row(shadow.model, (double[]){8, 15}));
        description_release(&shadow);
    }
    model_destroy(&model);
}

static void section_4_3_substitutes_back(void **state)
{
    (void)state;
    boxlp_model *model = model_from_inequalities(6, 2, system_one);
    model->col_lower[1] = model->col_upper[1] = 1.5;
    for (int exact = 0; exact < 2; exact++) {
        description shadow = projected(&ctx, model, (int[]){0}, 1, exact);
        assert_int_equal(shadow.result->screening.dimension, 0);
        assert_int_equal(shadow.model->rows, 1);
        assert_close(shadow.model->row_upper[0] / shadow.model->a.value[0], 1, 1e-15);
        description_release(&shadow);
    }
    model_destroy(&model);
}

static void section_4_4_is_infeasible(void **state)
{
    (void)state;
    boxlp_model *model = model_from_inequalities(6, 2, system_one);
    model->row_upper[5] = 11;
    const double multipliers[] = {4, 0, 0, 0, 4, 1};
    for (int exact = 0; exact < 2; exact++) {
        description shadow = projected(&ctx, model, (int[]){1}, 1, exact);
        assert_null(shadow.model);
        assert_int_equal(shadow.result->outcome, BOXLP_OUTCOME_INFEASIBLE);
        assert_verified(&ctx, model, shadow.result, (uint64_t)exact);
        const double *farkas = shadow.result->solution.farkas;
        for (int i = 0; exact && i < 6; i++)
            assert_true((farkas[i] > 0) || multipliers[i] == 0);
        description_release(&shadow);
    }
    model_destroy(&model);
}

static void assert_vertices(boxlp_model *model, int count, const double *vertices)
{
    for (int j = 0; j < model->columns; j++)
        model->col_lower[j] = 0;
    for (int exact = 0; exact < 2; exact++) {
        description found = enumerated(&ctx, model, exact);
        assert_int_equal(found.vertices, count);
        assert_int_equal(found.rays + found.lines, 0);
        for (int k = 0; k < count; k++)
            assert_true(has_row(found.model, vertices + k * (model->columns + 1)));
        description_release(&found);
    }
    model_destroy(&model);
}

static void exercise_3_42(void **state)
{
    (void)state;
    assert_vertices(model_from_inequalities(3, 2, (double[]){1, 2, 120, 1, 1, 70, 2, 1, 100}), 5,
                    (double[]){0, 0, 1, 50, 0, 1, 30, 40, 1, 20, 50, 1, 0, 60, 1});
}

static void exercise_3_43(void **state)
{
    (void)state;
    assert_vertices(model_from_inequalities(3, 3, (double[]){1, 1, 0, 1, 1, 0, 1, 1, 0, 1, 1, 1}), 5,
                    (double[]){0, 0, 0, 1, 1, 0, 0, 1, 0, 1, 0, 1, 0, 0, 1, 1, 0.5, 0.5, 0.5, 1});
}

static void exercise_3_44_has_the_permutations(void **state)
{
    (void)state;
    boxlp_model *model = model_create(6, 9, MATRIX_DENSE);
    double vertices[6][10] = {{0}};
    for (int i = 0; i < 6; i++) {
        model->row_lower[i] = model->row_upper[i] = vertices[i][9] = 1;
        for (int k = 0; k < 3; k++) {
            model->a.value[9 * i + (i < 3 ? 3 * i + k : 3 * k + i - 3)] = 1;
            vertices[i][3 * k + (i + (i < 3 ? k : 2 * k)) % 3] = 1;
        }
    }
    assert_vertices(model, 6, (const double *)vertices);
}

int main(void)
{
    context_init(&ctx, COMM_SERIAL);
    const struct CMUnitTest tests[] = {cmocka_unit_test(section_4_2_leaves_an_interval),
                                       cmocka_unit_test(section_4_3_substitutes_back),
                                       cmocka_unit_test(section_4_4_is_infeasible),
                                       cmocka_unit_test(exercise_3_42),
                                       cmocka_unit_test(exercise_3_43),
                                       cmocka_unit_test(exercise_3_44_has_the_permutations)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
