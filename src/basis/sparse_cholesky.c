/* M is scaled to a unit diagonal and split as F F' + V V', where V holds the dense columns. CHOLMOD factors
 * F F' = L L', and each column of V adds one factor of the form I + strictly lower part of p beta'
 * (Goldfarb and Scheinberg, "A product-form Cholesky factorization method for handling dense columns in
 * interior point methods for linear programming"), which stays stable when F F' is nearly singular. */
#include "src/basis/sparse_cholesky.h"

#include "kernels/memory.h"

#include <cholmod.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>

#define LEAST_RAISE 1e-14
enum { MOST_DENSE_COLUMNS = 400 };

struct sparse_cholesky {
    arena pool;
    int rows, dense_count, dense_length; /* a column with more than dense_length entries is dense */
    matrix by_column;
    cholmod_common common;
    cholmod_sparse *f; /* the sparse columns, then a diagonal for the shift */
    cholmod_factor *l;
    double *scale;               /* by row */
    double *p, *beta, *diagonal; /* of the product form, in pivot order */
    double operations, entries;
};

static void start_quietly(cholmod_common *common)
{
    cholmod_l_start(common);
    common->print = 0;
    common->final_ll = true;
    common->quick_return_if_not_posdef = true;
}

static bool is_dense(const sparse_cholesky *factor, matrix_row column)
{
    return column.count > factor->dense_length;
}

/* If many columns are long, the product form costs more than the dense factor that it avoids. */
static void find_dense_columns(sparse_cholesky *factor)
{
    factor->dense_length = 40 + (int)(4 * sqrt(factor->rows));
    for (int64_t j = 0; j < factor->by_column.rows; j++)
        factor->dense_count += is_dense(factor, matrix_get_row(&factor->by_column, j));
    if (factor->dense_count > MIN(MOST_DENSE_COLUMNS, factor->rows / 10)) {
        factor->dense_count = 0;
        factor->dense_length = factor->rows;
    }
}

static bool lay_out_sparse_part(sparse_cholesky *factor)
{
    const matrix *a = &factor->by_column;
    factor->f = cholmod_l_allocate_sparse(
        (size_t)factor->rows, (size_t)(a->rows - factor->dense_count + factor->rows),
        (size_t)(matrix_entries(a) + factor->rows), true, true, 0, CHOLMOD_REAL, &factor->common);
    if (!factor->f)
        return false;
    SuiteSparse_long *start = factor->f->p, *index = factor->f->i, end = 0;
    for (int64_t j = 0; j < a->rows; j++) {
        matrix_row column = matrix_get_row(a, j);
        if (is_dense(factor, column))
            continue;
        for (int k = 0; k < column.count; k++)
            index[end++] = column.index[k];
        *++start = end;
    }
    for (int i = 0; i < factor->rows; i++) {
        index[end++] = i;
        *++start = end;
    }
    return true;
}

static bool analyse(sparse_cholesky *factor, const matrix *a)
{
    if (!matrix_transpose(a, &factor->by_column))
        return false;
    factor->rows = (int)a->rows;
    find_dense_columns(factor);
    int64_t product_entries = (int64_t)factor->dense_count * factor->rows;
    factor->scale = ARENA_NEW(&factor->pool, double, factor->rows);
    factor->diagonal = ARENA_NEW(&factor->pool, double, factor->rows);
    factor->p = ARENA_NEW(&factor->pool, double, product_entries);
    factor->beta = ARENA_NEW(&factor->pool, double, product_entries);
    if (factor->pool.failed || !lay_out_sparse_part(factor))
        return false;
    /* METIS keeps global state and ends the process when memory is short, so AMD alone orders. */
    factor->common.nmethods = 1;
    factor->common.method[0].ordering = CHOLMOD_AMD;
    factor->l = cholmod_l_analyze(factor->f, &factor->common);
    factor->entries = factor->common.lnz + 2.0 * (double)product_entries;
    factor->operations =
        factor->common.fl + factor->common.aatfl + 2.0 * factor->dense_count * factor->entries;
    return factor->l != NULL;
}

sparse_cholesky *sparse_cholesky_create(const matrix *a)
{
    sparse_cholesky *factor = NEW(sparse_cholesky, 1);
    if (!factor)
        return NULL;
    start_quietly(&factor->common);
    if (!analyse(factor, a))
        sparse_cholesky_destroy(&factor);
    return factor;
}

void sparse_cholesky_destroy(sparse_cholesky **handle)
{
    sparse_cholesky *factor = *handle;
    if (!factor)
        return;
    cholmod_l_free_factor(&factor->l, &factor->common);
    cholmod_l_free_sparse(&factor->f, &factor->common);
    cholmod_l_finish(&factor->common);
    matrix_release(&factor->by_column);
    arena_release(&factor->pool);
    free(factor);
    *handle = NULL;
}

double sparse_cholesky_operations(const sparse_cholesky *factor)
{
    return factor->operations;
}

double sparse_cholesky_entries(const sparse_cholesky *factor)
{
    return factor->entries;
}

/* A zero row of M gets a scale of zero, and so a zero in every solution. */
static bool find_scale(sparse_cholesky *factor, const double *weight, const double *shift)
{
    double *scale = factor->scale;
    for (int i = 0; i < factor->rows; i++)
        scale[i] = shift ? shift[i] : 0;
    for (int64_t j = 0; j < factor->by_column.rows; j++) {
        matrix_row column = matrix_get_row(&factor->by_column, j);
        for (int k = 0; k < column.count; k++)
            scale[column.index[k]] += weight[j] * column.value[k] * column.value[k];
    }
    for (int i = 0; i < factor->rows; i++) {
        if (!isfinite(scale[i]))
            return false;
        scale[i] = scale[i] > 0 ? 1 / sqrt(scale[i]) : 0;
    }
    return true;
}

/* Fills F, and p with V in the rows' own order. */
static void fill_parts(sparse_cholesky *factor, const double *weight, const double *shift)
{
    double *sparse = factor->f->x, *dense = factor->p;
    CLEAR(dense, (int64_t)factor->dense_count * factor->rows);
    for (int64_t j = 0; j < factor->by_column.rows; j++) {
        matrix_row column = matrix_get_row(&factor->by_column, j);
        double root = sqrt(weight[j]);
        bool apart = is_dense(factor, column);
        for (int k = 0; k < column.count; k++)
            *(apart ? &dense[column.index[k]] : sparse++) =
                root * column.value[k] * factor->scale[column.index[k]];
        dense += apart ? factor->rows : 0;
    }
    for (int i = 0; i < factor->rows; i++)
        *sparse++ = factor->scale[i] == 0 ? 1 : shift ? sqrt(shift[i]) * factor->scale[i] : 0;
}

static boxlp_status factor_sparse_part(sparse_cholesky *factor)
{
    /* CHOLMOD asks for four OpenMP threads whatever the caller has; this setting is the calling thread's. */
    int levels = omp_get_max_active_levels();
    omp_set_max_active_levels(0);
    double raise[2] = {LEAST_RAISE, 0};
    do {
        cholmod_l_factorize_p(factor->f, raise, NULL, 0, factor->l, &factor->common);
        raise[0] *= 30;
    } while (factor->common.status == CHOLMOD_NOT_POSDEF && raise[0] < 1);
    omp_set_max_active_levels(levels);
    return factor->common.status < CHOLMOD_OK            ? BOXLP_ERROR_MEMORY
           : factor->common.status == CHOLMOD_NOT_POSDEF ? BOXLP_ERROR_NUMERIC
                                                         : BOXLP_OK;
}

/* Applies one of CHOLMOD's systems in place, with a workspace of this call's own. */
static bool apply(const sparse_cholesky *factor, int system, double *vectors, int count)
{
    size_t rows = (size_t)factor->rows;
    cholmod_dense in = {rows,    (size_t)count, rows * (size_t)count, rows,
                        vectors, NULL,          CHOLMOD_REAL,         CHOLMOD_DOUBLE};
    cholmod_common common;
    start_quietly(&common);
    cholmod_dense *out = cholmod_l_solve(system, factor->l, &in, &common);
    bool solved = out != NULL;
    if (solved)
        COPY(vectors, out->x, (int64_t)count * factor->rows);
    cholmod_l_free_dense(&out, &common);
    cholmod_l_finish(&common);
    return solved;
}

static void product_forward(const sparse_cholesky *factor, int64_t which, double *x)
{
    const double *p = factor->p + which * factor->rows, *beta = factor->beta + which * factor->rows;
    double sum = 0;
    for (int i = 0; i < factor->rows; i++) {
        x[i] -= p[i] * sum;
        sum += beta[i] * x[i];
    }
}

static void product_backward(const sparse_cholesky *factor, int64_t which, double *x)
{
    const double *p = factor->p + which * factor->rows, *beta = factor->beta + which * factor->rows;
    double sum = 0;
    for (int i = factor->rows - 1; i >= 0; i--) {
        x[i] -= beta[i] * sum;
        sum += p[i] * x[i];
    }
}

static bool factor_product_form(sparse_cholesky *factor)
{
    if (!apply(factor, CHOLMOD_P, factor->p, factor->dense_count) ||
        !apply(factor, CHOLMOD_L, factor->p, factor->dense_count))
        return false;
    for (int i = 0; i < factor->rows; i++)
        factor->diagonal[i] = 1;
    for (int64_t k = 0; k < factor->dense_count; k++) {
        double *p = factor->p + k * factor->rows, *beta = factor->beta + k * factor->rows, total = 1;
        for (int earlier = 0; earlier < k; earlier++)
            product_forward(factor, earlier, p);
        for (int i = 0; i < factor->rows; i++) {
            double next = total + p[i] * p[i] / factor->diagonal[i];
            beta[i] = p[i] / (factor->diagonal[i] * next);
            factor->diagonal[i] *= next / total;
            total = next;
        }
    }
    return true;
}

boxlp_status sparse_cholesky_factor(sparse_cholesky *factor, const double *weight, const double *shift)
{
    if (!find_scale(factor, weight, shift))
        return BOXLP_ERROR_NUMERIC;
    fill_parts(factor, weight, shift);
    TRY(factor_sparse_part(factor));
    return factor->dense_count == 0 || factor_product_form(factor) ? BOXLP_OK : BOXLP_ERROR_MEMORY;
}

static void scale_vectors(const sparse_cholesky *factor, double *vectors, int count)
{
    for (int64_t v = 0; v < count; v++)
        for (int i = 0; i < factor->rows; i++)
            vectors[v * factor->rows + i] *= factor->scale[i];
}

static bool solve_in_product_form(const sparse_cholesky *factor, double *vectors, int count)
{
    if (!apply(factor, CHOLMOD_P, vectors, count) || !apply(factor, CHOLMOD_L, vectors, count))
        return false;
    for (int64_t v = 0; v < count; v++) {
        double *x = vectors + v * factor->rows;
        for (int k = 0; k < factor->dense_count; k++)
            product_forward(factor, k, x);
        for (int i = 0; i < factor->rows; i++)
            x[i] /= factor->diagonal[i];
        for (int k = factor->dense_count - 1; k >= 0; k--)
            product_backward(factor, k, x);
    }
    return apply(factor, CHOLMOD_Lt, vectors, count) && apply(factor, CHOLMOD_Pt, vectors, count);
}

bool sparse_cholesky_solve(const sparse_cholesky *factor, double *vectors, int count)
{
    if (count == 0 || factor->rows == 0)
        return true;
    scale_vectors(factor, vectors, count);
    bool solved = factor->dense_count > 0 ? solve_in_product_form(factor, vectors, count)
                                          : apply(factor, CHOLMOD_A, vectors, count);
    scale_vectors(factor, vectors, count);
    return solved;
}
