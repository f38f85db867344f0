#include "src/screen/similar.h"

#include "src/screen/constraint.h"
#include "src/screen/hull.h"

#include <stdlib.h>

typedef struct reduction {
    boxlp_model *kept; /* the rows with a side that stays, held whole */
    affine_hull hull;  /* its statuses are the screening's */
    int *column_of;    /* by model column: its number in z, or -1 */
    double *dense;     /* a row in terms of z */
} reduction;

/* A model whose CSR arrays grow as its rows are written in order. */
typedef struct growing {
    boxlp_model *model;
    int64_t rows, index_capacity, value_capacity;
} growing;

static bool stays_inequality(int status)
{
    return status == BOXLP_SIDE_FACET || status == BOXLP_SIDE_UNDECIDED;
}

static bool row_stays(const signed char *status)
{
    return stays_inequality(status[0]) || stays_inequality(status[1]) || status_is_equality(status[0]) ||
           status_is_equality(status[1]);
}

static boxlp_status fetch_kept(boxlp_context *ctx, const boxlp_model *model, const screening *found,
                               reduction *work)
{
    int64_t count = 0, of_columns = 2 * (int64_t)model->columns;
    signed char *all = comm_gather_all(&ctx->group, found->row_status, 2 * model->a.rows, 1, &count);
    int64_t *rows = NEW(int64_t, model->rows);
    signed char *status = work->hull.status = NEW(signed char, of_columns + 2 * model->rows);
    boxlp_status outcome = context_agree_memory(ctx, all && rows && status);
    count = 0;
    if (outcome == BOXLP_OK) {
        COPY(status, found->col_status, of_columns);
        for (int64_t i = 0; i < model->rows; i++)
            if (row_stays(all + 2 * i)) {
                COPY(status + of_columns + 2 * count, all + 2 * i, 2);
                rows[count++] = i;
            }
        outcome = model_fetch_rows(ctx, model, rows, count, &work->kept);
    }
    /* Rows without names are called by their numbers, which are about to change. */
    boxlp_model numbered = {0};
    bool named = outcome != BOXLP_OK || work->kept->row_names.count > 0, allocated = true;
    char buffer[NAME_BUFFER_SIZE];
    for (int64_t k = 0; k < count && !named && allocated; k++) {
        const char *name = model_row_name(&numbered, rows[k], buffer);
        allocated = names_append(&work->kept->row_names, name, (int64_t)strlen(name));
    }
    free(all);
    free(rows);
    return outcome != BOXLP_OK ? outcome : context_agree_memory(ctx, allocated);
}

/* Adds scale times constraint k, in terms of z, to work->dense. Returns its constant, likewise scaled. */
static double express(reduction *work, int k, double scale)
{
    pivot_basis *basis = &work->hull.basis;
    const double *unit = work->hull.system.unit;
    pivot_basis_express(basis, k, NULL);
    double constant = 0;
    for (int e = 0; e < basis->row.count; e++) {
        int other = basis->row.index[e];
        double rate = scale * basis->row.value[other] * unit[k] / unit[other];
        int64_t held = hull_kept_side(&work->hull, other);
        if (held >= 0)
            constant += rate * side_limit(work->kept, held);
        else
            work->dense[work->column_of[other]] += rate;
    }
    return constant;
}

/* Moves work->dense into the next row. */
static bool append_row(reduction *work, growing *to, double limit, const char *name, const char *suffix)
{
    boxlp_model *model = to->model;
    matrix *a = &model->a;
    int64_t filled = a->start[to->rows];
    name_list *names = &model->row_names;
    if (!RESERVE(a->index, to->index_capacity, filled + a->columns) ||
        !RESERVE(a->value, to->value_capacity, filled + a->columns) ||
        !names_append(names, name, (int64_t)strlen(name)))
        return false;
    for (int j = 0; j < a->columns; j++)
        if (work->dense[j] != 0) {
            a->index[filled] = j;
            a->value[filled++] = work->dense[j];
            work->dense[j] = 0;
        }
    model->row_upper[to->rows] = limit;
    a->start[++to->rows] = filled;
    int64_t length = (int64_t)strlen(suffix);
    if (!RESERVE(names->text, names->byte_capacity, names->bytes + length))
        return false;
    COPY(names->text + names->bytes - 1, suffix, length + 1);
    names->bytes += length;
    return true;
}

static bool fill_rows(reduction *work, boxlp_model *polyhedron, boxlp_model *map)
{
    const boxlp_model *kept = work->kept;
    int n = kept->columns;
    growing facets = {.model = polyhedron}, images = {.model = map};
    char buffer[NAME_BUFFER_SIZE];
    bool allocated = true;
    for (int64_t side = 0; facets.rows < polyhedron->a.rows && allocated; side++) {
        int k = (int)(side / 2);
        if (!stays_inequality(work->hull.status[side]))
            continue;
        double limit = side_sign(side) * side_limit(kept, side) - express(work, k, side_sign(side));
        const char *name = k < n ? model_column_name(kept, k, buffer) : model_row_name(kept, k - n, buffer);
        allocated = append_row(work, &facets, limit, name, side_is_upper(side) ? ".upper" : ".lower");
    }
    for (int j = 0; j < map->a.rows && allocated; j++)
        allocated = append_row(work, &images, express(work, j, 1), model_column_name(kept, j, buffer), "");
    return allocated;
}

static bool reduce(reduction *work, bool with_rows, boxlp_model **polyhedron, boxlp_model **map)
{
    const boxlp_model *kept = work->kept;
    affine_hull *hull = &work->hull;
    int n = kept->columns, dimension = 0;
    work->column_of = NEW(int, n);
    work->dense = NEW(double, n);
    if (!work->column_of || !work->dense || !hull_choose_equalities(kept, hull))
        return false;
    for (int j = 0; j < n; j++)
        work->column_of[j] = hull->basis.position[j] < 0 && hull_kept_side(hull, j) < 0 ? dimension++ : -1;
    int64_t rows = 0;
    for (int64_t side = 0; side < 2 * constraint_count(kept); side++)
        rows += stays_inequality(hull->status[side]);
    *polyhedron = model_create(with_rows ? rows : 0, dimension, 0);
    *map = model_create(with_rows ? n : 0, dimension, 0);
    if (!*polyhedron || !*map || !fill_rows(work, *polyhedron, *map))
        return false;
    (*polyhedron)->maximise = kept->maximise;
    (*polyhedron)->offset = kept->offset;
    for (int j = 0; j < n; j++) {
        char buffer[NAME_BUFFER_SIZE];
        const char *name = model_column_name(kept, j, buffer);
        if (kept->cost[j] != 0)
            (*polyhedron)->offset += express(work, j, kept->cost[j]);
        if (work->column_of[j] >= 0 &&
            !(names_append(&(*polyhedron)->col_names, name, (int64_t)strlen(name)) &&
              names_append(&(*map)->col_names, name, (int64_t)strlen(name))))
            return false;
    }
    COPY((*polyhedron)->cost, work->dense, dimension);
    return true;
}

boxlp_status similar_model(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *screened,
                           boxlp_model **polyhedron, boxlp_model **map)
{
    *polyhedron = *map = NULL;
    if (!screened->screening.col_status || screened->screening.dimension < 0)
        return context_fail(ctx, BOXLP_ERROR_ARGUMENT,
                            "the screening has not found the dimension of a feasible set");
    reduction work = {0};
    boxlp_status status = fetch_kept(ctx, model, &screened->screening, &work);
    if (status == BOXLP_OK)
        status = context_agree_memory(ctx, reduce(&work, ctx->group.rank == 0, polyhedron, map));
    model_destroy(&work.kept);
    hull_release(&work.hull);
    free(work.column_of);
    free(work.dense);
    if (status != BOXLP_OK) {
        model_destroy(polyhedron);
        model_destroy(map);
        return status;
    }
    model_number_rows(ctx, *polyhedron);
    model_number_rows(ctx, *map);
    return BOXLP_OK;
}
