#include "io/tidy_rows.h"

#include "kernels/memory.h"

#include <math.h>
#include <stdlib.h>

typedef struct sort_key {
    int64_t column, position;
} sort_key;

static int compare_keys(const void *left, const void *right)
{
    const sort_key *a = left, *b = right;
    int64_t difference = a->column != b->column ? a->column - b->column : a->position - b->position;
    return (difference > 0) - (difference < 0);
}

static bool sort_row(int *index, number_list *values, int64_t first, int64_t count)
{
    bool sorted = true;
    for (int64_t k = first + 1; k < first + count; k++)
        sorted &= index[k - 1] <= index[k];
    if (sorted)
        return true;
    sort_key *keys = NEW(sort_key, count);
    number_list copy = {.keeps_exact = values->keeps_exact};
    bool allocated = keys && numbers_resize(&copy, count);
    if (allocated) {
        for (int64_t k = 0; k < count; k++) {
            keys[k] = (sort_key){index[first + k], k};
            numbers_set(&copy, k, numbers_at(values, first + k));
        }
        qsort(keys, (size_t)count, sizeof *keys, compare_keys);
        for (int64_t k = 0; k < count; k++) {
            index[first + k] = (int)keys[k].column;
            numbers_set(values, first + k, numbers_at(&copy, keys[k].position));
        }
    }
    free(keys);
    numbers_release(&copy);
    return allocated;
}

bool rows_tidy(matrix *a, number_list *values, row_fault *repeat)
{
    *repeat = (row_fault){.row = -1};
    int64_t kept = 0, k = 0;
    for (int64_t i = 0; i < a->rows; i++) {
        int64_t end = a->start[i + 1];
        if (!sort_row(a->index, values, k, end - k))
            return false;
        while (k < end) {
            int column = a->index[kept] = a->index[k];
            numbers_set(values, kept, numbers_at(values, k));
            for (k++; k < end && a->index[k] == column; k++) {
                numbers_add(values, kept, numbers_at(values, k));
                if (!repeat->overflows)
                    *repeat = (row_fault){i, column, !isfinite(values->value[kept])};
            }
            number sum = numbers_at(values, kept);
            kept += sum.exact ? mpq_sgn(sum.exact) != 0 : sum.value != 0;
        }
        a->start[i + 1] = kept;
    }
    return numbers_resize(values, kept);
}

bool rows_tidy_model(boxlp_model *model, bool *overflows)
{
    int64_t count = matrix_entries(&model->a);
    number_list values = {model->a.value, count, MAX(count, 1), model->exact.value.count > 0,
                          model->exact.value};
    row_fault repeat;
    bool done = rows_tidy(&model->a, &values, &repeat);
    model->exact.value = values.exact;
    *overflows = repeat.overflows;
    return done;
}
