/* Rounding splits a degenerate vertex into several, and a flat facet into slivers. Within the tolerance,
 * the rows that such a ray is tight on are a subset of another ray's, so it is dropped. Of rays with equal
 * sets the first is kept. */
#include "src/polytope/double_description.h"

#include "kernels/memory.h"

#include <stdlib.h>

/* Times the extent of the input. Parallel hyperplanes that rounding has tilted meet this far out, so such a
 * point is moved to infinity. */
#define FAR 1e11

typedef struct merger {
    const table *rows;
    table *rays;
    int dimension;
    double tolerance;
    double *units;         /* the rows, scaled so that products are distances */
    incidence *tight;      /* by ray; the steps are rows */
    incidence *degenerate; /* by row: the rays on it that are tight on more rows than a simple ray is */
} merger;

static void make_unit(mpz_t *vector, int width, bool generator, double *out)
{
    double log_norm = vector_log_norm(vector, width, generator);
    for (int j = 0; j < width; j++)
        out[j] = integer_over(vector[j], log_norm);
}

/* Of a point or a hyperplane. */
static double distance_from_origin(const double *unit, int width, bool generator)
{
    return generator ? row_norm((matrix_row){width - 1, NULL, unit}) : fabs(unit[width - 1]);
}

static bool append(incidence *list, int64_t item)
{
    if (!RESERVE(list->steps, list->capacity, list->count + 1))
        return false;
    list->steps[list->count++] = (int)item;
    return true;
}

static bool find_tight_rows(merger *work, int64_t k, double horizon, double *unit)
{
    int width = work->rays->width;
    bool generator = work->rays->generators;
    mpz_t *ray = table_row(work->rays, k);
    make_unit(ray, width, generator, unit);
    if (distance_from_origin(unit, width, generator) > horizon) {
        integers_zero(generator ? ray + width - 1 : ray, generator ? 1 : width - 1);
        make_unit(ray, width, generator, unit);
    }
    for (int64_t i = 0; i < work->rows->rows; i++) {
        double sum = 0, terms = 0;
        for (int j = 0; j < width; j++) {
            sum += work->units[i * width + j] * unit[j];
            terms += fabs(work->units[i * width + j] * unit[j]);
        }
        if (!work->rows->linear[i] && sum >= -work->tolerance - product_error(width, terms) &&
            !append(&work->tight[k], i))
            return false;
    }
    return true;
}

static bool find_incidences(const boxlp_context *ctx, merger *work)
{
    const table *rows = work->rows;
    double extent = 1;
    for (int64_t i = 0; i < rows->rows; i++) {
        make_unit(table_row(rows, i), rows->width, rows->generators, work->units + i * rows->width);
        extent =
            fmax(extent, distance_from_origin(work->units + i * rows->width, rows->width, rows->generators));
    }
    bool allocated = true;
#pragma omp parallel num_threads(ctx->threads) reduction(&& : allocated)
    {
        double *unit = NEW(double, rows->width);
        allocated = unit != NULL;
#pragma omp for
        for (int64_t k = 0; k < work->rays->rows; k++)
            allocated = allocated && find_tight_rows(work, k, FAR * extent, unit);
        free(unit);
    }
    for (int64_t k = 0; k < work->rays->rows; k++)
        for (int64_t s = 0; work->tight[k].count >= work->dimension && s < work->tight[k].count; s++)
            allocated = allocated && append(&work->degenerate[work->tight[k].steps[s]], k);
    return allocated;
}

static bool is_dominated(const merger *work, int64_t k)
{
    const incidence *own = &work->tight[k], *others = NULL;
    for (int64_t s = 0; s < own->count; s++)
        if (!others || work->degenerate[own->steps[s]].count < others->count)
            others = &work->degenerate[own->steps[s]];
    for (int64_t r = 0; others && r < others->count; r++) {
        const incidence *other = &work->tight[others->steps[r]];
        if ((other->count > own->count || others->steps[r] < k) &&
            incidence_meet(own, other, NULL) == own->count)
            return true;
    }
    return false;
}

static void release_lists(incidence *lists, int64_t count)
{
    for (int64_t k = 0; lists && k < count; k++)
        free(lists[k].steps);
    free(lists);
}

bool merge_near_rays(const boxlp_context *ctx, const table *rows, int dimension, double tolerance,
                     table *rays)
{
    int64_t count = rays->rows;
    merger work = {rows,
                   rays,
                   dimension,
                   tolerance,
                   NEW(double, rows->rows * rows->width),
                   NEW(incidence, count),
                   NEW(incidence, rows->rows)};
    bool *stays = NEW(bool, count);
    bool merged = stays && work.units && work.tight && work.degenerate && find_incidences(ctx, &work);
    if (merged) {
#pragma omp parallel for num_threads(ctx->threads)
        for (int64_t k = 0; k < count; k++)
            stays[k] = !is_dominated(&work, k);
        table_keep(rays, stays);
    }
    release_lists(work.tight, count);
    release_lists(work.degenerate, rows->rows);
    free(work.units);
    free(stays);
    return merged;
}
