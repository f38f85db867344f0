/* The sparse back end: LU factors of B', with the members scaled to unit length. Unit rows are singletons,
 * so elimination works on the block alone. */
#include "src/basis/backend.h"
#include "src/basis/sparse_lu.h"

#include <stdlib.h>

typedef struct sparse_factors {
    sparse_lu *lu;
    sparse_vector vector;
    matrix_row *scaled;
    int *columns; /* 0, 1, ...: the indices of the unit rows */
    double *entries;
    int64_t entry_capacity;
} sparse_factors;

static const double UNIT = 1;

static bool create(basis *b)
{
    sparse_factors *f = b->factors = ARENA_NEW(&b->pool, sparse_factors, 1);
    if (!f)
        return false;
    f->vector = sparse_vector_new(&b->pool, b->n);
    f->scaled = ARENA_NEW(&b->pool, matrix_row, b->n);
    f->columns = ARENA_NEW(&b->pool, int, b->n);
    for (int j = 0; f->columns && j < b->n; j++)
        f->columns[j] = j;
    f->lu = sparse_lu_create(b->n);
    return f->lu != NULL;
}

static void destroy(basis *b)
{
    sparse_factors *f = b->factors;
    if (f) {
        sparse_lu_destroy(&f->lu);
        free(f->entries);
    }
}

static basis_health factor(basis *b)
{
    sparse_factors *f = b->factors;
    int64_t entries = 0;
    for (int slot = 0; slot < b->n; slot++)
        entries += b->members[slot].row.count;
    if (!RESERVE(f->entries, f->entry_capacity, entries + 1))
        return BASIS_NO_MEMORY;
    double *next = f->entries;
    for (int slot = 0; slot < b->n; slot++) {
        const basis_member *member = &b->members[slot];
        if (member->constraint < b->n) {
            f->scaled[slot] = (matrix_row){1, f->columns + member->constraint, &UNIT};
            continue;
        }
        f->scaled[slot] = (matrix_row){member->row.count, member->row.index, next};
        for (int k = 0; k < member->row.count; k++)
            *next++ = member->row.value[k] / member->norm;
    }
    sparse_lu_defect defect;
    if (!sparse_lu_factor(f->lu, b->n, b->n, f->scaled, &defect))
        return BASIS_NO_MEMORY;
    return defect.position_count == 0 ? BASIS_SOUND : BASIS_SINGULAR;
}

/* Lists the vector's non-zeros, and scales the largest to 1, since the factors drop tiny values. Returns the
 * factor that undoes this. */
static double prepare(sparse_vector *v)
{
    sparse_vector_relist(v);
    double largest = 0;
    for (int k = 0; k < v->count; k++)
        largest = MAX(largest, fabs(v->value[v->index[k]]));
    for (int k = 0; k < v->count; k++)
        v->value[v->index[k]] /= largest;
    return largest;
}

static void solve(basis *b, const double *values, double *x)
{
    sparse_factors *f = b->factors;
    sparse_vector *v = &f->vector;
    for (int slot = 0; slot < b->n; slot++)
        v->value[slot] = values[slot] == 0 ? 0 : values[slot] / b->members[slot].norm;
    double scale = prepare(v);
    sparse_lu_solve_transposed(f->lu, v);
    CLEAR(x, b->n);
    for (int k = 0; k < v->count; k++)
        x[v->index[k]] = scale * v->value[v->index[k]];
}

static void solve_transposed(basis *b, const double *g, double *y)
{
    sparse_factors *f = b->factors;
    sparse_vector *v = &f->vector;
    COPY(v->value, g, b->n);
    double scale = prepare(v);
    sparse_lu_solve(f->lu, v);
    CLEAR(y, b->n);
    for (int k = 0; k < v->count; k++)
        y[v->index[k]] = scale * v->value[v->index[k]] / b->members[v->index[k]].norm;
}

static bool exchange(basis *b, int slot, const basis_member *entering, const double *alpha)
{
    (void)alpha; /* the update needs the solve's intermediate values, so it is done again */
    sparse_factors *f = b->factors;
    sparse_vector *v = &f->vector;
    sparse_vector_clear(v);
    if (entering->constraint < b->n)
        sparse_vector_push(v, (int)entering->constraint, 1);
    for (int k = 0; k < entering->row.count; k++)
        if (entering->row.value[k] != 0)
            sparse_vector_push(v, row_column(entering->row, k), entering->row.value[k] / entering->norm);
    sparse_lu_solve_entering(f->lu, v);
    return v->value[slot] != 0 && sparse_lu_update(f->lu, slot, v->value[slot]) == SPARSE_LU_READY;
}

const basis_backend basis_sparse = {create, destroy, factor, solve, solve_transposed, exchange};
