#include "src/screen/tall/penalty/polish.h"

#include "kernels/blas.h"

#include <stdlib.h>

/* A pass gains about four digits. One that gains less than the factor has come down to rounding errors. */
enum { MOST_PASSES = 8 };
static const double LEAST_GAIN = 10;
/* Relative to the side's polar point: a residual that leaves nothing to gain, and one that is worth checking.
 */
static const double CONVERGED = 1e-14, NEARLY_CONVERGED = 1e-8;
/* Relative to the mean diagonal entry: exceeds the rounding errors, so a singular matrix can be factored. */
static const double RIDGE = 1e-6;

polisher polisher_new(arena *pool, const descent_scratch *from)
{
    int64_t width = from->rows->width;
    return (polisher){.scaled = ARENA_NEW(pool, float, from->most_listed *width),
                      .matrix = ARENA_NEW(pool, float, width *width),
                      .correction = ARENA_NEW(pool, float, width),
                      .changes = ARENA_NEW(pool, float, from->most_listed),
                      .factor = ARENA_NEW(pool, double, width *width),
                      .residual = ARENA_NEW(pool, double, from->rows->set->map->width),
                      .lifted = ARENA_NEW(pool, double, from->rows->set->map->lifting.width),
                      .in_axes = ARENA_NEW(pool, double, width)};
}

static bool factor_matrix(polisher *work, const descent_scratch *from)
{
    const unit_rows *rows = from->rows;
    int d = rows->set->map->dimension, width = rows->width, count = from->violated_count, info = 0;
    double trace = 0;
    for (int i = 0; i < count; i++) {
        const float *normal = rows->normals + (int64_t)from->violated[i] * width;
        float root = sqrtf(from->weights[i]), *scaled = work->scaled + (int64_t)i * width;
        for (int k = 0; k < width; k++)
            scaled[k] = root * normal[k];
        trace += from->weights[i];
    }
    cblas_ssyrk(CblasColMajor, CblasLower, CblasNoTrans, d, count, 1, work->scaled, width, 0, work->matrix,
                d);
    for (int64_t k = 0; k < (int64_t)d * d; k++)
        work->factor[k] = work->matrix[k];
    for (int k = 0; k < d; k++)
        work->factor[(int64_t)k * (d + 1)] += RIDGE * trace / d;
    dpotrf_("L", &d, work->factor, &d, &info, 1);
    rows->set->effort->operations += (int64_t)d * d * (count + d) / 4;
    return info == 0;
}

static void find_residual(polisher *work, const side_set *set, const double *point, const combination *made)
{
    panel points = {set->points, made->count, set->map->width, set->map->width};
    set->map->kernels->combine(&points, made->members, made->weights, -1, point, work->residual);
    set->effort->operations += 2 * (int64_t)points.width * made->count;
}

/* Leaves the residual in `in_axes`, and returns its length. */
static double convert_residual(polisher *work, const side_set *set)
{
    const coordinates *map = set->map;
    map->kernels->combine(&map->axes, NULL, work->residual, 1, NULL, work->in_axes);
    set->effort->operations += 2 * (int64_t)map->width * map->dimension;
    return sqrt(map->kernels->dot(work->in_axes, work->in_axes, map->axes.width));
}

/* False if a weight turns negative, or their sum reaches 1. */
static bool correct(polisher *work, const descent_scratch *from, double length, double *weights)
{
    const unit_rows *rows = from->rows;
    int d = rows->set->map->dimension;
    cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, d, work->factor, d, work->in_axes, 1);
    cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, d, work->factor, d, work->in_axes, 1);
    for (int k = 0; k < d; k++)
        work->correction[k] = (float)(work->in_axes[k] / length);
    rows->kernels->products(unit_rows_listed(rows, from->violated, from->violated_count), work->correction, 1,
                            work->changes, 0);
    double sum = 0, least = 0;
    for (int i = 0; i < from->violated_count; i++) {
        weights[i] += length * work->changes[i] * from->weights[i] * rows->distances[from->violated[i]];
        sum += weights[i];
        least = MIN(least, weights[i]);
    }
    return least >= 0 && sum < 1;
}

/* Returns the sum of the weights. */
static double start_combination(const descent_scratch *from, const descent *search, combination *out)
{
    double sum = 0;
    out->count = from->violated_count;
    COPY(out->members, from->violated, out->count);
    for (int i = 0; i < out->count; i++)
        sum += out->weights[i] =
            from->weights[i] * from->rows->distances[from->violated[i]] / search->distance;
    return sum;
}

bool polish_by_correction(polisher *work, const descent_scratch *from, const descent *search,
                          const double *point, combination *out)
{
    if (!factor_matrix(work, from))
        return false;
    start_combination(from, search, out);
    double last = INFINITY;
    for (int pass = 0; pass < MOST_PASSES; pass++) {
        find_residual(work, from->rows->set, point, out);
        double length = convert_residual(work, from->rows->set);
        if (length * search->distance < CONVERGED || !(LEAST_GAIN * length < last))
            return length * search->distance < NEARLY_CONVERGED;
        if (!correct(work, from, length, out->weights))
            return false;
        last = length;
    }
    return true;
}

static int compare_members(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

/* The members cited before are in rising order. One that is cited already gets the weight added. */
static void cite_bound(combination *out, int cited_before, int member, double weight)
{
    const int *known = bsearch(&member, out->members, (size_t)cited_before, sizeof member, compare_members);
    if (known)
        out->weights[known - out->members] += weight;
    else {
        out->members[out->count] = member;
        out->weights[out->count++] = weight;
    }
}

bool polish_with_bounds(polisher *work, const descent_scratch *from, const descent *search,
                        tested_side tested, combination *out)
{
    const side_set *set = from->rows->set;
    const coordinates *map = set->map;
    if (from->rows->bounded_sides < map->columns)
        return false;
    double sum = start_combination(from, search, out);
    find_residual(work, set, tested.point, out);
    map->kernels->combine(&map->lifting, NULL, work->residual, 1, NULL, work->lifted);
    map->kernels->combine(&map->equalities, NULL, work->lifted, -1, work->residual, work->residual);
    for (int j = 0; j < map->columns && sum < 1; j++) {
        if (work->residual[j] == 0)
            continue;
        int bound = from->rows->bounds[side_of_column(j, work->residual[j] > 0)];
        if (bound < 0 || bound == tested.member)
            return false;
        double weight = work->residual[j] / side_set_point(set, bound)[j];
        sum += weight;
        cite_bound(out, from->violated_count, bound, weight);
    }
    return sum < 1;
}
