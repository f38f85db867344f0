/* What the files of the sparse LU share. Rows and columns are renumbered into slots, in pivot order, so
 * that B = L R U D with unit triangles L and U, row operations R from the updates, and a diagonal D. An
 * update retires one slot and appends another; a retired slot's entries stay, and are ignored. */
#ifndef BOXLP_BASIS_SPARSE_LU_PARTS_H
#define BOXLP_BASIS_SPARSE_LU_PARTS_H

#include "src/basis/sparse_lu.h"

/* Beside entries near 1, a smaller result is a rounding error. Dropping it keeps the vectors sparse. */
#define LU_ZERO 1e-14

/* Relative times of the steps, which decide when factoring anew is cheaper than updating further. */
#define WORK_PER_ROW 130.0
#define WORK_PER_FACTOR_ENTRY 12.0
#define WORK_PER_KERNEL_ENTRY 40.0
#define WORK_PER_DENSE_ENTRY 4
#define WORK_PER_DENSE_PRODUCT 0.03
#define WORK_PER_UPDATE 15.0
#define WORK_PER_UPDATE_ENTRY 1.5

/* Sparse lines, rows or columns, one after another. */
typedef struct lu_lines {
    int64_t *start;
    int *index;
    double *value;
    int64_t index_capacity, value_capacity;
    uint64_t *in_use; /* a bit for each line that is neither empty nor retired */
} lu_lines;

typedef struct lu_kernel lu_kernel;

struct sparse_lu {
    arena pool;
    int capacity, update_limit;
    int size, updates;
    double threshold;

    int *row_of_slot, *slot_of_row; /* as factored */
    int *position_of_slot, *slot_of_position;
    double *inverse_pivot; /* by slot; zero once retired */
    lu_lines l_columns, l_rows, u_rows;
    lu_lines u_columns; /* those of the updates too, which u_rows lacks */
    lu_lines etas;      /* update t makes slot size + t this combination of earlier slots */
    int *retired;       /* by update */
    double factor_work, update_work;

    /* The next update's column and eta wait just past the ends of u_columns and etas. */
    int entering_count, leaving_count, leaving_slot; /* -1 when absent */

    double *work;    /* by slot, with room for two lanes; zero between calls */
    uint64_t *marks; /* covers the non-zeros of work during a sparse solve; zero between calls */
    int *marked;

    /* Of the factorisation alone. */
    lu_lines b_columns, b_rows;
    int *row_count, *column_count, *queue, *defect_rows, *defect_positions;
    int pivots;
    lu_kernel *kernel;
};

static inline int lu_words(int slots)
{
    return (slots + 63) / 64;
}

static inline void lu_set_bit(uint64_t *bits, int k)
{
    bits[(unsigned)k / 64] |= (uint64_t)1 << ((unsigned)k % 64);
}

static inline void lu_clear_bit(uint64_t *bits, int k)
{
    bits[(unsigned)k / 64] &= ~((uint64_t)1 << ((unsigned)k % 64));
}

static inline bool lu_lines_reserve(lu_lines *lines, int64_t entries)
{
    if (entries < lines->index_capacity && entries < lines->value_capacity)
        return true;
    return RESERVE(lines->index, lines->index_capacity, entries + 1) &&
           RESERVE(lines->value, lines->value_capacity, entries + 1);
}

/* Ends the next slot's column of L (by row of B, over the pivot) and row of U (by position, as it is). */
static inline void lu_record_pivot(sparse_lu *lu, int row, int position, double pivot, int64_t l_end,
                                   int64_t u_end)
{
    int slot = lu->pivots++;
    lu->row_of_slot[slot] = row;
    lu->slot_of_row[row] = slot;
    lu->position_of_slot[slot] = position;
    lu->slot_of_position[position] = slot;
    lu->inverse_pivot[slot] = 1 / pivot;
    lu->l_columns.start[slot + 1] = l_end;
    lu->u_rows.start[slot + 1] = u_end;
}

/* sparse_lu_kernel.c */
lu_kernel *lu_kernel_create(arena *pool, int capacity);
void lu_kernel_release(lu_kernel *kernel);
/* Eliminates what the singletons left, as far as there are pivots. False if memory is short. */
bool lu_kernel_eliminate(sparse_lu *lu, int count);

#endif
