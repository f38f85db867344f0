/* Models written and read back across ranks. */
#include "io/model_file.h"
#include "kernels/random.h"
#include "src/model/generate.h"
#include "tests/io/scratch.h"
#include "tests/support/check.h"
#include "tests/support/fixtures.h"

#include <stdlib.h>
#include <string.h>

static boxlp_context ctx, alone;

static boxlp_model *through(const boxlp_model *model, const char *name, bool exact)
{
    boxlp_model *again = NULL;
    if (model_write(&ctx, model, scratch_path(name)) != BOXLP_OK ||
        model_read(&ctx, scratch_path(name), exact, &again) != BOXLP_OK)
        fail_msg("%s", ctx.message);
    assert_true(again->a.rows <= again->rows / ctx.group.size + 1);
    return again;
}

/* The violations of all sides at a point, summed: the same however a format splits them into rows. */
static double total_violation(const boxlp_model *model, uint64_t seed)
{
    double x[16], sum = 0, of_rows = 0;
    for (int j = 0; j < model->columns; j++) {
        x[j] = 20 * random_normal(&seed);
        sum += fmax(0, model->col_lower[j] - x[j]) + fmax(0, x[j] - model->col_upper[j]);
    }
    for (int64_t i = 0; i < model->a.rows; i++) {
        double activity = row_dot(matrix_get_row(&model->a, i), x);
        of_rows += fmax(0, model->row_lower[i] - activity) + fmax(0, activity - model->row_upper[i]);
    }
    return sum + comm_scalar(&ctx.group, COMM_SUM, of_rows);
}

static bool has_crossed_row(const boxlp_model *model)
{
    for (int64_t i = 0; i < model->a.rows; i++)
        if (model->row_lower[i] > model->row_upper[i])
            return true;
    return false;
}

static void random_models_keep_their_meaning(void **state)
{
    (void)state;
    const char *names[] = {"a.h5", "a.MPS.gz", "a.lp", "a.ine", "a.csv"};
    for (uint64_t seed = 1; seed <= 20; seed++) {
        boxlp_model *whole = model_random_small(seed, 7, 5);
        for (int64_t k = 0; k < matrix_entries(&whole->a); k++)
            whole->a.value[k] /= 7;
        if (seed % 2)
            model_make_sparse(whole);
        boxlp_model *model = model_share(&ctx, whole);
        for (size_t k = 0; k < sizeof names / sizeof *names; k++) {
            if (k == 1 && has_crossed_row(whole)) {
                assert_int_equal(model_write(&ctx, model, scratch_path(names[k])), BOXLP_ERROR_ARGUMENT);
                continue;
            }
            boxlp_model *again = through(model, names[k], seed % 3 == 0);
            if (k < 2)
                assert_int_equal(model_checksum(&ctx, again), model_checksum(&ctx, model));
            for (int j = 0; k < 4 && j < model->columns; j++)
                assert_true(again->cost[j] == model->cost[j] && again->offset == model->offset);
            for (uint64_t point = 0; point < 4; point++)
                assert_close(total_violation(again, point), total_violation(model, point), 1e-13);
            model_destroy(&again);
        }
        model_destroy(&model);
        model_destroy(&whole);
    }
}

static void names_and_exact_numbers_survive(void **state)
{
    (void)state;
    const char *names[] = {"b.h5.gz", "b.mps", "b.lp", "b.ine", "b.csv"};
    if (ctx.group.rank == 0)
        scratch_text("exact.csv", "name,x,y,b\nfirst,1/3,0.1,1\nsecond,0,-12345678901234567891,2/7\n");
    boxlp_model *model, *whole;
    assert_int_equal(model_read(&ctx, scratch_path("exact.csv"), true, &model), BOXLP_OK);
    for (size_t k = 0; k < sizeof names / sizeof *names; k++) {
        boxlp_model *again = through(model, names[k], true);
        assert_int_equal(model_gather(&ctx, again, &whole), BOXLP_OK);
        assert_string_equal(model_row_name(whole, 1, NULL), "second");
        assert_string_equal(model_column_name(whole, 1, NULL), "y");
        assert_int_equal(mpq_cmp_si(whole->exact.value.at[0], 1, 3), 0);
        assert_int_equal(mpq_cmp_si(whole->exact.row_upper.at[1], 2, 7), 0);
        assert_int_equal(mpz_get_ui(mpq_numref(whole->exact.value.at[whole->exact.value.count - 1])),
                         12345678901234567891U);
        model_destroy(&whole);
        model_destroy(&again);
    }
    model_destroy(&model);
}

static void awkward_names_stay_distinct(void **state)
{
    (void)state;
    if (ctx.group.rank == 0)
        scratch_text(
            "odd.csv",
            "name,a long name,a_long_name,end,b\n=1+1,1,2,3,4\nCOST,5,6,7,8\nCOST,1,0,0,1\n$,0,1,1,9\n");
    boxlp_model *model;
    assert_int_equal(model_read(&ctx, scratch_path("odd.csv"), false, &model), BOXLP_OK);
    for (int k = 0; k < 3; k++) {
        boxlp_model *again = through(model, (const char *[]){"c.mps", "c.lp", "c.csv"}[k], false);
        assert_int_equal(model_checksum(&ctx, again), model_checksum(&ctx, model));
        if (k == 2 && ctx.group.rank == 0)
            assert_string_equal(model_row_name(again, 0, NULL), "=1+1");
        model_destroy(&again);
    }
    model_destroy(&model);
}

/* The text spans many blocks. */
static void generated_models_do_not_depend_on_the_ranks(void **state)
{
    (void)state;
    const struct {
        const char *family, *file;
        int64_t sizes[2];
    } cases[] = {{"shell", "d.csv", {30001, 4}},
                 {"minimax", "d.mps", {5001, 3}},
                 {"grid", "d.h5", {9}},
                 {"klee-minty", "d.lp", {2}}};
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        boxlp_model *model, *whole;
        int count = 1 + (cases[k].sizes[1] > 0);
        assert_int_equal(generate_model(&ctx, cases[k].family, cases[k].sizes, count, 5, &model), BOXLP_OK);
        assert_int_equal(generate_model(&alone, cases[k].family, cases[k].sizes, count, 5, &whole), BOXLP_OK);
        assert_int_equal(model_checksum(&ctx, model), model_checksum(&alone, whole));
        boxlp_model *again = through(model, cases[k].file, false);
        assert_close(total_violation(again, 1), total_violation(model, 1), 1e-12);
        model_destroy(&again);
        model_destroy(&whole);
        model_destroy(&model);
    }
}

/* Only the rank that keeps a row parses its numbers. */
static void a_fault_that_one_rank_sees_reaches_all(void **state)
{
    (void)state;
    enum { ROWS = 200000 };
    for (int bad = 0; bad < ROWS; bad += ROWS - 1) {
        char *text = calloc(ROWS + 10, 4), *end = stpcpy(text, "begin\n200000 2 integer\n");
        for (int i = 0; i < ROWS; i++)
            end = stpcpy(end, i == bad ? "1 ?\n" : "1 1\n");
        stpcpy(end, "end\n");
        if (ctx.group.rank == 0)
            scratch_text("bad.ine", text);
        free(text);
        boxlp_model *model;
        assert_int_equal(model_read(&ctx, scratch_path("bad.ine"), false, &model), BOXLP_ERROR_INPUT);
        assert_non_null(strstr(ctx.message, bad ? "line 200002: '?'" : "line 3: '?'"));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_models_keep_their_meaning),
        cmocka_unit_test(names_and_exact_numbers_survive),
        cmocka_unit_test(awkward_names_stay_distinct),
        cmocka_unit_test(generated_models_do_not_depend_on_the_ranks),
        cmocka_unit_test(a_fault_that_one_rank_sees_reaches_all),
    };
    world_open(&ctx);
    context_init(&alone, COMM_SERIAL);
    scratch_open(&ctx.group);
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    scratch_close(&ctx.group);
    world_close(&ctx);
    return failures;
}
