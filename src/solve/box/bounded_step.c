/* One iteration of the bounded-variable Box method; the numbers of equations are those of part II. */
#include "src/solve/box/bounded.h"

#include "kernels/blas.h"

/* Relative: a basic value that passes its bound by less is on it. */
#define BOUND_ROUNDING 1e-10
/* Of the stage's radius: when the near reduced costs have moved this far, the far ones are priced again. */
#define REGION_SHARE 0.5
enum { ITERATIONS_PER_REGION_TEST = 4 };

/* Equation 14: the basic variables' values, given the bounds at which the others stand. */
static void find_basic_values(bounded *b)
{
    const pairs *near = &b->near, *own = &b->own;
    for (int64_t k = 0; k < near->count; k++) {
        double bound = pair_bound(near->d[k], near->lower[k], near->upper[k], b->far);
        if (bound != b->standing[k])
            row_add(matrix_get_row(&b->columns, k), b->standing[k] - bound, b->near_sum);
        b->standing[k] = bound;
    }
    double *data = b->slot_data + b->m;
    COPY(b->slot_data, b->near_sum, b->m);
    for (int slot = 0; slot < b->m; slot++, data += SLOT_FIELDS) {
        int64_t c = bounded_member(b, slot)->constraint, k = c < b->m ? c : b->chooser.slot_place[slot];
        const pairs *p = c < b->m ? own : near;
        if (k < 0 || (c < b->m && b->run->ctx->group.rank != 0))
            CLEAR(data, SLOT_FIELDS);
        else
            COPY(data, ((double[]){p->d[k], p->excess[k], p->lower[k], p->upper[k]}), SLOT_FIELDS);
    }
    comm_reduce(&b->run->ctx->group, COMM_SUM, b->slot_data, (1 + SLOT_FIELDS) * (int64_t)b->m);
    for (int i = 0; i < b->m; i++)
        b->right[i] = b->slot_data[i] - pair_bound(own->d[i], own->lower[i], own->upper[i], b->far);
    basis_solve_transposed(b->chooser.basis, b->right, b->x);
}

/* Sets the direction and the gain it promises. True if all basic variables are within their bounds. */
static bool solve_box_problem(bounded *b, double *gain)
{
    bool feasible = true;
    const double *data = b->slot_data + b->m;
    for (int slot = 0; slot < b->m; slot++, data += SLOT_FIELDS) {
        double d = data[0], excess = data[1], lower = data[2], upper = data[3];
        double x = b->x[slot] + pair_bound(d, lower, upper, b->far), nearest = fmin(fmax(x, lower), upper);
        b->x[slot] = x = fabs(x - nearest) <= BOUND_ROUNDING * (1 + fabs(x)) ? nearest : x;
        b->moves[slot] = lower == upper ? (pair_move){.within_bounds = true}
                                        : pair_box_move(d, excess, x, lower, upper, b->run->options->mu);
        b->target[slot] = b->moves[slot].fall_of_d;
        feasible &= b->moves[slot].within_bounds;
        *gain += b->moves[slot].gain;
    }
    basis_solve(b->chooser.basis, b->target, b->z);
    return feasible;
}

static pairs *pairs_of_slot(bounded *b, int slot, int64_t *place)
{
    int64_t c = bounded_member(b, slot)->constraint;
    *place = c < b->m ? c : b->chooser.slot_place[slot];
    return *place < 0 ? NULL : c < b->m ? &b->own : &b->near;
}

static double longest_step(bounded *b)
{
    row_block rows = matrix_block(&b->columns, NULL, b->near.count);
    rows_multiply(context_team(b->run->ctx), &rows, b->z, b->near.rate);
    COPY(b->own.rate, b->z, b->m);
    /* The box keeps the basic pairs positive, and they move by their own rule. */
    for (int slot = 0; slot < b->m; slot++) {
        int64_t k = 0;
        pairs *p = pairs_of_slot(b, slot, &k);
        if (p)
            p->rate[k] = 0;
    }
    double step = fmin(pairs_longest_step(&b->near), pairs_longest_step(&b->own));
    return comm_scalar(&b->run->ctx->group, COMM_MIN, step);
}

static void advance_pairs(pairs *p, double step)
{
    for (int64_t k = 0; k < p->count; k++) {
        double d = p->d[k] - step * p->rate[k], excess = p->excess[k] * (1 - step);
        double crossed = d * p->d[k] < 0 ? fabs(d) : 0; /* the larger slack has become the smaller */
        p->excess[k] = MAX(excess - crossed, 0);
        p->d[k] = d;
    }
}

static void move(bounded *b, double step)
{
    advance_pairs(&b->near, step);
    advance_pairs(&b->own, step);
    const double *data = b->slot_data + b->m;
    for (int slot = 0; slot < b->m; slot++, data += SLOT_FIELDS) {
        int64_t k = 0;
        pairs *p = pairs_of_slot(b, slot, &k);
        double at_lower = fmax(data[0], 0) + data[1] + step * b->moves[slot].lower_change;
        double at_upper = fmax(-data[0], 0) + data[1] + step * b->moves[slot].upper_change;
        if (p) {
            p->d[k] = at_lower - at_upper;
            p->excess[k] = fmin(at_lower, at_upper);
        }
    }
    cblas_daxpy(b->m, step, b->z, 1, b->y, 1);
    b->excess *= 1 - step;
}

/* The far columns' reduced costs have presumably changed as much as the near ones'. */
static bool has_left_region(const bounded *b)
{
    double squares = 0;
    for (int64_t k = 0; k < b->near.count; k++) {
        double change = (b->near.d[k] - b->first_d[k]) / b->near.norm[k];
        squares += change * change;
    }
    squares = comm_scalar(&b->run->ctx->group, COMM_SUM, squares);
    return sqrt(squares / b->near_count) > REGION_SHARE * b->radius;
}

boxlp_status bounded_take_step(bounded *b, stage_end *end)
{
    pairs_weigh(&b->near);
    pairs_weigh(&b->own);
    weighed_rows weighed = {.rows = matrix_block(&b->columns, NULL, b->near.count),
                            .numbers = b->numbers,
                            .norm = b->near.norm,
                            .weight = b->near.weight,
                            .unit_weight = b->own.weight};
    TRY(min_weight_update(&b->chooser, &weighed));
    *end = STAGE_STALLED;
    if (b->chooser.lost)
        return BOXLP_OK;
    result_count_iterations(&b->run->result->iterations.box, 1);
    find_basic_values(b);
    double gain = 0;
    bool feasible = solve_box_problem(b, &gain);
    double step = longest_step(b);
    if (feasible && step >= BOX_FULL_STEP) {
        move(b, 1);
        *end = STAGE_OPTIMAL;
    } else if (!box_has_stalled(&b->progress, b->run, &b->chooser, step, gain / b->objective_size)) {
        move(b, b->run->options->theta * step);
        *end = b->progress.iterations % ITERATIONS_PER_REGION_TEST == 0 && has_left_region(b) ? STAGE_LEFT
                                                                                              : STAGE_GO_ON;
    }
    return BOXLP_OK;
}
