#include "src/model/scaling.h"

#include "kernels/memory.h"

#include <math.h>

enum { PASSES = 2 };
/* In binary digits. An entry this far below its row's largest is taken for noise, and sways no factor. */
#define NOISE_DEPTH 44.0f
#define WIDEST_COLUMN_SHIFT 30.0f
/* A modeller's own units are worth something: keeping half of each small shift saves pivots on Netlib. */
#define MOST_HELD_BACK 3.0f

/* Within 0.09 of the binary logarithm of |x|, read off the number's bits. */
static inline float rough_log2(double x)
{
    int64_t bits;
    x = fabs(x);
    memcpy(&bits, &x, sizeof bits);
    return (float)((int)(bits >> 42) - (1023 << 10)) / 1024;
}

double scaling_power_of_two(double exponent)
{
    uint64_t bits = (uint64_t)(MAX(-900, MIN(exponent, 900)) + 1023.5) << 52;
    double power;
    memcpy(&power, &bits, sizeof power);
    return power;
}

typedef struct span_of_logs {
    float least, most;
} span_of_logs;

#define EMPTY_SPAN ((span_of_logs){INFINITY, -INFINITY})

static inline void widen(span_of_logs *span, float value)
{
    span->least = MIN(span->least, value);
    span->most = MAX(span->most, value);
}

static float middle(span_of_logs span)
{
    return span.least <= span.most ? (span.least + span.most) / 2 : 0;
}

static span_of_logs row_span(matrix_row row, const float *column_shift, float noise)
{
    span_of_logs span = EMPTY_SPAN;
    for (int k = 0; k < row.count; k++) {
        float size = rough_log2(row.value[k]);
        if (size > noise)
            widen(&span, size + column_shift[row_column(row, k)]);
    }
    return span;
}

/* Centres the logarithms of each row on zero, then those of each column. */
static void centre(const matrix *a, const float *noise, float *column_shift, span_of_logs *spans)
{
    for (int j = 0; j < a->columns; j++)
        spans[j] = EMPTY_SPAN;
    for (int64_t i = 0; i < a->rows; i++) {
        matrix_row row = matrix_get_row(a, i);
        float shift = -middle(row_span(row, column_shift, noise[i]));
        for (int k = 0; k < row.count; k++) {
            float size = rough_log2(row.value[k]);
            if (size > noise[i])
                widen(&spans[row_column(row, k)], size + shift);
        }
    }
    for (int j = 0; j < a->columns; j++)
        column_shift[j] = MAX(-WIDEST_COLUMN_SHIFT, MIN(-middle(spans[j]), WIDEST_COLUMN_SHIFT));
}

/* `size` is about the logarithm of the largest entry; dividing by that first keeps the squares in range. */
static double unit_length_factor(matrix_row row, const double *column_factor, float size)
{
    double first = scaling_power_of_two(-size), squares = 0;
    for (int k = 0; k < row.count; k++) {
        double entry = row.value[k] * first * column_factor[row_column(row, k)];
        squares += entry * entry;
    }
    return squares > 0 ? first * scaling_power_of_two(-rough_log2(squares) / 2) : 1;
}

bool scaling_find(const matrix *a, scaling_kind kind, double *row_factor, double *column_factor)
{
    const float zero = rough_log2(0);
    arena pool = {0};
    float *noise = ARENA_NEW(&pool, float, a->rows), *column_shift = ARENA_NEW(&pool, float, a->columns);
    span_of_logs *spans = ARENA_NEW(&pool, span_of_logs, a->columns);
    bool enough = !pool.failed;
    if (enough) {
        for (int64_t i = 0; i < a->rows; i++) {
            float most = row_span(matrix_get_row(a, i), column_shift, zero).most;
            noise[i] = MAX(zero, most - NOISE_DEPTH);
        }
        for (int pass = 0; kind == SCALING_GEOMETRIC && pass < PASSES; pass++)
            centre(a, noise, column_shift, spans);
        for (int j = 0; j < a->columns; j++) {
            float held_back = MAX(-MOST_HELD_BACK, MIN(column_shift[j] / 2, MOST_HELD_BACK));
            column_factor[j] = scaling_power_of_two(column_shift[j] - held_back);
        }
        for (int64_t i = 0; i < a->rows; i++)
            row_factor[i] = unit_length_factor(matrix_get_row(a, i), column_factor, noise[i] + NOISE_DEPTH);
    }
    arena_release(&pool);
    return enough;
}
