/* The dense back end: the inverse of the block, changed by a rank-one term at each exchange. Inverting costs
 * twice as much as factoring, so a basis that is only looked at keeps its LU factors. */
#include "kernels/blas.h"
#include "src/basis/backend.h"
#include "src/basis/block.h"

enum { LEAST_UPDATES = 100, INVERSE_PANEL = 64, SOLVES_BEFORE_INVERTING = 12 };

typedef struct dense_factors {
    basis_block block;
    int stride;
    double *edges; /* row r is column r of the inverse: the edge of that row of the block */
    double *right, *solved, *work;
    int *pivots;
    int lu_solves; /* how many more the LU factors in `edges` will serve; 0 once it holds the inverse */
} dense_factors;

static double *edge(const dense_factors *f, int r)
{
    return f->edges + (int64_t)r * f->stride;
}

static bool create(basis *b)
{
    dense_factors *f = b->factors = ARENA_NEW(&b->pool, dense_factors, 1);
    if (!f)
        return false;
    int64_t room = b->capacity + 1;
    f->block = block_new(b);
    f->stride = (b->capacity + 8) / 8 * 8;
    f->edges = ARENA_NEW(&b->pool, double, room * f->stride);
    f->right = ARENA_NEW(&b->pool, double, room);
    f->solved = ARENA_NEW(&b->pool, double, room);
    f->work = ARENA_NEW(&b->pool, double, MAX(room * INVERSE_PANEL, 2 * (int64_t)b->n));
    f->pivots = ARENA_NEW(&b->pool, int, room);
    return true;
}

static void destroy(basis *b)
{
    b->factors = NULL;
}

static basis_health factor(basis *b)
{
    dense_factors *f = b->factors;
    if (!block_find(&f->block, b))
        return BASIS_SINGULAR;
    int k = f->block.size, info = 0;
    f->lu_solves = k > 0 ? SOLVES_BEFORE_INVERTING : 0;
    if (k == 0)
        return BASIS_SOUND;
    for (int r = 0; r < k; r++) {
        block_scaled_row(&f->block, r, f->right);
        for (int c = 0; c < k; c++)
            edge(f, c)[r] = f->right[c];
    }
    dgetrf_(&k, &k, f->edges, &f->stride, f->pivots, &info);
    for (int r = 0; r < k; r++)
        if (!(fabs(edge(f, r)[r]) >= BASIS_LEAST_PIVOT))
            return BASIS_SINGULAR;
    return BASIS_SOUND;
}

static void invert(dense_factors *f)
{
    int k = f->block.size, work_size = k * INVERSE_PANEL, info = 0;
    dgetri_(&k, f->edges, &f->stride, f->pivots, f->work, &work_size, &info);
    for (int r = 0; r < k; r++)
        cblas_dscal(k, 1 / f->block.rows[r].norm, edge(f, r), 1);
    f->lu_solves = 0;
}

static void solve_with_lu(dense_factors *f, bool transposed)
{
    int k = f->block.size, one = 1, info = 0;
    COPY(f->solved, f->right, k);
    if (!transposed)
        block_divide_by_norms(&f->block, f->solved);
    dgetrs_(transposed ? "T" : "N", &k, &one, f->edges, &f->stride, f->pivots, f->solved, &k, &info, 1);
    if (transposed)
        block_divide_by_norms(&f->block, f->solved);
    if (--f->lu_solves == 0)
        invert(f);
}

static void solve(basis *b, const double *values, double *x)
{
    dense_factors *f = b->factors;
    int k = f->block.size, used = 0;
    block_before_solve(&f->block, values, x, f->right);
    for (int r = 0; r < k; r++)
        used += f->right[r] != 0;
    CLEAR(f->solved, k);
    if (f->lu_solves > 0)
        solve_with_lu(f, false);
    else if (used > k / 4)
        cblas_dgemv(CblasRowMajor, CblasTrans, k, k, 1, f->edges, f->stride, f->right, 1, 1, f->solved, 1);
    else
        for (int r = 0; r < k; r++)
            if (f->right[r] != 0)
                cblas_daxpy(k, f->right[r], edge(f, r), 1, f->solved, 1);
    block_after_solve(&f->block, f->solved, x);
}

static void solve_transposed(basis *b, const double *g, double *y)
{
    dense_factors *f = b->factors;
    int k = f->block.size;
    block_before_transposed(&f->block, g, f->right);
    CLEAR(f->solved, k);
    if (f->lu_solves > 0)
        solve_with_lu(f, true);
    else
        cblas_dgemv(CblasRowMajor, CblasNoTrans, k, k, 1, f->edges, f->stride, f->right, 1, 1, f->solved, 1);
    block_after_transposed(&f->block, g, f->solved, y);
}

/* Takes the unit row in `slot` into the block, as its last row and column. */
static void border(basis *b, int slot)
{
    dense_factors *f = b->factors;
    basis_block *block = &f->block;
    int k = block->size, column = (int)b->members[slot].constraint;
    double *values = f->work, *z = f->work + b->n;
    CLEAR(values, b->n);
    values[slot] = 1;
    solve(b, values, z);
    for (int c = 0; c < k; c++) {
        edge(f, k)[c] = f->solved[c];
        edge(f, c)[k] = 0;
    }
    edge(f, k)[k] = 1;
    block->fixing_slot[column] = -1;
    block->column[k] = column;
    block->slot[k] = slot;
    block->size++;
}

/* Row r of the block is now the unit row of `column`: both leave, and the last ones take their places. */
static void shrink(dense_factors *f, int r, int column)
{
    basis_block *block = &f->block;
    int last = --block->size, c = 0;
    while (block->column[c] != column)
        c++;
    block->fixing_slot[column] = block->slot[r];
    if (r != last)
        COPY(edge(f, r), edge(f, last), last + 1);
    block->rows[r] = block->rows[last];
    block->slot[r] = block->slot[last];
    for (int s = 0; s < last; s++)
        edge(f, s)[c] = edge(f, s)[last];
    block->column[c] = block->column[last];
}

static bool exchange(basis *b, int slot, const basis_member *entering, const double *alpha)
{
    dense_factors *f = b->factors;
    basis_block *block = &f->block;
    if (b->updates >= MAX(LEAST_UPDATES, 4 * block->size))
        return false;
    if (f->lu_solves > 0)
        invert(f);
    if (b->members[slot].constraint < b->n)
        border(b, slot);
    int k = block->size, r = 0;
    for (int s = 0; s < k; s++) {
        f->right[s] = alpha[block->slot[s]];
        r = block->slot[s] == slot ? s : r;
    }
    cblas_dscal(k, 1 / alpha[slot], edge(f, r), 1);
    COPY(f->solved, edge(f, r), k);
    f->right[r] = 0;
    cblas_dger(CblasRowMajor, k, k, -1, f->right, 1, f->solved, 1, f->edges, f->stride);
    block->rows[r] = *entering;
    if (entering->constraint < b->n)
        shrink(f, r, (int)entering->constraint);
    return block->size <= b->capacity;
}

const basis_backend basis_dense = {create, destroy, factor, solve, solve_transposed, exchange};
