#include "src/basis/min_weight.h"
#include "src/solve/box/pairs.h"
#include "src/solve/solve_check.h"
#include "tests/solve/solve_trials.h"
#include "tests/support/check.h"
#include "tests/support/fixtures.h"

static boxlp_context ctx;

static boxlp_result *solve_with(const boxlp_model *model, method chosen)
{
    return trial_solve(&ctx, model, trial_options(chosen, FACTOR_AUTO), NULL);
}

static void all_methods_agree_on(const boxlp_model *model)
{
    for (method chosen = METHOD_AUTO; chosen <= METHOD_ELLIPSOID; chosen++) {
        boxlp_result *result = solve_with(model, chosen);
        result_destroy(&result);
    }
}

static void awkward_models_agree_across_methods(void **state)
{
    (void)state;
    int outcomes[BOXLP_OUTCOME_STOPPED] = {0}, fallbacks = 0;
    for (uint64_t seed = 0; seed < 2000; seed++) {
        boxlp_model *model = trial_awkward(seed);
        for (method chosen = METHOD_BOX; chosen <= METHOD_ELLIPSOID; chosen++) {
            if (chosen == METHOD_ELLIPSOID && model->columns > 10)
                continue;
            boxlp_result *result =
                trial_solve(&ctx, model, trial_options(chosen, (factor_kind)(seed % 3)), NULL);
            outcomes[result->outcome]++;
            fallbacks += result->outcome == BOXLP_OUTCOME_OPTIMAL && result->fallback[0];
            result_destroy(&result);
        }
        model_destroy(&model);
    }
    for (int outcome = BOXLP_OUTCOME_OPTIMAL; outcome <= BOXLP_OUTCOME_UNBOUNDED; outcome++)
        assert_true(outcomes[outcome] > 700);
    assert_true(fallbacks < outcomes[BOXLP_OUTCOME_OPTIMAL] / 100);
}

/* From the Box method's far iterates, rounding once made these look feasible, and so unbounded. */
static void infeasible_models_with_a_ray_stay_infeasible(void **state)
{
    (void)state;
    const uint64_t seeds[] = {3562, 7787, 7922, 8320, 11377};
    for (size_t k = 0; k < sizeof seeds / sizeof *seeds; k++) {
        boxlp_model *model = trial_awkward(seeds[k]);
        boxlp_result *result = solve_with(model, METHOD_BOX);
        assert_int_equal(result->outcome, BOXLP_OUTCOME_INFEASIBLE);
        result_destroy(&result);
        model_destroy(&model);
    }
}

/* At a vertex on such bounds, rounding once hid that no point is feasible. */
static void huge_bounds_change_no_verdict(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 400; seed++) {
        boxlp_model *model = trial_awkward(seed);
        boxlp_result *plain = solve_with(model, METHOD_AUTO);
        for (int j = 0; j < model->columns; j++) {
            model->col_lower[j] = fmax(model->col_lower[j], -1e18);
            model->col_upper[j] = fmin(model->col_upper[j], 1e18);
        }
        for (method chosen = METHOD_BOX;
             chosen <= METHOD_BARRIER && plain->outcome != BOXLP_OUTCOME_UNBOUNDED; chosen++) {
            boxlp_result *result = solve_with(model, chosen);
            assert_int_equal(result->outcome, plain->outcome);
            assert_close(result->solution.objective, plain->solution.objective, 1e-8);
            result_destroy(&result);
        }
        result_destroy(&plain);
        model_destroy(&model);
    }
}

static void models_without_rows_or_columns(void **state)
{
    (void)state;
    const int sizes[][2] = {{0, 0}, {3, 0}, {300, 0}, {0, 3}, {0, 300}};
    for (size_t k = 0; k < sizeof sizes / sizeof *sizes; k++)
        for (int limit = -1; limit <= 1; limit += 2) {
            boxlp_model *model = model_create(sizes[k][0], sizes[k][1], MATRIX_DENSE);
            if (model->rows > 0)
                model->row_upper[1] = limit;
            if (model->columns > 0) {
                model->col_upper[1] = 4;
                model->cost[1] = limit;
            }
            all_methods_agree_on(model);
            model_destroy(&model);
        }
}

static void klee_minty_and_beale_end(void **state)
{
    (void)state;
    enum { D = 12 };
    boxlp_model *cube = model_create(D, D, MATRIX_DENSE);
    for (int i = 0; i < D; i++) {
        for (int j = 0; j <= i; j++)
            cube->a.value[i * D + j] = j == i ? 1 : ldexp(2, i - j);
        cube->row_upper[i] = pow(5, i + 1);
        cube->col_lower[i] = 0;
        cube->cost[i] = -ldexp(1, D - 1 - i);
    }
    all_methods_agree_on(cube);
    model_destroy(&cube);

    const double table[] = {0.25, -60, -0.04, 9, 0, 0.5, -90, -0.02, 3, 0, 0, 0, 1, 0, 1};
    boxlp_model *beale = model_from_inequalities(3, 4, table);
    COPY(beale->cost, ((double[]){-0.75, 150, -0.02, 6}), 4);
    CLEAR(beale->col_lower, 4);
    all_methods_agree_on(beale);
    model_destroy(&beale);
}

static void interior_methods_do_the_work_themselves(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 4; seed++) {
        boxlp_model *models[] = {trial_shell(seed, 400, 7), trial_shell(seed, 15000, 9),
                                 trial_wide(seed, 8, 3000, false), trial_wide(seed, 8, 3000, true)};
        for (int k = 0; k < 4; k++) {
            if (seed == 3)
                model_make_sparse(models[k]);
            for (method chosen = METHOD_BOX; chosen <= (k == 0 ? METHOD_ELLIPSOID : METHOD_BARRIER);
                 chosen++) {
                boxlp_result *result = solve_with(models[k], chosen);
                assert_string_equal(result->fallback, "");
                if (chosen != METHOD_SIMPLEX)
                    assert_in_range(result->iterations.simplex, 0, 1);
                if (chosen == METHOD_BOX)
                    assert_in_range(result->iterations.box, 4, 400);
                assert_int_equal(strstr(result->method, "bounded") != NULL, chosen == METHOD_BOX && k >= 2);
                result_destroy(&result);
            }
            model_destroy(&models[k]);
        }
    }
}

/* The paper's own settings stop short of the optimum. */
static void a_jammed_box_is_finished_by_pivots(void **state)
{
    (void)state;
    boxlp_model *model = trial_shell(1, 1500, 30);
    boxlp_options options = trial_options(METHOD_BOX, FACTOR_AUTO);
    options.theta = 0.9;
    options.mu = 1;
    boxlp_result *result = trial_solve(&ctx, model, options, NULL);
    assert_true(result->iterations.box > 0 && result->iterations.simplex > 0);
    assert_string_equal(result->fallback, "");
    result_destroy(&result);
    model_destroy(&model);
}

static void a_tall_model_takes_few_passes(void **state)
{
    (void)state;
    boxlp_model *model = trial_shell(2, 60000, 10);
    boxlp_result *result = solve_with(model, METHOD_AUTO);
    assert_true(result->passes >= 1 && result->passes < 3);
    result_destroy(&result);
    model_destroy(&model);
}

static void auto_turns_to_the_barrier_when_the_basis_grows(void **state)
{
    (void)state;
    boxlp_model *model = trial_shell(3, 1300, 270);
    for (int j = 0; j < model->columns; j++) {
        model->col_lower[j] = -100;
        model->col_upper[j] = 100;
    }
    boxlp_options options = OPTIONS_DEFAULT;
    boxlp_result *result = NULL;
    assert_int_equal(solve_model(&ctx, model, &options, NULL, &result), BOXLP_OK);
    assert_int_equal(result->outcome, BOXLP_OUTCOME_OPTIMAL);
    assert_int_equal(solve_check(&ctx, model, result->outcome, &result->solution, 1e-9), BOXLP_OK);
    assert_true(result->iterations.simplex > 0 && result->iterations.barrier > 0 && result->fallback[0]);
    result_destroy(&result);
    model_destroy(&model);
}

static void the_barrier_copes_with_nearly_dependent_columns(void **state)
{
    (void)state;
    enum { M = 800, N = 130 };
    boxlp_model *model = trial_shell(6, M, N);
    for (int i = 0; i <= M; i++) {
        double *row = i < M ? model->a.value + i * N : model->cost;
        for (int j = 1; j < N; j += 2)
            row[j] = row[j - 1] + 1e-4 * row[j];
    }
    boxlp_result *result = solve_with(model, METHOD_BARRIER);
    assert_string_equal(result->fallback, "");
    assert_in_range(result->iterations.barrier, 5, 25);
    result_destroy(&result);
    model_destroy(&model);
}

/* One row in all of A decides: it ends a line, ends a ray, or contradicts the others. */
static void a_single_row_of_a_tall_model_is_found(void **state)
{
    (void)state;
    for (int kind = 0; kind < 3; kind++)
        for (int lone = 1234; lone < 20000; lone += 6001) {
            boxlp_model *model = trial_shell(4, 20000, 4);
            for (int i = 0; i < 20000; i++) {
                model->row_upper[i] -= 3 * model->a.value[4 * i + 3];
                model->a.value[4 * i + 3] = i == lone && kind < 2;
            }
            model->cost[3] = kind == 1 ? -1 : 0;
            model->row_upper[lone] = kind == 2 ? -1000 : 1000;
            for (method chosen = METHOD_BOX; chosen <= METHOD_BARRIER; chosen++) {
                boxlp_result *result = solve_with(model, chosen);
                assert_int_equal(result->outcome,
                                 kind == 2 ? BOXLP_OUTCOME_INFEASIBLE : BOXLP_OUTCOME_OPTIMAL);
                assert_true(kind == 2 || result->solution.row_basis[lone] == BOXLP_AT_UPPER);
                result_destroy(&result);
            }
            model_destroy(&model);
        }
}

/* Part II, section 3: the weights (5, 8, 6 | 9, 4, 7) become (9, 8, 7), the pairs 2 and 3 are basic, and of
 * the first pair the unprimed, lighter one. */
static void the_worked_example_of_part_two(void **state)
{
    (void)state;
    const double columns[] = {5, 1, 2, 2, 3, 4}, w[] = {5, 8, 6, 9, 4, 7};
    arena pool = {0};
    pairs p = pairs_new(&pool, 3);
    for (int j = 0; j < 3; j++) {
        p.upper[j] = p.norm[j] = 1;
        p.d[j] = w[j] - w[3 + j];
        p.excess[j] = fmin(w[j], w[3 + j]);
    }
    pairs_weigh(&p);
    assert_memory_equal(p.weight, ((double[]){9, 8, 7}), 3 * sizeof(double));
    assert_close(pair_bound(p.d[0], 0, 1, 0), 1, 0);

    min_weight chooser;
    weighed_rows weighed = {.rows = {.columns = 2, .value = columns, .count = 3},
                            .norm = p.norm,
                            .weight = p.weight,
                            .unit_weight = (double[]){INFINITY, INFINITY}};
    assert_int_equal(min_weight_start(&chooser, &ctx, FACTOR_DENSE, 2, 3, 1e-9, true), BOXLP_OK);
    assert_int_equal(min_weight_update(&chooser, &weighed), BOXLP_OK);
    assert_int_equal(1 << chooser.slot_place[0] | 1 << chooser.slot_place[1], 6);
    min_weight_release(&chooser);
    arena_release(&pool);
}

int main(void)
{
    context_init(&ctx, COMM_SERIAL);
    const struct CMUnitTest tests[] = {cmocka_unit_test(awkward_models_agree_across_methods),
                                       cmocka_unit_test(infeasible_models_with_a_ray_stay_infeasible),
                                       cmocka_unit_test(huge_bounds_change_no_verdict),
                                       cmocka_unit_test(auto_turns_to_the_barrier_when_the_basis_grows),
                                       cmocka_unit_test(models_without_rows_or_columns),
                                       cmocka_unit_test(klee_minty_and_beale_end),
                                       cmocka_unit_test(interior_methods_do_the_work_themselves),
                                       cmocka_unit_test(a_jammed_box_is_finished_by_pivots),
                                       cmocka_unit_test(a_tall_model_takes_few_passes),
                                       cmocka_unit_test(the_barrier_copes_with_nearly_dependent_columns),
                                       cmocka_unit_test(a_single_row_of_a_tall_model_is_found),
                                       cmocka_unit_test(the_worked_example_of_part_two)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
