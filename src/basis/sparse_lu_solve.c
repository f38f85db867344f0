/* Solves with the factors and their updates. */
#include "src/basis/sparse_lu_sweeps.h"

/* The weight of the last solve in the running mean of a vector's density. */
#define DENSITY_SMOOTHING 0.1

/* Above this expected share of non-zeros, marking costs more than it saves. */
#define MARKING_DENSITY 0.15

/* How the items of a vector and the slots correspond; `scale` is by slot, or NULL. */
typedef struct numbering {
    const int *slot_of, *of_slot;
    const double *scale;
} numbering;

static inline numbering by_row(const sparse_lu *lu)
{
    return (numbering){lu->slot_of_row, lu->row_of_slot, NULL};
}

static inline numbering by_position(const sparse_lu *lu)
{
    return (numbering){lu->slot_of_position, lu->position_of_slot, lu->inverse_pivot};
}

/* Moves v into its lane of the work vector. */
SPECIALISED void move_in(sparse_lu *lu, sparse_vector *v, int lane, numbering items, lu_mode mode)
{
    for (int k = 0, count = v->count; k < count; k++) {
        int i = v->index[k], slot = items.slot_of[i];
        lu->work[(int64_t)slot * mode.lanes + lane] =
            items.scale ? v->value[i] * items.scale[slot] : v->value[i];
        v->value[i] = 0;
        if (mode.marking)
            lu_set_bit(lu->marks, slot);
    }
}

/* Copies a lane into v, which is zero. Only the `listed` slots of lu->marked are read when marking. */
SPECIALISED void copy_out(sparse_lu *lu, sparse_vector *v, int lane, int listed, numbering items,
                          lu_mode mode)
{
    const double *work = lu->work + lane;
    int *restrict index = v->index, count = 0;
    for (int k = 0, end = mode.marking ? listed : lu->size; k < end; k++) {
        int slot = mode.marking ? lu->marked[k] : items.slot_of[k];
        double x = work[(int64_t)slot * mode.lanes];
        index[count] = slot;
        count += fabs(items.scale ? x * items.scale[slot] : x) > LU_ZERO;
    }
    for (int k = 0; k < count; k++) {
        int slot = index[k];
        double x = work[(int64_t)slot * mode.lanes];
        v->value[index[k] = items.of_slot[slot]] = items.scale ? x * items.scale[slot] : x;
    }
    v->count = count;
    v->density += DENSITY_SMOOTHING * ((double)count / MAX(lu->size, 1) - v->density);
}

SPECIALISED void move_out(sparse_lu *lu, sparse_vector *v, sparse_vector *second, numbering items,
                          lu_mode mode)
{
    int slots = lu->size + lu->updates, listed = mode.marking ? list_marked(lu, lu->marked) : 0;
    copy_out(lu, v, 0, listed, items, mode);
    if (mode.lanes == 2)
        copy_out(lu, second, 1, listed, items, mode);
    for (int k = 0; k < listed; k++) {
        CLEAR(lu->work + (int64_t)lu->marked[k] * mode.lanes, mode.lanes);
        lu->marks[lu->marked[k] / 64] = 0;
    }
    if (!mode.marking)
        CLEAR(lu->work, (int64_t)slots * mode.lanes);
}

SPECIALISED void solve(sparse_lu *lu, sparse_vector *v, sparse_vector *second, bool entering, lu_mode mode)
{
    int slots = lu->size + lu->updates;
    move_in(lu, v, 0, by_row(lu), mode);
    if (mode.lanes == 2)
        move_in(lu, second, 1, by_row(lu), mode);
    sweep_forward(lu, &lu->l_columns, mode);
    apply_etas(lu, mode);
    if (entering)
        lu->entering_count = stage_line(lu, &lu->u_columns, slots, mode);
    sweep_backward(lu, &lu->u_columns, slots, mode);
    move_out(lu, v, second, by_position(lu), mode);
}

SPECIALISED void solve_transposed(sparse_lu *lu, sparse_vector *v, sparse_vector *second, int leaving_slot,
                                  lu_mode mode)
{
    move_in(lu, v, 0, by_position(lu), mode);
    if (mode.lanes == 2)
        move_in(lu, second, 1, by_position(lu), mode);
    solve_u_transposed(lu, mode);
    if (leaving_slot >= 0) {
        lu->leaving_count = stage_line(lu, &lu->etas, lu->updates, mode);
        lu->leaving_slot = lu->leaving_count >= 0 ? leaving_slot : -1;
    }
    for (int t = lu->updates - 1; t >= 0; t--) {
        /* The sweeps subtract, and an eta is to be added. */
        double *own = lu->work + (int64_t)(lu->size + t) * mode.lanes;
        for (int lane = 0; lane < mode.lanes; lane++)
            own[lane] = -own[lane];
        subtract_line(lu, &lu->etas, t, lu->size + t, mode);
        CLEAR(own, mode.lanes);
    }
    sweep_backward(lu, &lu->l_rows, lu->size, mode);
    move_out(lu, v, second, by_row(lu), mode);
}

static bool marking_pays(const sparse_lu *lu, const sparse_vector *v)
{
    return v->density < MARKING_DENSITY && v->count < MARKING_DENSITY * lu->size;
}

static void solve_either_way(sparse_lu *lu, sparse_vector *v, bool entering)
{
    if (marking_pays(lu, v))
        solve(lu, v, NULL, entering, (lu_mode){true, 1});
    else
        solve(lu, v, NULL, entering, (lu_mode){false, 1});
}

static void solve_transposed_either_way(sparse_lu *lu, sparse_vector *v, int leaving_slot)
{
    if (marking_pays(lu, v))
        solve_transposed(lu, v, NULL, leaving_slot, (lu_mode){true, 1});
    else
        solve_transposed(lu, v, NULL, leaving_slot, (lu_mode){false, 1});
}

void sparse_lu_solve(sparse_lu *lu, sparse_vector *v)
{
    solve_either_way(lu, v, false);
}

void sparse_lu_solve_entering(sparse_lu *lu, sparse_vector *v)
{
    solve_either_way(lu, v, true);
}

void sparse_lu_solve_entering_and(sparse_lu *lu, sparse_vector *v, sparse_vector *other)
{
    if (marking_pays(lu, v) && marking_pays(lu, other))
        solve(lu, v, other, true, (lu_mode){true, 2});
    else
        solve(lu, v, other, true, (lu_mode){false, 2});
}

void sparse_lu_solve_transposed(sparse_lu *lu, sparse_vector *v)
{
    solve_transposed_either_way(lu, v, -1);
}

void sparse_lu_solve_leaving(sparse_lu *lu, int position, sparse_vector *v)
{
    sparse_vector_clear(v);
    sparse_vector_push(v, position, 1);
    solve_transposed_either_way(lu, v, lu->slot_of_position[position]);
}

void sparse_lu_solve_leaving_and(sparse_lu *lu, int position, sparse_vector *v, sparse_vector *other)
{
    sparse_vector_clear(v);
    sparse_vector_push(v, position, 1);
    if (marking_pays(lu, v) && marking_pays(lu, other))
        solve_transposed(lu, v, other, lu->slot_of_position[position], (lu_mode){true, 2});
    else
        solve_transposed(lu, v, other, lu->slot_of_position[position], (lu_mode){false, 2});
}
