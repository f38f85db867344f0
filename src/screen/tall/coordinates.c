#include "src/screen/tall/coordinates.h"

#include "kernels/blas.h"
#include "kernels/random.h"
#include "src/screen/constraint.h"
#include "src/screen/verdict.h"

/* The sketch's last place carries the row's value at the origin through the same product. */
enum { DIRECTIONS = SKETCH_SIZE - 1, LAPACK_BLOCK = 32 };
/* From so many rows on, one matrix product is several times as fast, per entry, as a product for each. */
enum { LEAST_PRODUCT_ROWS = 8, PRODUCT_GAIN = 6, ENTRIES_AT_ONCE = 256 };

static void list_equalities(coordinates *map, const boxlp_model *subset, const int64_t *global_rows,
                            const affine_hull *hull)
{
    int count = 0;
    for (int64_t k = 0; k < constraint_count(subset); k++) {
        int64_t side = hull_kept_side(hull, k), row = k - map->columns;
        if (side < 0)
            continue;
        double norm = map->equality_norms[count] = constraint_norm(subset, k);
        constraint_add(subset, k, side_sign(side) / norm, panel_row(&map->equalities, count));
        map->equality_limits[count] = side_sign(side) * side_limit(subset, side) / norm;
        map->equality_sides[count++] =
            row < 0 ? side : side_of_row(map->columns, global_rows[row], side_is_upper(side));
    }
}

/* With the equalities' normals = Q1 R, the axes are Q2 and the lifting is Q1 inverse(R'). */
static bool span_null_space(coordinates *map)
{
    int n = map->columns, count = map->equalities.rows, work_size = LAPACK_BLOCK * n, info = 0;
    arena pool = {0};
    double *q = ARENA_NEW(&pool, double, (int64_t)n *n), *r = ARENA_NEW(&pool, double, (int64_t)count *count);
    double *tau = ARENA_NEW(&pool, double, count), *work = ARENA_NEW(&pool, double, work_size);
    bool allocated = !pool.failed;
    if (allocated) {
        for (int e = 0; e < count; e++)
            COPY(q + (int64_t)e * n, panel_row(&map->equalities, e), n);
        dgeqrf_(&n, &count, q, &n, tau, work, &work_size, &info);
        for (int e = 0; e < count; e++)
            COPY(r + (int64_t)e * count, q + (int64_t)e * n, e + 1);
        dorgqr_(&n, &n, &count, q, &n, tau, work, &work_size, &info);
        cblas_dtrsm(CblasColMajor, CblasRight, CblasUpper, CblasTrans, CblasNonUnit, n, count, 1, r, count, q,
                    n);
        for (int j = 0; j < n; j++)
            for (int k = 0; k < n; k++)
                *(k < count ? panel_row(&map->lifting, j) + k : panel_row(&map->axes, j) + (k - count)) =
                    q[(int64_t)k * n + j];
    }
    arena_release(&pool);
    return allocated;
}

bool coordinates_create(instruction_set isa, const boxlp_model *subset, const int64_t *global_rows,
                        const affine_hull *hull, coordinates *out)
{
    int n = subset->columns, count = n - hull->dimension;
    *out = (coordinates){.kernels = panel_kernels_for(isa),
                         .columns = n,
                         .width = panel_width(n),
                         .dimension = hull->dimension};
    arena *pool = &out->pool;
    out->origin = ARENA_NEW(pool, double, out->width);
    out->magnitudes = ARENA_NEW(pool, double, out->width);
    out->extents = ARENA_NEW(pool, double, out->width);
    out->errors = ARENA_NEW(pool, double, out->width);
    out->scratch = ARENA_NEW(pool, double, panel_width(n + 1));
    out->axes = panel_new(pool, n, hull->dimension + 1);
    out->equalities = panel_new(pool, count, n);
    out->lifting = panel_new(pool, n, count);
    out->projection = panel_new(pool, n, SKETCH_SIZE);
    out->equality_sides = ARENA_NEW(pool, int64_t, count);
    out->equality_norms = ARENA_NEW(pool, double, count);
    out->equality_limits = ARENA_NEW(pool, double, count);
    if (pool->failed)
        return false;
    COPY(out->origin, hull->inside, n);
    list_equalities(out, subset, global_rows, hull);
    for (int j = 0; j < n && count == 0; j++)
        panel_row(&out->axes, j)[j] = 1;
    if (count > 0 && !span_null_space(out))
        return false;
    coordinates_hold_equalities(out);
    return true;
}

void coordinates_release(coordinates *map)
{
    arena_release(&map->pool);
    *map = (coordinates){0};
}

void coordinates_hold_equalities(coordinates *map)
{
    for (int e = 0; e < map->equalities.rows; e++) {
        matrix_row normal = {map->columns, NULL, panel_row(&map->equalities, e)};
        double excess = row_dot(normal, map->origin) - map->equality_limits[e];
        for (int j = 0; j < map->columns; j++)
            map->origin[j] -= excess * panel_row(&map->lifting, j)[e];
    }
}

/* The image of one axis in the sketch. While there are few axes the images are orthonormal, and a sketch has
 * exactly the length of its polar point; beyond that it has about that length. */
static void draw_image(int axis, int dimension, double images[DIRECTIONS][DIRECTIONS], double *image)
{
    uint64_t state = random_mix((uint64_t)axis);
    for (int k = 0; k < DIRECTIONS; k++)
        image[k] = random_uniform(&state) - 0.5;
    matrix_row drawn = {DIRECTIONS, NULL, image};
    for (int earlier = 0; dimension <= DIRECTIONS && earlier < axis; earlier++)
        row_add((matrix_row){DIRECTIONS, NULL, images[earlier]}, -row_dot(drawn, images[earlier]), image);
    double length = row_norm(drawn);
    for (int k = 0; k < DIRECTIONS; k++)
        image[k] /= length;
}

/* Rounding errors let the axes leave the equalities a little, which moves the columns that those determine.
 */
static void measure_errors(coordinates *map)
{
    for (int j = 0; j < map->columns; j++)
        map->errors[j] = ROUNDING * map->extents[j];
    for (int e = 0; e < map->equalities.rows; e++) {
        const double *normal = panel_row(&map->equalities, e);
        map->kernels->combine(&map->axes, NULL, normal, 1, NULL, map->scratch);
        double drift = 2 * row_norm((matrix_row){map->dimension, NULL, map->scratch});
        for (int j = 0; j < map->columns; j++)
            drift += USUAL_ROUNDING * fabs(normal[j]) * map->extents[j];
        for (int j = 0; j < map->columns; j++)
            map->errors[j] += drift * fabs(panel_row(&map->lifting, j)[e]);
    }
}

void coordinates_update_projection(coordinates *map)
{
    double images[DIRECTIONS][DIRECTIONS];
    CLEAR(map->projection.value, map->columns * map->projection.stride);
    for (int axis = 0; axis < map->dimension; axis++) {
        double *image = images[axis % DIRECTIONS];
        draw_image(axis, map->dimension, images, image);
        for (int j = 0; j < map->columns; j++) {
            double *row = panel_row(&map->projection, j), step = panel_row(&map->axes, j)[axis];
            for (int k = 0; k < DIRECTIONS; k++)
                row[k] += step * image[k];
        }
    }
    for (int j = 0; j < map->columns; j++) {
        panel_row(&map->projection, j)[DIRECTIONS] = map->origin[j];
        map->magnitudes[j] = fabs(map->origin[j]);
        map->extents[j] = row_norm((matrix_row){map->dimension, NULL, panel_row(&map->axes, j)});
    }
    measure_errors(map);
    map->total_error = 0;
    for (int j = 0; j < map->columns; j++)
        map->total_error += map->errors[j];
    map->origin_length = row_norm((matrix_row){map->columns, NULL, map->origin});
}

void coordinates_convert_points(const coordinates *map, const double *points, int count, double *out)
{
    int64_t entries = (int64_t)count * map->width, nonzeros = 0;
    int width = map->axes.width;
    for (int64_t k = 0; k < entries; k++)
        nonzeros += points[k] != 0;
    if (count >= LEAST_PRODUCT_ROWS && PRODUCT_GAIN * nonzeros > entries) {
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, count, width, map->columns, 1, points,
                    map->width, map->axes.value, width, 0, out, width);
        return;
    }
    for (int i = 0; i < count; i++, points += map->width, out += width) {
        CLEAR(out, width);
        for (int first = 0; first < map->columns; first += ENTRIES_AT_ONCE) {
            int listed[ENTRIES_AT_ONCE];
            double values[ENTRIES_AT_ONCE];
            panel axes = {map->axes.value, 0, width, width};
            for (int j = first; j < MIN(first + ENTRIES_AT_ONCE, map->columns); j++) {
                listed[axes.rows] = j;
                values[axes.rows] = points[j];
                axes.rows += points[j] != 0;
            }
            if (axes.rows > 0)
                map->kernels->combine(&axes, listed, values, 1, out, out);
        }
    }
}

row_view coordinates_view_row(const coordinates *map, matrix_row row, double norm, double tolerance)
{
    row_view view;
    panel rows = map->projection;
    rows.rows = row.count;
    map->kernels->combine(&rows, row.index, row.value, 1, NULL, view.sketch);
    view.value = view.sketch[DIRECTIONS];
    view.sketch[DIRECTIONS] = 0;
    view.norm = norm;
    view.magnitude = norm * map->origin_length;
    /* That bound will do unless it is large enough to matter. */
    if (rounding_distance(view.magnitude, norm) > EXACT_SHARE * tolerance)
        view.magnitude = row_magnitude(row, map->origin);
    return view;
}

row_view coordinates_view_column(const coordinates *map, int column)
{
    row_view view = {.value = map->origin[column], .magnitude = map->magnitudes[column], .norm = 1};
    COPY(view.sketch, panel_row(&map->projection, column), DIRECTIONS);
    return view;
}

candidate coordinates_view_side(const row_view *view, int64_t side, double limit)
{
    candidate made;
    made.side = side;
    made.slack = side_sign(side) * (limit - view->value);
    made.norm = view->norm;
    made.noise = rounding_distance(view->magnitude + fabs(limit), view->norm);
    double scale = side_sign(side) / (made.slack > 0 ? made.slack : 1);
    for (int k = 0; k < SKETCH_SIZE; k++)
        made.sketch[k] = scale * view->sketch[k];
    candidate_measure(&made);
    return made;
}
