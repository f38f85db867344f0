/* simplex_solve from every kind of start, against answers known beforehand. */
#include "kernels/memory.h"
#include "kernels/random.h"
#include "src/solve/simplex/simplex.h"
#include "tests/solve/known_lps.h"
#include "tests/support/check.h"
#include "tests/support/fixtures.h"

enum { MOST = 200 };

static simplex_answer solve(const boxlp_model *model, simplex_request request)
{
    boxlp_context ctx;
    context_init(&ctx, COMM_SERIAL);
    simplex_answer answer;
    if (simplex_solve(&ctx, model, &request, &answer) != BOXLP_OK)
        fail_msg("%s", ctx.message);
    return answer;
}

static int64_t check_start(const known_lp *lp, const char *name, simplex_request request)
{
    simplex_answer answer = solve(lp->model, request);
    known_assert_answer(lp, name, answer.outcome, &answer.found);
    solution_release(&answer.found);
    return answer.pivots;
}

/* The random bases are mostly singular and of the wrong size, and the random points infeasible. */
static void check_all_starts(known_lp lp)
{
    uint64_t state = lp.seed;
    signed char basis[2 * MOST];
    double point[MOST];
    for (int k = 0; k < 2 * MOST; k++)
        basis[k] = (signed char)MAX(0, random_between(&state, -2, BOXLP_HELD));
    for (int j = 0; j < lp.model->columns; j++)
        point[j] = (lp.seed % 9 == 8 ? 1e25 : 3) * random_normal(&state);
    if (lp.seed % 2)
        model_make_sparse(lp.model);
    check_start(&lp, "cold", (simplex_request){0});
    check_start(&lp, "presolved", (simplex_request){.presolve = true});
    check_start(&lp, "from a basis", (simplex_request){.row_basis = basis, .col_basis = basis + MOST});
    check_start(&lp, "from a point", (simplex_request){.point = point});
    check_start(&lp, "from both",
                (simplex_request){.row_basis = basis, .col_basis = basis + MOST, .point = point});
    model_destroy(&lp.model);
}

static void agrees_with_brute_force(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 2000; seed++)
        check_all_starts(known_by_brute_force(seed));
}

static void finds_planted_answers_however_they_are_scaled(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 2000; seed++) {
        int most = seed % 50 == 0 ? MOST : seed % 5 == 0 ? 60 : 15;
        known_lp lp = known_by_construction(seed, most, most);
        known_scale_badly(&lp, 4.0 * (double)(seed % 3), seed % 7 < 3 ? 4 : 0);
        if (seed % 11 == 0)
            known_bound_far_away(&lp, 1e13);
        check_all_starts(lp);
    }
}

/* No scaling tames these entries, and nearly every side passes through one point, up to rounding. */
static boxlp_model *barely_feasible_model(uint64_t seed)
{
    boxlp_model *model = known_by_construction(seed, 30, 30).model;
    double x[MOST];
    for (int j = 0; j < model->columns; j++) {
        model->col_lower[j] = fmax(model->col_lower[j], -1e3);
        model->col_upper[j] = fmin(model->col_upper[j], 1e3);
        x[j] = fmin(fmax(random_normal(&seed), model->col_lower[j]), model->col_upper[j]);
    }
    for (int64_t k = 0; k < matrix_entries(&model->a); k++)
        model->a.value[k] *= pow(10, 8 * random_uniform(&seed) - 4);
    for (int i = 0; i < model->rows; i++) {
        double activity = row_dot(matrix_get_row(&model->a, i), x);
        model->row_lower[i] = isfinite(model->row_lower[i]) ? activity : -INFINITY;
        model->row_upper[i] = isfinite(model->row_upper[i]) ? activity : INFINITY;
    }
    return model;
}

/* The objective is ill-determined here, so the certificate alone is checked. */
static void proves_an_optimum_of_a_barely_feasible_model(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 500; seed++) {
        boxlp_model *model = barely_feasible_model(seed);
        simplex_answer answer = solve(model, (simplex_request){.presolve = true});
        known_lp lp = {seed, model, BOXLP_OUTCOME_OPTIMAL, answer.found.objective};
        known_assert_answer(&lp, "presolved", answer.outcome, &answer.found);
        solution_release(&answer.found);
        model_destroy(&model);
    }
}

static void ends_on_cycling_examples_and_klee_minty(void **state)
{
    (void)state;
    for (int which = 0; which < KNOWN_CYCLING_EXAMPLES; which++)
        check_all_starts(known_cycling_example(which));
    for (int n = 2; n <= 60; n++) {
        known_lp cubes[] = {known_klee_minty(n, 2, 5), known_klee_minty(MIN(n, 30), 10, 100)};
        for (int k = 0; k < 2; k++) {
            assert_true(check_start(&cubes[k], "cold", (simplex_request){0}) <= 10 * n);
            check_start(&cubes[k], "presolved", (simplex_request){.presolve = true});
            model_destroy(&cubes[k].model);
        }
    }
}

/* Nearly every reduced cost ties, and bound flips among ties once went round in a cycle. */
static void ends_when_bounded_columns_tie(void **state)
{
    (void)state;
    enum { ROWS = 40, COLUMNS = 4000 };
    for (uint64_t trial = 0; trial < 4; trial++) {
        uint64_t seed = trial;
        known_lp lp = {trial, model_create(ROWS, COLUMNS, MATRIX_DENSE), BOXLP_OUTCOME_OPTIMAL, ROWS / 5.0};
        for (int j = 0; j < COLUMNS; j++) {
            for (int k = 0; k < 5; k++)
                lp.model->a.value[random_between(&seed, 0, ROWS - 1) * COLUMNS + j]++;
            lp.model->col_lower[j] = 0;
            lp.model->col_upper[j] = 0.01;
            lp.model->cost[j] = 1;
        }
        for (int i = 0; i < ROWS; i++)
            lp.model->row_lower[i] = 1;
        assert_true(check_start(&lp, "cold", (simplex_request){.pivot_limit = 100 * ROWS}) < 20 * ROWS);
        model_destroy(&lp.model);
    }
}

static simplex_request from_basis_of(const simplex_answer *answer)
{
    return (simplex_request){.row_basis = answer->found.row_basis, .col_basis = answer->found.col_basis};
}

static void a_stopped_run_goes_on_and_a_finished_one_stays(void **state)
{
    (void)state;
    int stops = 0;
    for (uint64_t seed = 0; seed < 200; seed++) {
        known_lp lp = known_by_construction(seed, 60, 60);
        simplex_answer first = solve(lp.model, (simplex_request){.presolve = seed % 2, .pivot_limit = 3});
        if (first.outcome == BOXLP_OUTCOME_STOPPED) {
            stops++;
            assert_int_equal(first.pivots, 3);
            check_start(&lp, "resumed", from_basis_of(&first));
        }
        simplex_answer whole = solve(lp.model, (simplex_request){0});
        assert_int_equal(check_start(&lp, "again", (simplex_request){0}), whole.pivots);
        if (whole.outcome == BOXLP_OUTCOME_OPTIMAL)
            assert_int_equal(check_start(&lp, "warm", from_basis_of(&whole)), 0);
        solution_release(&first.found);
        solution_release(&whole.found);
        model_destroy(&lp.model);
    }
    assert_true(stops > 50);
}

static void heeds_a_stop_request(void **state)
{
    (void)state;
    known_lp lp = known_klee_minty(10, 2, 5);
    boxlp_context ctx;
    context_init(&ctx, COMM_SERIAL);
    ctx.stop_requested = true;
    simplex_answer answer;
    assert_int_equal(simplex_solve(&ctx, lp.model, &(simplex_request){0}, &answer), BOXLP_OK);
    assert_int_equal(answer.outcome, BOXLP_OUTCOME_STOPPED);
    assert_int_equal(answer.pivots, 0);
    check_start(&lp, "resumed", from_basis_of(&answer));
    solution_release(&answer.found);
    model_destroy(&lp.model);
}

static void holds_a_column_only_along_a_line(void **state)
{
    (void)state;
    const double strip[] = {1, 1, 0, 4, -1, -1, 0, -2, 0, 0, 1, 7};
    boxlp_model *model = model_from_inequalities(3, 3, strip);
    for (int presolve = 0; presolve < 2; presolve++) {
        simplex_answer answer = solve(model, (simplex_request){.presolve = presolve});
        const signed char *basis = answer.found.col_basis;
        assert_int_equal((basis[0] == BOXLP_HELD) + (basis[1] == BOXLP_HELD), 1);
        assert_int_equal(basis[2], BOXLP_INACTIVE);
        assert_close(answer.found.x[2], 7, 0);
        solution_release(&answer.found);
    }
    model_destroy(&model);
}

static void copes_with_empty_models_and_crossed_limits(void **state)
{
    (void)state;
    for (int shape = 0; shape < 4; shape++)
        check_all_starts(
            (known_lp){0, model_create(shape / 2, shape % 2, MATRIX_DENSE), BOXLP_OUTCOME_OPTIMAL, 0});
    for (int fault = 0; fault < 3; fault++) {
        boxlp_model *model = model_create(1, fault > 0, MATRIX_DENSE);
        *(fault < 2 ? model->row_lower : model->col_lower) = 1;
        if (fault > 0)
            *(fault < 2 ? model->row_upper : model->col_upper) = 0;
        check_all_starts((known_lp){0, model, BOXLP_OUTCOME_INFEASIBLE, 0});
    }
}

static void the_tolerance_decides_a_near_miss_at_any_scale(void **state)
{
    (void)state;
    for (int digits = -9; digits <= 9; digits += 3) {
        double s = pow(10, digits), table[] = {s, s, s, -1, -1, -1 - 1e-6};
        boxlp_model *model = model_from_inequalities(2, 2, table);
        for (int loose = 0; loose < 4; loose++) {
            simplex_answer answer =
                solve(model, (simplex_request){.tolerance = loose % 2 ? 1e-5 : 1e-7, .presolve = loose > 1});
            assert_int_equal(answer.outcome, loose % 2 ? BOXLP_OUTCOME_OPTIMAL : BOXLP_OUTCOME_INFEASIBLE);
            solution_release(&answer.found);
        }
        model_destroy(&model);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(agrees_with_brute_force),
        cmocka_unit_test(finds_planted_answers_however_they_are_scaled),
        cmocka_unit_test(proves_an_optimum_of_a_barely_feasible_model),
        cmocka_unit_test(ends_on_cycling_examples_and_klee_minty),
        cmocka_unit_test(ends_when_bounded_columns_tie),
        cmocka_unit_test(a_stopped_run_goes_on_and_a_finished_one_stays),
        cmocka_unit_test(heeds_a_stop_request),
        cmocka_unit_test(holds_a_column_only_along_a_line),
        cmocka_unit_test(copes_with_empty_models_and_crossed_limits),
        cmocka_unit_test(the_tolerance_decides_a_near_miss_at_any_scale),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
