/* Zhang and Gao, "On numerical solution of the maximum volume ellipsoid problem". For weights w > 0 on the
 * sides, let E = (A' W A)^(-1/2), and h_i = |E a_i|. The ellipsoid x + E (unit ball) is the largest if
 *
 *     A' W h = 0,   b - A x - h = z >= 0,   w_i z_i = 0,
 *
 * which a primal-dual Newton method solves with w_i z_i = mu -> 0. With Q = A E^2 A', a change of the weights
 * changes h by -(Q o Q) dw / 2h, so each step factors one matrix of the order of the rows.
 *
 * The method is invariant under affine maps. So every step goes over to the coordinates in which the present
 * ellipsoid is the unit ball, and the matrices stay well conditioned however thin the polytope is. */
#include "src/polytope/inscribed_ellipsoid.h"

#include "kernels/blas.h"
#include "kernels/memory.h"

#include <math.h>

enum { MOST_STEPS = 300, DESCENTS = 6, BISECTIONS = 20 };
/* Of the first phase: the least weight, which is about twice its mu; and the relative change at which it
 * ends. */
static const double WEIGHT_FLOOR = 0.05, NEAR_THE_PATH = 0.7;
/* Of the conditions above, with each side scaled to the distance 1. The first is aimed at. */
static const double ACCURACY = 1e-7, LEAST_ACCURACY = 1e-4;
/* The share of the way to the boundary that a step goes, at first and at last. */
static const double FIRST_REACH = 0.75, LAST_REACH = 0.995;
/* Keeps the Newton matrix definite where the weights are not unique, as in a polytope with symmetries. */
static const double REGULARISATION = 1e-12;
/* In a bounded set, the sides' normals balance once the gap has closed; else the ellipsoid grows this much.
 */
static const double ENDLESS_GROWTH = 1e30;

typedef struct ellipsoid_search {
    framed_polytope *set;
    int m, n;
    double *w, *z, *h;       /* by side */
    double *dw, *dz, *pull;  /* likewise */
    double *square;          /* m by m */
    double *scaled, *solved; /* m by n */
    double *small;           /* n by n */
    double *dx;
    int *pivots;
} ellipsoid_search;

/* Row-major upper, U' U. */
static bool factor(int order, double *matrix)
{
    int info;
    dpotrf_("L", &order, matrix, &order, &info, 1);
    return info == 0;
}

static void solve(int order, const double *factors, int count, double *sides)
{
    cblas_dtrsm(CblasRowMajor, CblasLeft, CblasUpper, CblasTrans, CblasNonUnit, order, count, 1, factors,
                order, sides, count);
    cblas_dtrsm(CblasRowMajor, CblasLeft, CblasUpper, CblasNoTrans, CblasNonUnit, order, count, 1, factors,
                order, sides, count);
}

static void scale_rows(const ellipsoid_search *work, const double *factors, double *out)
{
    for (int64_t i = 0; i < work->m; i++)
        for (int64_t j = 0; j < work->n; j++)
            out[i * work->n + j] = factors[i] * work->set->a[i * work->n + j];
}

/* Makes every limit 1, and E the identity. A QR factorisation does that without squaring the condition. */
static bool change_coordinates(ellipsoid_search *work, bool carefully)
{
    framed_polytope *set = work->set;
    int m = work->m, n = work->n, info = 0;
    for (int i = 0; i < m; i++) {
        cblas_dscal(n, 1 / set->b[i], set->a + (int64_t)i * n, 1);
        work->w[i] *= set->b[i] * set->b[i];
        work->z[i] /= set->b[i];
        set->b[i] = 1;
        work->pull[i] = sqrt(work->w[i]);
    }
    if (carefully) {
        for (int64_t k = 0; k < (int64_t)m * n; k++)
            work->scaled[k % n * m + k / n] = work->pull[k / n] * set->a[k];
        dgeqrf_(&m, &n, work->scaled, &m, work->dx, work->solved,
                &(int){(int)MIN((int64_t)m * n, 64 * (int64_t)n)}, &info);
        for (int64_t k = 0; k < (int64_t)n * n; k++)
            work->small[k] = work->scaled[k % n * m + k / n];
    } else {
        scale_rows(work, work->pull, work->scaled);
        cblas_dsyrk(CblasRowMajor, CblasUpper, CblasTrans, n, m, 1, work->scaled, n, 0, work->small, n);
        if (!factor(n, work->small))
            return false;
    }
    cblas_dtrsm(CblasRowMajor, CblasRight, CblasUpper, CblasNoTrans, CblasNonUnit, m, n, 1, work->small, n,
                set->a, n);
    cblas_dtrsm(CblasRowMajor, CblasRight, CblasUpper, CblasNoTrans, CblasNonUnit, n, n, 1, work->small, n,
                set->axes, n);
    double sum = 0;
    for (int i = 0; i < m; i++)
        sum += work->h[i] = cblas_dnrm2(n, set->a + (int64_t)i * n, 1);
    return info == 0 && isfinite(sum);
}

/* Scales the ellipsoid to touch the nearest side. */
static void touch(ellipsoid_search *work)
{
    double most = 0;
    for (int i = 0; i < work->m; i++)
        most = fmax(most, work->h[i]);
    for (int64_t k = 0; k < (int64_t)work->m * work->n; k++)
        work->set->a[k] /= most;
    for (int64_t k = 0; k < (int64_t)work->n * work->n; k++)
        work->set->axes[k] /= most;
    for (int i = 0; i < work->m; i++) {
        work->h[i] /= most;
        work->w[i] *= most * most;
    }
}

/* The largest residual. Leaves -A' W h in dx, and the mean of w z in *gap. */
static double measure(ellipsoid_search *work, double *gap)
{
    double worst = 0;
    *gap = 0;
    for (int i = 0; i < work->m; i++) {
        work->pull[i] = work->w[i] * work->h[i];
        worst = fmax(worst, fmax(fabs(1 - work->h[i] - work->z[i]), work->w[i] * work->z[i]));
        *gap += work->w[i] * work->z[i] / work->m;
    }
    cblas_dgemv(CblasRowMajor, CblasTrans, work->m, work->n, -1, work->set->a, work->n, work->pull, 1, 0,
                work->dx, 1);
    for (int j = 0; j < work->n; j++)
        worst = fmax(worst, fabs(work->dx[j]));
    return worst;
}

/* With G = Q o Q + diag(2 h z / w), and r the residual of the sides once dz is eliminated,
 *
 *     dw = G^-1 2h (A dx - r),   A' ((h + z) dw - w (A dx - r)) = -A' W h. */
static bool find_direction(ellipsoid_search *work, double mu)
{
    int m = work->m, n = work->n, info;
    const double *a = work->set->a, *w = work->w, *z = work->z, *h = work->h;
    cblas_dsyrk(CblasRowMajor, CblasUpper, CblasNoTrans, m, n, 1, a, n, 0, work->square, m);
    for (int64_t i = 0; i < m; i++) {
        double *row = work->square + i * m;
        for (int64_t k = i; k < m; k++)
            row[k] *= row[k];
        row[i] += REGULARISATION * row[i] + 2 * h[i] * z[i] / w[i];
        work->dz[i] = 1 - h[i] - mu / w[i];
        work->dw[i] = 2 * h[i] * work->dz[i];
        work->pull[i] = 2 * h[i];
    }
    if (!factor(m, work->square))
        return false;
    scale_rows(work, work->pull, work->solved);
    solve(m, work->square, n, work->solved);
    solve(m, work->square, 1, work->dw);
    for (int64_t i = 0; i < m; i++) {
        for (int64_t k = i * n; k < (i + 1) * n; k++)
            work->scaled[k] = (h[i] + z[i]) * work->solved[k] - w[i] * a[k];
        work->pull[i] = (h[i] + z[i]) * work->dw[i] - w[i] * work->dz[i];
    }
    cblas_dgemv(CblasRowMajor, CblasTrans, m, n, 1, a, n, work->pull, 1, 1, work->dx, 1);
    /* The transpose, which LAPACK reads as the matrix itself. */
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, n, n, m, 1, work->scaled, n, a, n, 0, work->small,
                n);
    dgetrf_(&n, &n, work->small, &n, work->pivots, &info);
    if (info != 0)
        return false;
    dgetrs_("N", &n, &(int){1}, work->small, &n, work->pivots, work->dx, &n, &info, 1);
    cblas_dgemv(CblasRowMajor, CblasNoTrans, m, n, 1, work->solved, n, work->dx, 1, -1, work->dw, 1);
    cblas_dgemv(CblasRowMajor, CblasNoTrans, m, n, 1, a, n, work->dx, 1, 0, work->pull, 1);
    for (int i = 0; i < m; i++)
        work->dz[i] = (mu - w[i] * z[i] - z[i] * work->dw[i]) / w[i];
    return true;
}

/* `pull` holds A dx. */
static void move_centre(ellipsoid_search *work, double length)
{
    framed_polytope *set = work->set;
    cblas_daxpy(work->m, -length, work->pull, 1, set->b, 1);
    cblas_dgemv(CblasRowMajor, CblasNoTrans, work->n, work->n, length, set->axes, work->n, work->dx, 1, 1,
                set->centre, 1);
}

static void take_step(ellipsoid_search *work, double reach)
{
    double fastest = reach;
    for (int i = 0; i < work->m; i++)
        fastest =
            fmax(fmax(fastest, work->pull[i]), fmax(-work->dw[i] / work->w[i], -work->dz[i] / work->z[i]));
    double length = reach / fastest;
    cblas_daxpy(work->m, length, work->dw, 1, work->w, 1);
    cblas_daxpy(work->m, length, work->dz, 1, work->z, 1);
    move_centre(work, length);
}

static bool has_grown_without_end(const framed_polytope *set)
{
    return !(cblas_dnrm2(set->columns, set->centre, 1) < ENDLESS_GROWTH);
}

/* The length, along the rates in `pull`, that minimises the barrier -sum w log(slack). By bisection. */
static double barrier_step(const ellipsoid_search *work)
{
    const double *b = work->set->b, *rates = work->pull;
    double low = 0, high = ENDLESS_GROWTH;
    for (int i = 0; i < work->m; i++)
        high = rates[i] > 0 ? fmin(high, b[i] / rates[i]) : high;
    for (int turn = 0; turn < BISECTIONS; turn++) {
        double middle = (low + high) / 2, slope = 0;
        for (int i = 0; i < work->m; i++)
            slope += work->w[i] * rates[i] / (b[i] - middle * rates[i]);
        *(slope < 0 ? &low : &high) = middle;
    }
    return low;
}

/* Goes down that barrier, whose Hessian is near the identity in these coordinates. */
static void descend(ellipsoid_search *work)
{
    framed_polytope *set = work->set;
    int m = work->m, n = work->n;
    for (int turn = 0; turn < DESCENTS; turn++) {
        for (int i = 0; i < m; i++)
            work->pull[i] = work->w[i] / set->b[i];
        cblas_dgemv(CblasRowMajor, CblasTrans, m, n, -1, set->a, n, work->pull, 1, 0, work->dx, 1);
        cblas_dgemv(CblasRowMajor, CblasNoTrans, m, n, 1, set->a, n, work->dx, 1, 0, work->pull, 1);
        move_centre(work, barrier_step(work));
    }
}

/* Newton's method crawls while the ellipsoid is far from the central path. The fixed point of w = w h^2 +
 * floor (Cohen, Cousins, Lee and Yang, "A near-optimal algorithm for approximating the John ellipsoid"),
 * about the centre of the barrier with those weights, lies near that path, and a turn costs a fraction of a
 * Newton step. */
static bool approach_path(boxlp_context *ctx, ellipsoid_search *work)
{
    for (int turn = 0; turn < MOST_STEPS && !context_wants_stop(ctx); turn++) {
        double change = 0;
        for (int i = 0; i < work->m; i++) {
            double next = work->w[i] * work->h[i] * work->h[i] + WEIGHT_FLOOR;
            change = fmax(change, fabs(log(next / work->w[i])));
            work->w[i] = next;
        }
        descend(work);
        for (int i = 0; i < work->m; i++) {
            change = fmax(change, fabs(log(work->set->b[i])));
            work->w[i] /= work->set->b[i] * work->set->b[i];
        }
        if (!change_coordinates(work, false) || has_grown_without_end(work->set))
            return false;
        if (change < NEAR_THE_PATH)
            break;
    }
    return true;
}

/* Returns the residual that it has reached. */
static double search(boxlp_context *ctx, ellipsoid_search *work)
{
    for (int i = 0; i < work->m; i++)
        work->w[i] = 1 / (work->set->b[i] * work->set->b[i]);
    if (!change_coordinates(work, true) || !approach_path(ctx, work))
        return INFINITY;
    touch(work);
    for (int i = 0; i < work->m; i++)
        work->z[i] = fmax(WEIGHT_FLOOR / 2 / work->w[i], 1 - work->h[i]);
    double gap, residual = measure(work, &gap);
    for (int step = 0; step < MOST_STEPS && residual > ACCURACY && !context_wants_stop(ctx); step++) {
        context_progress(ctx, "rounding", step, 0);
        if (!find_direction(work, fmax(fmin(0.3, fmax(gap, residual)) * gap, ACCURACY / 100)))
            break;
        take_step(work, fmin(LAST_REACH, fmax(FIRST_REACH, 1 - residual)));
        if (!change_coordinates(work, false) || has_grown_without_end(work->set))
            return INFINITY;
        residual = measure(work, &gap);
    }
    touch(work);
    return residual;
}

boxlp_status inscribe_ellipsoid(boxlp_context *ctx, framed_polytope *set)
{
    int64_t m = set->rows, n = set->columns;
    if (n == 0)
        return BOXLP_OK;
    arena pool = {0};
    ellipsoid_search work = {.set = set, .m = set->rows, .n = set->columns};
    double **by_side[] = {&work.w, &work.z, &work.h, &work.dw, &work.dz, &work.pull};
    for (size_t k = 0; k < sizeof by_side / sizeof *by_side; k++)
        *by_side[k] = ARENA_NEW(&pool, double, m);
    work.square = ARENA_NEW(&pool, double, m *m);
    work.scaled = ARENA_NEW(&pool, double, m *n);
    work.solved = ARENA_NEW(&pool, double, m *n);
    work.small = ARENA_NEW(&pool, double, n *n);
    work.dx = ARENA_NEW(&pool, double, n);
    work.pivots = ARENA_NEW(&pool, int, n);
    bool allocated = !pool.failed;
    double residual = allocated && m > n ? search(ctx, &work) : INFINITY;
    arena_release(&pool);
    if (!allocated)
        return context_no_memory(ctx);
    if (residual <= LEAST_ACCURACY)
        return BOXLP_OK;
    if (context_wants_stop(ctx))
        return context_fail(ctx, BOXLP_ERROR_NUMERIC, "stopped before the polytope was rounded");
    return context_fail(ctx, m > n ? BOXLP_ERROR_NUMERIC : BOXLP_ERROR_ARGUMENT,
                        "no largest ellipsoid was found; only a bounded set has one, and `ranges` shows "
                        "which columns are unbounded");
}
