/* The three back ends against the definition of a solve, and the minimum-weight basis against brute force. */
#include "kernels/random.h"
#include "src/basis/basis.h"
#include "src/solve/min_weight_basis.h"
#include "tests/support/check.h"
#include "tests/support/fixtures.h"

#include <stdlib.h>

#include <float.h>

enum { N = 24, M = 60, STEPS = 200 };
static boxlp_context ctx;

static basis_member member_of(const matrix *a, int64_t constraint)
{
    if (constraint < a->columns)
        return basis_unit((int)constraint);
    matrix_row row = matrix_get_row(a, constraint - a->columns);
    return (basis_member){constraint, row, row_norm(row)};
}

static void assert_solves(basis *b, uint64_t *state, double *worst)
{
    double given[N], x[N], y[N], sum[N] = {0};
    for (int j = 0; j < N; j++)
        given[j] = random_between(state, 0, 1) ? random_normal(state) : 0;
    basis_solve(b, given, x);
    basis_solve_transposed(b, given, y);
    /* An explicit inverse leaves residuals of its condition number in rounding errors, for each of the N
     * terms, and so may each update. The solutions' lengths stand for the norm of the inverse. */
    double inverse = fmax(row_norm((matrix_row){N, NULL, x}), row_norm((matrix_row){N, NULL, y})), norm = 1;
    for (int slot = 0; slot < N; slot++)
        norm = fmax(norm, b->members[slot].norm);
    double allowed = STEPS * N * DBL_EPSILON * norm * inverse;
    *worst = fmax(*worst, allowed); /* errors made in an earlier basis stay in the updated inverse */
    for (int slot = 0; slot < N; slot++) {
        const basis_member *member = &b->members[slot];
        assert_close(basis_member_dot(b, member, x), given[slot], *worst);
        if (member->constraint < N)
            sum[member->constraint] += y[slot];
        else
            row_add(member->row, y[slot], sum);
    }
    for (int j = 0; j < N; j++)
        assert_close(sum[j], given[j], *worst);
}

static void walk(factor_kind kind, bool sparse)
{
    uint64_t state = 7;
    boxlp_model *model = model_create(M, N, MATRIX_DENSE);
    for (int k = 0; k < M * N; k++)
        if (random_between(&state, 0, 2) == 0 || k % N == k / N % N)
            model->a.value[k] = ldexp(random_normal(&state), k / N % 9 - 4);
    if (sparse)
        model_make_sparse(model);
    basis *b = basis_create(&ctx.group, kind, N, M, sparse);
    assert_non_null(b);
    double allowed = 0;
    int kinds[2][2] = {{0}};
    for (int step = 0; step < STEPS; step++) {
        basis_member entering = member_of(&model->a, random_between(&state, 0, N + M - 1));
        double alpha[N], weight[N];
        basis_express(b, entering, alpha);
        for (int slot = 0; slot < N; slot++)
            weight[slot] = random_uniform(&state);
        int slot = basis_heaviest_slot(b, alpha, entering.norm, weight, 0.2, INFINITY);
        if (slot < 0)
            continue;
        kinds[b->members[slot].constraint < N][entering.constraint < N]++;
        assert_int_equal(basis_exchange(b, slot, entering, alpha), BASIS_SOUND);
        assert_solves(b, &state, &allowed);
    }
    assert_true(kinds[0][0] > 0 && kinds[0][1] > 0 && kinds[1][0] > 0 && kinds[1][1] > 0);

    basis_member members[N];
    for (int slot = 0; slot < N; slot++)
        members[slot] = member_of(&model->a, N + MAX(slot, 1));
    assert_int_equal(basis_load(b, members), BASIS_SINGULAR);
    assert_solves(b, &state, &allowed);
    basis_destroy(&b);
    model_destroy(&model);
}

static void solves_hold_through_all_kinds_of_exchange(void **state)
{
    (void)state;
    for (factor_kind kind = FACTOR_DENSE; kind <= (BOXLP_MPI ? FACTOR_SCALAPACK : FACTOR_SPARSE); kind++) {
        walk(kind, false);
        walk(kind, true);
    }
}

/* Of the constraints in a set, by elimination on small integers. */
static int rank_of(const boxlp_model *model, unsigned set)
{
    double rows[16][4] = {{0}};
    int n = model->columns, count = 0, rank = 0;
    for (int c = 0; c < n + model->rows; c++)
        if (set >> c & 1U) {
            if (c < n)
                rows[count++][c] = 1;
            else
                row_add(matrix_get_row(&model->a, c - n), 1, rows[count++]);
        }
    for (int r = 0; r < count; r++) {
        int j = 0;
        while (j < n && fabs(rows[r][j]) < 1e-7)
            j++;
        rank += j < n;
        for (int s = r + 1; j < n && s < count; s++)
            row_add((matrix_row){n, NULL, rows[r]}, -rows[s][j] / rows[r][j], rows[s]);
    }
    return rank;
}

/* A free column weighs more than all sides together. */
static double weight_of(const boxlp_model *model, const double *x, unsigned set)
{
    double sum = 0;
    for (int c = 0, n = model->columns; c < n + model->rows; c++) {
        if (!(set >> c & 1U))
            continue;
        if (c < n) {
            sum += fmin(fmin(model->col_upper[c] - x[c], x[c] - model->col_lower[c]), 1e4);
            continue;
        }
        matrix_row row = matrix_get_row(&model->a, c - n);
        double value = row_dot(row, x);
        sum += fmin(model->row_upper[c - n] - value, value - model->row_lower[c - n]) / row_norm(row);
    }
    return sum;
}

static void the_basis_at_a_point_has_the_least_weight(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 150; seed++) {
        boxlp_model *model = model_random_small(seed, 8, 4);
        if (seed % 2)
            model_make_sparse(model);
        boxlp_model *share = model_share(&ctx, model);
        uint64_t random = seed;
        int n = model->columns;
        double x[4], least = INFINITY;
        for (int j = 0; j < n; j++)
            x[j] = 2 * random_normal(&random);
        signed char row_basis[8], col_basis[4];
        assert_int_equal(min_weight_basis_at(&ctx, share, x, row_basis, col_basis), BOXLP_OK);
        int64_t mine = 0;
        for (int64_t i = 0; i < share->a.rows; i++)
            mine |= (int64_t)(row_basis[i] != BOXLP_INACTIVE) << (n + share->first_row + i);
        unsigned found = (unsigned)comm_integer(&ctx.group, COMM_SUM, mine);
        for (int j = 0; j < n; j++)
            found |= (unsigned)(col_basis[j] != BOXLP_INACTIVE) << j;
        for (unsigned set = 0; set < 1U << (n + model->rows); set++)
            if (__builtin_popcount(set) == n && rank_of(model, set) == n)
                least = fmin(least, weight_of(model, x, set));
        assert_int_equal(__builtin_popcount(found), n);
        assert_int_equal(rank_of(model, found), n);
        assert_close(weight_of(model, x, found), least, 1e-10);
        model_destroy(&share);
        model_destroy(&model);
    }
}

int main(void)
{
    world_open(&ctx);
    const struct CMUnitTest tests[] = {cmocka_unit_test(solves_hold_through_all_kinds_of_exchange),
                                       cmocka_unit_test(the_basis_at_a_point_has_the_least_weight)};
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    world_close(&ctx);
    return failed;
}
