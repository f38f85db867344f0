/* Sparse elimination picks independent columns for their sparsity, and a long triangular chain of them can
 * have an inverse of 1e20. An exchange on the tableau's entry alpha multiplies |det B| by |alpha|, so
 * exchanges on large entries raise the volume of the basis (Schork and Gondzio, "Implementation of an
 * interior point method with basis preconditioning"). The large rows of the inverse show in  inverse(B) r for
 * a random r. Each is tried once, largest first, until none is left. */
#include "src/solve/conditioning.h"

#include "kernels/random.h"

/* A smaller row of the inverse leaves the barrier's errors below the simplex method's tolerance. */
#define LARGE_ROW 1e3
/* The least gain in volume for which a wanted variable enters; and for which an unwanted logical does, since
 * the wanted ones are then as good as dependent. */
#define LEAST_GAIN 10
#define LEAST_LOGICAL_GAIN 1e7
/* The sizes are updated with each exchange, until they have fallen so far that rounding errors may be all. */
#define MOST_CANCELLATION 1e-8

typedef struct conditioner {
    engine *e;
    const signed char *activity;
    double *size;   /* by position: inverse(B) r */
    bool *tried;    /* by position */
    double trusted; /* sizes above this are more than rounding errors */
    uint64_t seed;
} conditioner;

static void estimate_sizes(conditioner *c)
{
    engine *e = c->e;
    for (int i = 0; i < e->lp.rows; i++)
        e->residual[i] = 2 * random_uniform(&c->seed) - 1;
    engine_solve_residual(e, false);
    c->trusted = 0;
    for (int position = 0; position < e->lp.rows; position++) {
        c->size[position] = e->full.value[position];
        c->trusted = fmax(c->trusted, MOST_CANCELLATION * fabs(c->size[position]));
    }
}

static int largest_untried(const conditioner *c)
{
    int chosen = -1;
    double largest = LARGE_ROW;
    for (int position = 0; position < c->e->lp.rows; position++)
        if (fabs(c->size[position]) > largest && !c->tried[position]) {
            largest = fabs(c->size[position]);
            chosen = position;
        }
    return chosen;
}

/* -1 if no exchange gains enough. */
static int choose_entering(const conditioner *c, int position)
{
    engine *e = c->e;
    sparse_lu_solve_leaving(e->lu, position, &e->inverse_row);
    engine_compute_pivot_row(e);
    int chosen = -1;
    double best = 1;
    for (int k = 0; k < e->row_count; k++)
        if (c->activity[e->row_index[k]] == BOXLP_INACTIVE && fabs(e->row_value[k]) > best * LEAST_GAIN) {
            best = fabs(e->row_value[k]) / LEAST_GAIN;
            chosen = e->row_index[k];
        }
    for (int k = 0; k < e->inverse_row.count; k++) {
        int i = e->inverse_row.index[k];
        if (e->state[e->lp.columns + i] != STATE_BASIC &&
            fabs(e->inverse_row.value[i]) > best * LEAST_LOGICAL_GAIN) {
            best = fabs(e->inverse_row.value[i]) / LEAST_LOGICAL_GAIN;
            chosen = e->lp.columns + i;
        }
    }
    return chosen;
}

static bool exchange(conditioner *c, int position, int entering)
{
    engine *e = c->e;
    engine_solve_column(e, entering, NULL);
    double pivot = e->column.value[position], step = c->size[position] / pivot;
    if (!(fabs(pivot) > 1)) /* the row and the column disagree */
        return true;
    for (int k = 0; k < e->column.count; k++)
        c->size[e->column.index[k]] -= step * e->column.value[e->column.index[k]];
    c->size[position] = step;
    c->tried[position] = false;
    int leaving = e->basic[position];
    engine_place(e, leaving,
                 c->activity[leaving] == (leaving < e->lp.columns ? BOXLP_AT_UPPER : BOXLP_AT_LOWER));
    e->by_row_current &= e->state[entering] != STATE_FIXED;
    return engine_exchange(e, position, entering, 0);
}

bool improve_conditioning(engine *e, const signed char *activity)
{
    conditioner c = {.e = e,
                     .activity = activity,
                     .size = ARENA_NEW(&e->pool, double, e->lp.rows),
                     .tried = ARENA_NEW(&e->pool, bool, e->lp.rows)};
    if (e->pool.failed)
        return false;
    estimate_sizes(&c);
    for (int turn = 0; turn < e->lp.rows && !context_wants_stop(e->budget->ctx); turn++) {
        int position = largest_untried(&c);
        if (c.trusted > (position < 0 ? LARGE_ROW : fabs(c.size[position]))) {
            estimate_sizes(&c);
            position = largest_untried(&c);
        }
        if (position < 0)
            break;
        c.tried[position] = true;
        int entering = choose_entering(&c, position);
        if (entering >= 0 && !exchange(&c, position, entering))
            return false;
    }
    return true;
}
