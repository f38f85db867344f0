/* solve_check takes true certificates and refuses spoilt ones, however rows are scaled and dealt out. */
#include "src/solve/solve_check.h"
#include "tests/support/check.h"
#include "tests/support/fixtures.h"

static boxlp_context ctx;
static const double scales[] = {1e-12, 1, 1e12};

/* The rows s (x + y) <= 2 s and x - y <= 0, over free columns; the objective x is maximised. */
static boxlp_model *wedge(double s)
{
    const double table[] = {s, s, 2 * s, 1, -1, 0};
    boxlp_model *model = model_from_inequalities(2, 2, table);
    model->maximise = true;
    model->cost[0] = 1;
    return model;
}

static bool passes(const boxlp_model *whole, boxlp_outcome outcome, solution found)
{
    boxlp_model *share = model_share(&ctx, whole);
    found.row_dual = found.row_dual ? found.row_dual + share->first_row : NULL;
    found.farkas = found.farkas ? found.farkas + share->first_row : NULL;
    boxlp_status status = solve_check(&ctx, share, outcome, &found, 1e-7);
    model_destroy(&share);
    assert_true(status == BOXLP_OK || (status == BOXLP_ERROR_NUMERIC && ctx.message[0]));
    return status == BOXLP_OK;
}

static bool is_optimum(const boxlp_model *model, double x, double y, double dual, double objective)
{
    double point[] = {x, y}, row_dual[] = {dual, 0.5}, col_dual[2] = {0};
    return passes(model, BOXLP_OUTCOME_OPTIMAL,
                  (solution){.objective = objective, .x = point, .row_dual = row_dual, .col_dual = col_dual});
}

static void checks_optima(void **state)
{
    (void)state;
    for (int k = 0; k < 3; k++) {
        boxlp_model *model = wedge(scales[k]);
        double dual = 0.5 / scales[k];
        assert_true(is_optimum(model, 1, 1, dual, 1));
        assert_true(is_optimum(model, 1, 1 + 1e-8, dual, 1));
        assert_false(is_optimum(model, 1, 1 + 1e-6, dual, 1));
        assert_false(is_optimum(model, 0.999, 1, dual, 0.999));
        assert_false(is_optimum(model, 1, 1, 1.00001 * dual, 1));
        assert_false(is_optimum(model, 1, 1, dual, 1.00001));
        assert_false(is_optimum(model, 1, NAN, dual, 1));
        assert_false(is_optimum(model, 1, 1, NAN, 1));
        assert_false(passes(model, BOXLP_OUTCOME_OPTIMAL, (solution){0}));
        model->maximise = false;
        assert_false(is_optimum(model, 1, 1, dual, 1));
        model_destroy(&model);
    }
}

static bool is_farkas(const boxlp_model *model, double first, double second)
{
    return passes(model, BOXLP_OUTCOME_INFEASIBLE, (solution){.farkas = (double[]){first, second}});
}

static void checks_farkas_vectors(void **state)
{
    (void)state;
    for (int k = 0; k < 3; k++) {
        boxlp_model *model = wedge(scales[k]);
        double weight = 1 / scales[k];
        model->col_lower[0] = 1;
        assert_false(is_farkas(model, weight, 1));
        model->col_lower[0] = 1.001;
        assert_true(is_farkas(model, weight, 1));
        assert_false(is_farkas(model, weight, 1.0001));
        assert_false(is_farkas(model, -weight, -1));
        assert_false(is_farkas(model, 0, 0));
        model->col_upper[0] = 1;
        assert_true(is_farkas(model, 0, 0));
        model_destroy(&model);
    }
}

static bool is_ray(const boxlp_model *model, double x, double dx, double dy)
{
    return passes(model, BOXLP_OUTCOME_UNBOUNDED,
                  (solution){.x = (double[]){x, 0}, .ray = (double[]){dx, dy}});
}

static void checks_rays(void **state)
{
    (void)state;
    for (int k = 0; k < 3; k++) {
        boxlp_model *model = wedge(scales[k]);
        assert_false(is_ray(model, 0, -1, 1));
        model->maximise = false;
        assert_true(is_ray(model, 0, -1, 1));
        assert_false(is_ray(model, 0, -1, 1.000001));
        assert_false(is_ray(model, 1, -1, 1));
        assert_false(is_ray(model, 0, 0, 0));
        model->col_upper[1] = 5;
        assert_false(is_ray(model, 0, -1, 1));
        model_destroy(&model);
    }
}

static void refuses_a_point_too_far_out_to_check(void **state)
{
    (void)state;
    const double empty_strip[] = {1, -1, -1, -1, 1, -1};
    boxlp_model *model = model_from_inequalities(2, 2, empty_strip);
    model->cost[0] = -1;
    solution found = {.x = (double[]){1e25, 1e25}, .ray = (double[]){1, 1}};
    assert_false(passes(model, BOXLP_OUTCOME_UNBOUNDED, found));
    model_destroy(&model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(checks_optima),
        cmocka_unit_test(checks_farkas_vectors),
        cmocka_unit_test(checks_rays),
        cmocka_unit_test(refuses_a_point_too_far_out_to_check),
    };
    world_open(&ctx);
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    world_close(&ctx);
    return failures;
}
