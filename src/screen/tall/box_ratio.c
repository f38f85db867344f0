#include "src/screen/tall/box_ratio.h"

/* No pivot is taken that could mend less than this share of the excess, or of what the largest could. */
static const double LEAST_SHARE = 1e-7, NOISE = 1e-14;

box_state box_state_new(arena *pool, int columns)
{
    int width = panel_width(columns);
    box_state state = {.owners = ARENA_NEW(pool, int, 2 * (int64_t)width + 1)};
    double **arrays[] = {&state.weights, &state.reduced, &state.range, &state.row_moves, &state.column_moves};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++)
        *arrays[k] = ARENA_NEW(pool, double, width);
    state.steps = ARENA_NEW(pool, double, 2 * (int64_t)width + PANEL_PAD);
    state.drops = ARENA_NEW(pool, double, 2 * (int64_t)width + 1);
    return state;
}

/* A breakpoint is where a weight changes sign as the new row's grows, and its owner would flip to its other
 * limit, which mends `drop` of the excess. Owners are columns, or columns + slot. Steps are negated, so the
 * next is the largest. */
static int list_breakpoints(const box_basis *basis, box_state *state, double sign)
{
    int count = 0;
    for (int j = 0; j < basis->columns; j++) {
        double move = sign * state->column_moves[j];
        state->owners[count] = j;
        count += (move != 0) & ((move > 0) == (state->reduced[j] >= 0));
    }
    for (int k = 0; k < count; k++) {
        int j = state->owners[k];
        state->steps[k] = -fabs(state->reduced[j] / state->column_moves[j]);
        state->drops[k] = fabs(state->column_moves[j]) * state->range[j];
    }
    for (int i = 0; i < basis->size; i++) {
        const active_row *row = &basis->active[i];
        double move = sign * state->row_moves[i];
        if (row->lower == row->upper || move == 0 || (move > 0) != row->at_upper)
            continue;
        state->owners[count] = basis->columns + i;
        state->steps[count] = -fabs(state->weights[i] / move);
        state->drops[count++] = fabs(move) * (row->upper - row->lower);
    }
    return count;
}

static int choose_owner(const box_basis *basis, box_state *state, int count, double excess)
{
    int width = panel_width(count), chosen = -1;
    double largest = 0;
    for (int k = 0; k < count; k++)
        largest = MAX(largest, state->drops[k]);
    double least = MAX(LEAST_SHARE * excess, NOISE * largest);
    for (int k = count; k < width; k++)
        state->steps[k] = -INFINITY;
    for (int passed = 0; passed < count && (excess > 0 || chosen < 0); passed++) {
        double next = basis->kernels->largest(state->steps, width);
        if (!(next > -INFINITY))
            break;
        int k = basis->kernels->find(state->steps, width, next);
        state->steps[k] = -INFINITY;
        excess -= state->drops[k];
        if (state->drops[k] > least)
            chosen = state->owners[k];
    }
    return chosen;
}

int box_pivot(box_basis *basis, box_state *state, const double *normal, active_row row, double excess)
{
    box_basis_weights(basis, normal, state->row_moves);
    box_basis_remainder(basis, normal, state->row_moves, state->column_moves);
    for (int f = 0; f < basis->size; f++)
        state->column_moves[basis->basic[f]] = 0;
    int owner = choose_owner(basis, state, list_breakpoints(basis, state, excess > 0 ? 1 : -1), fabs(excess));
    if (owner < 0)
        return -1;
    if (owner >= basis->columns)
        return box_basis_replace_row(basis, normal, row, state->row_moves, owner - basis->columns);
    return box_basis_free_column(basis, normal, row, state->row_moves, state->column_moves, owner);
}
