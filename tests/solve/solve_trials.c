#include "tests/solve/solve_trials.h"

#include "kernels/memory.h"
#include "kernels/random.h"
#include "src/solve/simplex/simplex.h"
#include "src/solve/solve_check.h"
#include "tests/support/check.h"
#include "tests/support/fixtures.h"

boxlp_model *trial_shell(uint64_t seed, int rows, int columns)
{
    uint64_t state = random_mix(seed);
    boxlp_model *model = model_create(rows, columns, MATRIX_DENSE);
    for (int i = 0; i < rows; i++) {
        model->row_upper[i] = 1 + 5 * random_uniform(&state);
        for (int j = 0; j < columns; j++)
            model->row_upper[i] += 3 * (model->a.value[i * columns + j] = random_normal(&state));
    }
    for (int j = 0; j < columns; j++)
        model->cost[j] = random_normal(&state);
    model->maximise = seed & 1;
    return model;
}

boxlp_model *trial_wide(uint64_t seed, int rows, int columns, bool mixed)
{
    uint64_t state = random_mix(seed);
    boxlp_model *model = model_create(rows, columns, MATRIX_DENSE);
    for (int i = 0; i < rows; i++) {
        double value = 0;
        for (int j = 0; j < columns; j++)
            value += 0.3 * (model->a.value[i * columns + j] = i == 0 ? 1 : random_normal(&state));
        model->row_lower[i] = mixed && i % 3 == 1 ? -INFINITY : value;
        model->row_upper[i] = mixed && i % 3 == 2 ? value + 5 : value;
    }
    for (int j = 0; j < columns; j++) {
        model->cost[j] = random_normal(&state);
        model->col_lower[j] = mixed && j == 1 ? -INFINITY : 0;
        model->col_upper[j] = mixed && (j == 1 || model->cost[j] > 0) ? INFINITY : 1;
    }
    return model;
}

static void scale_badly(boxlp_model *model, uint64_t *state)
{
    int n = model->columns;
    for (int64_t i = 0; i < model->rows; i++) {
        double scale = ldexp(1, random_between(state, -20, 20));
        model->row_lower[i] *= scale;
        model->row_upper[i] *= scale;
        for (int j = 0; j < n; j++)
            model->a.value[i * n + j] *= scale;
    }
    for (int j = 0; j < n; j++) {
        double scale = ldexp(1, random_between(state, -6, 6));
        model->cost[j] *= scale;
        model->col_lower[j] /= scale;
        model->col_upper[j] /= scale;
        for (int64_t i = 0; i < model->rows; i++)
            model->a.value[i * n + j] *= scale;
    }
}

/* A random model seldom has a bounded optimum if it is wide, or a feasible set of any size if it is tall. */
static void make_roomier(boxlp_model *model, uint64_t *state)
{
    for (int j = 0; j < model->columns && model->columns > model->rows; j++)
        if (isinf(model->col_upper[j] - model->col_lower[j]) && random_between(state, 0, 19) > 0) {
            model->col_lower[j] = fmax(model->col_lower[j], -8);
            model->col_upper[j] = fmin(model->col_upper[j], 8);
        }
    for (int64_t i = 3; i < model->rows && model->columns < model->rows; i++) {
        model->row_lower[i] -= random_between(state, 2, 8);
        model->row_upper[i] += random_between(state, 2, 8);
    }
}

boxlp_model *trial_awkward(uint64_t seed)
{
    static const int shapes[][2] = {{8, 6}, {14, 10}, {25, 25}, {300, 8}, {5, 120}};
    uint64_t state = random_mix(~seed);
    const int *most = shapes[seed % 5];
    boxlp_model *model = model_random_small(seed, most[0], most[1]);
    if (random_between(&state, 0, 1))
        make_roomier(model, &state);
    if (random_between(&state, 0, 3) == 0)
        scale_badly(model, &state);
    if (random_between(&state, 0, 2) == 0)
        model_make_sparse(model);
    return model;
}

boxlp_options trial_options(method chosen, factor_kind factor)
{
    boxlp_options options = OPTIONS_DEFAULT;
    options.method = chosen;
    options.factor = factor;
    return options;
}

static int64_t count_active(const signed char *activity, const double *lower, const double *upper,
                            const double *values, int64_t i, double norm)
{
    if (activity[i] == BOXLP_AT_LOWER || activity[i] == BOXLP_AT_UPPER)
        assert_close(*values / norm, (activity[i] == BOXLP_AT_LOWER ? lower[i] : upper[i]) / norm, 1e-7);
    return activity[i] != BOXLP_INACTIVE;
}

static void assert_basis(const boxlp_context *ctx, const boxlp_model *model, const solution *found)
{
    int64_t active = 0;
    for (int64_t i = 0; i < model->a.rows; i++) {
        matrix_row row = matrix_get_row(&model->a, i);
        double value = row_dot(row, found->x);
        active +=
            count_active(found->row_basis, model->row_lower, model->row_upper, &value, i, row_norm(row));
    }
    active = comm_integer(&ctx->group, COMM_SUM, active);
    for (int j = 0; j < model->columns; j++)
        active += count_active(found->col_basis, model->col_lower, model->col_upper, &found->x[j], j, 1);
    assert_int_equal(active, model->columns);
}

static int64_t count_held(const signed char *activity, int64_t count)
{
    int64_t held = 0;
    for (int64_t k = 0; k < count; k++)
        held += activity[k] == BOXLP_HELD;
    return held;
}

boxlp_result *trial_solve(boxlp_context *ctx, const boxlp_model *whole, boxlp_options options,
                          checkpointer *checkpoints)
{
    boxlp_context local;
    context_init_local(&local, ctx, 1);
    simplex_answer expected;
    assert_int_equal(simplex_solve(&local, whole, &(simplex_request){0}, &expected), BOXLP_OK);
    boxlp_model *share = model_share(ctx, whole);
    boxlp_result *result = NULL;
    if (solve_model(ctx, share, &options, checkpoints, &result) != BOXLP_OK ||
        solve_check(ctx, share, result->outcome, &result->solution, options.tolerance) != BOXLP_OK)
        fail_msg("method %d, factor %d: %s", options.method, options.factor, ctx->message);
    assert_int_equal(result->outcome, expected.outcome);
    if (expected.outcome == BOXLP_OUTCOME_OPTIMAL) {
        assert_close(result->solution.objective, expected.found.objective, 1e-8);
        assert_basis(ctx, share, &result->solution);
        /* As many are held as the set has lines. */
        int64_t held =
            comm_integer(&ctx->group, COMM_SUM, count_held(result->solution.row_basis, share->a.rows));
        assert_int_equal(held + count_held(result->solution.col_basis, whole->columns),
                         count_held(expected.found.row_basis, whole->rows) +
                             count_held(expected.found.col_basis, whole->columns));
    }
    solution_release(&expected.found);
    model_destroy(&share);
    return result;
}
