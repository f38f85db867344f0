#include "src/polytope/rounding.h"

#include "kernels/blas.h"
#include "kernels/memory.h"
#include "src/polytope/inscribed_ellipsoid.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>

/* Each column of the polytope is one of the model's, so the map has a unit row for it. */
static void find_centre(const boxlp_model *map, const double *interior, double *centre)
{
    for (int64_t j = 0; j < map->a.rows; j++) {
        matrix_row row = matrix_get_row(&map->a, j);
        if (row.count == 1 && row.value[0] == 1 && map->row_upper[j] == 0)
            centre[row.index[0]] = interior[j];
    }
}

/* False unless the centre is interior. */
static bool enter_frame(const boxlp_model *polytope, framed_polytope *set)
{
    int64_t n = set->columns;
    bool inside = true;
    for (int64_t j = 0; j < n; j++)
        set->axes[j * n + j] = 1;
    for (int64_t i = 0; i < set->rows; i++) {
        matrix_row row = matrix_get_row(&polytope->a, i);
        row_add(row, 1, set->a + i * n);
        set->b[i] = polytope->row_upper[i] - row_dot(row, set->centre);
        inside = inside && set->b[i] > 0;
    }
    return inside;
}

/* y += row * axes */
static void add_in_frame(const framed_polytope *set, matrix_row row, double *y)
{
    int64_t n = set->columns;
    for (int e = 0; e < row.count; e++)
        cblas_daxpy((int)n, row.value[e], set->axes + row_column(row, e) * n, 1, y, 1);
}

/* Dense, with the row names of `old`, which loses them. NULL if memory is short. */
static boxlp_model *create_in_frame(boxlp_model *old)
{
    boxlp_model *made = model_create(old->a.rows, old->columns, MATRIX_DENSE);
    char name[NAME_BUFFER_SIZE];
    for (int j = 0; made && j < old->columns; j++)
        if (!names_append(&made->col_names, name, snprintf(name, sizeof name, "y%d", j + 1)))
            model_destroy(&made);
    if (made) {
        made->row_names = old->row_names;
        old->row_names = (name_list){0};
    }
    return made;
}

/* The rows get the length 1, so each limit is the distance from the origin. */
static void write_polytope(const framed_polytope *set, const boxlp_model *old, boxlp_model *polytope)
{
    int n = set->columns;
    for (int64_t i = 0; i < set->rows; i++) {
        double norm = row_norm((matrix_row){n, NULL, set->a + i * n});
        norm = norm > 0 ? norm : 1;
        row_add((matrix_row){n, NULL, set->a + i * n}, 1 / norm, polytope->a.value + i * n);
        polytope->row_upper[i] = set->b[i] / norm;
    }
    matrix_row cost = {n, NULL, old->cost};
    add_in_frame(set, cost, polytope->cost);
    polytope->offset = old->offset + row_dot(cost, set->centre);
}

static void write_map(const framed_polytope *set, const boxlp_model *old, boxlp_model *map)
{
    for (int64_t j = 0; j < old->a.rows; j++) {
        matrix_row row = matrix_get_row(&old->a, j);
        add_in_frame(set, row, map->a.value + j * set->columns);
        map->row_upper[j] = old->row_upper[j] + row_dot(row, set->centre);
    }
}

/* On the rank that holds the rows. */
static boxlp_status round_whole(boxlp_context *ctx, const double *interior, boxlp_model *const old[2],
                                boxlp_model *const made[2])
{
    int64_t m = old[0]->a.rows, n = old[0]->columns;
    arena pool = {0};
    framed_polytope set = {(int)m,
                           (int)n,
                           ARENA_NEW(&pool, double, m *n),
                           ARENA_NEW(&pool, double, m),
                           ARENA_NEW(&pool, double, n *n),
                           ARENA_NEW(&pool, double, n)};
    boxlp_status status = pool.failed || m > INT_MAX ? context_no_memory(ctx) : BOXLP_OK;
    if (status == BOXLP_OK && interior)
        find_centre(old[1], interior, set.centre);
    if (status == BOXLP_OK)
        status = enter_frame(old[0], &set)
                     ? inscribe_ellipsoid(ctx, &set)
                     : context_fail(ctx, BOXLP_ERROR_NUMERIC, "the polytope is too thin to be rounded");
    if (status == BOXLP_OK) {
        write_polytope(&set, old[0], made[0]);
        write_map(&set, old[1], made[1]);
    }
    arena_release(&pool);
    return status;
}

boxlp_status rounding_apply(boxlp_context *ctx, const double *interior, boxlp_model **polytope,
                            boxlp_model **map)
{
    boxlp_model *old[2] = {*polytope, *map}, *made[2] = {create_in_frame(*polytope), create_in_frame(*map)};
    boxlp_status status = context_agree_memory(ctx, made[0] && made[1]);
    if (status == BOXLP_OK)
        status = context_agree(ctx, ctx->group.rank == 0 ? round_whole(ctx, interior, old, made) : BOXLP_OK);
    if (status == BOXLP_OK) {
        made[0]->maximise = old[0]->maximise;
        comm_broadcast(&ctx->group, 0, made[0]->cost, made[0]->columns, sizeof(double));
        comm_broadcast(&ctx->group, 0, &made[0]->offset, 1, sizeof(double));
    }
    for (int k = 0; k < 2; k++) {
        model_destroy(&old[k]);
        if (status == BOXLP_OK)
            model_number_rows(ctx, made[k]);
        else
            model_destroy(&made[k]);
    }
    *polytope = made[0];
    *map = made[1];
    return status;
}
