#include "io/model_file.h"
#include "tests/io/scratch.h"
#include "tests/io/survive.h"
#include "tests/support/check.h"

#include <ctype.h>
#include <glob.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static boxlp_context ctx;

static boxlp_model *load(const char *path, bool exact)
{
    boxlp_model *model;
    if (model_read(&ctx, path, exact, &model) != BOXLP_OK)
        fail_msg("%s", ctx.message);
    return model;
}

static void assert_same_as(const boxlp_model *clean, const char *path, bool same_names)
{
    boxlp_model *model = load(path, false);
    size_t count;
    if (model_checksum(&ctx, model) != model_checksum(&ctx, clean))
        fail_msg("misread: %s", whole_file(path, &count));
    if (same_names) {
        assert_int_equal(model->col_names.bytes, clean->col_names.bytes);
        assert_memory_equal(model->col_names.text, clean->col_names.text, (size_t)clean->col_names.bytes);
    }
    model_destroy(&model);
}

static void the_sample_has_the_numbers_it_spells(void **state)
{
    (void)state;
    boxlp_model *model = load(TEST_DATA "/formats/sample.mps", true);
    assert_true(model->maximise && model->offset == 10 && model->integer[0] && !model->integer[1]);
    assert_memory_equal(model->row_lower, ((double[]){-INFINITY, 2, 0, 1}), 4 * sizeof(double));
    assert_memory_equal(model->row_upper, ((double[]){12000, INFINITY, 0, 40}), 4 * sizeof(double));
    assert_memory_equal(model->col_lower, ((double[]){0, 0, -INFINITY}), 3 * sizeof(double));
    assert_memory_equal(model->col_upper, ((double[]){30, INFINITY, 4.5}), 3 * sizeof(double));
    assert_memory_equal(model->a.value, ((double[]){3, 1250.5, 1, 1, 1, -2, 0.75, 1e-3}), 8 * sizeof(double));
    assert_int_equal(mpq_cmp_si(model->exact.cost.at[2], -1, 10), 0);
    assert_int_equal(mpq_cmp_si(model->exact.value.at[7], 1, 1000), 0);
    assert_same_as(model, TEST_DATA "/formats/sample.lp", true);
    model_destroy(&model);
}

static const char *recoded(const char *name, char *text, const char *encoding)
{
    char bytes[8192], *to = bytes;
    size_t left = strlen(text), room = sizeof bytes;
    iconv_t converter = iconv_open(encoding, "UTF-8");
    assert_int_equal(iconv(converter, &text, &left, &to, &room), 0);
    iconv_close(converter);
    return scratch_bytes(name, bytes, sizeof bytes - room);
}

static const char *replaced(const char *name, const char *text, char old, const char *with)
{
    char bytes[8192] = "", *to = bytes;
    for (; *text; text++)
        to = *text == old ? stpcpy(to, with) : mempcpy(to, text, 1);
    return scratch_text(name, bytes);
}

static void files_as_editors_save_them(void **state)
{
    (void)state;
    const char *names[] = {"sample.mps", "sample.lp", "sample.ine", "sample.ext", "sample.csv"};
    const char *encodings[] = {"UTF-16", "UTF-16LE", "UTF-16BE", "UTF-32", "LATIN1"};
    for (size_t k = 0; k < sizeof names / sizeof *names; k++) {
        char path[512], marked[4096];
        size_t count;
        snprintf(path, sizeof path, TEST_DATA "/formats/%s", names[k]);
        boxlp_model *clean = load(path, false);
        char *text = whole_file(path, &count);
        for (size_t e = 0; e < sizeof encodings / sizeof *encodings; e++)
            assert_same_as(clean, recoded(names[k], text, encodings[e]), true);
        snprintf(marked, sizeof marked, "\xef\xbb\xbf%s", text);
        assert_same_as(clean, scratch_text(names[k], marked), true);
        assert_same_as(clean, replaced(names[k], text, '\n', "\r\n"), true);
        assert_same_as(clean, replaced(names[k], text, '\n', "\r"), true);
        assert_same_as(clean, replaced(names[k], text, '\n', " \n\n\t\n"), true);
        assert_same_as(clean, replaced(names[k], text, ' ', "\t"), true);
        assert_same_as(clean, scratch_bytes(names[k], text, count - 1), true);
        for (int upper = 0; upper < 2; upper++) {
            for (char *c = text; *c; c++)
                *c = (char)(upper ? toupper : tolower)((unsigned char)*c);
            assert_same_as(clean, scratch_text(names[k], text), false);
        }
        free(text);
        model_destroy(&clean);
    }
}

static void tables_as_spreadsheets_save_them(void **state)
{
    (void)state;
    boxlp_model *clean = load(scratch_text("a.csv", "1,-2.5,3\n0.125,4,1250.5\n"), false);
    const char *variants[] = {
        "x,y,b\n1,-2.5,3\n0.125,4,1250.5",
        "Limits, as of May 2024\n\nx,y,b\n1,-2.5,3\n,,\n0.125,4,1250.5\n",
        "Limits,,,\nrow,x,y,rhs\n,[m],[m],[kg]\nfirst,1,-2.5,3\n\"se,\n\"\"cond\",0.125,4,1250.5\n",
        "x;y;b\n1;-2,5;3\n0,125;4;1.250,5\n",
        "1;-2.5;3;\n0.125;4;1250.5;\n",
        "sep=|\n1|-2.5|3\n0.125|4|1250.5\n",
        "1\t-2,5\t3\n0,125\t4\t1\302\240250,5\n",
        "\"1\",\"-2.5\",\"3\"\n\"0.125\",\"4\",\"1,250.5\"\n",
        ",0,1,2\n0,1,-2.5,3\n1,0.125,4,1250.5\n",
        "\"\",\"x\",\"y\",\"b\"\n\"1\",1,-2.5,3\n\"2\",0.125,4,1250.5\n",
        "x,y,b\nr,1,-2.5,3\ns,0.125,4,1250.5\n",
        "# x y b\n1.0e+00 -2.5e+00 3\n1/8  4 1.2505E3\n",
        "name,x,y,b,Remarks\nr,1,-2.5,3,checked\ns,0.125,4,1250.5\n",
        "x;y;rhs;note;source\n1;-2,5;3\n0,125;4;1250,5;\"see; below\";7\n",
        "x,y,b,note,id\n1,-2.5,3,,7\n0.125,4,1250.5,new,8\n",
        "name,x,y,b,note\nr,1,-2.5,3\n#gone,1,1,1,disabled\ns,0.125,4,1250.5\n",
        "x,y,b,name\n1,-2.5,3,r\n# 1,1,9,old\n0.125,4,1250.5,s\n",
        "b,x,y,name\n3,1,-2.5,r\n1250.5,0.125,4,s\n",
        ",,x,y,b\n,,1,-2.5,3\n,,0.125,4,1250.5\n",
    };
    for (size_t k = 0; k < sizeof variants / sizeof *variants; k++)
        assert_same_as(clean, scratch_text("a.csv", variants[k]), false);
    model_destroy(&clean);
}

static void lp_files_as_people_type_them(void **state)
{
    (void)state;
    boxlp_model *clean =
        load(scratch_text("a.lp", "max\n 2 x + y\nst\n x - 3 y <= 4\nbounds\n y free\nend\n"), false);
    const char *variants[] = {
        "Maximize obj: 2x+y Subject To c1: x-3y=<4 Bounds y>=-inf End",
        "MAXIMISE:\n x + y + x\nsuch that:\n 1: -inf <= x - 3 * y + 0 x < 4\nBound\n y Free\nEND",
        "max\n 2 x + y\nst\n x - 3 y <= 4\nbounds\n -1e30 <= y <= +Infinity\ngen\nsemi-continuous\nend",
        "max\n 2 gen[1,-2] + bin\ns.t.\n gen[1,-2]\n + - 3 bin <= 4\nbounds\n bin free\nend\n",
    };
    for (size_t k = 0; k < sizeof variants / sizeof *variants; k++)
        assert_same_as(clean, scratch_text("a.lp", variants[k]), false);
    model_destroy(&clean);
}

#define MPS_HEAD "ROWS\n N z\n L r\nCOLUMNS\n"
#define LP_HEAD "min\n x\nst\n"

static void refusals_name_the_line_and_the_cause(void **state)
{
    (void)state;
    const char *cases[][3] = {
        {"a.mps", MPS_HEAD " x q 1\nENDATA\n", "line 5: row 'q' is not declared"},
        {"a.mps", MPS_HEAD " x r 1 r 2\nENDATA\n", "line 5: column 'x' has two entries"},
        {"a.mps", MPS_HEAD " x r 1\n y r 1\n x r 2\nENDATA\n", "column 'x' has two entries"},
        {"a.mps", MPS_HEAD " x r 1,5\nENDATA\n", "line 5: '1,5' is not a number"},
        {"a.mps", MPS_HEAD " x r inf\nENDATA\n", "line 5: a coefficient must be finite"},
        {"a.mps", MPS_HEAD " x r 1\nRHS\n b r -1e30\nENDATA\n", "line 7: no value of row"},
        {"a.mps", MPS_HEAD " x r 1\nBOUNDS\n SC b x 4\nENDATA\n", "line 7: a semi-continuous"},
        {"a.mps", MPS_HEAD " x r 1\nENDATA\nNAME q\nQSECTION\n x x 1\n", "line 9: the section QSECTION"},
        {"a.mps", "ROWS\n N z\n L z\n", "line 3: row 'z' is declared twice"},
        {"a.lp", LP_HEAD " x >= 2 y\n + y <= 3\nend\n", "line 4: expected the end of the line"},
        {"a.lp", LP_HEAD " 1,5x >= 2\nend\n", "line 4: '1,5' is not a number"},
        {"a.lp", LP_HEAD " 1 <= x >= 2\nend\n", "line 4: a range takes"},
        {"a.lp", LP_HEAD " x + [ x^2 ] <= 2\nend\n", "line 4: a quadratic term"},
        {"a.lp", LP_HEAD " x <= 2\n", "without End"},
        {"a.lp", "max: 3x + 2y;\n", "lp_solve"},
        {"a.ine", "begin\n1 2 integer\n1 2 3\nend\n", "line 3: expected 'end'"},
        {"a.ine", "begin\n99999999999999 3 integer\n", "line 2: the number of rows"},
        {"a.ine", "begin\n9999999999 99999999 integer\n", "line 2: the header promises more"},
        {"a.ine", "linearity 1 2\nbegin\n1 2 integer\n1 2\nend\n", "names row 2 of 1"},
        {"a.ine", "begin\n1 2 integer\n1 2\nend\nmaximize 0 1 1\n", "line 5: the objective has more"},
        {"a.ext", "begin\n1 2 integer\n-1 2\nend\n", "line 3: a point begins with 1"},
        {"a.csv", "1,NaN,3\n4,5,6\n", "line 1: cell 2, 'NaN'"},
        {"a.csv", "1,,3\n4,5,6\n", "line 1: cell 2 is empty"},
        {"a.csv", "1O,2,3\n4,5,6\n", "line 2: '4' stands in a column of names"},
        {"a.csv", "1,2,3\n4,5\n", "line 2: this row has 2 cells"},
        {"a.csv", "1;2;1.250\n", "line 1: '1.250' is ambiguous"},
        {"a.csv", "1;2,5;3\n1;2;1.250\n", "line 2: '1.250' and '2,5'"},
        {"a.csv", "b,x,y,name\n3,1,2,r\n?,1,2,s\n", "line 3: cell 1, '?'"},
        {"a.csv", "x,y,b,name\n1,2,3,r\n1,2,3\n", "line 3: this row has 3 cells"},
        {"a.csv", "x,y,b,note\n1,2,3,new\n1,2,5,3\n", "line 3: '3' stands in a column"},
        {"a.csv", "x,y,b,note,name\n1,2,3,new,r\n1,2,3,2020,\n", "line 3: '2020' stands in a column"},
        {"a.csv", "x,y\n1,2,3\n", "the header has 2 cells"},
    };
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        boxlp_model *model;
        *ctx.message = 0;
        if (model_read(&ctx, scratch_text(cases[k][0], cases[k][1]), false, &model) == BOXLP_OK || model ||
            !strstr(ctx.message, cases[k][0]) || !strstr(ctx.message, cases[k][2]))
            fail_msg("wanted \"%s\", got \"%s\"", cases[k][2], ctx.message);
    }
}

/* The traps, the samples and what the fuzzer has found; and each of them cut short. */
static void odd_files_are_survived(void **state)
{
    (void)state;
    glob_t found;
    assert_int_equal(
        glob(TEST_DATA "/{traps,files,formats,fuzz}/*.{mps,lp,ine,ext,csv}", GLOB_BRACE, NULL, &found), 0);
    for (size_t k = 0; k < found.gl_pathc; k++) {
        size_t count;
        char *text = whole_file(found.gl_pathv[k], &count), *name = strrchr(found.gl_pathv[k], '/') + 1;
        for (size_t cut = 0; cut <= count; cut += 13) {
            const char *fault =
                survive_file(scratch_bytes(name, text, count - cut), scratch_path(strrchr(name, '.')));
            if (fault)
                fail_msg("%s less %zu bytes: %s", name, cut, fault);
        }
        free(text);
    }
    globfree(&found);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_sample_has_the_numbers_it_spells),
        cmocka_unit_test(files_as_editors_save_them),
        cmocka_unit_test(tables_as_spreadsheets_save_them),
        cmocka_unit_test(lp_files_as_people_type_them),
        cmocka_unit_test(refusals_name_the_line_and_the_cause),
        cmocka_unit_test(odd_files_are_survived),
    };
    context_init(&ctx, COMM_SERIAL);
    scratch_open(&ctx.group);
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    scratch_close(&ctx.group);
    return failures;
}
