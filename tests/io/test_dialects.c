/* LP, MPS and .ine files as other programs write them, and formats known by their content. */
#include "tests/io/reading.h"
#include "tests/io/scratch.h"
#include "tests/support/check.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(list) (sizeof(list) / sizeof *(list))

static const char *with_name(const char *form, const char *name, char out[512])
{
    char *to = out;
    for (; *form; form++)
        to = *form == '@' ? stpcpy(to, name) : mempcpy(to, form, 1);
    *to = 0;
    return out;
}

static void lp_columns_may_be_called_like_sections(void **state)
{
    (void)state;
    const char *names[] = {"gen",     "bin",  "int", "st",   "end", "bounds",
                           "general", "semi", "sos", "free", "max", "Binaries"};
    const char *forms[] = {
        "Maximize\n obj: @\nSubject To\n c: @ + y <= 9\nBinaries\n @\n y\nEnd\n",
        "Maximize\n @\nSubject To\n @ + y <= 9\nGenerals\n y\n @\nEnd\n",
        "max\n obj: y\nst\n y <= 4\n @ - y >= 1\nbounds\n @ <= 7\nbin\n y @\ngen\nsemi\nend\n",
        "max\n obj: y + 2 @\nst\n c: y + 3\n @ <= 4\nbounds\n @ free\ngeneral\n @ y\nend\n",
        "min\n y\nst\n y >= 1\n @:\n y <= 4\nend\n",
    };
    char text[512], plain[512];
    for (size_t n = 0; n < COUNT(names); n++)
        for (size_t k = 0; k < COUNT(forms); k++)
            assert_reads_as("a.lp", with_name(forms[k], names[n], text), NULL,
                            with_name(forms[k], "x", plain));
    const char *flush = "Maximize\nOBJ: 6 @ + 2 y\nSubject To\nc: @ + y <= 9\nBinaries\n@\ny\nEnd\n";
    assert_reads_as("a.lp", with_name(flush, "gen", text), NULL, with_name(flush, "x", plain));
    assert_refused("a.lp", "max\ngen + y\nst\ny <= 9\nbin\ngen\ny\nend\n", NULL, "line 6",
                   "heading or a column");
    assert_refused("a.lp", "max\n y + 3\n st\nSubject To\n y <= 9\nend\n", NULL, "line 4",
                   "column of the objective");
    assert_reads_as("a.lp", "max\n y\nst\n y <= 9\nint\n y\nend\n", NULL,
                    "max\n y\nst\n y <= 9\ngeneral\n y\nend\n");
}

static void lp_names_may_hold_operators_in_parentheses(void **state)
{
    (void)state;
    const char *names[] = {"p(NO-1)", "p(a(1-2),-3)", "p(2024-05-01T12:00)", "p(a+b)_2"};
    const char *form = "max\n 4 @-y\nst\n @+y<=8\n c(@): 2@<=5\nbounds\n @>=1\nend\n";
    char text[512], plain[512];
    for (size_t n = 0; n < COUNT(names); n++)
        assert_reads_as("a.lp", with_name(form, names[n], text), NULL, with_name(form, "x", plain));
    assert_refused("a.lp", "max\n x\nst\n 2 (x-y) <= 1\nend\n", NULL, "line 4", "do not group");
}

#define MPS_ROWS "ROWS\n N  z\n L  r\n L  s\nCOLUMNS\n"
#define MPS_PLAIN MPS_ROWS " x r 1 s 2\n x z 3\n"

static void mps_files_may_leave_things_out(void **state)
{
    (void)state;
    assert_reads_as("a.mps",
                    MPS_ROWS
                    "    x y       r         1\n              s         2              z         3\nENDATA\n",
                    NULL, MPS_PLAIN "ENDATA\n");
    assert_reads_as(
        "a.mps",
        MPS_PLAIN
        "RHS\n    one       r         1\n    two       r         5\n              s         6\nENDATA\n",
        NULL, MPS_PLAIN "RHS\n r 1\nENDATA\n");
    assert_refused("a.mps", MPS_ROWS " x r 1\n s 2\nENDATA\n", NULL, "line 7", "a line of COLUMNS");
    assert_reads_as("a.mps", MPS_PLAIN "BOUNDS\n FR b u\n BV b v\n UP b w 4\nENDATA\n", NULL,
                    MPS_PLAIN " u z 0\n v z 0\n w z 0\nBOUNDS\n FR b u\n BV b v\n UP b w 4\nENDATA\n");
    assert_non_null(strstr(reading_log(), "line 9: column 'u' is not declared"));
    const char *headings[] = {"SOS",        "QUADOBJ",    "QMATRIX",          "QSECTION z",
                              "QCMATRIX r", "INDICATORS", "CSECTION k 0 QUAD"};
    char text[512];
    for (size_t k = 0; k < COUNT(headings); k++) {
        assert_reads_as("a.mps", with_name(MPS_PLAIN "@\nRHS\n r 1\n@\nENDATA\n@\n", headings[k], text), NULL,
                        MPS_PLAIN "RHS\n r 1\nENDATA\n");
        assert_refused("a.mps", with_name(MPS_PLAIN "@\n x x 1\nENDATA\n", headings[k], text), NULL, "line 9",
                       "no place");
    }
}

#define MATRIX "begin\n2 3 integer\n1 0 2\n0 1 -1\nend\n"

static void hull_makes_the_rows_points(void **state)
{
    (void)state;
    assert_reads_as("a.ine", "hull\n" MATRIX, NULL, "V-representation\n" MATRIX);
    assert_reads_as("a.ine", MATRIX "hull\nincidence\n", NULL, "V-representation\n" MATRIX);
    assert_reads_as("a.ine", "hull of a ship\n* hull\n" MATRIX, NULL, MATRIX);
    assert_refused("a.ine", "H-representation\n" MATRIX "hull\n", NULL, "line 7", "H-representation");
}

static void the_content_gives_the_format(void **state)
{
    (void)state;
    const char *files[][2] = {
        {"mps", "* remark\n" MPS_PLAIN "ENDATA\n"},
        {"mps", "NAME\nOBJSENSE\n MAX\n" MPS_PLAIN "ENDATA\n"},
        {"lp", "\\ remark\nmin\n x\nend\n"},
        {"lp", "\xef\xbb\xbfMaximize\r\n x\r\nSubject To\r\n x <= 1\r\nEnd\r\n"},
        {"lp", "Maximize obj: 2x+y Subject To c1: x-3y=<4 End"},
        {"ine", "maximum of a cube\n" MATRIX},
        {"csv", "Maximum loads\nname x b\nr 1 2\n"},
        {"csv", "Maximum loads\nrows\nmin\tx\tmax\n1\t2\t3\n"},
        {"csv", "max\tx\tname\n3\t2\ta - b\n"},
        {"csv", "1 2 3\n"},
    };
    char option[32];
    for (size_t k = 0; k < COUNT(files); k++) {
        snprintf(option, sizeof option, "format %s", files[k][0]);
        assert_reads_as("a.txt", files[k][1], option, files[k][1]);
    }
    assert_refused("a.mps", MPS_PLAIN "ENDATA\n", "format lp", "line 1", "Minimize");
    assert_refused("a.xlsx", "PK\3\4", NULL, "workbook", "CSV");
}

static void rounded_integers_are_announced(void **state)
{
    (void)state;
    const char *forms[][2] = {{"a.csv", "1,2\n@,1\n"},
                              {"a.lp", "min\n @ x\nend\n"},
                              {"a.ine", "begin 1 2 integer\n1 @\nend\n"},
                              {"a.mps", MPS_PLAIN "RHS\n r @\nENDATA\n"}};
    const char *numbers[] = {"9007199254740993", "-9007199254740993.0", "9007199254740994", "1.1e19", "0.1"};
    char text[512];
    for (size_t k = 0; k < COUNT(forms); k++)
        for (size_t n = 0; n < 2 * COUNT(numbers); n++) {
            bool exact = n % 2;
            boxlp_model *model = reading_try(forms[k][0], with_name(forms[k][1], numbers[n / 2], text),
                                             exact ? "exact true" : NULL);
            assert_non_null(model);
            assert_int_equal(strstr(reading_log(), "an integer is rounded") != NULL, n / 2 < 2 && !exact);
            model_destroy(&model);
        }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lp_columns_may_be_called_like_sections),
        cmocka_unit_test(lp_names_may_hold_operators_in_parentheses),
        cmocka_unit_test(mps_files_may_leave_things_out),
        cmocka_unit_test(hull_makes_the_rows_points),
        cmocka_unit_test(the_content_gives_the_format),
        cmocka_unit_test(rounded_integers_are_announced),
    };
    reading_open();
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    reading_close();
    return failures;
}
