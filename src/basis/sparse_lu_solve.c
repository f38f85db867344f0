/* Solves and Forrest-Tomlin updates. A sparse solve keeps a bit for each slot that it has touched; since
 * slots are in pivot order, reading the bits in order replaces a depth-first search. */
#include "src/basis/sparse_lu_parts.h"

#include <math.h>

/* Above this expected share of non-zeros, marking costs more than it saves. */
#define MARKING_DENSITY 0.12
#define UPDATE_TOLERANCE 1e-8

#define SPECIALISED static inline __attribute__((always_inline))

SPECIALISED void add_line(const lu_lines *lines, int line, double factor, double *restrict work,
                          uint64_t *restrict marks, bool marking)
{
    const int *index = lines->index;
    const double *value = lines->value;
    for (int64_t e = lines->start[line], end = lines->start[line + 1]; e < end; e++) {
        work[index[e]] += factor * value[e];
        if (marking)
            lu_set_bit(marks, index[e]);
    }
}

static inline double dot_line(const lu_lines *lines, int line, const double *work)
{
    const int *index = lines->index;
    const double *value = lines->value;
    int64_t e = lines->start[line], end = lines->start[line + 1];
    double a = 0, b = 0, c = 0, d = 0;
    for (; e + 3 < end; e += 4) {
        a += value[e] * work[index[e]];
        b += value[e + 1] * work[index[e + 1]];
        c += value[e + 2] * work[index[e + 2]];
        d += value[e + 3] * work[index[e + 3]];
    }
    for (; e < end; e++)
        a += value[e] * work[index[e]];
    return (a + b) + (c + d);
}

SPECIALISED void sweep_forward(sparse_lu *lu, const lu_lines *lines, bool marking)
{
    double *work = lu->work;
    uint64_t *marks = lu->marks;
    for (int word = 0, words = lu_words(lu->size); word < words; word++)
        for (uint64_t ahead = lines->in_use[word], due; (due = marking ? ahead & marks[word] : ahead);) {
            int bit = __builtin_ctzll(due), slot = 64 * word + bit;
            ahead = marking ? ahead & (~(uint64_t)1 << bit) : ahead & (ahead - 1);
            if (fabs(work[slot]) > LU_ZERO)
                add_line(lines, slot, -work[slot], work, marks, marking);
        }
}

SPECIALISED void sweep_backward(sparse_lu *lu, const lu_lines *lines, int slots, bool marking)
{
    double *work = lu->work;
    uint64_t *marks = lu->marks;
    for (int word = lu_words(slots) - 1; word >= 0; word--)
        for (uint64_t ahead = lines->in_use[word], due; (due = marking ? ahead & marks[word] : ahead);) {
            int bit = 63 - __builtin_clzll(due), slot = 64 * word + bit;
            ahead &= ((uint64_t)1 << bit) - 1;
            if (fabs(work[slot]) > LU_ZERO)
                add_line(lines, slot, -work[slot], work, marks, marking);
        }
}

/* Copies the work vector to just past line `next` - 1. Returns its length, or -1 if memory is short. */
SPECIALISED int stage_line(const sparse_lu *lu, lu_lines *lines, int next, bool marking)
{
    int slots = lu->size + lu->updates, count = 0;
    if (!lu_lines_reserve(lines, lines->start[next] + slots))
        return -1;
    int *index = lines->index + lines->start[next];
    double *value = lines->value + lines->start[next];
    const double *work = lu->work;
    if (marking)
        for (int word = 0; word < lu_words(slots); word++)
            for (uint64_t due = lu->marks[word]; due; due &= due - 1) {
                index[count] = 64 * word + __builtin_ctzll(due);
                count += fabs(work[64 * word + __builtin_ctzll(due)]) > LU_ZERO;
            }
    else
        for (int slot = 0; slot < slots; slot++) {
            index[count] = slot;
            count += fabs(work[slot]) > LU_ZERO;
        }
    for (int k = 0; k < count; k++)
        value[k] = work[index[k]];
    return count;
}

/* Moves v into the work vector; `scale` is by slot, or NULL. */
SPECIALISED void move_in(sparse_lu *lu, sparse_vector *v, const int *slot_of, const double *scale,
                         bool marking)
{
    for (int k = 0, count = v->count; k < count; k++) {
        int i = v->index[k], slot = slot_of[i];
        lu->work[slot] = scale ? v->value[i] * scale[slot] : v->value[i];
        v->value[i] = 0;
        if (marking)
            lu_set_bit(lu->marks, slot);
    }
}

/* Moves the work vector into v, which is zero. */
SPECIALISED void move_out(sparse_lu *lu, sparse_vector *v, const int *slot_of, const int *of_slot,
                          const double *scale, bool marking)
{
    double *restrict work = lu->work, *restrict value = v->value;
    int *restrict index = v->index, count = 0, size = lu->size, slots = size + lu->updates;
    if (marking) {
        for (int word = 0; word < lu_words(slots); word++) {
            for (uint64_t due = lu->marks[word]; due; due &= due - 1) {
                int slot = 64 * word + __builtin_ctzll(due);
                double x = scale ? work[slot] * scale[slot] : work[slot];
                work[slot] = 0;
                if (fabs(x) > LU_ZERO)
                    value[index[count++] = of_slot[slot]] = x;
            }
            lu->marks[word] = 0;
        }
    } else {
        if (scale)
            for (int slot = 0; slot < slots; slot++)
                work[slot] *= scale[slot];
        for (int i = 0; i < size; i++) {
            index[count] = i;
            count += fabs(work[slot_of[i]]) > LU_ZERO;
        }
        for (int k = 0; k < count; k++)
            value[index[k]] = work[slot_of[index[k]]];
        CLEAR(work, slots);
    }
    v->count = count;
    v->density += 0.1 * ((double)count / MAX(size, 1) - v->density);
}

SPECIALISED void solve(sparse_lu *lu, sparse_vector *v, bool entering, bool marking)
{
    int size = lu->size, slots = size + lu->updates;
    move_in(lu, v, lu->slot_of_row, NULL, marking);
    sweep_forward(lu, &lu->l_columns, marking);
    for (int t = 0; t < lu->updates; t++) {
        double x = dot_line(&lu->etas, t, lu->work);
        lu->work[lu->retired[t]] = 0;
        lu->work[size + t] = x;
        if (marking)
            lu->marks[(size + t) / 64] |= (uint64_t)(x != 0) << ((size + t) % 64);
    }
    if (entering)
        lu->entering_count = stage_line(lu, &lu->u_columns, slots, marking);
    sweep_backward(lu, &lu->u_columns, slots, marking);
    move_out(lu, v, lu->slot_of_position, lu->position_of_slot, lu->inverse_pivot, marking);
}

SPECIALISED void solve_u_transposed(sparse_lu *lu, bool marking)
{
    double *work = lu->work;
    sweep_forward(lu, &lu->u_rows, marking);
    for (int t = 0; t < lu->updates; t++)
        work[lu->retired[t]] = 0;
    for (int slot = lu->size; slot < lu->size + lu->updates; slot++)
        if (lu->inverse_pivot[slot] != 0) {
            work[slot] -= dot_line(&lu->u_columns, slot, work);
            if (marking)
                lu->marks[slot / 64] |= (uint64_t)(work[slot] != 0) << (slot % 64);
        }
}

SPECIALISED void solve_transposed(sparse_lu *lu, sparse_vector *v, int leaving_slot, bool marking)
{
    move_in(lu, v, lu->slot_of_position, lu->inverse_pivot, marking);
    solve_u_transposed(lu, marking);
    if (leaving_slot >= 0) {
        lu->leaving_count = stage_line(lu, &lu->etas, lu->updates, marking);
        lu->leaving_slot = lu->leaving_count >= 0 ? leaving_slot : -1;
    }
    for (int t = lu->updates - 1; t >= 0; t--) {
        double x = lu->work[lu->size + t];
        lu->work[lu->size + t] = 0;
        if (fabs(x) > LU_ZERO)
            add_line(&lu->etas, t, x, lu->work, lu->marks, marking);
    }
    sweep_backward(lu, &lu->l_rows, lu->size, marking);
    move_out(lu, v, lu->slot_of_row, lu->row_of_slot, NULL, marking);
}

static bool marking_pays(const sparse_lu *lu, const sparse_vector *v)
{
    return v->density < MARKING_DENSITY && v->count < MARKING_DENSITY * lu->size;
}

static void solve_either_way(sparse_lu *lu, sparse_vector *v, bool entering)
{
    if (marking_pays(lu, v))
        solve(lu, v, entering, true);
    else
        solve(lu, v, entering, false);
}

static void solve_transposed_either_way(sparse_lu *lu, sparse_vector *v, int leaving_slot)
{
    if (marking_pays(lu, v))
        solve_transposed(lu, v, leaving_slot, true);
    else
        solve_transposed(lu, v, leaving_slot, false);
}

void sparse_lu_solve(sparse_lu *lu, sparse_vector *v)
{
    solve_either_way(lu, v, false);
}

void sparse_lu_solve_entering(sparse_lu *lu, sparse_vector *v)
{
    solve_either_way(lu, v, true);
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

/* What sparse_lu_solve_leaving stages, without the rest of its solve. */
static void stage_eta(sparse_lu *lu, int slot)
{
    int slots = lu->size + lu->updates;
    lu->work[slot] = lu->inverse_pivot[slot];
    lu_set_bit(lu->marks, slot);
    solve_u_transposed(lu, true);
    lu->leaving_count = stage_line(lu, &lu->etas, lu->updates, true);
    for (int word = 0; word < lu_words(slots); word++) {
        for (uint64_t due = lu->marks[word]; due; due &= due - 1)
            lu->work[64 * word + __builtin_ctzll(due)] = 0;
        lu->marks[word] = 0;
    }
}

/* The staged eta times the staged column: the pivot, by another route. */
static double staged_product(sparse_lu *lu)
{
    const lu_lines *u = &lu->u_columns;
    int slot = lu->size + lu->updates;
    for (int64_t e = u->start[slot]; e < u->start[slot + 1]; e++)
        lu->work[u->index[e]] = u->value[e];
    double product = dot_line(&lu->etas, lu->updates, lu->work);
    for (int64_t e = u->start[slot]; e < u->start[slot + 1]; e++)
        lu->work[u->index[e]] = 0;
    return product;
}

static void scale_line(lu_lines *lines, int line, double factor)
{
    for (int64_t e = lines->start[line]; e < lines->start[line + 1]; e++)
        lines->value[e] *= factor;
}

/* Factoring pays once a pivot's share of the updates costs more than the mean pivot since the last time. */
static bool note_update_work(sparse_lu *lu)
{
    const int64_t *u_start = lu->u_columns.start + lu->size;
    double entries = (double)(lu->etas.start[lu->updates] + u_start[lu->updates] - u_start[0]);
    double work = 1.5 * entries + 15.0 * lu->updates;
    lu->update_work += work;
    return lu->updates == lu->update_limit || work * lu->updates > lu->factor_work + lu->update_work;
}

sparse_lu_state sparse_lu_update(sparse_lu *lu, int position, double pivot)
{
    int t = lu->updates, old = lu->slot_of_position[position], slot = lu->size + t;
    int entering_count = lu->entering_count;
    if (lu->leaving_slot != old)
        stage_eta(lu, old);
    lu->entering_count = lu->leaving_slot = -1;
    if (t == lu->update_limit || entering_count < 0 || lu->leaving_count < 0)
        return SPARSE_LU_REFUSED;
    lu->etas.start[t + 1] = lu->etas.start[t] + lu->leaving_count;
    lu->u_columns.start[slot + 1] = lu->u_columns.start[slot] + entering_count;
    double product = staged_product(lu);
    if (!(fabs(product - pivot) < UPDATE_TOLERANCE * fabs(pivot)))
        return SPARSE_LU_REFUSED;

    scale_line(&lu->etas, t, 1 / lu->inverse_pivot[old]);
    lu->inverse_pivot[slot] = lu->inverse_pivot[old] / product;
    scale_line(&lu->u_columns, slot, lu->inverse_pivot[slot]);
    lu_set_bit(lu->u_columns.in_use, slot);
    lu->position_of_slot[slot] = position;
    lu->slot_of_position[position] = slot;

    lu->retired[t] = old;
    lu->inverse_pivot[old] = 0;
    lu_clear_bit(lu->u_columns.in_use, old);
    lu_clear_bit(lu->u_rows.in_use, old);
    lu->updates++;
    return note_update_work(lu) ? SPARSE_LU_STALE : SPARSE_LU_READY;
}
