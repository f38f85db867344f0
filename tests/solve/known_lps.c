#include "tests/solve/known_lps.h"

#include "kernels/memory.h"
#include "kernels/random.h"
#include "src/certify/verify.h"
#include "tests/support/check.h"
#include "tests/support/fixtures.h"

#include <stdlib.h>

enum { MOST_ROWS = 6, MOST_COLUMNS = 4, FAR = 1000000 };

/* Each side as a1, ..., an, b; every column is bounded by `far`. */
typedef struct search {
    int n, count;
    int64_t sides[2 * (MOST_ROWS + MOST_COLUMNS)][MOST_COLUMNS + 1];
    const double *cost;
    const int64_t *chosen[MOST_COLUMNS];
    double sense, best;
} search;

/* Of the chosen sides from `row` on and the columns in the mask, with column `replaced` taken from b. */
static int64_t determinant(const search *s, int row, unsigned mask, int replaced)
{
    if (row >= MIN(s->n, MOST_COLUMNS))
        return 1;
    int64_t sum = 0, sign = 1;
    for (int j = 0; j < s->n; j++)
        if (mask >> j & 1) {
            int64_t entry = s->chosen[row][j == replaced ? s->n : j];
            sum += entry ? sign * entry * determinant(s, row + 1, mask ^ (1U << j), replaced) : 0;
            sign = -sign;
        }
    return sum;
}

static void try_vertex(search *s)
{
    unsigned all = (1U << s->n) - 1;
    int64_t denominator = determinant(s, 0, all, -1), x[MOST_COLUMNS], value = 0;
    if (denominator == 0)
        return;
    for (int j = 0; j < s->n; j++) {
        x[j] = determinant(s, 0, all, j) * (denominator > 0 ? 1 : -1);
        value += (int64_t)s->cost[j] * x[j];
    }
    for (int k = 0; k < s->count; k++) {
        int64_t slack = s->sides[k][s->n] * llabs(denominator);
        for (int j = 0; j < s->n; j++)
            slack -= s->sides[k][j] * x[j];
        if (slack < 0)
            return;
    }
    s->best = fmin(s->best, s->sense * (double)value / (double)llabs(denominator));
}

static void choose_sides(search *s, int depth, int from)
{
    if (depth == s->n)
        try_vertex(s);
    for (int k = from; depth < s->n && k < s->count; k++) {
        s->chosen[depth] = s->sides[k];
        choose_sides(s, depth + 1, k + 1);
    }
}

static void add_sides(search *s, const double *row, double lower, double upper)
{
    for (int sign = -1; sign <= 1; sign += 2) {
        double limit = sign > 0 ? upper : -lower;
        if (!isfinite(limit))
            continue;
        for (int j = 0; j < s->n; j++)
            s->sides[s->count][j] = sign * (int64_t)row[j];
        s->sides[s->count++][s->n] = (int64_t)limit;
    }
}

/* Infinite if there is no feasible point. */
static double best_within(const boxlp_model *model, double far)
{
    search s = {
        .n = model->columns, .cost = model->cost, .sense = model->maximise ? -1 : 1, .best = INFINITY};
    for (int i = 0; i < model->rows; i++)
        add_sides(&s, matrix_get_row(&model->a, i).value, model->row_lower[i], model->row_upper[i]);
    for (int j = 0; j < s.n; j++) {
        double unit[MOST_COLUMNS] = {0};
        unit[j] = 1;
        add_sides(&s, unit, fmax(model->col_lower[j], -far), fmin(model->col_upper[j], far));
    }
    choose_sides(&s, 0, 0);
    return s.sense * s.best;
}

known_lp known_by_brute_force(uint64_t seed)
{
    known_lp lp = {.seed = seed, .model = model_random_small(seed, MOST_ROWS, MOST_COLUMNS)};
    lp.objective = best_within(lp.model, FAR);
    lp.outcome = !isfinite(lp.objective)                          ? BOXLP_OUTCOME_INFEASIBLE
                 : lp.objective == best_within(lp.model, 2 * FAR) ? BOXLP_OUTCOME_OPTIMAL
                                                                  : BOXLP_OUTCOME_UNBOUNDED;
    return lp;
}

static void fill_rows(uint64_t *state, matrix *a)
{
    int longest = random_between(state, 2, 7), n = a->columns;
    for (int i = 0; i < a->rows; i++) {
        double *row = a->value + (int64_t)i * n;
        bool dependent = i > 0 && random_between(state, 0, 9) == 0;
        for (int k = random_between(state, 1, dependent ? 2 : longest); k > 0; k--)
            if (dependent)
                row_add(matrix_get_row(a, random_between(state, 0, i - 1)), random_between(state, -2, 2),
                        row);
            else
                row[random_between(state, 0, n - 1)] = random_between(state, -4, 4);
    }
}

/* Sets limits that hold at `value`, and returns a dual that suits them there. */
static double plant_limits(uint64_t *state, double value, int equations_in_ten, double *lower, double *upper)
{
    bool equation = random_between(state, 0, 9) < equations_in_ten;
    int sides = equation ? 3 : MIN(random_between(state, 0, 9) / 3 + random_between(state, 0, 1), 3);
    if (sides & 1)
        *lower = value - !equation * random_between(state, 0, 1) * random_between(state, 0, 5);
    if (sides & 2)
        *upper = value + !equation * random_between(state, 0, 1) * random_between(state, 0, 5);
    double dual = random_between(state, -3, 3);
    return value == (dual > 0 ? *lower : *upper) ? dual : 0;
}

static void open_towards(double rate, double *lower, double *upper)
{
    if (rate != 0)
        *(rate > 0 ? upper : lower) = copysign(INFINITY, rate);
}

static void plant_ray(uint64_t *state, boxlp_model *model, double *ray)
{
    int n = model->columns, sure = random_between(state, 0, n - 1);
    for (int j = 0; j < n; j++) {
        ray[j] = j == sure ? 1 : random_between(state, 0, 3) == 0 ? random_between(state, -2, 2) : 0;
        open_towards(ray[j], &model->col_lower[j], &model->col_upper[j]);
    }
    for (int i = 0; i < model->rows; i++)
        open_towards(row_dot(matrix_get_row(&model->a, i), ray), &model->row_lower[i], &model->row_upper[i]);
    model->cost[sure] -= 1 + row_dot((matrix_row){n, NULL, model->cost}, ray);
}

/* The last row asks for an objective below the optimum. */
static void plant_contradiction(boxlp_model *model, double optimum)
{
    int64_t last = model->rows - 1;
    COPY(model->a.value + last * model->columns, model->cost, model->columns);
    model->row_upper[last] = optimum - 0.5;
}

known_lp known_by_construction(uint64_t seed, int most_rows, int most_columns)
{
    uint64_t state = random_mix(seed);
    int m = random_between(&state, 1, most_rows), n = random_between(&state, 1, most_columns);
    int kind = random_between(&state, 0, 5), equations = random_between(&state, 0, 8);
    boxlp_model *model = model_create(m, n, MATRIX_DENSE);
    double *x = NEW(double, n);
    assert_true(model && x);
    fill_rows(&state, &model->a);
    for (int j = 0; j < n; j++) {
        x[j] = random_between(&state, -5, 5);
        model->cost[j] = plant_limits(&state, x[j], j % 2, &model->col_lower[j], &model->col_upper[j]);
    }
    for (int i = 0; i < m - (kind == 0); i++) {
        matrix_row row = matrix_get_row(&model->a, i);
        row_add(row,
                plant_limits(&state, row_dot(row, x), equations, &model->row_lower[i], &model->row_upper[i]),
                model->cost);
    }
    known_lp lp = {seed, model, BOXLP_OUTCOME_OPTIMAL, row_dot((matrix_row){n, NULL, model->cost}, x)};
    if (kind == 0) {
        lp.outcome = BOXLP_OUTCOME_INFEASIBLE;
        plant_contradiction(model, lp.objective);
        for (int j = 0; j < n; j++)
            model->cost[j] = random_between(&state, -2, 2);
    } else if (kind == 1) {
        lp.outcome = BOXLP_OUTCOME_UNBOUNDED;
        plant_ray(&state, model, x);
    }
    model->maximise = random_between(&state, 0, 1);
    for (int j = 0; model->maximise && j < n; j++)
        model->cost[j] = -model->cost[j];
    model->offset = random_between(&state, -9, 9);
    lp.objective = model->offset + (model->maximise ? -lp.objective : lp.objective);
    free(x);
    return lp;
}

void known_scale_badly(known_lp *lp, double row_digits, double column_digits)
{
    boxlp_model *model = lp->model;
    uint64_t state = ~lp->seed;
    for (int64_t i = 0; i < model->rows; i++) {
        double factor = pow(10, row_digits * (2 * random_uniform(&state) - 1));
        for (int j = 0; j < model->columns; j++)
            model->a.value[i * model->columns + j] *= factor;
        model->row_lower[i] *= factor;
        model->row_upper[i] *= factor;
    }
    for (int j = 0; j < model->columns; j++) {
        double factor = pow(10, column_digits * (2 * random_uniform(&state) - 1));
        for (int64_t i = 0; i < model->rows; i++)
            model->a.value[i * model->columns + j] *= factor;
        model->cost[j] *= factor;
        model->col_lower[j] /= factor;
        model->col_upper[j] /= factor;
    }
}

void known_bound_far_away(known_lp *lp, double far)
{
    for (int j = 0; lp->outcome != BOXLP_OUTCOME_UNBOUNDED && j < lp->model->columns; j++) {
        lp->model->col_lower[j] = fmax(lp->model->col_lower[j], -far);
        lp->model->col_upper[j] = fmin(lp->model->col_upper[j], far);
    }
}

void known_assert_answer(const known_lp *lp, const char *method, boxlp_outcome outcome, const solution *found)
{
    unsigned long long seed = lp->seed;
    if (outcome != lp->outcome)
        fail_msg("seed %llu, %s: outcome %d, not %d", seed, method, outcome, lp->outcome);
    if (outcome == BOXLP_OUTCOME_OPTIMAL &&
        !(fabs(found->objective - lp->objective) <= 1e-7 * fmax(1, fabs(lp->objective))))
        fail_msg("seed %llu, %s: objective %.12g, not %.12g", seed, method, found->objective, lp->objective);
    if (outcome == BOXLP_OUTCOME_OPTIMAL)
        assert_true(found->col_basis && (found->row_basis || lp->model->rows == 0));

    boxlp_context ctx;
    context_init(&ctx, COMM_SERIAL);
    boxlp_result *result = result_create(lp->model, &OPTIONS_DEFAULT);
    assert_non_null(result);
    result->outcome = outcome;
    result->solution = *found;
    verification verdict;
    assert_int_equal(verify_result(&ctx, lp->model, result, false, &verdict), BOXLP_OK);
    result->solution = (solution){0};
    result_destroy(&result);
    if (verdict.faults > 0)
        fail_msg("seed %llu, %s: %s", seed, method, verdict.report);
}

/* Maximises over x >= 0. The table has the rows a1, ..., an, b, and then the costs. */
static known_lp known_from_table(int rows, int columns, const double *table, double objective)
{
    boxlp_model *model = model_from_inequalities(rows, columns, table);
    model->maximise = true;
    COPY(model->cost, table + rows * (columns + 1), columns);
    CLEAR(model->col_lower, columns);
    return (known_lp){0, model, isfinite(objective) ? BOXLP_OUTCOME_OPTIMAL : BOXLP_OUTCOME_UNBOUNDED,
                      objective};
}

known_lp known_cycling_example(int which)
{
    static const double beale[] = {0.25, -60, -0.04, 9, 0, 0.5,  -90,  -0.02, 3, 0,
                                   0,    0,   1,     0, 1, 0.75, -150, 0.02,  -6};
    static const double kuhn[] = {-2, -9, 1,  9,   0, 1.0 / 3, 1, -1.0 / 3, -2, 0,
                                  2,  3,  -1, -12, 2, 2,       3, -1,       -12};
    static const double chvatal[] = {0.5, -5.5, -2.5, 9, 0, 0.5, -1.5, -0.5, 1,  0,
                                     1,   0,    0,    0, 1, 10,  -57,  -9,   -24};
    static const double hall_mckinnon[] = {0.4, 0.2, -1.4, -0.2, 0,    -7.8,   -1.4,
                                           7.8, 0.4, 0,    2.3,  2.15, -13.55, -0.4};
    return which == 0   ? known_from_table(3, 4, beale, 0.05)
           : which == 1 ? known_from_table(3, 4, kuhn, 2)
           : which == 2 ? known_from_table(3, 4, chvatal, 1)
                        : known_from_table(2, 4, hall_mckinnon, INFINITY);
}

known_lp known_klee_minty(int n, double base, double growth)
{
    double *table = NEW(double, (n + 1) * (n + 1));
    assert_non_null(table);
    for (int i = 0; i < n; i++) {
        for (int j = 0; j <= i; j++)
            table[i * (n + 1) + j] = j == i ? 1 : 2 * pow(base, i - j);
        table[i * (n + 1) + n] = pow(growth, i);
        table[n * (n + 1) + i] = pow(base, n - 1 - i);
    }
    known_lp lp = known_from_table(n, n, table, pow(growth, n - 1));
    lp.seed = (uint64_t)n;
    free(table);
    return lp;
}
