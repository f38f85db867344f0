/* The sparse Cholesky factor against products with the matrix itself. */
#include "kernels/memory.h"
#include "kernels/random.h"
#include "src/basis/sparse_cholesky.h"
#include "tests/support/check.h"

#include <float.h>

/* What the factor adds to a unit diagonal. */
#define REGULARISATION 1e-14
enum { ROWS = 200, MOST_COLUMNS = 300, SIDES = 3 };

static void multiply(const matrix *a, const double *weight, const double *shift, const double *x, double *out)
{
    double middle[MOST_COLUMNS] = {0};
    for (int i = 0; i < a->rows; i++)
        row_add(matrix_get_row(a, i), x[i], middle);
    for (int j = 0; j < a->columns; j++)
        middle[j] *= weight[j];
    for (int i = 0; i < a->rows; i++)
        out[i] = row_dot(matrix_get_row(a, i), middle) + (shift ? shift[i] * x[i] : 0);
}

static double diagonal_entry(const matrix *a, const double *weight, const double *shift, int i)
{
    double sum = shift ? shift[i] : 0;
    for (int j = 0; j < a->columns; j++)
        sum += weight[j] * pow(a->value[i * a->columns + j], 2);
    return sum;
}

/* The residual allowed where M has a unit diagonal and the solution a length of 1. Cholesky's backward error
 * is ROWS rounding errors. Dense columns are first solved for with the factor of the rest, which magnifies
 * those by up to the inverse root of its least eigenvalue; and that is at least the least relative shift. */
static double allowed_residual(const double *diagonal, const double *shift)
{
    double least = 1;
    for (int i = 0; i < ROWS; i++)
        least = fmin(least, REGULARISATION + (shift ? shift[i] / diagonal[i] : 0));
    return ROWS * (REGULARISATION + DBL_EPSILON / sqrt(least));
}

/* The right-hand sides lie in the range of M, so that a singular M has solutions too. */
static void check_solves(sparse_cholesky *factor, const matrix *a, bool shifted, uint64_t *seed)
{
    double weight[MOST_COLUMNS], shifts[ROWS], x[SIDES][ROWS], wanted[SIDES][ROWS], got[ROWS];
    double diagonal[ROWS], length[SIDES] = {0};
    const double *shift = shifted ? shifts : NULL;
    for (int j = 0; j < a->columns; j++)
        weight[j] = exp(2 * random_normal(seed));
    for (int i = 0; i < ROWS; i++) {
        shifts[i] = random_uniform(seed);
        diagonal[i] = diagonal_entry(a, weight, shift, i);
    }
    assert_int_equal(sparse_cholesky_factor(factor, weight, shift), BOXLP_OK);
    for (int side = 0; side < SIDES; side++) {
        for (int i = 0; i < ROWS; i++) {
            got[i] = random_normal(seed);
            length[side] = hypot(length[side], sqrt(diagonal[i]) * got[i]);
        }
        multiply(a, weight, shift, got, wanted[side]);
    }
    memcpy(x, wanted, sizeof x);
    assert_true(sparse_cholesky_solve(factor, x[0], SIDES));
    for (int side = 0; side < SIDES; side++) {
        multiply(a, weight, shift, x[side], got);
        double allowed = allowed_residual(diagonal, shift) * length[side];
        for (int i = 0; i < ROWS; i++)
            assert_close(got[i] - wanted[side][i], 0, allowed * sqrt(diagonal[i]));
    }
}

static void solves_with_dense_columns_and_dependent_rows(void **state)
{
    (void)state;
    for (uint64_t trial = 0; trial < 16; trial++) {
        uint64_t seed = trial;
        int columns = trial & 1 ? MOST_COLUMNS : ROWS / 2, dense = trial & 2 ? 5 : 0;
        matrix a;
        assert_true(matrix_create(&a, ROWS, columns, MATRIX_DENSE));
        for (int i = 1; i < ROWS; i++)
            for (int j = 0; j < columns; j++)
                if (j < dense || random_uniform(&seed) < (trial & 4 ? 0.05 : 0.005))
                    a.value[i * columns + j] = random_normal(&seed);
        sparse_cholesky *factor = sparse_cholesky_create(&a);
        assert_non_null(factor);
        if (!(trial & 4))
            assert_true(sparse_cholesky_entries(factor) < ROWS * ROWS / 4.0);
        check_solves(factor, &a, false, &seed);
        check_solves(factor, &a, true, &seed);
        sparse_cholesky_destroy(&factor);
        matrix_release(&a);
    }
}

static void takes_empty_matrices_and_refuses_infinite_weights(void **state)
{
    (void)state;
    for (int rows = 0; rows < 2; rows++) {
        double one = 1, infinite = INFINITY;
        matrix a = {.rows = rows, .columns = 1, .value = &one};
        sparse_cholesky *factor = sparse_cholesky_create(&a);
        assert_non_null(factor);
        assert_int_equal(sparse_cholesky_factor(factor, &infinite, NULL),
                         rows ? BOXLP_ERROR_NUMERIC : BOXLP_OK);
        sparse_cholesky_destroy(&factor);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(solves_with_dense_columns_and_dependent_rows),
        cmocka_unit_test(takes_empty_matrices_and_refuses_infinite_weights),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
