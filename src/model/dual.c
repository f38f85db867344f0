/* The dual is: optimise the sum of multiplier times limit, such that A' y + z = cost. A multiplier z_j with
 * the limit 0 adds nothing to that sum, so it is left out and its sign makes the row an inequality. */
#include "src/model/dual.h"

#include "kernels/memory.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

/* A column of the dual. */
typedef struct multiplier {
    int64_t side; /* of the primal; the upper one for an equality */
    bool is_free, needs_suffix;
} multiplier;

typedef struct limit_arrays {
    const double *values;
    const rationals *exact;
    int64_t place;
} limit_arrays;

/* The constraint is a column, or one of this rank's rows counted after the columns. */
static limit_arrays limit_of(const boxlp_model *primal, int64_t side)
{
    const exact_numbers *exact = &primal->exact;
    int64_t i = side_row(primal->columns, side);
    if (i < 0)
        return side_is_upper(side) ? (limit_arrays){primal->col_upper, &exact->col_upper, side / 2}
                                   : (limit_arrays){primal->col_lower, &exact->col_lower, side / 2};
    return side_is_upper(side) ? (limit_arrays){primal->row_upper, &exact->row_upper, i}
                               : (limit_arrays){primal->row_lower, &exact->row_lower, i};
}

static double limit_value(const boxlp_model *primal, int64_t side)
{
    limit_arrays limit = limit_of(primal, side);
    return limit.values[limit.place];
}

static bool is_equality(const boxlp_model *primal, int64_t constraint)
{
    limit_arrays lower = limit_of(primal, 2 * constraint), upper = limit_of(primal, 2 * constraint + 1);
    return lower.values[lower.place] == upper.values[upper.place] &&
           (lower.exact->count == 0 || upper.exact->count == 0 ||
            mpq_equal(lower.exact->at[lower.place], upper.exact->at[upper.place]));
}

static bool is_zero_bound(const boxlp_model *primal, int64_t side)
{
    limit_arrays limit = limit_of(primal, side);
    return side / 2 < primal->columns && limit.values[limit.place] == 0 &&
           (limit.exact->count == 0 || mpq_sgn(limit.exact->at[limit.place]) == 0);
}

/* Writes a constraint's multipliers, and returns their number. */
static int multipliers_of(const boxlp_model *primal, int64_t constraint, multiplier out[2])
{
    bool equality = is_equality(primal, constraint);
    int count = 0;
    for (int64_t side = 2 * constraint + equality; side < 2 * constraint + 2; side++)
        if (isfinite(limit_value(primal, side)) && !is_zero_bound(primal, side))
            out[count++] = (multiplier){side, equality, constraint < primal->columns};
    if (count == 2)
        out[0].needs_suffix = out[1].needs_suffix = true;
    return count;
}

/* A minimum gives a lower limit a multiplier that is not negative. */
static bool is_nonnegative(const boxlp_model *primal, int64_t side)
{
    return side_is_upper(side) == primal->maximise;
}

typedef struct builder {
    const boxlp_model *primal; /* whole */
    multiplier *columns;
    int count;
    int64_t first, rows; /* this rank's share of the primal's columns */
    bool exact;
    boxlp_model *dual;
} builder;

/* The entries of a dual column in this rank's rows go to cursor[row]++; they are only counted unless `write`.
 */
static void place_entries(const builder *work, int column, int64_t *cursor, bool write)
{
    static const double one = 1;
    const boxlp_model *primal = work->primal;
    int64_t i = side_row(primal->columns, work->columns[column].side);
    int own = (int)(i < 0 ? work->columns[column].side / 2 : 0);
    matrix_row row = i < 0 ? (matrix_row){1, &own, &one} : matrix_get_row(&primal->a, i);
    for (int k = 0; k < row.count; k++) {
        int64_t local = row_column(row, k) - work->first,
                source = i < 0 ? 0 : row.value - primal->a.value + k;
        bool spelled = i >= 0 && primal->exact.value.count > 0;
        if (local < 0 || local >= work->rows ||
            (spelled ? mpq_sgn(primal->exact.value.at[source]) == 0 : row.value[k] == 0))
            continue;
        int64_t at = cursor[local]++;
        if (!write)
            continue;
        work->dual->a.index[at] = column;
        work->dual->a.value[at] = row.value[k];
        if (spelled)
            mpq_set(work->dual->exact.value.at[at], primal->exact.value.at[source]);
        else if (work->exact)
            mpq_set_d(work->dual->exact.value.at[at], row.value[k]);
    }
}

static bool size_exact_numbers(boxlp_model *dual)
{
    exact_numbers *exact = &dual->exact;
    return rationals_resize(&exact->value, matrix_entries(&dual->a)) &&
           rationals_resize(&exact->row_lower, dual->a.rows) &&
           rationals_resize(&exact->row_upper, dual->a.rows) &&
           rationals_resize(&exact->col_lower, dual->columns) &&
           rationals_resize(&exact->col_upper, dual->columns) &&
           rationals_resize(&exact->cost, dual->columns) && rationals_resize(&exact->offset, 1);
}

static bool build_matrix(builder *work)
{
    int64_t *cursor = NEW(int64_t, work->rows), entries = 0;
    if (!cursor)
        return false;
    for (int column = 0; column < work->count; column++)
        place_entries(work, column, cursor, false);
    for (int64_t i = 0; i < work->rows; i++)
        entries += cursor[i];
    boxlp_model *dual = work->dual = model_create(work->rows, work->count, entries);
    for (int64_t i = 0; dual && i < work->rows; i++) {
        dual->a.start[i + 1] = dual->a.start[i] + cursor[i];
        cursor[i] = dual->a.start[i];
    }
    bool made = dual && (!work->exact || size_exact_numbers(dual));
    for (int column = 0; made && column < work->count; column++)
        place_entries(work, column, cursor, true);
    free(cursor);
    return made;
}

static bool build_rows(const builder *work)
{
    const boxlp_model *primal = work->primal;
    boxlp_model *dual = work->dual;
    char buffer[NAME_BUFFER_SIZE];
    for (int64_t i = 0; i < work->rows; i++) {
        int j = (int)(work->first + i);
        dual->row_lower[i] = dual->row_upper[i] = primal->cost[j];
        for (int64_t side = 2 * (int64_t)j; side < 2 * (int64_t)j + 2; side++)
            if (is_zero_bound(primal, side) && is_nonnegative(primal, side))
                dual->row_lower[i] = -INFINITY;
            else if (is_zero_bound(primal, side))
                dual->row_upper[i] = INFINITY;
        if (work->exact && isfinite(dual->row_lower[i]))
            rationals_get(dual->exact.row_lower.at[i], &primal->exact.cost, primal->cost, j);
        if (work->exact && isfinite(dual->row_upper[i]))
            rationals_get(dual->exact.row_upper.at[i], &primal->exact.cost, primal->cost, j);
        const char *name = model_column_name(primal, j, buffer);
        if (!names_append(&dual->row_names, name, (int64_t)strlen(name)))
            return false;
    }
    return true;
}

static bool name_multiplier(const builder *work, multiplier item)
{
    char buffer[NAME_BUFFER_SIZE], *name = NULL;
    int64_t i = side_row(work->primal->columns, item.side);
    const char *stem = i < 0 ? model_column_name(work->primal, (int)(item.side / 2), buffer)
                             : model_row_name(work->primal, i, buffer);
    const char *suffix = item.is_free ? ".fixed" : side_is_upper(item.side) ? ".upper" : ".lower";
    int length = asprintf(&name, "%s%s", stem, item.needs_suffix ? suffix : "");
    if (length < 0)
        return false;
    bool named = names_append(&work->dual->col_names, name, length);
    free(name);
    return named;
}

static bool build_columns(const builder *work)
{
    const boxlp_model *primal = work->primal;
    boxlp_model *dual = work->dual;
    for (int column = 0; column < work->count; column++) {
        multiplier item = work->columns[column];
        limit_arrays limit = limit_of(primal, item.side);
        dual->cost[column] = limit.values[limit.place];
        if (work->exact)
            rationals_get(dual->exact.cost.at[column], limit.exact, limit.values, limit.place);
        if (!item.is_free)
            (is_nonnegative(primal, item.side) ? dual->col_lower : dual->col_upper)[column] = 0;
        if (!name_multiplier(work, item))
            return false;
    }
    dual->maximise = !primal->maximise;
    dual->offset = primal->offset;
    if (work->exact)
        rationals_get(dual->exact.offset.at[0], &primal->exact.offset, &primal->offset, 0);
    return true;
}

/* A dense primal without extra columns has a dense dual. Exact numbers parallel the sparse layout. */
static bool choose_layout(const builder *work)
{
    matrix dense;
    if (work->exact || work->primal->a.start || work->count > 2 * work->primal->rows)
        return true;
    if (!matrix_to_dense(&work->dual->a, &dense))
        return false;
    matrix_release(&work->dual->a);
    work->dual->a = dense;
    return true;
}

static boxlp_status build(boxlp_context *ctx, builder *work)
{
    const boxlp_model *primal = work->primal;
    const exact_numbers *exact = &primal->exact;
    int64_t constraints = primal->columns + primal->rows;
    if (constraints > INT_MAX / 2)
        return context_fail(ctx, BOXLP_ERROR_ARGUMENT, "the dual would have too many columns");
    work->exact =
        exact->value.count + exact->row_upper.count + exact->col_upper.count + exact->cost.count > 0;
    work->first = comm_share_start(&ctx->group, primal->columns, ctx->group.rank);
    work->rows = comm_share_start(&ctx->group, primal->columns, ctx->group.rank + 1) - work->first;
    work->columns = NEW(multiplier, 2 * constraints);
    for (int64_t k = 0; work->columns && k < constraints; k++)
        work->count +=
            multipliers_of(primal, (k + primal->columns) % constraints, work->columns + work->count);
    return context_agree_memory(ctx, work->columns && build_matrix(work) && build_rows(work) &&
                                         build_columns(work) && choose_layout(work));
}

boxlp_status model_dual(boxlp_context *ctx, const boxlp_model *primal, boxlp_model **out)
{
    *out = NULL;
    if (primal->generators)
        return context_fail(ctx, BOXLP_ERROR_ARGUMENT, "the model lists points and rays, and has no dual LP");
    boxlp_model *whole = NULL;
    if (ctx->group.size > 1)
        TRY(model_gather(ctx, primal, &whole));
    builder work = {.primal = whole ? whole : primal};
    boxlp_status status = build(ctx, &work);
    if (status == BOXLP_OK)
        model_number_rows(ctx, work.dual);
    else
        model_destroy(&work.dual);
    *out = work.dual;
    free(work.columns);
    model_destroy(&whole);
    return status;
}

static bool is_redundant(int status)
{
    return status == BOXLP_SIDE_STRICTLY_REDUNDANT || status == BOXLP_SIDE_WEAKLY_REDUNDANT ||
           status == BOXLP_SIDE_REDUNDANT;
}

boxlp_status dual_fixed_columns(boxlp_context *ctx, const boxlp_model *primal, const boxlp_result *screened,
                                signed char *fixed)
{
    const screening *found = &screened->screening;
    multiplier own[2];
    int64_t column = 0, count = 0;
    CLEAR(fixed, primal->columns);
    if (screened->outcome == BOXLP_OUTCOME_INFEASIBLE || !found->col_status)
        return BOXLP_OK;
    for (int64_t i = 0; i < primal->a.rows; i++)
        column += multipliers_of(primal, primal->columns + i, own);
    column = comm_integer(&ctx->group, COMM_SUM, column);
    signed char *row_status =
        comm_gather_all(&ctx->group, found->row_status, 2 * screened->local_rows, 1, &count);
    if (!row_status)
        return context_no_memory(ctx);
    for (int j = 0; j < primal->columns; j++) {
        for (int k = 0, explicit_count = multipliers_of(primal, j, own); k < explicit_count; k++, column++)
            if (is_redundant(found->col_status[2 * column + !is_nonnegative(primal, own[k].side)]))
                fixed[j] = side_is_upper(own[k].side) ? BOXLP_AT_UPPER : BOXLP_AT_LOWER;
        for (int64_t side = 2 * (int64_t)j; side < 2 * (int64_t)j + 2; side++)
            if (is_zero_bound(primal, side) && is_redundant(row_status[2 * j + is_nonnegative(primal, side)]))
                fixed[j] = side_is_upper(side) ? BOXLP_AT_UPPER : BOXLP_AT_LOWER;
    }
    free(row_status);
    return BOXLP_OK;
}
