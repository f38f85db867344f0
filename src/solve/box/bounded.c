/* The iterate is y, the rows' multipliers. Each row has a variable of its own, t = -(A x), whose column is a
 * unit vector; so the basis holds m columns of A or unit rows, and only that is factored.
 *
 * The work goes in stages. Each deals out the columns of least reduced cost over the ranks, leaves the others
 * at their bounds, and ends when y has moved far enough for those to matter. */
#include "src/solve/box/box.h"

#include "kernels/blas.h"
#include "src/basis/min_weight.h"
#include "src/solve/barrier/barrier.h"
#include "src/solve/box/pairs.h"
#include "src/solve/columns.h"

#include <float.h>
#include <stdlib.h>

enum { SLOT_FIELDS = 4, ITERATIONS_PER_STOP_TEST = 16 };

typedef enum stage_end { STAGE_GO_ON, STAGE_OPTIMAL, STAGE_LEFT, STAGE_STALLED } stage_end;

typedef struct bounded {
    solve_run *run;
    int m, n, near_count;
    double *y, *d, *norm, *scratch; /* the last three by column of the model */
    int64_t *list;
    weighted *items;
    matrix columns; /* this rank's near columns, as rows */
    const int64_t *numbers;
    pairs near, own; /* own: the rows' variables, on every rank */
    double *first_d, *standing;
    /* Minus the sum of column times bound over this rank's near columns. */
    double *near_sum;
    double *right, *x, *slot_data, *target, *z;
    pair_move *moves;
    min_weight chooser;
    double far, radius, excess, objective_size;
    box_watch watch;
    arena pool;
} bounded;

static const basis_member *member_at(const bounded *b, int slot)
{
    return &b->chooser.basis->members[slot];
}

/* Sets d for all columns, and returns the objective of the dual. */
static double price_all(bounded *b)
{
    const boxlp_model *model = b->run->model;
    columns_combine(b->run, b->y + model->first_row, b->d);
    double objective = 0;
    for (int j = 0; j < b->n; j++) {
        b->d[j] = b->run->cost[j] - b->d[j];
        objective += b->d[j] * pair_bound(b->d[j], model->col_lower[j], model->col_upper[j], 0);
    }
    for (int i = 0; i < b->m; i++)
        objective -= b->y[i] * pair_bound(-b->y[i], b->own.lower[i], b->own.upper[i], 0);
    return objective;
}

/* Lists the near columns, the basic ones and any that lack their bound among them, and freezes the others. */
static int choose_near(bounded *b, double *frozen)
{
    const boxlp_model *model = b->run->model;
    for (int j = 0; j < b->n; j++) {
        bool stands = isfinite(b->d[j] >= 0 ? model->col_lower[j] : model->col_upper[j]);
        frozen[j] = model->col_lower[j] == model->col_upper[j] ? INFINITY
                    : stands                                   ? fabs(b->d[j]) / b->norm[j]
                                                               : -1;
    }
    for (int slot = 0; slot < b->m; slot++)
        if (member_at(b, slot)->constraint >= b->m)
            frozen[member_at(b, slot)->constraint - b->m] = -2;
    selection chosen = selection_start(b->items, b->near_count, DBL_MAX);
    selection_offer(context_team(b->run->ctx), &chosen, frozen, b->n, NULL, 0);
    selection_list_keys(&chosen, b->list);
    b->radius = fmax(chosen.limit, 0);
    for (int j = 0; j < b->n; j++)
        frozen[j] = pair_bound(b->d[j], model->col_lower[j], model->col_upper[j], b->far);
    for (int64_t k = 0; k < chosen.count; k++)
        frozen[b->list[k]] = 0;
    return (int)chosen.count;
}

/* Keeps this rank's share of the listed columns of `part`, which has all rows. */
static bool keep_share(bounded *b, const matrix *part, int first, int count)
{
    matrix_release(&b->columns);
    if (part->start) {
        if (!matrix_transpose(part, &b->columns))
            return false;
        memmove(b->columns.start, b->columns.start + first, ((size_t)count + 1) * sizeof(int64_t));
        b->columns.rows = count;
        return true;
    }
    if (!matrix_create(&b->columns, count, b->m, MATRIX_DENSE))
        return false;
    for (int64_t k = 0; k < count; k++)
        for (int64_t i = 0; i < b->m; i++)
            b->columns.value[k * b->m + i] = part->value[i * part->columns + first + k];
    return true;
}

static boxlp_status deal_columns(bounded *b)
{
    solve_run *run = b->run;
    const comm *group = &run->ctx->group;
    int count = choose_near(b, b->scratch), first = (int)comm_share_start(group, count, group->rank);
    b->near.count = comm_share_start(group, count, group->rank + 1) - first;
    b->numbers = b->list + first;
    boxlp_model *part = NULL, *whole = NULL;
    TRY(columns_restrict(run, b->list, count, b->scratch, &part));
    boxlp_status status = group->size > 1 ? model_gather(run->ctx, part, &whole) : BOXLP_OK;
    const boxlp_model *all_rows = whole ? whole : part;
    if (status == BOXLP_OK)
        status = context_agree_memory(run->ctx, keep_share(b, &all_rows->a, first, (int)b->near.count));
    /* The frozen columns have shifted the limits, and with them the rows' variables. */
    for (int i = 0; status == BOXLP_OK && i < b->m; i++) {
        b->own.lower[i] = -all_rows->row_upper[i];
        b->own.upper[i] = -all_rows->row_lower[i];
    }
    model_destroy(&part);
    model_destroy(&whole);
    return status;
}

/* Any positive excess makes y an interior point, so a stage starts well centred. */
static void start_pairs(bounded *b)
{
    const boxlp_model *model = b->run->model;
    CLEAR(b->near_sum, b->m);
    for (int64_t k = 0; k < b->near.count; k++) {
        int64_t j = b->numbers[k];
        b->near.lower[k] = model->col_lower[j];
        b->near.upper[k] = model->col_upper[j];
        b->near.d[k] = b->first_d[k] = b->d[j];
        b->near.norm[k] = b->norm[j];
        b->near.excess[k] = b->excess * b->norm[j];
        b->standing[k] = 0;
    }
    for (int i = 0; i < b->m; i++) {
        b->own.d[i] = -b->y[i];
        b->own.norm[i] = 1;
        b->own.excess[i] = b->excess;
    }
    b->chooser.spans_rows = false;
}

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
        int64_t c = member_at(b, slot)->constraint, k = c < b->m ? c : b->chooser.slot_place[slot];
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
        b->x[slot] = x = fabs(x - nearest) <= 1e-10 * (1 + fabs(x)) ? nearest : x;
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
    int64_t c = member_at(b, slot)->constraint;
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
    return sqrt(squares / b->near_count) > 0.5 * b->radius;
}

static boxlp_status take_step(bounded *b, stage_end *end)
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
    if (feasible && step >= 1 - 1e-9) {
        move(b, 1);
        *end = STAGE_OPTIMAL;
    } else if (!box_has_stalled(&b->watch, b->run, &b->chooser, step, gain / b->objective_size)) {
        move(b, b->run->options->theta * step);
        *end = b->watch.iterations % 4 == 0 && has_left_region(b) ? STAGE_LEFT : STAGE_GO_ON;
    }
    return BOXLP_OK;
}

/* Whether a far column stands at the wrong bound for the new reduced costs; `frozen` is where they stand. */
static bool far_column_has_turned(const bounded *b, const double *frozen, int count)
{
    const boxlp_model *model = b->run->model;
    for (int j = 0, k = 0; j < b->n; j++) {
        if (k < count && b->list[k] == j)
            k++;
        else if (frozen[j] != pair_bound(b->d[j], model->col_lower[j], model->col_upper[j], b->far))
            return true;
    }
    return false;
}

/* Stores the multipliers, which needs d, and the point that stands at the bounds they press on. */
static boxlp_status store(bounded *b)
{
    solve_run *run = b->run;
    const boxlp_model *model = run->model;
    const solution *state = &run->result->solution;
    for (int j = 0; j < b->n; j++)
        b->scratch[j] = pair_bound(b->d[j], model->col_lower[j], model->col_upper[j], 0);
    TRY(run_keep_point(run, b->scratch));
    TRY(run_add_duals(run));
    double sense = model->maximise ? -1 : 1;
    for (int j = 0; j < b->n; j++)
        state->col_dual[j] = sense * b->d[j];
    for (int64_t i = 0; i < model->a.rows; i++)
        state->row_dual[i] = sense * b->y[model->first_row + i];
    return BOXLP_OK;
}

static signed char pressed_side(double d, double lower, double upper)
{
    if (isinf(lower) && isinf(upper))
        return BOXLP_HELD;
    return (d >= 0 && isfinite(lower)) || isinf(upper) ? BOXLP_AT_LOWER : BOXLP_AT_UPPER;
}

/* What is basic here is inactive in the model, and the reverse. */
static boxlp_status store_basis(bounded *b)
{
    const boxlp_model *model = b->run->model;
    const solution *state = &b->run->result->solution;
    TRY(run_add_basis(b->run));
    for (int j = 0; j < b->n; j++)
        state->col_basis[j] = pressed_side(b->d[j], model->col_lower[j], model->col_upper[j]);
    for (int64_t i = 0; i < model->a.rows; i++)
        state->row_basis[i] =
            pressed_side(b->y[model->first_row + i], model->row_lower[i], model->row_upper[i]);
    for (int slot = 0; slot < b->m; slot++) {
        int64_t c = member_at(b, slot)->constraint;
        if (c >= b->m)
            state->col_basis[c - b->m] = BOXLP_INACTIVE;
        else if (c >= model->first_row && c < model->first_row + model->a.rows)
            state->row_basis[c - model->first_row] = BOXLP_INACTIVE;
    }
    return BOXLP_OK;
}

/* The distance of the m-th nearest column, which falls to zero as y nears a vertex. */
static double first_excess(bounded *b)
{
    for (int j = 0; j < b->n; j++)
        b->scratch[j] = fabs(b->d[j]) / b->norm[j];
    selection chosen = selection_start(b->items, MIN(b->near_count, MAX(b->m, 1)), DBL_MAX);
    selection_offer(context_team(b->run->ctx), &chosen, b->scratch, b->n, NULL, 0);
    selection_trim(&chosen);
    double excess = 1e-9 * (cblas_dnrm2(b->m, b->y, 1) + 1e-3);
    for (int64_t k = 0; k < chosen.count; k++)
        excess = fmax(excess, chosen.items[k].weight);
    return excess;
}

static boxlp_status run_stages(bounded *b)
{
    solve_run *run = b->run;
    b->objective_size = 1e-6 + fabs(price_all(b));
    b->excess = first_excess(b);
    for (stage_end end = STAGE_LEFT; end == STAGE_LEFT && !run->stopped;) {
        TRY(deal_columns(b));
        start_pairs(b);
        int count = (int)comm_integer(&run->ctx->group, COMM_SUM, b->near.count);
        bool wanted = false;
        for (end = STAGE_GO_ON; end == STAGE_GO_ON && !wanted;) {
            TRY(take_step(b, &end));
            wanted = b->watch.iterations % ITERATIONS_PER_STOP_TEST == 1 && run_wants_state(run);
        }
        price_all(b);
        context_progress(run->ctx, "box", b->watch.iterations, 0);
        if (end == STAGE_OPTIMAL && far_column_has_turned(b, b->scratch, count)) {
            end = STAGE_LEFT;
            b->excess = 0.02 * b->radius + DBL_MIN;
        }
        end = end == STAGE_GO_ON ? STAGE_LEFT : end;
        if (wanted) {
            TRY(store(b));
            TRY(run_save(run));
        }
    }
    context_log(run->ctx, BOXLP_LOG_INFO, "box with bounded variables: %lld iterations",
                (long long)run->result->iterations.box);
    TRY(store(b));
    return run->stopped ? BOXLP_OK : store_basis(b);
}

static boxlp_status allocate(bounded *b)
{
    solve_run *run = b->run;
    int64_t share = b->near_count / run->ctx->group.size + 1;
    double **by_row[] = {&b->y, &b->near_sum, &b->right, &b->x, &b->target, &b->z};
    for (size_t k = 0; k < sizeof by_row / sizeof *by_row; k++)
        *by_row[k] = ARENA_NEW(&b->pool, double, b->m);
    b->d = ARENA_NEW(&b->pool, double, b->n);
    b->norm = ARENA_NEW(&b->pool, double, b->n);
    b->scratch = ARENA_NEW(&b->pool, double, b->n);
    b->list = ARENA_NEW(&b->pool, int64_t, b->near_count);
    b->items = ARENA_NEW(&b->pool, weighted, selection_room(b->near_count));
    b->near = pairs_new(&b->pool, share);
    b->own = pairs_new(&b->pool, b->m);
    b->first_d = ARENA_NEW(&b->pool, double, share);
    b->standing = ARENA_NEW(&b->pool, double, share);
    b->slot_data = ARENA_NEW(&b->pool, double, (1 + SLOT_FIELDS) * (int64_t)b->m);
    b->moves = ARENA_NEW(&b->pool, pair_move, b->m);
    TRY(context_agree_memory(run->ctx, !b->pool.failed));
    return min_weight_start(&b->chooser, run->ctx, run->factor, b->m, b->n, BOX_DEPENDENCE);
}

static double finite_size(const double *values, int64_t count)
{
    double size = 0;
    for (int64_t k = 0; k < count; k++)
        size = isfinite(values[k]) ? MAX(size, fabs(values[k])) : size;
    return size;
}

static boxlp_status solve(bounded *b)
{
    solve_run *run = b->run;
    const boxlp_model *model = run->model;
    const solution *state = &run->result->solution;
    bool reached = true;
    if (!state->col_dual)
        TRY(barrier_solve(run, BARRIER_NEAR, &reached));
    if (run->stopped)
        return BOXLP_OK;
    double began = context_clock();
    TRY(allocate(b));
    for (int64_t i = 0; reached && i < model->a.rows; i++)
        b->y[model->first_row + i] = model->maximise ? -state->row_dual[i] : state->row_dual[i];
    comm_reduce(&run->ctx->group, COMM_SUM, b->y, b->m);
    columns_measure(run, b->norm);
    double size =
        fmax(finite_size(model->row_lower, model->a.rows), finite_size(model->row_upper, model->a.rows));
    size = fmax(size, reached && state->x ? finite_size(state->x, b->n) : 0);
    b->far = 1e3 * (1 + comm_scalar(&run->ctx->group, COMM_MAX, size));
    TRY(run_stages(b));
    result_add_phase(run->result, "box", began, 0);
    return BOXLP_OK;
}

boxlp_status bounded_box_solve(solve_run *run)
{
    bounded b = {.run = run,
                 .m = (int)run->model->rows,
                 .n = run->model->columns,
                 .near_count = columns_near_count(run)};
    result_count_iterations(&run->result->iterations.box, 0);
    boxlp_status status = solve(&b);
    min_weight_release(&b.chooser);
    matrix_release(&b.columns);
    arena_release(&b.pool);
    return status;
}
