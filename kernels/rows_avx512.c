#include "kernels/rows_table.h"

#include <immintrin.h>

enum { LANES = 8, GROUP = 8 };

typedef enum second_sum { SECOND_NONE, SECOND_PRODUCT, SECOND_SQUARES } second_sum;

static inline __mmask8 first_lanes(int64_t count)
{
    return (__mmask8)(count >= LANES ? 0xffU : (1U << count) - 1);
}

static inline __m512d add_pairs(__m512d a, __m512d b)
{
    return _mm512_add_pd(_mm512_unpacklo_pd(a, b), _mm512_unpackhi_pd(a, b));
}

static inline __m512d add_quarters(__m512d a, __m512d b)
{
    return _mm512_add_pd(_mm512_shuffle_f64x2(a, b, 0x88), _mm512_shuffle_f64x2(a, b, 0xdd));
}

/* Lane r of the result is the sum of the lanes of s[r]. */
static inline __m512d add_across(const __m512d s[GROUP])
{
    return add_quarters(add_quarters(add_pairs(s[0], s[1]), add_pairs(s[2], s[3])),
                        add_quarters(add_pairs(s[4], s[5]), add_pairs(s[6], s[7])));
}

static inline __attribute__((always_inline)) void products_of_kind(const row_block *rows, const double *u,
                                                                   const double *v, double *first,
                                                                   double *second, second_sum kind,
                                                                   bool prefetch)
{
    int n = rows->columns, ahead = prefetch_distance(rows, GROUP);
    for (int64_t i = 0; i < rows->count; i += GROUP) {
        const double *row[GROUP], *next[GROUP];
        __m512d one[GROUP], two[GROUP];
        for (int r = 0; r < GROUP; r++) {
            row[r] = dense_row_at(rows, i + r);
            next[r] = dense_row_at(rows, i + r + ahead);
            one[r] = two[r] = _mm512_setzero_pd();
        }
        for (int j = 0; j < n; j += LANES) {
            __mmask8 live = first_lanes(n - j);
            __m512d x = _mm512_maskz_loadu_pd(live, u + j);
            __m512d y = kind == SECOND_PRODUCT ? _mm512_maskz_loadu_pd(live, v + j) : x;
#pragma GCC unroll 8
            for (int r = 0; r < GROUP; r++) {
                if (prefetch)
                    __builtin_prefetch(next[r] + j, 0, 2);
                __m512d a = _mm512_maskz_loadu_pd(live, row[r] + j);
                one[r] = _mm512_fmadd_pd(a, x, one[r]);
                if (kind != SECOND_NONE)
                    two[r] = _mm512_fmadd_pd(a, kind == SECOND_PRODUCT ? y : a, two[r]);
            }
        }
        _mm512_mask_storeu_pd(first + i, first_lanes(rows->count - i), add_across(one));
        if (kind != SECOND_NONE)
            _mm512_mask_storeu_pd(second + i, first_lanes(rows->count - i), add_across(two));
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
        __m512d factor[GROUP];
        for (int r = 0; r < GROUP; r++) {
            row[r] = dense_row_at(rows, i + r);
            next[r] = dense_row_at(rows, i + r + ahead);
            factor[r] = _mm512_set1_pd(i + r < rows->count ? weight[i + r] : 0);
        }
        for (int j = 0; j < n; j += LANES) {
            __mmask8 live = first_lanes(n - j);
            __m512d total = _mm512_maskz_loadu_pd(live, sum + j);
#pragma GCC unroll 8
            for (int r = 0; r < GROUP; r++) {
                __builtin_prefetch(next[r] + j, 0, 2);
                total = _mm512_fmadd_pd(_mm512_maskz_loadu_pd(live, row[r] + j), factor[r], total);
            }
            _mm512_mask_storeu_pd(sum + j, live, total);
        }
    }
}

static bool normalise(double *slack, const double *squares, int count)
{
    __m512d least = _mm512_set1_pd(1), greatest = least;
    for (int i = 0; i < count; i += LANES) {
        __mmask8 live = first_lanes(count - i);
        __m512d square = _mm512_mask_loadu_pd(_mm512_set1_pd(1), live, squares + i);
        least = _mm512_min_pd(least, square);
        greatest = _mm512_max_pd(greatest, square);
        __m512d distance = _mm512_div_pd(_mm512_maskz_loadu_pd(live, slack + i), _mm512_sqrt_pd(square));
        _mm512_mask_storeu_pd(slack + i, live, distance);
    }
    return _mm512_reduce_min_pd(least) > LEAST_SAFE_SQUARE &&
           _mm512_reduce_max_pd(greatest) < GREATEST_SAFE_SQUARE;
}

static double largest_ratio(const double *rate, const double *slack_up, const double *slack_down, int count)
{
    __m512d most = _mm512_setzero_pd();
    for (int i = 0; i < count; i += LANES) {
        __mmask8 live = first_lanes(count - i);
        __m512d change = _mm512_maskz_loadu_pd(live, rate + i);
        __mmask8 rising = _mm512_cmp_pd_mask(change, _mm512_setzero_pd(), _CMP_GT_OQ);
        __m512d slack =
            _mm512_mask_loadu_pd(_mm512_maskz_loadu_pd(live, slack_down + i), rising, slack_up + i);
        most = _mm512_max_pd(_mm512_maskz_div_pd(live, _mm512_abs_pd(change), slack), most);
    }
    return _mm512_reduce_max_pd(most);
}

static int at_most(const double *values, int count, double limit, int *places)
{
    int found = 0;
    __m256i place = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
    for (int i = 0; i < count; i += LANES) {
        __mmask8 live = first_lanes(count - i);
        __mmask8 low = _mm512_mask_cmp_pd_mask(live, _mm512_maskz_loadu_pd(live, values + i),
                                               _mm512_set1_pd(limit), _CMP_LE_OQ);
        _mm256_storeu_si256((__m256i *)(places + found), _mm256_maskz_compress_epi32(low, place));
        found += __builtin_popcount(low);
        place = _mm256_add_epi32(place, _mm256_set1_epi32(LANES));
    }
    return found;
}

const row_kernels row_kernels_avx512 = {products, combine, normalise, largest_ratio, at_most};
