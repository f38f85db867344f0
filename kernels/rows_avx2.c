#include "kernels/rows_table.h"

#include <immintrin.h>

enum { LANES = 4, GROUP = 4 };

typedef enum second_sum { SECOND_NONE, SECOND_PRODUCT, SECOND_SQUARES } second_sum;

static inline __m256i first_lanes(int64_t count)
{
    return _mm256_cmpgt_epi64(_mm256_set1_epi64x(count), _mm256_setr_epi64x(0, 1, 2, 3));
}

/* Masked moves are slow on some CPUs, so only the last vector of an array takes one. */
static inline __m256d load_some(const double *from, int64_t count)
{
    return count >= LANES ? _mm256_loadu_pd(from) : _mm256_maskload_pd(from, first_lanes(count));
}

static inline void store_some(double *to, int64_t count, __m256d value)
{
    if (count >= LANES)
        _mm256_storeu_pd(to, value);
    else
        _mm256_maskstore_pd(to, first_lanes(count), value);
}

/* Lane r of the result is the sum of the lanes of s[r]. */
static inline __m256d add_across(const __m256d s[GROUP])
{
    __m256d low = _mm256_hadd_pd(s[0], s[1]), high = _mm256_hadd_pd(s[2], s[3]);
    return _mm256_add_pd(_mm256_permute2f128_pd(low, high, 0x20), _mm256_permute2f128_pd(low, high, 0x31));
}

static inline __attribute__((always_inline)) void products_of_kind(const row_block *rows, const double *u,
                                                                   const double *v, double *first,
                                                                   double *second, second_sum kind,
                                                                   bool prefetch)
{
    int n = rows->columns, ahead = prefetch_distance(rows, GROUP);
    for (int64_t i = 0; i < rows->count; i += GROUP) {
        const double *row[GROUP], *next[GROUP];
        __m256d one[GROUP], two[GROUP];
        for (int r = 0; r < GROUP; r++) {
            row[r] = dense_row_at(rows, i + r);
            next[r] = dense_row_at(rows, i + r + ahead);
            one[r] = two[r] = _mm256_setzero_pd();
        }
        for (int j = 0; j < n; j += LANES) {
            __m256d x = load_some(u + j, n - j), y = kind == SECOND_PRODUCT ? load_some(v + j, n - j) : x;
#pragma GCC unroll 4
            for (int r = 0; r < GROUP; r++) {
                if (prefetch)
                    __builtin_prefetch(next[r] + j, 0, 2);
                __m256d a = load_some(row[r] + j, n - j);
                one[r] = _mm256_fmadd_pd(a, x, one[r]);
                if (kind != SECOND_NONE)
                    two[r] = _mm256_fmadd_pd(a, kind == SECOND_PRODUCT ? y : a, two[r]);
            }
        }
        store_some(first + i, rows->count - i, add_across(one));
        if (kind != SECOND_NONE)
            store_some(second + i, rows->count - i, add_across(two));
    }
}

static void products(const row_block *rows, const double *u, const double *v, double *first, double *second)
{
    if (second && !v)
        products_of_kind(rows, u, v, first, second, SECOND_SQUARES, true);
    else if (second && rows->cached)
        products_of_kind(rows, u, v, first, second, SECOND_PRODUCT, false);
    else if (second)
        products_of_kind(rows, u, v, first, second, SECOND_PRODUCT, true);
    else if (rows->cached)
        products_of_kind(rows, u, v, first, second, SECOND_NONE, false);
    else
        products_of_kind(rows, u, v, first, second, SECOND_NONE, true);
}

static void combine(const row_block *rows, const double *weight, double *sum)
{
    int n = rows->columns, ahead = prefetch_distance(rows, GROUP);
    for (int64_t i = 0; i < rows->count; i += GROUP) {
        const double *row[GROUP], *next[GROUP];
        __m256d factor[GROUP];
        for (int r = 0; r < GROUP; r++) {
            row[r] = dense_row_at(rows, i + r);
            next[r] = dense_row_at(rows, i + r + ahead);
            factor[r] = _mm256_set1_pd(i + r < rows->count ? weight[i + r] : 0);
        }
        for (int j = 0; j < n; j += LANES) {
            __m256d total = load_some(sum + j, n - j);
#pragma GCC unroll 4
            for (int r = 0; r < GROUP; r++) {
                __builtin_prefetch(next[r] + j, 0, 2);
                total = _mm256_fmadd_pd(load_some(row[r] + j, n - j), factor[r], total);
            }
            store_some(sum + j, n - j, total);
        }
    }
}

static bool normalise(double *slack, const double *squares, int count)
{
    int i = 0, safe = 0xf;
    for (; i + LANES <= count; i += LANES) {
        __m256d square = _mm256_loadu_pd(squares + i);
        safe &= _mm256_movemask_pd(_mm256_cmp_pd(square, _mm256_set1_pd(LEAST_SAFE_SQUARE), _CMP_GT_OQ)) &
                _mm256_movemask_pd(_mm256_cmp_pd(square, _mm256_set1_pd(GREATEST_SAFE_SQUARE), _CMP_LT_OQ));
        _mm256_storeu_pd(slack + i, _mm256_div_pd(_mm256_loadu_pd(slack + i), _mm256_sqrt_pd(square)));
    }
    return row_kernels_portable.normalise(slack + i, squares + i, count - i) && safe == 0xf;
}

static double largest_ratio(const double *rate, const double *slack_up, const double *slack_down, int count)
{
    __m256d most = _mm256_setzero_pd();
    int i = 0;
    for (; i + LANES <= count; i += LANES) {
        __m256d change = _mm256_loadu_pd(rate + i);
        __m256d slack =
            _mm256_blendv_pd(_mm256_loadu_pd(slack_up + i), _mm256_loadu_pd(slack_down + i), change);
        most = _mm256_max_pd(_mm256_div_pd(_mm256_andnot_pd(_mm256_set1_pd(-0.0), change), slack), most);
    }
    double result = row_kernels_portable.largest_ratio(rate + i, slack_up + i, slack_down + i, count - i);
    for (int lane = 0; lane < LANES; lane++)
        result = most[lane] > result ? most[lane] : result;
    return result;
}

static int at_most(const double *values, int count, double limit, int *places)
{
    int found = 0;
    for (int i = 0; i < count; i += LANES) {
        __m256d low = _mm256_cmp_pd(load_some(values + i, count - i), _mm256_set1_pd(limit), _CMP_LE_OQ);
        low = _mm256_and_pd(low, _mm256_castsi256_pd(first_lanes(count - i)));
        for (unsigned bits = (unsigned)_mm256_movemask_pd(low); bits; bits &= bits - 1)
            places[found++] = i + __builtin_ctz(bits);
    }
    return found;
}

const row_kernels row_kernels_avx2 = {products, combine, normalise, largest_ratio, at_most};
