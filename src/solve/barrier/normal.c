#include "src/solve/barrier/normal.h"

#include "kernels/blas.h"

#include <math.h>

enum { PANEL = 384, LEAST_STRIP = 48, LEAST_SINGLE_SIZE = 128 };

bool normal_start(normal_matrix *h, boxlp_context *ctx, int size, bool on_grid)
{
    *h = (normal_matrix){.ctx = ctx, .size = size};
    h->lower = ARENA_NEW(&h->pool, double, (int64_t)size *size);
    h->panel = ARENA_NEW(&h->pool, double, (int64_t)size *PANEL);
    h->grid = on_grid ? grid_create(&ctx->group, size) : NULL;
    return !comm_any(&ctx->group, h->pool.failed || (on_grid && !h->grid));
}

void normal_release(normal_matrix *h)
{
    grid_destroy(&h->grid);
    arena_release(&h->pool);
}

static int thread_count(const normal_matrix *h)
{
    return MAX(1, MIN(h->ctx->threads, h->size / LEAST_STRIP));
}

/* Strips of columns that cut the lower triangle into equal areas. */
static int strip_start(int size, int strip, int strips)
{
    return strip == strips ? size : (int)(size * (1 - sqrt(1 - (double)strip / strips))) / 8 * 8;
}

/* Adds P P' to a strip. P has `depth` columns, which lie one after another unless it is `transposed`. */
static void add_strip(normal_matrix *h, int depth, bool transposed, int begin, int end)
{
    if (begin == end)
        return;
    int n = h->size, stride = transposed ? PANEL : n;
    int64_t step = transposed ? PANEL : 1;
    const double *top = h->panel + begin * step, *rest = h->panel + end * step;
    double *corner = h->lower + (int64_t)begin * n + begin;
    blas_transpose left = transposed ? CblasTrans : CblasNoTrans,
                   right = transposed ? CblasNoTrans : CblasTrans;
    cblas_dsyrk(CblasColMajor, CblasLower, left, end - begin, depth, 1, top, stride, 1, corner, n);
    if (end < n)
        cblas_dgemm(CblasColMajor, left, right, n - end, end - begin, depth, 1, rest, stride, top, stride, 1,
                    corner + (end - begin), n);
}

static void add_single_strip(normal_matrix *h, int depth, int begin, int end)
{
    int n = h->size;
    const float *panel = (const float *)h->panel;
    float *corner = h->single + (int64_t)begin * n + begin;
    cblas_ssyrk(CblasColMajor, CblasLower, CblasNoTrans, end - begin, depth, 1, panel + begin, n, 1, corner,
                n);
    if (end < n)
        cblas_sgemm(CblasColMajor, CblasNoTrans, CblasTrans, n - end, end - begin, depth, 1, panel + end, n,
                    panel + begin, n, 1, corner + (end - begin), n);
}

static void scale_into_panel(normal_matrix *h, int k, matrix_row row, double scale, bool single)
{
    if (single) {
        float *to = (float *)h->panel + (int64_t)k * h->size;
        for (int j = 0; j < row.count; j++)
            to[j] = (float)(scale * row.value[j]);
        return;
    }
    double *to = h->panel + (int64_t)k * h->size;
    if (row.index) {
        CLEAR(to, h->size);
        row_add(row, scale, to);
    } else
        for (int j = 0; j < row.count; j++)
            to[j] = scale * row.value[j];
}

/* Adds the rows at the listed places. */
static void add_rows(normal_matrix *h, const row_block *rows, const double *weight, const int64_t *places,
                     int depth, bool single)
{
    int threads = thread_count(h);
#pragma omp parallel num_threads(threads) if (threads > 1)
    {
#pragma omp for
        for (int k = 0; k < depth; k++)
            scale_into_panel(h, k, block_row_at(rows, places[k]), sqrt(weight[places[k]]), single);
#pragma omp for
        for (int t = 0; t < threads; t++) {
            int begin = strip_start(h->size, t, threads), end = strip_start(h->size, t + 1, threads);
            if (single)
                add_single_strip(h, depth, begin, end);
            else
                add_strip(h, depth, false, begin, end);
        }
    }
}

static void add_short_row(normal_matrix *h, matrix_row row, double weight)
{
    for (int k = 0; k < row.count; k++) {
        double *column = h->lower + (int64_t)row.index[k] * h->size, scaled = weight * row.value[k];
        for (int i = k; i < row.count; i++)
            column[row.index[i]] += scaled * row.value[i];
    }
}

void normal_of_rows(normal_matrix *h, const row_block *rows, const double *weight, bool rough)
{
    int64_t n = h->size, places[PANEL];
    rough = rough && !rows->start && n >= LEAST_SINGLE_SIZE;
    if (rough && !h->single)
        h->single = ARENA_NEW(&h->pool, float, n *n);
    bool single = rough && h->single;
    if (single)
        CLEAR(h->single, n * n);
    else
        CLEAR(h->lower, n * n);
    int depth = 0;
    for (int64_t i = 0; i < rows->count; i++) {
        matrix_row row = block_row_at(rows, i);
        if (weight[i] > 0 && row.index && row.count < n / 6)
            add_short_row(h, row, weight[i]);
        else if (weight[i] > 0)
            places[depth++] = i;
        if (depth == PANEL || (depth > 0 && i == rows->count - 1)) {
            add_rows(h, rows, weight, places, depth, single);
            depth = 0;
        }
    }
    for (int64_t j = 0; single && j < n; j++)
        for (int64_t i = j; i < n; i++)
            h->lower[j * n + i] = h->single[j * n + i];
}

/* to = the row's `depth` columns from `first` on, times `scale`. */
static void scale_part(matrix_row row, int first, int depth, const double *scale, double *to)
{
    if (!row.index) {
        for (int k = 0; k < depth; k++)
            to[k] = scale[k] * row.value[first + k];
        return;
    }
    int k = 0;
    for (int span = row.count; span > 0; span /= 2)
        while (k + span <= row.count && row.index[k + span - 1] < first)
            k += span;
    CLEAR(to, depth);
    for (; k < row.count && row.index[k] < first + depth; k++)
        to[row.index[k] - first] = scale[row.index[k] - first] * row.value[k];
}

void normal_of_columns(normal_matrix *h, const row_block *rows, const double *weight, int begin, int end)
{
    int threads = thread_count(h);
    CLEAR(h->lower, (int64_t)h->size * h->size);
    for (int first = begin; first < end; first += PANEL) {
        int depth = MIN(PANEL, end - first);
        double root[PANEL];
        for (int k = 0; k < depth; k++)
            root[k] = sqrt(weight[first + k]);
#pragma omp parallel num_threads(threads) if (threads > 1)
        {
#pragma omp for
            for (int64_t i = 0; i < h->size; i++)
                scale_part(block_row_at(rows, i), first, depth, root, h->panel + i * PANEL);
#pragma omp for
            for (int t = 0; t < threads; t++)
                add_strip(h, depth, true, strip_start(h->size, t, threads),
                          strip_start(h->size, t + 1, threads));
        }
    }
}

boxlp_status normal_factor(normal_matrix *h, const double *diagonal, double regularisation)
{
    const comm *group = &h->ctx->group;
    int n = h->size, info = 0;
    for (int64_t j = 0; j < n; j++)
        h->lower[j * n + j] =
            h->lower[j * n + j] * (1 + regularisation) + (group->rank == 0 ? diagonal[j] : 0);
    if (h->grid) {
        if (!grid_sum_symmetric(h->grid, n, h->lower))
            return BOXLP_ERROR_MEMORY;
        return grid_factor_cholesky(h->grid) ? BOXLP_OK : BOXLP_ERROR_NUMERIC;
    }
    comm_reduce(group, COMM_SUM, h->lower, (int64_t)n * n);
    if (n > 0)
        dpotrf_("L", &n, h->lower, &n, &info, 1);
    return comm_any(group, info != 0) ? BOXLP_ERROR_NUMERIC : BOXLP_OK;
}

void normal_solve(normal_matrix *h, double *vector)
{
    if (h->grid)
        grid_solve(h->grid, false, vector);
    else if (h->size > 0) {
        cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, h->size, h->lower, h->size, vector,
                    1);
        cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, h->size, h->lower, h->size, vector,
                    1);
    }
}
