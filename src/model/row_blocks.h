/* Hands the rows of a model to the kernels. */
#ifndef BOXLP_MODEL_ROW_BLOCKS_H
#define BOXLP_MODEL_ROW_BLOCKS_H

#include "kernels/rows.h"
#include "src/model/model.h"

/* The listed rows, or without a list the first `count`. */
static inline row_block matrix_block(const matrix *a, const int64_t *list, int64_t count)
{
    return (row_block){a->columns, a->start, a->index, a->value,
                       list,       0,        count,    count * a->columns <= 1 << 17};
}

static inline matrix_row block_row_at(const row_block *rows, int64_t place)
{
    int64_t row = row_block_row(rows, place);
    if (!rows->start)
        return (matrix_row){rows->columns, NULL, rows->value + row * rows->columns};
    int64_t first = rows->start[row];
    return (matrix_row){(int)(rows->start[row + 1] - first), rows->index + first, rows->value + first};
}

static inline kernel_team context_team(const boxlp_context *ctx)
{
    return (kernel_team){ctx->isa, ctx->threads};
}

#endif
