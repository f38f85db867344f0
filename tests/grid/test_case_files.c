/* MATPOWER cases are read as MATLAB would evaluate them, or refused at the line of the cause. */
#include "tests/io/reading.h"
#include "tests/io/scratch.h"
#include "tests/support/check.h"

#include "io/model_file.h"
#include "kernels/random.h"
#include "src/model/network.h"

#include <glob.h>
#include <stdio.h>
#include <stdlib.h>

/* ring.m has 28 lines. */
#define ADDED_LINE "line 29"

static char *ring, *dialect;

static const char *ring_and(const char *code)
{
    static char text[4096];
    snprintf(text, sizeof text, "%s%s\n", ring, code);
    return text;
}

static void every_spelling_gives_the_same_model(void **state)
{
    (void)state;
    assert_reads_as("case.m", dialect, NULL, ring);
    assert_reads_as("case.m", ring_and("% Z\xfcrich\r\nmpc.bus_name = {'\xe9\xff'};\r"), NULL, ring);
    assert_reads_as("case.m", ring_and("if 1, return, end\nmpc.bus = [];"), NULL, ring);
    assert_reads_as("case.m",
                    ring_and("mpc.bus(5, :) = [7 4 9 0 0]; mpc.gen(3, [1 8 9]) = [7 1 5];\n"
                             "mpc.branch(5:6, [1 2 11]) = [7 10 1; 10 20 0];"),
                    NULL, ring);
    assert_reads_as("unnamed", dialect, NULL, ring);
    assert_reads_as(
        "case.m",
        "function [baseMVA, bus, gen, branch] = old\nbaseMVA = 10; bus = [1 3 5 0 0];\n"
        "gen = [1 0 0 0 0 1 10 1 8 0]; branch = [];",
        NULL, "mpc.baseMVA = 10; mpc.bus = [1 3 5 0 0]; mpc.gen = [1 0 0 0 0 1 10 1 8 0]; mpc.branch = [];");
    assert_non_null(strstr(reading_log(), "no branch has a rating"));
    assert_non_null(strstr(reading_log(), "there is no gencost"));
}

static void expressions_have_matlabs_values(void **state)
{
    (void)state;
    static const struct {
        const char *code;
        double value;
    } known[] = {{"x = 2^3^2", 64},
                 {"x = -2^2", -4},
                 {"x = 2^-1*4", 2},
                 {"x = 8/2/2 - 1 - 1", 0},
                 {"x = numel([1 -2 + 3 , 4 -5])", 4},
                 {"a = 3; x = numel([a (1) a(1) a' a ...\n-a])", 6},
                 {"a = [1 2; 3 4]; x = a(2) * 10 + a(end, 1) + a(1, end) / 10", 33.2},
                 {"a = [1 2; 3 4]; b = a(a > 1); x = b(1)", 3},
                 {"a = 1./[2 4]; x = a(2)", 0.25},
                 {"a = 10:-3:1; a(2) = []; x = a(2)", 4},
                 {"x = length(0:0.1:0.3)", 4},
                 {"x = numel(1:2 + 1)", 3},
                 {"a = [1; 2] + [10 20]; x = a(2, 1)", 12},
                 {"a(3) = 5; x = size(a, 2) + a(1)", 3},
                 {"x = 1 | 0 & 0", 1},
                 {"x = ~0 + 1", 2},
                 {"x = sin(acos(0.6))", 0.8},
                 {"x = 1; if [1 0], x = 2; else x = 3; end", 3},
                 {"x = 1; if [], x = 2; end", 1},
                 {"[a, b, c, d, e, f, g, h, i, j, k, x] = idx_brch", 14}};
    for (size_t k = 0; k < sizeof known / sizeof *known; k++) {
        char code[256];
        snprintf(code, sizeof code, "%s; mpc.bus(1, 3) = 100 * x;", known[k].code);
        boxlp_model *model = reading_try("case.m", ring_and(code), NULL);
        if (!model || fabs(model->row_lower[0] - known[k].value) > 1e-12)
            fail_msg("%s gives %g\n%s", known[k].code, model ? model->row_lower[0] : NAN, reading_log());
        model_destroy(&model);
    }
}

static void code_is_never_ignored(void **state)
{
    (void)state;
    static const char *const refused[][2] = {{"for k = 1:3, mpc.bus(k, 3) = 0; end", "`for`"},
                                             {"mpc = scale_load(2, mpc);", "'scale_load'"},
                                             {"rescale(mpc);", "'mpc'"},
                                             {"rescale", "'rescale'"},
                                             {"mpc.bus(:, PD) = 0;", "'PD'"},
                                             {"mpc.baseMVA *= 2;", "only assignments"},
                                             {"x = mpc.bus * mpc.bus';", "cell by cell"},
                                             {"x = mpc.bus(9, 1);", "beyond the end"},
                                             {"x = mpc.bus(0.5);", "subscript"},
                                             {"mpc.bus(:, 3) = [1 2];", "cannot be set"},
                                             {"x = sqrt(-1);", "not a real number"},
                                             {"x = 3i;", "'3i'"},
                                             {"x = 'a' + 1;", "not computed with"},
                                             {"x = [1 2; 3];", "this row has 1"},
                                             {"x = [1 2\nmpc.bus = 3;", "not closed"},
                                             {"x = 'open", "not closed"},
                                             {"if 1", "no `end`"},
                                             {"end, x = 1;", "after the end"},
                                             {"x = 1:1e12;", "more than"},
                                             {"x = 1 2", "end of the statement"}};
    for (size_t k = 0; k < sizeof refused / sizeof *refused; k++)
        assert_refused("case.m", ring_and(refused[k][0]), NULL, ADDED_LINE, refused[k][1]);
}

static void bad_tables_name_their_row(void **state)
{
    (void)state;
    static const char *const refused[][3] = {
        {"mpc.branch(2, 4) = 0;", "line 20", "zero reactance"},
        {"mpc.branch(4, 2) = 44;", "line 22", "no bus 44"},
        {"mpc.branch(1, 6) = NaN;", "line 19", "RATE_A"},
        {"mpc.bus(4, 1) = 20;", "line 10", "already in row 2"},
        {"mpc.gen(2, 10) = 101;", "line 15", "PMIN 101"},
        {"mpc.gencost(2, 7) = 0;", "line 27", "must rise"},
        {"mpc.gencost(1, 4) = 7;", "line 26", "NCOST"},
        {"mpc.gencost(2, :) = [];", "line 15", "no row"},
        {"mpc.gen = mpc.gen(:, 1:9);", "line 14", "10 columns"},
        {"mpc = 1;", ADDED_LINE, "not a MATPOWER case"},
        {"mpc.branch(3, 4) = -0.2;", "reactances around branch", "cancel"},
        {"mpc.branch(5, :) = mpc.branch(3, :); mpc.branch(5, 4) = -0.2;", "without branch 3", "cancel"}};
    for (size_t k = 0; k < sizeof refused / sizeof *refused; k++)
        assert_refused("case.m", ring_and(refused[k][0]), NULL, refused[k][1], refused[k][2]);
}

static bool is_sound(const boxlp_model *model)
{
    bool sound = isfinite(model->offset);
    for (int j = 0; j < model->columns; j++)
        sound &=
            isfinite(model->cost[j]) && model->col_lower[j] < INFINITY && model->col_upper[j] > -INFINITY;
    for (int64_t i = 0; i < model->rows; i++) {
        matrix_row row = matrix_get_row(&model->a, i);
        sound &= model->row_lower[i] < INFINITY && model->row_upper[i] > -INFINITY;
        for (int k = 0; k < row.count; k++)
            sound &= isfinite(row.value[k]) && (k == 0 || row.index[k - 1] < row.index[k]);
    }
    return sound;
}

static void survive(const char *text)
{
    boxlp_model *model = reading_try("odd.m", text, "angle-limits true");
    if (model ? !is_sound(model) : !strstr(reading_log(), "odd.m"))
        fail_msg("%s\n%s", text, reading_log());
    model_destroy(&model);
}

/* The samples and what the fuzzer has found; cut short, and with bytes replaced. */
static void damaged_cases_are_survived(void **state)
{
    (void)state;
    static const char symbols[] = "0123456789-.,;:()[]{}'%=e \n";
    glob_t found;
    assert_int_equal(glob(TEST_DATA "/{grids,fuzz}/*.m", GLOB_BRACE, NULL, &found), 0);
    for (size_t k = 0; k < found.gl_pathc; k++) {
        size_t count;
        char *text = whole_file(found.gl_pathv[k], &count);
        for (size_t place = 0; place <= count; place += 3) {
            char old = text[place];
            text[place] = 0;
            survive(text);
            if (old)
                text[place] = symbols[random_mix(place) % (sizeof symbols - 1)];
            survive(text);
            text[place] = old;
        }
        free(text);
    }
    globfree(&found);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_spelling_gives_the_same_model),
        cmocka_unit_test(expressions_have_matlabs_values), cmocka_unit_test(code_is_never_ignored),
        cmocka_unit_test(bad_tables_name_their_row), cmocka_unit_test(damaged_cases_are_survived)};
    size_t count;
    ring = whole_file(TEST_DATA "/grids/ring.m", &count);
    dialect = whole_file(TEST_DATA "/grids/dialect.m", &count);
    reading_open();
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    reading_close();
    free(ring);
    free(dialect);
    return failed;
}
