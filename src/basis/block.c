#include "src/basis/block.h"

#include "kernels/blas.h"

basis_block block_new(basis *b)
{
    return (basis_block){.n = b->n,
                         .rows = ARENA_NEW(&b->pool, basis_member, b->capacity + 1),
                         .slot = ARENA_NEW(&b->pool, int, b->capacity + 1),
                         .column = ARENA_NEW(&b->pool, int, b->capacity + 1),
                         .fixing_slot = ARENA_NEW(&b->pool, int, b->n),
                         .listed = ARENA_NEW(&b->pool, int, b->n + 1),
                         .work = ARENA_NEW(&b->pool, double, b->n)};
}

bool block_find(basis_block *block, const basis *b)
{
    block->size = 0;
    for (int j = 0; j < b->n; j++)
        block->fixing_slot[j] = -1;
    for (int slot = 0; slot < b->n; slot++) {
        int64_t constraint = b->members[slot].constraint;
        if (constraint < b->n ? block->fixing_slot[constraint] >= 0 : block->size == b->capacity)
            return false;
        if (constraint < b->n)
            block->fixing_slot[constraint] = slot;
        else {
            block->rows[block->size] = b->members[slot];
            block->slot[block->size++] = slot;
        }
    }
    for (int j = 0, c = 0; j < b->n; j++)
        if (block->fixing_slot[j] < 0)
            block->column[c++] = j;
    return true;
}

void block_scaled_row(basis_block *block, int r, double *out)
{
    const basis_member *member = &block->rows[r];
    const double *whole = member->row.value;
    if (member->row.index) {
        for (int c = 0; c < block->size; c++)
            block->work[block->column[c]] = 0;
        for (int k = 0; k < member->row.count; k++)
            block->work[member->row.index[k]] = member->row.value[k];
        whole = block->work;
    }
    double scale = 1 / member->norm;
    for (int c = 0; c < block->size; c++)
        out[c] = whole[block->column[c]] * scale;
}

void block_divide_by_norms(const basis_block *block, double *vector)
{
    for (int r = 0; r < block->size; r++)
        vector[r] /= block->rows[r].norm;
}

void block_before_solve(basis_block *block, const double *values, double *x, double *right)
{
    int moved = 0;
    for (int j = 0; block->size < block->n && j < block->n; j++) {
        x[j] = block->fixing_slot[j] < 0 ? 0 : values[block->fixing_slot[j]];
        block->listed[moved] = j;
        moved += x[j] != 0;
    }
    for (int r = 0; r < block->size; r++) {
        matrix_row row = block->rows[r].row;
        right[r] = values[block->slot[r]];
        if (moved == 0)
            continue;
        if (row.index)
            right[r] -= row_dot(row, x);
        else if (moved > block->n / 16)
            right[r] -= cblas_ddot(block->n, row.value, 1, x, 1);
        else
            for (int k = 0; k < moved; k++)
                right[r] -= row.value[block->listed[k]] * x[block->listed[k]];
    }
}

void block_after_solve(const basis_block *block, const double *solved, double *x)
{
    for (int c = 0; c < block->size; c++)
        x[block->column[c]] = solved[c];
}

void block_before_transposed(const basis_block *block, const double *g, double *right)
{
    for (int c = 0; c < block->size; c++)
        right[c] = g[block->column[c]];
}

void block_after_transposed(basis_block *block, const double *g, const double *solved, double *y)
{
    for (int r = 0; r < block->size; r++)
        y[block->slot[r]] = solved[r];
    if (block->size == block->n)
        return;
    COPY(block->work, g, block->n);
    for (int r = 0; r < block->size; r++) {
        matrix_row row = block->rows[r].row;
        if (row.index)
            row_add(row, -solved[r], block->work);
        else
            cblas_daxpy(block->n, -solved[r], row.value, 1, block->work, 1);
    }
    for (int j = 0; j < block->n; j++)
        if (block->fixing_slot[j] >= 0)
            y[block->fixing_slot[j]] = block->work[j];
}
