#include "src/screen/tall/dual/dual_pivot.h"

/* No pivot is taken that could remove less than this share of the excess, or of what the largest could. */
static const double LEAST_SHARE = 1e-7, NOISE = 1e-14;

dual_state dual_state_new(arena *pool, int columns, const double *range)
{
    int width = panel_width(columns);
    dual_state state = {.range = range, .steps = ARENA_NEW(pool, double, 2 * (int64_t)width)};
    double **arrays[] = {&state.weights, &state.reduced, &state.row_ranges, &state.row_moves,
                         &state.column_moves};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++)
        *arrays[k] = ARENA_NEW(pool, double, width);
    return state;
}

/* How much of the excess is removed if the owner of a breakpoint flips to its other limit. Owners are
 * columns, or the padded number of columns + slot. */
static double drop_of(const active_basis *basis, const dual_state *state, int owner)
{
    int slot = owner - basis->rows.width;
    return slot < 0 ? fabs(state->column_moves[owner]) * state->range[owner]
                    : fabs(state->row_moves[slot]) * state->row_ranges[slot];
}

/* A breakpoint is where a weight changes sign as the new row's grows. Steps are negated, so the next is the
 * largest. Returns the largest drop. */
static double list_breakpoints(const active_basis *basis, dual_state *state, double sign)
{
    int first = basis->rows.width;
    double largest = basis->kernels->crossings(state->reduced, state->column_moves, sign, state->range, first,
                                               state->steps);
    for (int i = 0; i < basis->inverse.width; i++)
        state->row_ranges[i] = i < basis->size ? basis->active[i].upper - basis->active[i].lower : 0;
    double of_rows = basis->kernels->crossings(state->weights, state->row_moves, sign, state->row_ranges,
                                               basis->inverse.width, state->steps + first);
    return MAX(largest, of_rows);
}

static int choose_owner(const active_basis *basis, dual_state *state, double largest_drop, double excess)
{
    double least = MAX(LEAST_SHARE * excess, NOISE * largest_drop);
    int width = basis->rows.width + basis->inverse.width, chosen = -1;
    while (excess > 0 || chosen < 0) {
        double next = basis->kernels->largest(state->steps, width);
        if (!(next > -INFINITY))
            break;
        int owner = basis->kernels->find(state->steps, width, next);
        double drop = drop_of(basis, state, owner);
        state->steps[owner] = -INFINITY;
        excess -= drop;
        if (drop > least)
            chosen = owner;
    }
    return chosen;
}

int dual_pivot(active_basis *basis, dual_state *state, const double *normal, active_row row, double excess)
{
    active_basis_weights(basis, normal, state->row_moves);
    active_basis_remainder(basis, normal, state->row_moves, state->column_moves);
    for (int f = 0; f < basis->size; f++)
        state->column_moves[basis->basic[f]] = 0;
    int owner = choose_owner(basis, state, list_breakpoints(basis, state, excess > 0 ? 1 : -1), fabs(excess));
    if (owner < 0)
        return -1;
    if (owner >= basis->rows.width)
        return active_basis_replace_row(basis, normal, row, state->row_moves, owner - basis->rows.width);
    return active_basis_free_column(basis, normal, row, state->row_moves, state->column_moves, owner);
}
