/* One step of the primal simplex method, and the steps that take a point to a vertex. */
#include "kernels/invariant.h"
#include "kernels/random.h"
#include "src/solve/simplex/engine.h"

/* Relative; lets the position that set the longest step pass its own test despite rounding. */
#define STEP_ROUNDING 1e-15

/* A push has a choice of pivots, so it takes none that would leave the basis ill-conditioned. */
#define LEAST_PUSH_PIVOT 1e-7
/* A position that blocks this soon after the first may still be tied with it: no usual tolerance is wider. */
#define TIE_SLACK 2e-7

/* Lists the positions that may block within the longest step that the widened bounds allow, and shortens
 * *most_step to that step. The loop's only branch is rarely taken. */
static int list_blockers(const engine *e, double direction, double least_pivot, double *most_step,
                         int *blockers)
{
    const sparse_vector *column = &e->column;
    double longest = *most_step;
    int count = 0;
    for (int k = 0; k < column->count; k++) {
        int position = column->index[k];
        const basic_entry *entry = &e->entry[position];
        double fall = direction * column->value[position], size = fabs(fall);
        double slacks[2] = {entry->ceiling - entry->value, entry->value - entry->floor},
               slack = slacks[fall > 0];
        if (slack <= longest * size + TIE_SLACK && size > least_pivot && slack < INFINITY) {
            longest = MIN(longest, MAX(slack, 0) / size);
            blockers[count++] = position;
        }
    }
    *most_step = longest;
    return count;
}

/* Harris's two passes: the longest step within the widened bounds, then the largest pivot within it. */
primal_step primal_ratio_test(const engine *e, int entering, double direction, double least_pivot)
{
    double own =
        direction > 0 ? e->upper[entering] - e->value[entering] : e->value[entering] - e->lower[entering];
    double most_step = own, largest = 0;
    int *blockers = e->row_index, count = list_blockers(e, direction, least_pivot, &most_step, blockers);
    primal_step step = {entering, -1, direction, MAX(own, 0)};
    for (int k = 0; k < count && most_step < own; k++) {
        int position = blockers[k], j = e->basic[position];
        double fall = direction * e->column.value[position], size = fabs(fall),
               value = e->entry[position].value;
        double length = (fall > 0 ? value - e->lower[j] : e->upper[j] - value) / size;
        if (size > largest && length <= most_step * (1 + STEP_ROUNDING)) {
            largest = size;
            step.position = position;
            step.length = MAX(length, 0);
        }
    }
    return step;
}

bool primal_take_step(engine *e, primal_step step)
{
    const sparse_vector *column = &e->column;
    INVARIANT(!(step.length < 0) && e->state[step.entering] != STATE_BASIC);
    double change = step.direction * step.length;
    for (int k = 0; change != 0 && k < column->count; k++)
        e->entry[column->index[k]].value -= change * column->value[column->index[k]];
    if (step.position < 0) {
        engine_place(e, step.entering, step.direction > 0);
        e->age++;
        return true;
    }
    /* A variable that was already past its bound stays where it is, and so does the objective. */
    int leaving = e->basic[step.position];
    engine_place(e, leaving, step.direction * column->value[step.position] < 0);
    if (change == 0)
        e->value[leaving] = e->entry[step.position].value;
    e->weights_exact = false;
    return engine_exchange(e, step.position, step.entering, e->value[step.entering] + change);
}

bool primal_refresh_values(engine *e)
{
    if (!engine_factor(e))
        return false;
    engine_compute_values(e, false);
    for (int position = 0; position < e->lp.rows; position++) {
        int j = e->basic[position];
        double value = e->entry[position].value;
        if (entry_infeasibility(&e->entry[position]) <= 0)
            continue;
        double margin = e->tolerance[j] * random_uniform(&e->seed);
        e->lower[j] = MIN(e->lower[j], value < e->lower[j] ? value - margin : value);
        e->upper[j] = MAX(e->upper[j], value > e->upper[j] ? value + margin : value);
        engine_load_bounds(e, position);
    }
    return true;
}

/* Downhill, or the shorter way on the level. */
static primal_step choose_push(engine *e, int variable)
{
    engine_solve_column(e, variable, NULL);
    double slope = e->cost[variable];
    for (int k = 0; k < e->column.count; k++)
        slope -= e->cost[e->basic[e->column.index[k]]] * e->column.value[e->column.index[k]];
    if (fabs(slope) > e->dual_tolerance)
        return primal_ratio_test(e, variable, slope < 0 ? 1 : -1, LEAST_PUSH_PIVOT);
    primal_step up = primal_ratio_test(e, variable, 1, LEAST_PUSH_PIVOT);
    primal_step down = primal_ratio_test(e, variable, -1, LEAST_PUSH_PIVOT);
    return up.length < down.length ? up : down;
}

run_result primal_push_to_vertex(engine *e)
{
    engine_begin_run(e);
    e->by_row_current = false;
    for (int j = 0; j < e->lp.variables; j++) {
        if (e->state[j] != STATE_FREE)
            continue;
        if (e->values_due && !primal_refresh_values(e))
            return RUN_NO_MEMORY;
        run_result result = engine_turn(e);
        if (result != RUN_GOING)
            return result;
        if (e->state[j] != STATE_FREE) /* it has replaced a dependent column */
            continue;
        primal_step step = choose_push(e, j);
        if (step.length < INFINITY && !primal_take_step(e, step))
            return RUN_NO_MEMORY;
    }
    return RUN_GOING;
}
