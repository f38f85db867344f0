/* Which columns of a table are taken as what. */
#include "io/model_file.h"
#include "tests/io/reading.h"
#include "tests/io/scratch.h"
#include "tests/support/check.h"

#include <stdio.h>
#include <string.h>

#define COUNT(list) (sizeof(list) / sizeof *(list))
#define PLAIN_TABLE "1,-2.5,3\n0.125,4,1250.5\n"

static void the_limit_and_the_labels_may_stand_anywhere(void **state)
{
    (void)state;
    const char *tables[] = {
        "b,x,y\n3,1,-2.5\n1250.5,0.125,4\n",
        "name,x,RHS,y\nr,1,3,-2.5\ns,0.125,1250.5,4\n",
        "Limit [MW];x;y\n3;1;-2,5\n1250,5;0,125;4\n",
        "Right-hand side\tx\ty\n3\t1\t-2.5\n1250.5\t0.125\t4\n",
        "resource,capacity,x,y\nwood,3,1,-2.5\ntime,1250.5,0.125,4\n",
        "a,b,rhs\n" PLAIN_TABLE,
        "a,b,c\n" PLAIN_TABLE,
        "u,v,w\n" PLAIN_TABLE,
        "p_max,capacity,b\n" PLAIN_TABLE,
        "x,slack,flow_limit\n" PLAIN_TABLE,
        "NO,SE,b\n" PLAIN_TABLE,
        "i_d,i_q,b\n" PLAIN_TABLE,
        "line,y,b\n1e0,-2.5,3\n0.125,4,1250.5\n",
        "b[1],b[2],b\n" PLAIN_TABLE,
        "Limit, as of May\nx,y,b\n" PLAIN_TABLE,
        "Source,Office\nYear,then\nx,y,b\n" PLAIN_TABLE,
        "Limits for May\n1 -2.5 3\n0.125 4 1250.5\n",
        "# b,x,y\n3 1 -2.5\n1250.5 0.125 4\n",
        "# b x y\n3 1 -2.5\n1250.5 0.125 4\n",
        "name x y b\nr 1 -2.5 3\ns 0.125 4 1250.5\n",
        "site,shift,x,y,b\nNorth,day,1,-2.5,3\nSouth,,0.125,4,1250.5\n",
        "North,day,1,-2.5,3\nSouth,night,0.125,4,1250.5\n",
        "date,x,y,b,owner\n2024-05-01,1,-2.5,3,\n2024-05-02,0.125,4,1250.5,us\n",
        "line,x,y,b\n0.0,1,-2.5,3\n1.0,0.125,4,1250.5\n",
        "line_id,outage,x,y,b\n7,12,1,-2.5,3\n7,15,0.125,4,1250.5\n",
        "line,outage,x,y,b\nL7,,1,-2.5,3\n400,15,0.125,4,1250.5\n",
        "name,x,y,b\n#1,1,-2.5,3\n#2,0.125,4,1250.5\n",
        /* pandas */
        "0,1,2\n1.0,-2.5,3.0\n0.125,4.0,1250.5\n",
        "0,1,b\n" PLAIN_TABLE,
        "b,0,1\n3,1,-2.5\n1250.5,0.125,4\n",
        "cnec,0,1,2\nr,1.0,-2.5,3.0\ns,0.125,4.0,1250.5\n",
        ",,x,y,b\nr,1,1,-2.5,3\nr,2,0.125,4,1250.5\n",
        ",Unnamed: 0,index,x,y,b\n0,0,4,1,-2.5,3\n1,1,9,0.125,4,1250.5\n",
        ",name,b,x,y\n4,r,3,1,-2.5\n9,s,1250.5,0.125,4\n",
        /* R */
        "\"V1\" \"V2\" \"V3\"\n\"1\" 1 -2.5 3\n\"2\" 0.125 4 1250.5\n",
        "\"b\"\t\"x\"\t\"y\"\n\"r\"\t3\t1\t-2.5\n\"s\"\t1250.5\t0.125\t4\n",
        "x y b\n1 1 -2.5 3\n2 0.125 4 1250.5\n",
        "\"\";\"V1\";\"V2\";\"V3\"\n\"1\";1;-2,5;3\n\"2\";0,125;4;1250,5\n",
        "...1,x,y,b\n1,1,-2.5,3\n2,0.125,4,1250.5\n",
        /* flow-based markets */
        "Id;Tso;CneName;Direction;Contingencies;Ram;U;Max;Fmax;Ptdf_AT;Ptdf_ALBE;Ptdf_BE;maxZ2ZPtdf\n"
        "5;A;a - b;DIRECT;\"[{\"\"n\"\":1;2}]\";3;400;1;9;1;;-2.5;1.5\n6;;17;;;1250.5;;;NA;0.125;;4;\n",
        "PTDF DE,PTDF FR,RemainingAvailableMargin (MW),limit\n1,-2.5,3,7\n0.125,4,1250.5,7\n",
    };
    for (size_t k = 0; k < COUNT(tables); k++)
        assert_reads_as("a.csv", tables[k], NULL, PLAIN_TABLE);
}

static void rows_may_have_senses_or_two_limits(void **state)
{
    (void)state;
    const char *tables[] = {
        "x,y,sense,rhs\n1,2,<=,3\n4,5,>=,6\n7,8,=,9\n",
        "rhs,dir,x,y\n3,L,1,2\n6,G,4,5\n9,E,7,8\n",
        "x,y,,\n1,2,\xe2\x89\xa4,3\n4,5,\xe2\x89\xa5,6\n7,8,'=,9\n",
        "1 2 <= 3\n4 5 >= 6\n7 8 == 9\n",
        "name,x,y,b,how\nr,1,2,3,at most\ns,4,5,6,geq\nt,7,8,9,equal\n",
        "x,y,lower,upper\n1,2,-inf,3\n4,5,6,Inf\n7,8,9,9\n",
        "lb,x,y,ub\n,1,2,3\n6,4,5,\n9,7,8,9\n",
        "x,y,Max,Min\n1,2,3,NA\n4,5,NA,6\n7,8,9,9\n",
        "x,y,min_flow,max_flow\n1,2,-inf,3\n4,5,6,inf\n7,8,9,9\n",
        "x,y,lower,rhs\n1,2,,3\n4,5,6,\n7,8,9,9\n",
    };
    for (size_t k = 0; k < COUNT(tables); k++) {
        boxlp_model *model = reading_try("a.csv", tables[k], NULL);
        if (!model || model->rows != 3 || model->columns != 2)
            fail_msg("%s\n%s", tables[k], reading_log());
        assert_memory_equal(model->a.value, ((double[]){1, 2, 4, 5, 7, 8}), 6 * sizeof(double));
        assert_memory_equal(model->row_lower, ((double[]){-INFINITY, 6, 9}), 3 * sizeof(double));
        assert_memory_equal(model->row_upper, ((double[]){3, INFINITY, 9}), 3 * sizeof(double));
        model_destroy(&model);
    }
}

static void a_column_that_counts_is_an_index(void **state)
{
    (void)state;
    assert_reads_as("a.csv", "item,x,b\n0,1.0,2.0\n1,3.0,4.0\n2,5.0,6.5\n", NULL, "1,2\n3,4\n5,6.5\n");
    assert_non_null(strstr(reading_log(), "'item' counts the rows"));
    assert_reads_as("a.csv", "X,x,b\n1,1,2\n2,3,4\n3,5,6\n4,7,8\n5,9,9\n", NULL, "1,2\n3,4\n5,6\n7,8\n9,9\n");
    assert_reads_as("a.csv", "t,c,b\n1,1,2\n2,1,4\n3,1,6\n4,1,8\n5,1,9\n", NULL,
                    "1,1,2\n2,1,4\n3,1,6\n4,1,8\n5,1,9\n");
    assert_reads_as("a.csv", "oats,rye,b\n1,1,2\n2,3,4\n3,5,6\n", NULL, "1,1,2\n2,3,4\n3,5,6\n");
    assert_non_null(strstr(reading_log(), "but is taken as a coefficient"));
    assert_reads_as("a.csv", "0,1,2\n1,0,3\n", NULL, "x,y,b\n0,1,2\n1,0,3\n");
    assert_non_null(strstr(reading_log(), "--csv-header"));
    assert_reads_as("a.csv", "0,1,2\n", NULL, "x,y,b\n0,1,2\n");
}

/* Each is refused at its line with the name of a flag, and that flag then settles it. */
static void ambiguous_tables_name_their_flag(void **state)
{
    (void)state;
    const char *cases[][4] = {
        {"x,y,limit,rhs\n1,-2.5,9,3\n0.125,4,9,1250.5\n", "line 1", "--csv-limit",
         "csv-limit rhs csv-columns x,y"},
        {"cpu,ram,b\n" PLAIN_TABLE, "line 1", "--csv-limit", "csv-limit b"},
        {"x,upper,b\n" PLAIN_TABLE, "line 1", "--csv-limit", "csv-limit 3"},
        {"b,a,c\n3,1,-2.5\n1250.5,0.125,4\n", "line 1", "--csv-limit", "csv-limit b"},
        {"max_load,x,y\n3,1,-2.5\n1250.5,0.125,4\n", "line 1", "--csv-limit", "csv-limit max_load"},
        {"room,ptdf_A,ptdf_B\n3,1,-2.5\n1250.5,0.125,4\n", "line 1", "--csv-limit", "csv-limit ROOM"},
        {"limit x y\n3 1 -2.5\n1250.5 0.125 4\n", "line 1", "--csv-limit", "csv-limit limit"},
        {"x,y,b,slack\n1,-2.5,3,0\n0.125,4,1250.5,1\n", "line 2", "--csv-columns", "csv-columns 1-2"},
        {"DE,FR,fmax,ram\n1,-2.5,9,3\n0.125,4,9,1250.5\n", "line 2", "--csv-columns", "csv-columns ??"},
        {"kv,ptdf_A,ptdf_B,b\n9,1,-2.5,3\n9,0.125,4,1250.5\n", "line 2", "--csv-columns",
         "csv-columns ptdf_*"},
        {"x,y,lhs,sign,rhs\n1,-2.5,0,<=,3\n0.125,4,0,<=,1250.5\n", "line 2", "--csv-names", "csv-names lhs"},
        {"x,y,sense,b\n1,-2.5,-1,3\n0.125,4,1,1250.5\n", "line 2", "--csv-names", "csv-names sense"},
        {"x,y,type,b\n1,-2.5,1,3\n0.125,4,2,1250.5\n", "line 2", "--csv-names", "csv-names type"},
        {"x,y,size,b\n1,-2.5,5%,3\n0.125,4,6%,1250.5\n", "line 2", "--csv-names", "csv-names size"},
        {"x,what,y,b\n1,p,-2.5,3\n0.125,q,4,1250.5\n", "line 2", "--csv-names", "csv-names what"},
        {"what,x,y,b\nL1,1,-2.5,3\n400,0.125,4,1250.5\n", "line 3", "--csv-names", "csv-names what"},
        {"id,y,b\n" PLAIN_TABLE, "line 3", "--csv-columns", "csv-columns id,y"},
        {"x,line,y,b\n1,7,-2.5,3\n0.125,8,4,1250.5\n", "line 2", "--csv-names", "csv-names line"},
        {"0,1,2\n" PLAIN_TABLE, "line 1", "--csv-header", "csv-header yes"},
    };
    for (size_t k = 0; k < COUNT(cases); k++) {
        assert_refused("a.csv", cases[k][0], NULL, cases[k][1], cases[k][2]);
        assert_reads_as("a.csv", cases[k][0], cases[k][3], PLAIN_TABLE);
    }
    assert_refused("a.csv", "0,1,2,3\n1,0,0,4\n", NULL, "line 1", "--csv-header");
    assert_reads_as("a.csv", "0,1,2,3\n1,0,0,4\n", "csv-header no", "x,y,z,b\n0,1,2,3\n1,0,0,4\n");
    assert_reads_as("a.csv", "lhs,x,rhs\n1,2,3\n", "csv-limit lhs,rhs", "lower,x,upper\n1,2,3\n");
    assert_reads_as("a.csv", "name,x,y,b\nr,1,2,3\n", "csv-columns *", "1,2,3\n");
    assert_refused("a.csv", "x,y,b\n1,2,3\n", "csv-limit c", "line 1", "no column fits 'c'");
    assert_refused("a.csv", "0,1.5,2.5\n1,1.5,2.5\n2,1.5,2.5\n3,1.5,2.5\n4,1.5,2.5\n", NULL, "line 1",
                   "--csv-names");
}

static void damaged_rows_are_refused(void **state)
{
    (void)state;
    const char *cases[][3] = {
        {"x,y,b\n#N/A,1,2\n3,4,5\n", "line 2", "error value"},
        {"x;y;b\n1;2;3\n#WERT!;1;2\n", "line 3", "error value"},
        {"x,y,b\n1,2,3\n#####,#REF!,#REF!\n", "line 3", "error value"},
        {"#DIV/0!,1,2\n3,4,5\n", "line 1", "error value"},
        {"#REF!,#REF!,#REF!\n3,4,5\n", "line 1", "#REF!"},
        {"x,y,b\n#REF!,#REF!,#REF!\n3,4,5\n", "line 2", "error value"},
        {"#DIV/0! 1 2\n3 4 5\n", "line 1", "#DIV/0!"},
        {"x,y,lower,upper\n1,2,#N/A,3\n", "line 2", "error value"},
        {"x,y,lower,upper\n1,2,0,3\n1,2,0\n", "line 3", "3 cells"},
        {"x,y,lower,upper\n1,2,inf,3\n", "line 2", "infinite"},
        {"x,y,sense,b\n1,2,<=,3\n1,2,,3\n", "line 3", "no sense"},
        {"x,y,sense,lower,upper\n1,2,<=,0,3\n", "line 1", "one limit"},
        {"ram,ptdf_A,ptdf_B\n1,2,\n1,2,3\n", "line 3", "is empty on line 2"},
        {"x,y,b\n1,2,3,4\n1,2,3,4\n", "line 3", "a cell less"},
        {"x,y,b\n5,2,3,4\n", "line 1", "the header has 3 cells"},
        {",1,2\n1.5,2.5,3.5\n", "line 2", "empty on line 1"},
        {"1,2,3,note\n4,5,6,memo\n", "line 1", "does not fit"},
    };
    for (size_t k = 0; k < COUNT(cases); k++)
        assert_refused("a.csv", cases[k][0], NULL, cases[k][1], cases[k][2]);
}

static void the_log_and_the_names_tell_the_roles(void **state)
{
    (void)state;
    const char *table =
        "cneName,dateTimeUtc,contName,ram,fmax,ptdf_A\nL1,01:00,N-1 x,1,2,3\nL1,02:00,,1,2,3\n";
    boxlp_model *model = reading_try("a.csv", table, NULL);
    assert_non_null(strstr(reading_log(), "coefficients: 'ptdf_A'; upper limit: 'ram'; row names: 'cneName', "
                                          "'contName'; left out: 'dateTimeUtc', 'fmax'"));
    assert_non_null(strstr(reading_log(), "line 3: the table goes on from 01:00 to 02:00"));
    assert_string_equal(model_row_name(model, 0, NULL), "L1/N-1 x");
    assert_string_equal(model_row_name(model, 1, NULL), "L1");
    model_destroy(&model);
    model = reading_try("a.csv", table, "csv-names dateTimeUtc");
    assert_string_equal(model_row_name(model, 1, NULL), "02:00");
    model_destroy(&model);
}

static void variables_called_like_headings_survive_writing(void **state)
{
    (void)state;
    const char *names[] = {"b",        "a",       "rhs",   "ram",  "lower", "max",     "sense",
                           "type",     "id",      "index", "line", "hour",  "note",    "total",
                           "capacity", "ptdf_DE", "slack", "u",    "x_min", "row_name"};
    boxlp_context ctx;
    context_init(&ctx, COMM_SERIAL);
    for (size_t k = 0; k < COUNT(names) * COUNT(names); k++) {
        char text[200];
        snprintf(text, sizeof text, "min\nst\n r: 1 %s + 2 %s <= 3\nend\n", names[k / COUNT(names)],
                 names[k % COUNT(names)]);
        boxlp_model *model = reading_try("a.lp", text, NULL), *again;
        const char *copy = scratch_path(k % 2 ? "copy.csv" : "copy.tsv");
        if (!model || model_write(&ctx, model, copy) != BOXLP_OK ||
            model_read(&ctx, copy, false, &again) != BOXLP_OK) {
            fail_msg("%s%s%s", text, reading_log(), ctx.message);
            return;
        }
        assert_int_equal(again->col_names.bytes, model->col_names.bytes);
        assert_memory_equal(again->col_names.text, model->col_names.text, (size_t)model->col_names.bytes);
        assert_true(again->row_upper[0] == 3);
        model_destroy(&model);
        model_destroy(&again);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_limit_and_the_labels_may_stand_anywhere),
        cmocka_unit_test(rows_may_have_senses_or_two_limits),
        cmocka_unit_test(a_column_that_counts_is_an_index),
        cmocka_unit_test(ambiguous_tables_name_their_flag),
        cmocka_unit_test(damaged_rows_are_refused),
        cmocka_unit_test(the_log_and_the_names_tell_the_roles),
        cmocka_unit_test(variables_called_like_headings_survive_writing),
    };
    reading_open();
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    reading_close();
    return failures;
}
