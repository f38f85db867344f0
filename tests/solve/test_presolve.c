/* What presolve hands back must be optimal as it stands: the solver's last pass would hide a fault. */
#include "src/model/presolve/presolve.h"
#include "src/solve/simplex/simplex.h"
#include "tests/solve/known_lps.h"
#include "tests/support/check.h"

static void check_undone(const known_lp *lp, const presolver *p, const solution *smaller)
{
    const boxlp_model *model = lp->model;
    solution s;
    assert_true(presolve_undo(p, smaller, &s));
    s.objective = model->offset + row_dot((matrix_row){model->columns, NULL, model->cost}, s.x);
    for (int j = 0; j < model->columns; j++)
        s.col_dual[j] *= model->maximise ? -1 : 1;
    for (int i = 0; i < model->rows; i++)
        s.row_dual[i] *= model->maximise ? -1 : 1;
    known_assert_answer(lp, "undone", BOXLP_OUTCOME_OPTIMAL, &s);
    solution_release(&s);
}

static void keeps_the_outcome_and_restores_an_optimal_basis(void **state)
{
    (void)state;
    boxlp_context ctx;
    context_init(&ctx, COMM_SERIAL);
    int64_t rows_before = 0, rows_after = 0;
    for (uint64_t seed = 0; seed < 6000; seed++) {
        known_lp lp = known_by_construction(seed, seed % 10 ? 12 : 70, seed % 8 ? 16 : 300);
        presolver *p;
        assert_true(presolve_run(lp.model, &p));
        const boxlp_model *smaller = p ? presolve_smaller_model(p) : lp.model;
        rows_before += lp.model->rows;
        rows_after += smaller->rows;
        simplex_answer answer;
        assert_int_equal(simplex_solve(&ctx, smaller, &(simplex_request){0}, &answer), BOXLP_OK);
        assert_int_equal(answer.outcome, lp.outcome);
        if (p && answer.outcome == BOXLP_OUTCOME_OPTIMAL)
            check_undone(&lp, p, &answer.found);
        solution_release(&answer.found);
        presolve_destroy(&p);
        model_destroy(&lp.model);
    }
    assert_true(rows_after < rows_before / 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(keeps_the_outcome_and_restores_an_optimal_basis)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
