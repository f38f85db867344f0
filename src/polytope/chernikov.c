/* Ranks come from Gram-Schmidt with pivoting. Its threshold is generous, so an error can only keep a row for
 * the screener to drop. */
#include "src/polytope/chernikov.h"

#include "kernels/memory.h"

#include <stdlib.h>

#define INDEPENDENT 1e-6 /* what is left of a unit normal after those before it are projected out */

bool history_start(history *past, const table *rows)
{
    int n = rows->width - 1;
    *past = (history){.columns = n, .origins = rows->rows, .words = (rows->rows + 63) / 64};
    if (!(past->normals = NEW(double, rows->rows *n)) ||
        !(past->made_of = NEW(uint64_t, rows->rows * past->words)))
        return false;
    for (int64_t i = 0; i < rows->rows; i++) {
        double log_norm = vector_log_norm(table_row(rows, i), rows->width, false);
        for (int j = 0; j < n; j++)
            past->normals[i * n + j] = integer_over(table_row(rows, i)[j], log_norm);
        past->made_of[i * past->words + i / 64] = UINT64_C(1) << (i % 64);
    }
    return true;
}

void history_release(history *past)
{
    free(past->normals);
    free(past->made_of);
    *past = (history){0};
}

bool history_advance(history *past, const pair *pairs, const bool *stays, int64_t count)
{
    int64_t staying = 0;
    for (int64_t k = 0; k < count; k++)
        staying += stays[k];
    uint64_t *made_of = NEW(uint64_t, staying * past->words), *filled = made_of;
    if (!made_of)
        return false;
    for (int64_t k = 0; k < count; k++)
        for (int64_t w = 0; stays[k] && w < past->words; w++)
            *filled++ = past->made_of[pairs[k].first * past->words + w] |
                        (pairs[k].second < 0 ? 0 : past->made_of[pairs[k].second * past->words + w]);
    free(past->made_of);
    past->made_of = made_of;
    past->eliminated++;
    return true;
}

/* Holds each normal with the span of the focused row's history projected out, then as many work vectors. */
double *history_scratch(const history *past)
{
    return NEW(double, 2 * past->origins * past->columns);
}

static inline double dot(const double *left, const double *right, int n)
{
    double sum = 0;
    for (int j = 0; j < n; j++)
        sum += left[j] * right[j];
    return sum;
}

static void project_out(const double *pivot, double squares, double *vectors, int64_t count, int n)
{
    for (double *vector = vectors; vector < vectors + count * n; vector += n) {
        double share = dot(pivot, vector, n) / squares;
        for (int j = 0; j < n; j++)
            vector[j] -= share * pivot[j];
    }
}

/* The rank of the vectors, or most + 1 if it is higher. Their span is also projected out of `others`. */
static int find_rank(double *vectors, int64_t count, int n, int most, double *others, int64_t other_count)
{
    for (int rank = 0; rank <= most; rank++) {
        double *chosen = NULL, largest = INDEPENDENT * INDEPENDENT;
        for (double *vector = vectors; vector < vectors + count * n; vector += n) {
            double squares = dot(vector, vector, n);
            if (squares > largest) {
                chosen = vector;
                largest = squares;
            }
        }
        if (!chosen)
            return rank;
        if (rank == most)
            break;
        double *pivot = vectors + --count * n;
        for (int j = 0; j < n; j++) {
            double entry = chosen[j];
            chosen[j] = pivot[j];
            pivot[j] = entry;
        }
        project_out(pivot, largest, vectors, count, n);
        project_out(pivot, largest, others, other_count, n);
    }
    return most + 1;
}

/* Copies what is left of up to `most` normals in one row's history but not in another's. */
static int64_t collect(const history *past, int64_t row, int64_t other, int64_t most, double *scratch)
{
    int n = past->columns;
    int64_t count = 0;
    double *vectors = scratch + past->origins * n;
    for (int64_t w = 0; w < past->words; w++) {
        uint64_t bits = past->made_of[row * past->words + w];
        if (other >= 0)
            bits &= ~past->made_of[other * past->words + w];
        for (; bits && count < most; bits &= bits - 1, count++)
            for (int j = 0; j < n; j++)
                vectors[count * n + j] = scratch[(w * 64 + __builtin_ctzll(bits)) * n + j];
    }
    return count;
}

int history_focus(const history *past, int64_t row, double *scratch)
{
    int n = past->columns, most = past->eliminated + 2;
    COPY(scratch, past->normals, past->origins * n);
    int64_t count = collect(past, row, -1, past->origins, scratch);
    int rank = find_rank(scratch + past->origins * n, count, n, most, scratch, past->origins);
    return MAX(0, most - rank);
}

bool history_allows(const history *past, pair rows, int spare_rank, double *scratch)
{
    /* In general position, one vector too many settles it. */
    for (int64_t most = spare_rank + 1;; most = past->origins + 1) {
        int64_t count = collect(past, rows.second, rows.first, most, scratch);
        if (count <= spare_rank)
            return true;
        if (find_rank(scratch + past->origins * past->columns, count, past->columns, spare_rank, scratch, 0) >
            spare_rank)
            return false;
        if (count < most)
            return true;
    }
}
