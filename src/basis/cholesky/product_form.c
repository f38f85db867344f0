/* Goldfarb and Scheinberg, "A product-form Cholesky factorization method for handling dense columns in
 * interior point methods for linear programming". Each column p in turn gives
 *
 *     D + p p' = T E T',   T = I + the strictly lower part of p beta',
 *
 * with a new diagonal E, and the later columns are multiplied by inverse(T). Unlike the formula of Sherman,
 * Morrison and Woodbury, this stays stable when P is huge. Row i needs only sums over the rows before it, so
 * all the factors are applied in one pass. */
#include "src/basis/cholesky/product_form.h"

product_form product_form_new(arena *pool, int rows, int columns)
{
    return (product_form){rows, columns, ARENA_NEW(pool, double, (int64_t)rows *columns),
                          ARENA_NEW(pool, double, (int64_t)rows *columns), ARENA_NEW(pool, double, rows)};
}

void product_form_factor(product_form *form, double *work)
{
    int64_t n = form->columns;
    double *total = work + n * n;
    CLEAR(work, n * n);
    for (int k = 0; k < n; k++)
        total[k] = 1;
    for (int64_t i = 0; i < form->rows; i++) {
        double *restrict p = form->p + i * n, diagonal = 1;
        for (int64_t k = 0; k < n; k++) {
            double own = p[k], next = total[k] + own * own / diagonal, *restrict sum = work + k * n;
            double beta = form->beta[i * n + k] = own / (diagonal * next);
            diagonal *= next / total[k];
            total[k] = next;
            for (int64_t later = k + 1; later < n; later++) {
                p[later] -= own * sum[later];
                sum[later] += beta * p[later];
            }
        }
        form->diagonal[i] = diagonal;
    }
}

void product_form_solve(const product_form *form, double *x, int stride, double *work)
{
    int64_t n = form->columns;
    CLEAR(work, n);
    for (int64_t i = 0; i < form->rows; i++) {
        double item = x[i * stride];
        for (int64_t k = 0; k < n; k++) {
            item -= form->p[i * n + k] * work[k];
            work[k] += form->beta[i * n + k] * item;
        }
        x[i * stride] = item / form->diagonal[i];
    }
    CLEAR(work, n);
    for (int64_t i = form->rows - 1; i >= 0; i--) {
        double item = x[i * stride];
        for (int64_t k = n - 1; k >= 0; k--) {
            item -= form->beta[i * n + k] * work[k];
            work[k] += form->p[i * n + k] * item;
        }
        x[i * stride] = item;
    }
}
