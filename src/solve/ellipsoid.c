/* The equalities are taken out first: x = origin + N' u, where the d rows of N are orthonormal.
 *
 * Invariant: the ellipsoid  { u + J w : |w| <= 1 }  holds every feasible point of the first ball that is
 * better than the best so far. An iteration cuts it by a side that its centre violates, or else by the
 * objective, and takes the smallest ellipsoid around what is left. Updating the factor J, not J J', keeps it
 * an ellipsoid under rounding. It stops when nothing is left, or when the objective hardly varies over it.
 * The formulas are those of Bland, Goldfarb and Todd, "The Ellipsoid Method: A Survey". */
#include "src/solve/ellipsoid.h"

#include "kernels/blas.h"

/* The thickness grows by this share of the point's length, as its rounding errors do. */
#define POINT_ROUNDING 1e-13
/* An equality whose unit normal has a shorter part within the hull depends on the earlier ones. */
#define DEPENDENCE 1e-9
/* Relative: the objective's range over the ellipsoid at which the simplex method takes over. */
#define WANTED_GAP 1e-10
/* The first ball is this many times the origin's violation, and grows by the same factor if the best point
 * lies beyond a share of its radius. */
#define RADIUS_FACTOR 1e3
#define EDGE_SHARE 0.9
/* About 2 d^2 iterations shrink the ellipsoid by a factor e, so this times d^2 is more than doubles can show.
 */
enum { ITERATIONS_PER_SQUARE = 200 };
enum { MOST_COLUMNS = 2000, ATTEMPTS = 3, ITERATIONS_PER_STOP_TEST = 64 };
/* Some seconds of work, after which the simplex method takes over. */
#define MOST_OPERATIONS 4e10
/* Sides are moved out by this distance, so that a flat set has a volume. */
#define THICKNESS 1e-8

typedef struct ellipsoid {
    solve_run *run;
    int n, d;
    double *origin, *hull, *factor; /* hull is N; both matrices have rows of length n */
    double *u, *x, *best, *cut, *p, *work;
    double *distance; /* by local row */
    double radius, best_objective, best_distance, operations;
    arena pool;
} ellipsoid;

/* Puts the unit outward normal of a side of constraint c into `cut`, and returns by how much x violates it.
 */
static double fetch_cut(ellipsoid *e, int64_t c)
{
    const boxlp_model *model = e->run->model;
    int64_t i = c - e->n - model->first_row;
    CLEAR(e->cut, e->n + 1);
    if (c < e->n || (i >= 0 && i < model->a.rows)) {
        int column = (int)c;
        matrix_row row = c < e->n ? (matrix_row){1, &column, &(double){1}} : matrix_get_row(&model->a, i);
        double value = row_dot(row, e->x), norm = row_norm(row) > 0 ? row_norm(row) : 1;
        double above = value - (c < e->n ? model->col_upper[c] : model->row_upper[i]);
        double below = (c < e->n ? model->col_lower[c] : model->row_lower[i]) - value;
        row_add(row, (above > below ? 1 : -1) / norm, e->cut);
        e->cut[e->n] = fmax(above, below) / norm;
    }
    if (c >= e->n)
        comm_reduce(&e->run->ctx->group, COMM_SUM, e->cut, e->n + 1);
    return e->cut[e->n];
}

/* to = M from, or M' from, for the first d rows of M and its first `width` columns. */
static void apply(const ellipsoid *e, const double *m, int width, blas_transpose how, const double *from,
                  double *to)
{
    CLEAR(to, how == CblasTrans ? width : e->d);
    cblas_dgemv(CblasRowMajor, how, e->d, width, 1, m, MAX(e->n, 1), from, 1, 1, to, 1);
}

/* Moves x onto an equality, and reflects the hull so that its last row is the normal, which then goes. */
static void project_on_equality(ellipsoid *e, int64_t c)
{
    double violation = fetch_cut(e, c);
    apply(e, e->hull, e->n, CblasNoTrans, e->cut, e->p);
    double length = cblas_dnrm2(e->d, e->p, 1);
    if (length < DEPENDENCE)
        return;
    cblas_dscal(e->d, 1 / length, e->p, 1);
    apply(e, e->hull, e->n, CblasTrans, e->p, e->work);
    cblas_daxpy(e->n, -violation / length, e->work, 1, e->x, 1);
    e->p[e->d - 1] += copysign(1, e->p[e->d - 1]);
    apply(e, e->hull, e->n, CblasTrans, e->p, e->work);
    cblas_dger(CblasRowMajor, e->d, e->n, -1 / fabs(e->p[e->d - 1]), e->p, 1, e->work, 1, e->hull, e->n);
    e->d--;
}

static void find_hull(ellipsoid *e)
{
    const boxlp_model *model = e->run->model;
    for (int64_t j = 0; j < e->n; j++)
        e->hull[j * e->n + j] = 1;
    for (int j = 0; j < e->n; j++)
        if (model->col_lower[j] == model->col_upper[j])
            project_on_equality(e, j);
    for (int64_t i = 0; e->d > 0;) {
        while (i < model->a.rows && model->row_lower[i] != model->row_upper[i])
            i++;
        int64_t mine = i < model->a.rows ? model->first_row + i : INT64_MAX;
        int64_t next = comm_integer(&e->run->ctx->group, COMM_MIN, mine);
        if (next == INT64_MAX)
            break;
        project_on_equality(e, e->n + next);
        i += next == mine;
    }
    COPY(e->origin, e->x, e->n);
}

/* The constraint that x violates most or satisfies least, with its signed distance. */
static ranked nearest_side(ellipsoid *e)
{
    const boxlp_model *model = e->run->model;
    row_block rows = matrix_block(&model->a, NULL, model->a.rows);
    rows_slacks(context_team(e->run->ctx), &rows, model->row_lower, model->row_upper, e->x, false,
                e->distance);
    run_count_rows(e->run, rows.count);
    ranked nearest = {INFINITY, 0};
    for (int j = 0; j < e->n; j++) {
        double distance = MIN(model->col_upper[j] - e->x[j], e->x[j] - model->col_lower[j]);
        nearest = distance < nearest.value ? (ranked){distance, j} : nearest;
    }
    for (int64_t i = 0; i < rows.count; i++)
        if (e->distance[i] < nearest.value)
            nearest = (ranked){e->distance[i], e->n + model->first_row + i};
    comm_least(&e->run->ctx->group, &nearest, 1);
    return nearest;
}

/* Keeps the part where normal.u falls by at least `depth`, and returns the ellipsoid's half-width along the
 * normal; or 0 if nothing is left. */
static double cut_off(ellipsoid *e, const double *normal, double depth)
{
    double d = e->d;
    apply(e, e->factor, e->d, CblasTrans, normal, e->p);
    double width = cblas_dnrm2(e->d, e->p, 1), a = depth / width;
    if (!(a < 1))
        return 0;
    cblas_dscal(e->d, 1 / width, e->p, 1);
    apply(e, e->factor, e->d, CblasNoTrans, e->p, e->work);
    cblas_daxpy(e->d, -(1 + d * a) / (d + 1), e->work, 1, e->u, 1);
    double along = d * (1 - a) / (d + 1), across = e->d > 1 ? d * sqrt((1 - a * a) / (d * d - 1)) : along;
    for (int64_t r = 0; r < e->d; r++)
        for (int c = 0; c < e->d; c++)
            e->factor[r * e->n + c] =
                across * e->factor[r * e->n + c] + (along - across) * e->work[r] * e->p[c];
    return width;
}

/* One cut: by a violated side, else by the first ball, else by the best objective so far. False at the end.
 */
static bool cut_once(ellipsoid *e, double *normal)
{
    apply(e, e->hull, e->n, CblasTrans, e->u, e->x);
    cblas_daxpy(e->n, 1, e->origin, 1, e->x, 1);
    double from_centre = cblas_dnrm2(e->d, e->u, 1),
           thickness = THICKNESS + POINT_ROUNDING * cblas_dnrm2(e->n, e->x, 1);
    if (from_centre > e->radius)
        return cut_off(e, e->u, from_centre * (from_centre - e->radius)) > 0;
    ranked nearest = nearest_side(e);
    if (nearest.value < -thickness) {
        double violation = fetch_cut(e, nearest.key);
        apply(e, e->hull, e->n, CblasNoTrans, e->cut, normal);
        return cut_off(e, normal, violation - thickness) > 0;
    }
    double objective = cblas_ddot(e->n, e->run->cost, 1, e->x, 1);
    if (objective < e->best_objective) {
        e->best_objective = objective;
        e->best_distance = from_centre;
        COPY(e->best, e->x, e->n);
    }
    apply(e, e->hull, e->n, CblasNoTrans, e->run->cost, normal);
    double scale = fabs(objective) + cblas_dnrm2(e->n, e->run->cost, 1);
    return cut_off(e, normal, objective - e->best_objective) > WANTED_GAP * scale;
}

static boxlp_status search_ball(ellipsoid *e, double *normal)
{
    solve_run *run = e->run;
    CLEAR(e->u, e->d);
    CLEAR(e->factor, (int64_t)e->d * e->n);
    for (int64_t r = 0; r < e->d; r++)
        e->factor[r * e->n + r] = e->radius;
    int64_t *iterations = &run->result->iterations.ellipsoid,
            most = ITERATIONS_PER_SQUARE * (int64_t)(e->d + 1) * (e->d + 1);
    for (int64_t k = 0; k < most && e->operations < MOST_OPERATIONS && !run->stopped; k++) {
        result_count_iterations(iterations, 1);
        e->operations += 2.0 * (double)run->entries + 10.0 * e->d * e->n;
        if (!cut_once(e, normal))
            break;
        if (k % ITERATIONS_PER_STOP_TEST != 0)
            continue;
        context_progress(run->ctx, "ellipsoid", *iterations, 0);
        if (run_wants_state(run)) {
            TRY(run_keep_point(run, isfinite(e->best_objective) ? e->best : e->x));
            TRY(run_save(run));
        }
    }
    return BOXLP_OK;
}

/* No bound on the optimum is known, so the first ball is a guess: well beyond the origin's violations. */
static boxlp_status solve(ellipsoid *e, bool *found)
{
    solve_run *run = e->run;
    double *normal = NULL;
    double **vectors[] = {&e->origin, &e->u, &e->x, &e->best, &e->cut, &e->p, &e->work, &normal};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        *vectors[k] = ARENA_NEW(&e->pool, double, e->n + 1);
    e->hull = ARENA_NEW(&e->pool, double, (int64_t)e->n * e->n);
    e->factor = ARENA_NEW(&e->pool, double, (int64_t)e->n * e->n);
    e->distance = ARENA_NEW(&e->pool, double, run->model->a.rows);
    TRY(context_agree_memory(run->ctx, !e->pool.failed));
    if (run->result->solution.x)
        COPY(e->x, run->result->solution.x, e->n);
    find_hull(e);
    e->radius = RADIUS_FACTOR * (1 + fmax(0, -nearest_side(e).value));
    for (int attempt = 0; attempt < ATTEMPTS && !(e->best_distance < EDGE_SHARE * e->radius); attempt++) {
        e->radius *= attempt > 0 ? RADIUS_FACTOR : 1;
        TRY(search_ball(e, normal));
    }
    if (e->operations >= MOST_OPERATIONS)
        result_note_fallback(run->ctx, run->result, "the ellipsoid method spent its budget of work");
    *found = isfinite(e->best_objective) && !run->stopped;
    return *found ? run_keep_point(run, e->best) : BOXLP_OK;
}

boxlp_status ellipsoid_solve(solve_run *run, bool *found)
{
    int n = run->model->columns;
    if (n > MOST_COLUMNS)
        return context_fail(run->ctx, BOXLP_ERROR_ARGUMENT,
                            "the ellipsoid method takes at most %d columns, and this model has %d",
                            MOST_COLUMNS, n);
    ellipsoid e = {.run = run, .n = n, .d = n, .best_objective = INFINITY, .best_distance = INFINITY};
    double began = context_clock();
    result_count_iterations(&run->result->iterations.ellipsoid, 0);
    boxlp_status status = solve(&e, found);
    result_add_phase(run->result, "ellipsoid", began, 0);
    arena_release(&e.pool);
    return status;
}
