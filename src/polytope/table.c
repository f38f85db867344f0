#include "src/polytope/table.h"

#include "kernels/memory.h"

#include <stdlib.h>

bool table_resize(table *rows, int64_t count)
{
    int64_t entries = count * rows->width;
    if (!RESERVE(rows->entries, rows->capacity, entries) ||
        !RESERVE(rows->linear, rows->linear_capacity, count))
        return false;
    while (rows->initialised < entries)
        mpz_init(rows->entries[rows->initialised++]);
    for (int64_t i = rows->rows; i < count; i++) {
        integers_zero(table_row(rows, i), rows->width);
        rows->linear[i] = false;
    }
    rows->rows = count;
    return true;
}

bool table_append(table *rows, mpz_t *source, bool linear)
{
    if (!table_resize(rows, rows->rows + 1))
        return false;
    for (int j = 0; j < rows->width; j++)
        mpz_swap(table_row(rows, rows->rows - 1)[j], source[j]);
    rows->linear[rows->rows - 1] = linear;
    return true;
}

void table_release(table *rows)
{
    integers_free(rows->entries, rows->initialised);
    free(rows->linear);
    *rows = (table){.width = rows->width, .generators = rows->generators, .rounded = rows->rounded};
}

void table_keep(table *rows, const bool *marked)
{
    int64_t kept = 0;
    for (int64_t i = 0; i < rows->rows; i++) {
        if (!marked[i])
            continue;
        for (int j = 0; j < rows->width; j++)
            mpz_swap(table_row(rows, kept)[j], table_row(rows, i)[j]);
        rows->linear[kept++] = rows->linear[i];
    }
    rows->rows = kept;
}

void vector_product(mpz_t out, mpz_t *left, mpz_t *right, int width)
{
    mpz_set_ui(out, 0);
    for (int j = 0; j < width; j++)
        if (mpz_sgn(left[j]) != 0)
            mpz_addmul(out, left[j], right[j]);
}

void vector_shadow(mpz_t *row, int width, double *out)
{
    long bits = integers_bits(row, width);
    for (int j = 0; j < width; j++)
        out[j] = integer_shifted(row[j], bits);
}

double vector_log_norm(mpz_t *row, int width, bool generator)
{
    bool by_last = generator ? mpz_sgn(row[width - 1]) != 0 : integers_bits(row, width - 1) == 0;
    mpz_t *part = by_last ? row + width - 1 : row;
    int count = by_last ? 1 : width - 1;
    long bits = integers_bits(part, count);
    double squares = 0;
    for (int j = 0; j < count; j++) {
        double entry = integer_shifted(part[j], bits);
        squares += entry * entry;
    }
    return squares > 0 ? (double)bits + log2(squares) / 2 : 0;
}

double integer_over(const mpz_t value, double log_norm)
{
    double whole = floor(log_norm);
    return integer_shifted(value, (long)whole) / exp2(log_norm - whole);
}
