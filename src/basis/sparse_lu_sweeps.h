/* The loops of the solves. Each is specialised by a constant mode.
 *
 * A marking solve keeps a bit for each slot that it has touched; since slots are in pivot order, reading the
 * bits in order replaces a depth-first search. A solve with two lanes interleaves two vectors in the work
 * array, and so pays once for the branches and the indices, which cost more than the arithmetic. */
#ifndef BOXLP_BASIS_SPARSE_LU_SWEEPS_H
#define BOXLP_BASIS_SPARSE_LU_SWEEPS_H

#include "src/basis/sparse_lu_parts.h"

#include <math.h>

#define SPECIALISED static inline __attribute__((always_inline))

enum { LU_STRETCH = 16 }; /* words of marks */

typedef struct lu_mode {
    bool marking;
    int lanes; /* 1 or 2 */
} lu_mode;

typedef double lu_pair __attribute__((vector_size(16), may_alias));

/* Subtracts the line times the work vector's entry in that slot, unless the entry is negligible. */
SPECIALISED void subtract_line(sparse_lu *lu, const lu_lines *lines, int line, int slot, lu_mode mode)
{
    double *work = lu->work;
    lu_pair *pairs = (lu_pair *)work, x = mode.lanes == 2 ? pairs[slot] : (lu_pair){work[slot], 0};
    if ((mode.lanes == 2 ? fabs(x[0]) + fabs(x[1]) : fabs(x[0])) <= LU_ZERO)
        return;
    const int *index = lines->index;
    const double *value = lines->value;
    uint64_t *marks = lu->marks;
    for (int64_t e = lines->start[line], end = lines->start[line + 1]; e < end; e++) {
        int i = index[e];
        if (mode.lanes == 2)
            pairs[i] -= x * value[e];
        else
            work[i] -= x[0] * value[e];
        if (mode.marking)
            lu_set_bit(marks, i);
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

static inline lu_pair dot_line_twice(const lu_lines *lines, int line, const lu_pair *work)
{
    const int *index = lines->index;
    const double *value = lines->value;
    int64_t e = lines->start[line], end = lines->start[line + 1];
    lu_pair a = {0}, b = {0};
    for (; e + 1 < end; e += 2) {
        a += value[e] * work[index[e]];
        b += value[e + 1] * work[index[e + 1]];
    }
    return e < end ? a + b + value[e] * work[index[e]] : a + b;
}

static inline void mark_if(sparse_lu *lu, int slot, bool wanted)
{
    lu->marks[(unsigned)slot / 64] |= (uint64_t)wanted << ((unsigned)slot % 64);
}

/* In a large factor most marks are zero, and are passed over a stretch at a time. */
static inline bool stretch_is_unmarked(const uint64_t *marks, int stretch)
{
    uint64_t any = 0;
    for (int word = 0; word < LU_STRETCH; word++)
        any |= marks[(int64_t)stretch * LU_STRETCH + word];
    return !any;
}

/* The first word from this one on, or back, that may have a mark; it may lie outside the words in use. */
static inline int skip_forward(const uint64_t *marks, int word, int words)
{
    while (word % LU_STRETCH == 0 && word + LU_STRETCH <= words &&
           stretch_is_unmarked(marks, word / LU_STRETCH))
        word += LU_STRETCH;
    return word;
}

static inline int skip_backward(const uint64_t *marks, int word)
{
    while (word % LU_STRETCH == LU_STRETCH - 1 && stretch_is_unmarked(marks, word / LU_STRETCH))
        word -= LU_STRETCH;
    return word;
}

SPECIALISED void sweep_forward(sparse_lu *lu, const lu_lines *lines, lu_mode mode)
{
    const uint64_t *marks = lu->marks;
    int words = lu_words(lu->size);
    for (int word = 0; (word = mode.marking ? skip_forward(marks, word, words) : word) < words; word++)
        for (uint64_t ahead = lines->in_use[word], due; (due = mode.marking ? ahead & marks[word] : ahead);) {
            int bit = __builtin_ctzll(due), slot = 64 * word + bit;
            ahead = mode.marking ? ahead & (~(uint64_t)1 << bit) : ahead & (ahead - 1);
            subtract_line(lu, lines, slot, slot, mode);
        }
}

SPECIALISED void sweep_backward(sparse_lu *lu, const lu_lines *lines, int slots, lu_mode mode)
{
    const uint64_t *marks = lu->marks;
    for (int word = lu_words(slots) - 1; (word = mode.marking ? skip_backward(marks, word) : word) >= 0;
         word--)
        for (uint64_t ahead = lines->in_use[word], due; (due = mode.marking ? ahead & marks[word] : ahead);) {
            int bit = 63 - __builtin_clzll(due), slot = 64 * word + bit;
            ahead &= ((uint64_t)1 << bit) - 1;
            subtract_line(lu, lines, slot, slot, mode);
        }
}

SPECIALISED void apply_etas(sparse_lu *lu, lu_mode mode)
{
    lu_pair *pairs = (lu_pair *)lu->work;
    for (int t = 0; t < lu->updates; t++) {
        lu_pair x = {0};
        if (mode.lanes == 2) {
            pairs[lu->size + t] = x = dot_line_twice(&lu->etas, t, pairs);
            pairs[lu->retired[t]] = (lu_pair){0};
        } else {
            lu->work[lu->size + t] = x[0] = dot_line(&lu->etas, t, lu->work);
            lu->work[lu->retired[t]] = 0;
        }
        if (mode.marking)
            mark_if(lu, lu->size + t, fabs(x[0]) + fabs(x[1]) > 0);
    }
}

SPECIALISED void solve_u_transposed(sparse_lu *lu, lu_mode mode)
{
    double *work = lu->work;
    lu_pair *pairs = (lu_pair *)work;
    sweep_forward(lu, &lu->u_rows, mode);
    for (int t = 0; t < lu->updates; t++)
        CLEAR(work + (int64_t)lu->retired[t] * mode.lanes, mode.lanes);
    for (int slot = lu->size; slot < lu->size + lu->updates; slot++) {
        if (lu->inverse_pivot[slot] == 0)
            continue;
        lu_pair x = {0};
        if (mode.lanes == 2)
            x = pairs[slot] -= dot_line_twice(&lu->u_columns, slot, pairs);
        else
            x[0] = work[slot] -= dot_line(&lu->u_columns, slot, work);
        if (mode.marking)
            mark_if(lu, slot, fabs(x[0]) + fabs(x[1]) > 0);
    }
}

/* Lists the slots that may be non-zero, which are the marked ones; returns how many. */
static inline int list_marked(const sparse_lu *lu, int *restrict slots)
{
    int count = 0, words = lu_words(lu->size + lu->updates);
    for (int word = 0; (word = skip_forward(lu->marks, word, words)) < words; word++)
        for (uint64_t due = lu->marks[word]; due; due &= due - 1)
            slots[count++] = 64 * word + __builtin_ctzll(due);
    return count;
}

/* Copies the first lane to just past line `next` - 1. Returns its length, or -1 if memory is short. */
SPECIALISED int stage_line(const sparse_lu *lu, lu_lines *lines, int next, lu_mode mode)
{
    int slots = lu->size + lu->updates, count = 0;
    if (!lu_lines_reserve(lines, lines->start[next] + slots))
        return -1;
    int *index = lines->index + lines->start[next];
    double *value = lines->value + lines->start[next];
    const double *work = lu->work;
    for (int k = 0, end = mode.marking ? list_marked(lu, index) : slots; k < end; k++) {
        int slot = mode.marking ? index[k] : k;
        index[count] = slot;
        count += fabs(work[(int64_t)slot * mode.lanes]) > LU_ZERO;
    }
    for (int k = 0; k < count; k++)
        value[k] = work[(int64_t)index[k] * mode.lanes];
    return count;
}

#endif
