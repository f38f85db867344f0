/* Seeks shifts r and c that bring  log2 |a_ij| + r_i + c_j  near zero over the non-zeros, by centring the
 * rows and the columns in turn. Centring on the midpoint is geometric scaling; on the mean it converges to
 * the least squares solution of Curtis and Reid, "On the automatic scaling of matrices for Gaussian
 * elimination". */
#include "src/model/scaling.h"

#include "kernels/memory.h"

#include <math.h>

/* In binary digits: the factors are rounded to powers of two, so a pass that changes less is the last. */
#define SETTLED_SHIFT 0.1f
enum { FEW_PASSES = 2, MOST_PASSES = 40 };
/* All in binary digits. An entry this far below its row's largest is taken for noise at first. */
#define NOISE_DEPTH 44.0f
/* A modeller's own units are worth something: keeping half of each small shift saves pivots on Netlib. */
#define MOST_HELD_BACK 3.0f
/* A row that spans more is hard on the tolerances; one that spans less is not. */
#define WIDE_SPAN 32.0f
#define NARROW_SPAN 16.0f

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

/* Of the logarithms of some entries. */
typedef struct summary {
    float least, most, sum;
    int count;
} summary;

#define NO_ENTRIES ((summary){INFINITY, -INFINITY, 0, 0})

static inline void take_in(summary *s, float size)
{
    *s = (summary){MIN(s->least, size), MAX(s->most, size), s->sum + size, s->count + 1};
}

/* The mean converges faster over many passes; the midpoint does more in the first few. */
static float centre_of(summary s, bool by_mean)
{
    return s.count == 0 ? 0 : by_mean ? s.sum / (float)s.count : (s.least + s.most) / 2;
}

/* Of the entries that are, unscaled, above `noise`. */
static summary summarise_row(matrix_row row, const float *column_shift, float noise)
{
    summary s = NO_ENTRIES;
    for (int k = 0; k < row.count; k++) {
        float size = rough_log2(row.value[k]);
        if (size > noise)
            take_in(&s, size + column_shift[row_column(row, k)]);
    }
    return s;
}

/* Centres the logarithms of each row on zero, then those of each column; returns the largest change.
 * `noise` is by row, or NULL to count every entry. */
static float centre(const matrix *a, const float *noise, float *column_shift, summary *columns)
{
    for (int j = 0; j < a->columns; j++)
        columns[j] = NO_ENTRIES;
    for (int64_t i = 0; i < a->rows; i++) {
        matrix_row row = matrix_get_row(a, i);
        float least = noise ? noise[i] : rough_log2(0);
        float shift = -centre_of(summarise_row(row, column_shift, least), !noise);
        for (int k = 0; k < row.count; k++)
            if (rough_log2(row.value[k]) > least)
                take_in(&columns[row_column(row, k)], rough_log2(row.value[k]) + shift);
    }
    float change = 0;
    for (int j = 0; j < a->columns; j++) {
        float shift = -centre_of(columns[j], !noise);
        change = MAX(change, fabsf(shift - column_shift[j]));
        column_shift[j] = shift;
    }
    return change;
}

static float widest_span(const matrix *a, const float *column_shift)
{
    float widest = 0;
    for (int64_t i = 0; i < a->rows; i++) {
        summary s = summarise_row(matrix_get_row(a, i), column_shift, rough_log2(0));
        widest = MAX(widest, s.most - s.least);
    }
    return widest;
}

static void shift_mildly(const matrix *a, float *noise, float *column_shift, summary *columns)
{
    for (int64_t i = 0; i < a->rows; i++) {
        float most = summarise_row(matrix_get_row(a, i), column_shift, rough_log2(0)).most;
        noise[i] = MAX(rough_log2(0), most - NOISE_DEPTH);
    }
    for (int pass = 0; pass < FEW_PASSES; pass++)
        centre(a, noise, column_shift, columns);
    for (int j = 0; j < a->columns; j++)
        column_shift[j] -= MAX(-MOST_HELD_BACK, MIN(column_shift[j] / 2, MOST_HELD_BACK));
}

static void shift_thoroughly(const matrix *a, float *column_shift, summary *columns)
{
    for (int pass = 0; pass < MOST_PASSES; pass++)
        if (centre(a, NULL, column_shift, columns) < SETTLED_SHIFT)
            break;
}

/* Dividing by the largest entry first keeps the squares in range. */
static double unit_length_factor(matrix_row row, const double *column_factor)
{
    double largest = 0, squares = 0;
    for (int k = 0; k < row.count; k++)
        largest = MAX(largest, fabs(row.value[k] * column_factor[row_column(row, k)]));
    double first = scaling_power_of_two(-rough_log2(largest));
    for (int k = 0; k < row.count; k++) {
        double entry = row.value[k] * column_factor[row_column(row, k)] * first;
        squares += entry * entry;
    }
    return squares > 0 ? first * scaling_power_of_two(-rough_log2(squares) / 2) : 1;
}

bool scaling_find(const matrix *a, scaling_kind kind, double *row_factor, double *column_factor)
{
    arena pool = {0};
    float *noise = ARENA_NEW(&pool, float, a->rows), *shift = ARENA_NEW(&pool, float, a->columns);
    float *thorough = ARENA_NEW(&pool, float, a->columns);
    summary *columns = ARENA_NEW(&pool, summary, a->columns);
    bool enough = !pool.failed;
    if (enough) {
        if (kind == SCALING_MILD)
            shift_mildly(a, noise, shift, columns);
        if (kind == SCALING_THOROUGH || (kind == SCALING_MILD && widest_span(a, shift) > WIDE_SPAN)) {
            shift_thoroughly(a, thorough, columns);
            /* Tiny entries that some scaling brings near 1 were a matter of units, and no noise. */
            if (kind == SCALING_THOROUGH || widest_span(a, thorough) < NARROW_SPAN)
                shift = thorough;
        }
        for (int j = 0; j < a->columns; j++)
            column_factor[j] = scaling_power_of_two(shift[j]);
        for (int64_t i = 0; i < a->rows; i++)
            row_factor[i] = unit_length_factor(matrix_get_row(a, i), column_factor);
    }
    arena_release(&pool);
    return enough;
}
