#include "src/screen/sparse/sliced_columns.h"

#include <stdlib.h>

static bool fill(arena *pool, const pivot_basis *basis, const ranked *order, sliced_columns *out)
{
    for (int first = 0; first < out->count; first += SLICE)
        out->entries += SLICE * (int64_t)-order[first].value;
    out->variable = ARENA_NEW(pool, int, out->count);
    out->length = ARENA_NEW(pool, int, out->count / SLICE + 1);
    out->row = ARENA_NEW(pool, int, out->entries);
    out->value = ARENA_NEW(pool, double, out->entries);
    int64_t start = 0;
    for (int k = 0; k < out->count && !pool->failed; k++) {
        matrix_row column = pivot_basis_column_of(basis, out->variable[k] = (int)order[k].key);
        if (k % SLICE == 0) {
            start += k > 0 ? SLICE * out->length[k / SLICE - 1] : 0;
            out->length[k / SLICE] = column.count;
        }
        for (int e = 0; e < column.count; e++) {
            out->row[start + SLICE * e + k % SLICE] = column.index[e];
            out->value[start + SLICE * e + k % SLICE] = column.value[e];
        }
    }
    return !pool->failed;
}

bool sliced_columns_create(arena *pool, const pivot_basis *basis, const bool *fixed, sliced_columns *out)
{
    *out = (sliced_columns){0};
    ranked *order = NEW(ranked, basis->system->variables);
    if (!order)
        return false;
    for (int k = 0; k < basis->system->variables; k++)
        if (!fixed[k])
            order[out->count++] = (ranked){-pivot_basis_column_of(basis, k).count, k};
    qsort(order, (size_t)out->count, sizeof *order, compare_ranked);
    bool made = fill(pool, basis, order, out);
    free(order);
    return made;
}

void sliced_columns_multiply(const sliced_columns *a, const double_pair *by_row, double_pair *products)
{
    const int *row = a->row;
    const double *value = a->value;
    for (int first = 0; first < a->count; first += SLICE) {
        double_pair sums[SLICE] = {{0}};
        for (int left = a->length[first / SLICE]; left > 0; left--, row += SLICE, value += SLICE)
            for (int lane = 0; lane < SLICE; lane++)
                sums[lane] += value[lane] * by_row[row[lane]];
        for (int lane = 0; lane < SLICE; lane++)
            products[first + lane] = sums[lane];
    }
}
