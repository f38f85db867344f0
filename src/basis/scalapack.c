/* The ScaLAPACK back end: the block's LU factors on a grid of ranks, and the exchanges since then in
 * product form, repeated on every rank. */
#include "kernels/blas.h"
#include "mpi/grid.h"
#include "src/basis/backend.h"
#include "src/basis/block.h"

enum { MOST_UPDATES = 64 };

typedef struct grid_factors {
    basis_block block; /* as it was factored */
    grid_matrix *grid;
    int slots[MOST_UPDATES];
    double *alphas, *values, *right;
} grid_factors;

static bool create(basis *b)
{
    grid_factors *f = b->factors = ARENA_NEW(&b->pool, grid_factors, 1);
    if (comm_any(b->group, !f) || !f)
        return false;
    f->block = block_new(b);
    f->alphas = ARENA_NEW(&b->pool, double, (int64_t)MOST_UPDATES * b->n);
    f->values = ARENA_NEW(&b->pool, double, b->n);
    f->right = ARENA_NEW(&b->pool, double, b->capacity);
    f->grid = grid_create(b->group, b->capacity);
    return f->grid != NULL;
}

static void destroy(basis *b)
{
    grid_factors *f = b->factors;
    if (f)
        grid_destroy(&f->grid);
}

static basis_health factor(basis *b)
{
    grid_factors *f = b->factors;
    if (!block_find(&f->block, b))
        return BASIS_SINGULAR;
    grid_begin(f->grid, f->block.size);
    for (int r = 0; r < f->block.size; r++)
        if (grid_holds_row(f->grid, r)) {
            block_scaled_row(&f->block, r, f->right);
            grid_set_row(f->grid, r, f->right);
        }
    return grid_factor_lu(f->grid) >= BASIS_LEAST_PIVOT ? BASIS_SOUND : BASIS_SINGULAR;
}

static void solve(basis *b, const double *values, double *x)
{
    grid_factors *f = b->factors;
    COPY(f->values, values, b->n);
    for (int t = b->updates - 1; t >= 0; t--) {
        const double *alpha = f->alphas + (int64_t)t * b->n;
        double *changed = &f->values[f->slots[t]], wanted = *changed;
        *changed = 0;
        *changed = (wanted - cblas_ddot(b->n, alpha, 1, f->values, 1)) / alpha[f->slots[t]];
    }
    block_before_solve(&f->block, f->values, x, f->right);
    block_divide_by_norms(&f->block, f->right);
    grid_solve(f->grid, false, f->right);
    block_after_solve(&f->block, f->right, x);
}

static void solve_transposed(basis *b, const double *g, double *y)
{
    grid_factors *f = b->factors;
    block_before_transposed(&f->block, g, f->right);
    grid_solve(f->grid, true, f->right);
    block_divide_by_norms(&f->block, f->right);
    block_after_transposed(&f->block, g, f->right, y);
    for (int t = 0; t < b->updates; t++) {
        const double *alpha = f->alphas + (int64_t)t * b->n;
        double share = y[f->slots[t]] / alpha[f->slots[t]];
        cblas_daxpy(b->n, -share, alpha, 1, y, 1);
        y[f->slots[t]] = share;
    }
}

static bool exchange(basis *b, int slot, const basis_member *entering, const double *alpha)
{
    (void)entering;
    grid_factors *f = b->factors;
    if (b->updates == MOST_UPDATES)
        return false;
    f->slots[b->updates] = slot;
    COPY(f->alphas + (int64_t)b->updates * b->n, alpha, b->n);
    return true;
}

const basis_backend basis_scalapack = {create, destroy, factor, solve, solve_transposed, exchange};
