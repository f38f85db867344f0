/* Triangular solves with the supernodes. Interleaved vectors form a column-major matrix with one row for
 * each, so a supernode multiplies them from the right. */
#include "src/basis/cholesky/supernodes.h"

#include "kernels/blas.h"

#define SPECIALISED static inline __attribute__((always_inline))

/* Below these sizes of a supernode, plain loops are faster than calls to BLAS. */
enum { PLAIN_WIDTH = 4, PLAIN_PRODUCTS = 400 };

static bool is_small(const supernode *node, int count)
{
    return node->width < PLAIN_WIDTH || (int64_t)node->width * node->height * count < PLAIN_PRODUCTS;
}

/* On `lanes` of the vectors, at most SUPERNODE_LANES, whose items are held in registers. */
SPECIALISED void forward_plainly(const supernode *node, double *x, int64_t count, int lanes)
{
    for (int64_t c = 0; c < node->width; c++) {
        const double *column = node->values + c * node->height, inverse = 1 / column[c];
        double own[SUPERNODE_LANES], *items = x + (node->first + c) * count;
        bool any = false;
        for (int v = 0; v < lanes; v++)
            any |= items[v] != 0;
        if (!any)
            continue;
        for (int v = 0; v < lanes; v++)
            items[v] = own[v] = items[v] * inverse;
        for (int64_t i = c + 1; i < node->height; i++) {
            double *to = x + node->rows[i] * count, entry = column[i];
#pragma omp simd
            for (int v = 0; v < lanes; v++)
                to[v] -= entry * own[v];
        }
    }
}

SPECIALISED void backward_plainly(const supernode *node, double *x, int64_t count, int lanes)
{
    for (int64_t c = node->width - 1; c >= 0; c--) {
        const double *column = node->values + c * node->height, inverse = 1 / column[c];
        double own[SUPERNODE_LANES], *items = x + (node->first + c) * count;
        for (int v = 0; v < lanes; v++)
            own[v] = items[v];
        for (int64_t i = node->height - 1; i > c; i--) {
            const double *from = x + node->rows[i] * count, entry = column[i];
            for (int v = 0; v < lanes; v++)
                own[v] -= entry * from[v];
        }
        for (int v = 0; v < lanes; v++)
            items[v] = own[v] * inverse;
    }
}

static void solve_triangle(const supernode *node, bool transposed, double *own, int count)
{
    if (count == 1)
        cblas_dtrsv(CblasColMajor, CblasLower, transposed ? CblasTrans : CblasNoTrans, CblasNonUnit,
                    node->width, node->values, node->height, own, 1);
    else
        cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, transposed ? CblasNoTrans : CblasTrans,
                    CblasNonUnit, count, node->width, 1, node->values, node->height, own, count);
}

/* to -= B from, or B' from, where B is the part of the supernode below its triangle. */
static void subtract_product(const supernode *node, bool transposed, const double *from, double *to,
                             int count)
{
    int below = node->height - node->width;
    const double *b = node->values + node->width;
    if (count == 1)
        cblas_dgemv(CblasColMajor, transposed ? CblasTrans : CblasNoTrans, below, node->width, -1, b,
                    node->height, from, 1, 1, to, 1);
    else
        cblas_dgemm(CblasColMajor, CblasNoTrans, transposed ? CblasNoTrans : CblasTrans, count,
                    transposed ? node->width : below, transposed ? below : node->width, -1, from, count, b,
                    node->height, 1, to, count);
}

SPECIALISED void gather(const supernode *node, const double *x, int64_t count, double *work)
{
    for (int64_t i = node->width; i < node->height; i++, work += count)
        for (int v = 0; v < count; v++)
            work[v] = x[node->rows[i] * count + v];
}

SPECIALISED void forward(const supernode *first, const supernode *end, double *x, int count, double *work)
{
    for (const supernode *node = first; node < end; node++) {
        if (is_small(node, count)) {
            for (int v = 0; v < count; v += SUPERNODE_LANES)
                forward_plainly(node, x + v, count, MIN(count - v, SUPERNODE_LANES));
            continue;
        }
        double *own = x + (int64_t)node->first * count;
        solve_triangle(node, false, own, count);
        gather(node, x, count, work);
        subtract_product(node, false, own, work, count);
        for (int64_t i = node->width; i < node->height; i++)
            for (int v = 0; v < count; v++)
                x[(int64_t)node->rows[i] * count + v] = work[(i - node->width) * count + v];
    }
}

SPECIALISED void backward(const supernode *first, const supernode *end, double *x, int count, double *work)
{
    while (end > first) {
        const supernode *node = --end;
        if (is_small(node, count)) {
            for (int v = 0; v < count; v += SUPERNODE_LANES)
                backward_plainly(node, x + v, count, MIN(count - v, SUPERNODE_LANES));
            continue;
        }
        double *own = x + (int64_t)node->first * count;
        gather(node, x, count, work);
        subtract_product(node, true, work, own, count);
        solve_triangle(node, true, own, count);
    }
}

SPECIALISED void sweep(const supernode *first, const supernode *end, bool transposed, double *x, int count,
                       double *work)
{
    if (transposed)
        backward(first, end, x, count, work);
    else
        forward(first, end, x, count, work);
}

/* A constant count lets the compiler unroll the inner loops. */
static void run_own_task(const supernodes *l, int task, bool transposed, double *x, int count, double *work)
{
    const supernode *first = l->nodes + l->tasks[task][0], *end = l->nodes + l->tasks[task][1];
    if (first->owner != l->group.rank)
        return;
    if (count == 1)
        sweep(first, end, transposed, x, 1, work);
    else if (count == SUPERNODE_LANES)
        sweep(first, end, transposed, x, SUPERNODE_LANES, work);
    else
        sweep(first, end, transposed, x, count, work);
}

static void keep_own_items(const supernodes *l, double *x, int count)
{
    for (int s = 0; l->group.size > 1 && s < l->count; s++)
        if (l->nodes[s].owner != l->group.rank)
            CLEAR(x + (int64_t)l->nodes[s].first * count, (int64_t)l->nodes[s].width * count);
}

static void share_own_items(const supernodes *l, double *x, int count)
{
    keep_own_items(l, x, count);
    comm_reduce(&l->group, COMM_SUM, x, (int64_t)l->size * count);
}

/* Until its supernode is reached, an item is the sum of those on all ranks. */
void supernodes_forward(const supernodes *l, double *x, int count, double *work)
{
    keep_own_items(l, x, count);
    for (int task = 0; task < l->task_count; task++) {
        const supernode *node = &l->nodes[l->tasks[task][0]];
        if (task >= l->subtree_tasks)
            comm_reduce(&l->group, COMM_SUM, x + (int64_t)node->first * count, (int64_t)node->width * count);
        run_own_task(l, task, false, x, count, work);
    }
    share_own_items(l, x, count);
}

void supernodes_backward(const supernodes *l, double *x, int count, double *work)
{
    for (int task = l->task_count - 1; task >= 0; task--) {
        const supernode *node = &l->nodes[l->tasks[task][0]];
        run_own_task(l, task, true, x, count, work);
        if (task >= l->subtree_tasks)
            comm_broadcast(&l->group, node->owner, x + (int64_t)node->first * count,
                           (int64_t)node->width * count, sizeof *x);
    }
    share_own_items(l, x, count);
}
