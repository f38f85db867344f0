/* The left-looking supernodal factorisation of Ng and Peyton, "A supernodal Cholesky factorization algorithm
 * for shared-memory multiprocessors". Supernode J is formed as
 *
 *     M(:, J) - sum over earlier K of L(:, K) L(J, K)',
 *
 * and then factored as a dense block. Threads take the tasks in order, and wait for each K as they come to
 * it. Invariant: a task depends only on earlier tasks, so some thread can always go on. */
#include "src/basis/cholesky/supernodes.h"

#include "kernels/blas.h"

#include <math.h>
#include <sched.h>
#include <stdlib.h>

/* Beside a unit diagonal, a smaller pivot is the rounding error of a dependent row. It is replaced by one
 * that is large enough to keep the errors in its column from growing. */
#define LEAST_PIVOT 5e-15
#define REPLACED_PIVOT 1e-8
/* Below these sizes plain loops are faster than calls to BLAS: columns of a block, and products of an update.
 */
enum { PLAIN_WIDTH = 8, PLAIN_PRODUCTS = 512 };

typedef struct workspace {
    int *place;      /* by pivot: where that row lies in the target */
    int *relative;   /* the same for the rows of a source */
    double *product; /* of one update */
} workspace;

static void assemble(const supernode *target, const factor_input *input, const int *place)
{
    const matrix *columns = input->columns, *rows = input->rows;
    CLEAR(target->values, (int64_t)target->height * target->width);
    for (int c = 0; c < target->width; c++) {
        int k = target->first + c;
        double *to = target->values + (int64_t)c * target->height;
        to[c] = input->diagonal[k];
        for (int64_t e = rows->start[k]; e < rows->start[k + 1]; e++) {
            int64_t at = columns->start[rows->index[e]] + input->place[e],
                    end = columns->start[rows->index[e] + 1];
            for (double own = columns->value[at]; at < end; at++)
                to[place[columns->index[at]]] += own * columns->value[at];
        }
    }
}

/* to = beta to + alpha B top', on and below the diagonal, where `top` is the first `width` rows of B. */
static void multiply(const double *b, int stride, int height, int width, int depth, double alpha, double beta,
                     double *to, int to_stride)
{
    cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, width, depth, alpha, b, stride, beta, to, to_stride);
    if (height > width)
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, height - width, width, depth, alpha, b + width,
                    stride, b, stride, beta, to + width, to_stride);
}

static void update_plainly(const supernode *target, const supernode *source, supernode_update update,
                           const int *relative)
{
    int height = source->height - update.begin;
    for (int c = 0; c < update.end - update.begin; c++) {
        double *to = target->values + (int64_t)relative[c] * target->height;
        for (int64_t k = 0; k < source->width; k++) {
            const double *from = source->values + k * source->height + update.begin, factor = from[c];
            for (int i = c; i < height; i++)
                to[relative[i]] -= factor * from[i];
        }
    }
}

static void apply_update(const supernode *target, const supernode *source, supernode_update update,
                         const workspace *w)
{
    int height = source->height - update.begin, width = update.end - update.begin, *relative = w->relative;
    const double *b = source->values + update.begin;
    for (int i = 0; i < height; i++)
        relative[i] = w->place[source->rows[update.begin + i]];
    if (source->width == 1 || (int64_t)height * width * source->width < PLAIN_PRODUCTS) {
        update_plainly(target, source, update, relative);
    } else if (relative[height - 1] - relative[0] == height - 1) {
        multiply(b, source->height, height, width, source->width, -1, 1,
                 target->values + (int64_t)relative[0] * (target->height + 1), target->height);
    } else {
        multiply(b, source->height, height, width, source->width, 1, 0, w->product, height);
        for (int c = 0; c < width; c++) {
            double *to = target->values + (int64_t)relative[c] * target->height;
            const double *from = w->product + (int64_t)c * height;
            for (int i = c; i < height; i++)
                to[relative[i]] -= from[i];
        }
    }
}

static void factor_block_plainly(double *block, int stride, int height, int width)
{
    for (int64_t c = 0; c < width; c++) {
        double *restrict column = block + c * stride;
        for (int64_t k = 0; k < c; k++) {
            const double *restrict earlier = block + k * stride;
            for (int64_t i = c; i < height; i++)
                column[i] -= earlier[c] * earlier[i];
        }
        column[c] = sqrt(column[c] > LEAST_PIVOT ? column[c] : REPLACED_PIVOT);
        double inverse = 1 / column[c];
        for (int64_t i = c + 1; i < height; i++)
            column[i] *= inverse;
    }
}

/* By halves, so that nearly all the work is in products of matrices. */
static void factor_block(double *block, int stride, int height, int width)
{
    if (width <= PLAIN_WIDTH) {
        factor_block_plainly(block, stride, height, width);
        return;
    }
    int left = (width / 2 + PLAIN_WIDTH - 1) / PLAIN_WIDTH * PLAIN_WIDTH;
    double *corner = block + (int64_t)left * stride + left;
    factor_block(block, stride, height, left);
    multiply(block + left, stride, height - left, width - left, left, -1, 1, corner, stride);
    factor_block(corner, stride, height - left, width - left);
}

static void factor_supernode(const supernodes *l, int s, const factor_input *input, atomic_bool *done,
                             const workspace *w)
{
    const supernode *target = &l->nodes[s];
    for (int i = 0; i < target->height; i++)
        w->place[target->rows[i]] = i;
    assemble(target, input, w->place);
    for (int64_t k = l->update_start[s]; k < l->update_start[s + 1]; k++) {
        while (!atomic_load_explicit(&done[l->updates[k].source], memory_order_acquire))
            sched_yield();
        apply_update(target, &l->nodes[l->updates[k].source], l->updates[k], w);
    }
    factor_block(target->values, target->height, target->height, target->width);
    atomic_store_explicit(&done[s], true, memory_order_release);
}

/* A thread that is short of memory leaves the tasks to the others. */
bool supernodes_factor(supernodes *l, const factor_input *input, int threads)
{
    atomic_bool *done = NEW(atomic_bool, l->count);
    atomic_int next = 0;
#pragma omp parallel num_threads(threads) if (threads > 1)
    {
        workspace w = {NEW(int, l->size), NEW(int, l->greatest_height),
                       NEW(double, (int64_t)l->greatest_height * l->greatest_width)};
        for (int task; done && w.place && w.relative && w.product && (task = next++) < l->task_count;)
            for (int s = l->tasks[task][0]; s < l->tasks[task][1]; s++)
                factor_supernode(l, s, input, done, &w);
        free(w.place);
        free(w.relative);
        free(w.product);
    }
    free(done);
    return next > l->task_count;
}
