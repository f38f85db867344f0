/* Seeded networks with taps, shifters, parallel branches, negative reactances and islands, against power
 * flows that are computed here from bus angles. */
#include "tests/io/scratch.h"
#include "tests/support/check.h"
#include "tests/support/fixtures.h"

#include "kernels/random.h"
#include "src/model/network.h"

#include <stdio.h>
#include <stdlib.h>

enum { BUSES = 9, BRANCHES = 13, FIRST_ISLAND = 6, SEEDS = 12, BASE = 100 };

static boxlp_context world;

typedef struct line {
    int from, to;
    double x, tap, degrees, rating;
} line;

static line lines[BRANCHES];

static int draw(uint64_t *state, int count)
{
    return (int)(random_mix(++*state) % (uint64_t)count);
}

/* Buses 0 to 5 and 6 to 8 are islands. A tree joins each, and the other branches fall anywhere within them.
 */
static void draw_lines(uint64_t seed)
{
    uint64_t state = seed * 1000;
    for (int l = 0; l < BRANCHES; l++) {
        int to = l < BUSES && l != 0 && l != FIRST_ISLAND ? l : draw(&state, BUSES);
        int first = to < FIRST_ISLAND ? 0 : FIRST_ISLAND, size = first ? BUSES - FIRST_ISLAND : FIRST_ISLAND;
        int from = first + draw(&state, to == l && to > first ? to - first : size);
        lines[l] = (line){from,
                          to,
                          l == 10 ? -0.0137 : (5 + draw(&state, 40)) / 100.0,
                          l % 3 ? 0 : 0.95,
                          l % 5 ? 0 : draw(&state, 5) - 2,
                          l == 4 ? 0 : 20 + draw(&state, 60)};
    }
}

static const char *write_case(void)
{
    char *text = NULL;
    size_t length;
    FILE *file = open_memstream(&text, &length);
    fprintf(file, "mpc.baseMVA = %d;\nmpc.bus = [\n", BASE);
    for (int b = 0; b < BUSES; b++)
        fprintf(file, "%d 1 %d 0 1\n", 100 - 7 * b, 10 + 3 * b);
    fprintf(file, "];\nmpc.gen = [100; 79; 58; 44]; mpc.gen(:, 8:10) = ones(4, 1) .* [1 150 5];\n"
                  "mpc.gencost = [2 0 0 3 0.01 10 0; 2 0 0 3 0 30 0; 2 0 0 3 0 20 0; 2 0 0 3 0.1 15 "
                  "0];\nmpc.branch = [\n");
    for (const line *l = lines; l < lines + BRANCHES; l++)
        fprintf(file, "%d %d 0 %g 0 %g 0 0 %g %g 1\n", 100 - 7 * l->from, 100 - 7 * l->to, l->x, l->rating,
                l->tap, l->degrees);
    fprintf(file, "];\n");
    fclose(file);
    const char *path = world.group.rank == 0 ? scratch_text("case.m", text) : scratch_path("case.m");
    free(text);
    comm_any(&world.group, false);
    return path;
}

static double susceptance(const line *l)
{
    return 1 / (l->x * (l->tap == 0 ? 1 : l->tap));
}

/* The last column is the right-hand side, and becomes the solution. False if the matrix is singular. */
static bool gauss_jordan(double a[BUSES][BUSES + 1])
{
    for (int k = 0; k < BUSES; k++) {
        int pivot = k;
        for (int i = k; i < BUSES; i++)
            pivot = fabs(a[i][k]) > fabs(a[pivot][k]) ? i : pivot;
        if (fabs(a[pivot][k]) < 1e-9)
            return false;
        for (int j = BUSES; j >= k; j--) {
            double scaled = a[pivot][j] / a[pivot][k];
            a[pivot][j] = a[k][j];
            a[k][j] = scaled;
        }
        for (int i = 0; i < BUSES; i++)
            for (int j = BUSES; i != k && j >= k; j--)
                a[i][j] -= a[i][k] * a[k][j];
    }
    return true;
}

/* The first bus of each island is grounded. False if the loss of branch `lost` leaves a new island. */
static bool power_flow(const double *injections, int lost, double *flows)
{
    double a[BUSES][BUSES + 1] = {[0][0] = 1, [FIRST_ISLAND][FIRST_ISLAND] = 1};
    for (int b = 0; b < BUSES; b++)
        a[b][BUSES] = injections[b];
    for (const line *l = lines; l < lines + BRANCHES; l++)
        for (int sign = -1; l - lines != lost && sign <= 1; sign += 2) {
            double *row = a[sign > 0 ? l->from : l->to];
            row[l->from] += sign * susceptance(l);
            row[l->to] -= sign * susceptance(l);
            row[BUSES] += sign * susceptance(l) * l->degrees * M_PI / 180;
        }
    bool connected = gauss_jordan(a);
    for (const line *l = lines; l < lines + BRANCHES; l++)
        flows[l - lines] = susceptance(l) * (a[l->from][BUSES] - a[l->to][BUSES] - l->degrees * M_PI / 180);
    return connected;
}

static boxlp_model *read_case(boxlp_context *ctx, const char *path, const boxlp_options *options)
{
    boxlp_model *model;
    if (boxlp_model_read(ctx, path, options, &model) != BOXLP_OK)
        fail_msg("%s", ctx->message);
    return model;
}

static void check_rows(const boxlp_model *model, const double *injections)
{
    double x[BUSES + BRANCHES] = {0}, after[BRANCHES];
    assert_true(power_flow(injections, -1, x + model->network->first_flow));
    for (int64_t i = 0; i < model->a.rows; i++) {
        const char *name = boxlp_model_row_name(model, i);
        double value = row_dot(matrix_get_row(&model->a, i), x);
        int branch, lost;
        if (sscanf(name, "branch_%d_outage_%d", &branch, &lost) == 2) {
            assert_true(power_flow(injections, lost - 1, after));
            assert_close(value, after[branch - 1], 1e-10);
            assert_close(model->row_upper[i], lines[branch - 1].rating / BASE, 0);
            if ((lines[branch - 1].to < FIRST_ISLAND) != (lines[lost - 1].to < FIRST_ISLAND))
                assert_int_equal(matrix_get_row(&model->a, i).count, 1);
        } else {
            assert_close(value, *name == 'l' ? model->row_upper[i] : -injections[model->first_row + i],
                         1e-10);
        }
    }
}

static void rows_are_the_flows_after_each_outage(void **state)
{
    (void)state;
    static const double injections[BUSES] = {1, -0.3, 0.7, -0.9, -0.1, -0.4, 0.5, 0.2, -0.7};
    boxlp_context serial;
    boxlp_options options = OPTIONS_DEFAULT;
    options.network.costs = false;
    context_init(&serial, COMM_SERIAL);
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        draw_lines(seed);
        const char *path = write_case();
        boxlp_model *whole = read_case(&serial, path, &options), *model = read_case(&world, path, &options);
        int64_t pairs = 0;
        for (int lost = 0; lost < BRANCHES; lost++)
            pairs += power_flow(injections, lost, (double[BRANCHES]){0}) *
                     (BRANCHES - 1 - (lines[lost].rating > 0));
        assert_int_equal(model->rows, BRANCHES + 2 + pairs);
        assert_true(model_checksum(&world, model) == model_checksum(&serial, whole));
        check_rows(model, injections);
        model_destroy(&whole);
        model_destroy(&model);
    }
}

/* The cost, or NaN if there is no secure dispatch. */
static double verified_cost(const char *path, double rating_factor, method chosen)
{
    boxlp_options options = OPTIONS_DEFAULT;
    options.network.rating_factor = rating_factor;
    options.method = chosen;
    boxlp_model *model = read_case(&world, path, &options);
    boxlp_result *result;
    int64_t faults;
    char *report;
    assert_int_equal(boxlp_solve(&world, model, &options, &result), BOXLP_OK);
    assert_int_equal(boxlp_verify(&world, model, result, NULL, &faults, &report), BOXLP_OK);
    assert_int_equal(faults, 0);
    assert_null(boxlp_result_label(result, BOXLP_FALLBACK));
    double cost = boxlp_result_figure(result, BOXLP_OBJECTIVE);
    free(report);
    boxlp_result_destroy(&result);
    model_destroy(&model);
    return cost;
}

static void a_dispatch_exists_from_the_least_rating_factor_on(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        draw_lines(seed);
        const char *path = write_case();
        boxlp_model *model = read_case(&world, path, NULL);
        double least;
        char *text;
        assert_int_equal(boxlp_grid_diagnose(&world, model, NULL, &least, &text), BOXLP_OK);
        assert_true(isnan(verified_cost(path, least * 0.9999, METHOD_AUTO)));
        assert_close(verified_cost(path, least * 1.0001, METHOD_AUTO),
                     verified_cost(path, least * 1.0001, METHOD_SIMPLEX), 1e-8);
        free(text);
        model_destroy(&model);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(rows_are_the_flows_after_each_outage),
                                       cmocka_unit_test(a_dispatch_exists_from_the_least_rating_factor_on)};
    world_open(&world);
    scratch_open(&world.group);
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    scratch_close(&world.group);
    world_close(&world);
    return failed;
}
