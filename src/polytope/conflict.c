/* An irreducible infeasible subsystem, by a deletion filter. A Farkas vector y >= 0 has
 *
 *     sum_i y_i g_i = 0   and   sum_i y_i h_i < 0,
 *
 * so the sides in its support conflict. Each of them is deleted in turn. If the rest is still infeasible, the
 * support of its Farkas vector replaces it; if not, the side is needed and is put back.
 *
 * Invariant: the sides left are infeasible.
 * Stops when all have been tried, or once their rank is one less than their number, which makes them
 * irreducible (Gleeson and Ryan, "Identifying minimally infeasible subsystems of inequalities"). */
#include "src/polytope/conflict.h"

#include "kernels/memory.h"
#include "src/certify/arithmetic/elimination.h"
#include "src/driver/driver.h"
#include "src/polytope/kept.h"

#include <stdlib.h>

/* Relative to the terms summed, or to the largest weight: anything less may be a rounding error. */
#define REAL_REMAINDER 1e-10

typedef struct cited_row {
    int64_t row;
    double weight;
} cited_row;

/* Works on a model of the cited rows alone, in which a deleted side has an infinite limit. */
typedef struct filter {
    boxlp_model *part;
    boxlp_options options;
    int64_t sides;
    double *weights; /* by side, from the last Farkas vector */
    double *sums, *terms;
    bool irreducible;
} filter;

static double *limit_of(const filter *work, int64_t side)
{
    boxlp_model *part = work->part;
    int64_t i = side_row(part->columns, side);
    if (i < 0)
        return (side_is_upper(side) ? part->col_upper : part->col_lower) + side / 2;
    return (side_is_upper(side) ? part->row_upper : part->row_lower) + i;
}

static void delete_side(const filter *work, int64_t side)
{
    *limit_of(work, side) = side_sign(side) * INFINITY;
}

/* Deletes the sides that a Farkas vector does not use. In exact work a remainder that floating point takes
 * for zero may not be, so there both bounds stay until they are tried. */
static void follow(filter *work, const double *farkas)
{
    const boxlp_model *part = work->part;
    int n = part->columns;
    CLEAR(work->weights, work->sides);
    CLEAR(work->sums, n);
    CLEAR(work->terms, n);
    for (int64_t i = 0; i < part->rows; i++) {
        matrix_row row = matrix_get_row(&part->a, i);
        work->weights[side_of_row(n, i, farkas[i] > 0)] = fabs(farkas[i]);
        row_add(row, farkas[i], work->sums);
        for (int k = 0; k < row.count; k++)
            work->terms[row_column(row, k)] += fabs(farkas[i] * row.value[k]);
    }
    for (int64_t side = 0; side < work->sides; side++) {
        int64_t j = side / 2;
        bool real = j < n && fabs(work->sums[j]) > REAL_REMAINDER * work->terms[j];
        if (real && side_is_upper(side) == (work->sums[j] < 0) && isfinite(*limit_of(work, side)))
            work->weights[side] = fabs(work->sums[j]);
        if (work->weights[side] == 0 && !(work->options.exact && j < n && !real && work->terms[j] > 0))
            delete_side(work, side);
    }
}

/* A weight that is only noise would pass the test of the rank with a row that is not needed. */
static bool weights_are_clear(const filter *work)
{
    const boxlp_model *part = work->part;
    double least = INFINITY, most = 0;
    for (int64_t side = 2 * part->columns; side < work->sides; side++)
        if (work->weights[side] > 0) {
            double size =
                work->weights[side] * row_norm(matrix_get_row(&part->a, side_row(part->columns, side)));
            least = fmin(least, size);
            most = fmax(most, size);
        }
    return least >= REAL_REMAINDER * most;
}

static bool has_one_dependency(const filter *work, bool *allocated)
{
    const boxlp_model *part = work->part;
    elimination factors = {0};
    elimination_start(&factors, part->columns, FLOATING_POINT);
    for (int64_t i = 0; i < part->rows; i++) {
        if (isinf(part->row_lower[i]) && isinf(part->row_upper[i]))
            continue;
        matrix_row row = matrix_get_row(&part->a, i);
        double norm = row_norm(row);
        elimination_add_row(&factors, 0);
        /* A bound accounts for its column, and for one in the rank. */
        for (int k = 0; k < row.count; k++) {
            int j = row_column(row, k);
            if (row.value[k] != 0 && isinf(part->col_lower[j]) && isinf(part->col_upper[j]))
                elimination_add_term(&factors, (term){j, 0, row.value[k] / norm});
        }
    }
    *allocated = elimination_run(&factors, true);
    bool one = *allocated && factors.rank == factors.row_count - 1;
    elimination_release(&factors);
    return one;
}

static boxlp_status run_filter(boxlp_context *ctx, filter *work)
{
    bool allocated = true, changed = true;
    for (int64_t side = work->sides - 1; side >= 0; side--) {
        double *limit = limit_of(work, side), old = *limit;
        if (isinf(old))
            continue;
        if (changed && !work->options.exact && weights_are_clear(work) &&
            has_one_dependency(work, &allocated)) {
            work->irreducible = true;
            break;
        }
        delete_side(work, side);
        boxlp_result *trial = NULL;
        boxlp_status status =
            allocated ? driver_solve(ctx, work->part, &work->options, NULL, &trial) : context_no_memory(ctx);
        if (status != BOXLP_OK && status != BOXLP_ERROR_NUMERIC)
            return status;
        if ((changed = trial && trial->outcome == BOXLP_OUTCOME_INFEASIBLE))
            follow(work, trial->solution.farkas);
        else
            *limit = old;
        work->irreducible = work->irreducible && trial && trial->outcome != BOXLP_OUTCOME_STOPPED;
        result_destroy(&trial);
    }
    return BOXLP_OK;
}

static bool allocate_conflict(conflict *out, int64_t count)
{
    return (out->sides = NEW(int64_t, count)) && (out->weights = NEW(double, count));
}

static boxlp_status filter_rows(boxlp_context *ctx, boxlp_model *part, const cited_row *cited,
                                const boxlp_options *options, conflict *out)
{
    int n = part->columns;
    arena pool = {0};
    filter work = {
        .part = part, .options = inner_options(options), .sides = 2 * (n + part->rows), .irreducible = true};
    work.weights = ARENA_NEW(&pool, double, work.sides);
    work.sums = ARENA_NEW(&pool, double, n);
    work.terms = ARENA_NEW(&pool, double, n);
    double *farkas = ARENA_NEW(&pool, double, part->rows);
    boxlp_status status =
        !pool.failed && allocate_conflict(out, work.sides) ? BOXLP_OK : context_no_memory(ctx);
    if (status == BOXLP_OK) {
        CLEAR(part->cost, n);
        rationals_release(&part->exact.cost);
        for (int64_t i = 0; i < part->rows; i++)
            farkas[i] = cited[i].weight;
        follow(&work, farkas);
        status = run_filter(ctx, &work);
    }
    for (int64_t side = 0; status == BOXLP_OK && side < work.sides; side++)
        if (isfinite(*limit_of(&work, side))) {
            int64_t i = side_row(n, side);
            out->weights[out->count] = work.weights[side];
            out->sides[out->count++] = i < 0 ? side : side_of_row(n, cited[i].row, side_is_upper(side));
        }
    out->irreducible = work.irreducible;
    arena_release(&pool);
    return status;
}

static bool pair_crosses(const double *lower, const double *upper, const rationals *exact_lower,
                         const rationals *exact_upper, int64_t k)
{
    bool hidden = lower[k] == upper[k] && exact_lower->count > 0 && exact_upper->count > 0;
    return hidden ? mpq_cmp(exact_lower->at[k], exact_upper->at[k]) > 0 : lower[k] > upper[k];
}

/* Finds the first constraint whose limits cross. Of a zero row, the side that excludes zero is enough. */
static bool find_crossed(const boxlp_context *ctx, const boxlp_model *model, int64_t *first, int64_t *last)
{
    const exact_numbers *exact = &model->exact;
    int64_t ends[2] = {INT64_MAX, INT64_MAX};
    for (int64_t i = model->a.rows - 1; i >= 0; i--)
        if (pair_crosses(model->row_lower, model->row_upper, &exact->row_lower, &exact->row_upper, i)) {
            bool zero = row_norm(matrix_get_row(&model->a, i)) == 0, upper = model->row_upper[i] < 0;
            ends[0] = side_of_row(model->columns, model->first_row + i, zero && upper);
            ends[1] = side_of_row(model->columns, model->first_row + i, !zero || upper);
        }
    for (int j = model->columns - 1; j >= 0; j--)
        if (pair_crosses(model->col_lower, model->col_upper, &exact->col_lower, &exact->col_upper, j)) {
            ends[0] = side_of_column(j, false);
            ends[1] = side_of_column(j, true);
        }
    comm_reduce_integers(&ctx->group, COMM_MIN, ends, 2);
    *first = ends[0];
    *last = ends[1];
    return *first != INT64_MAX;
}

static cited_row *gather_cited(boxlp_context *ctx, const boxlp_model *model, const double *farkas,
                               int64_t *total)
{
    cited_row *own = NEW(cited_row, model->a.rows), *all = NULL;
    int64_t count = 0;
    for (int64_t i = 0; own && i < model->a.rows; i++)
        if (farkas[i] != 0)
            own[count++] = (cited_row){model->first_row + i, farkas[i]};
    if (context_agree_memory(ctx, own != NULL) == BOXLP_OK)
        all = comm_gather_all(&ctx->group, own, count, sizeof *own, total);
    free(own);
    return all;
}

/* Rank 0 filters, so that a stop or a thread count cannot make the ranks disagree. */
static boxlp_status share_conflict(boxlp_context *ctx, conflict *found)
{
    int64_t head[2] = {found->count, found->irreducible};
    comm_broadcast(&ctx->group, 0, head, 2, sizeof *head);
    found->count = head[0];
    found->irreducible = head[1] != 0;
    TRY(context_agree_memory(ctx, ctx->group.rank == 0 || allocate_conflict(found, found->count)));
    comm_broadcast(&ctx->group, 0, found->sides, found->count, sizeof *found->sides);
    comm_broadcast(&ctx->group, 0, found->weights, found->count, sizeof *found->weights);
    return BOXLP_OK;
}

boxlp_status conflict_find(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result,
                           conflict *out)
{
    *out = (conflict){.irreducible = true};
    int64_t first = 0, last = 0, count = 0;
    if (find_crossed(ctx, model, &first, &last)) {
        TRY(context_agree_memory(ctx, allocate_conflict(out, 2)));
        for (; first + out->count <= last; out->count++) {
            out->sides[out->count] = first + out->count;
            out->weights[out->count] = 1;
        }
        return BOXLP_OK;
    }
    cited_row *cited = gather_cited(ctx, model, result->solution.farkas, &count);
    int64_t *rows = NEW(int64_t, count);
    for (int64_t k = 0; cited && rows && k < count; k++)
        rows[k] = cited[k].row;
    boxlp_model *part = NULL;
    boxlp_status status = context_agree_memory(ctx, cited && rows);
    if (status == BOXLP_OK)
        status = model_fetch_rows(ctx, model, rows, ctx->group.rank == 0 ? count : 0, &part);
    if (status == BOXLP_OK) {
        boxlp_context local;
        context_init_local(&local, ctx, ctx->threads);
        if (ctx->group.rank == 0)
            status = context_adopt(ctx, &local, filter_rows(&local, part, cited, &result->options, out));
        status = context_agree(ctx, status);
    }
    model_destroy(&part);
    free(cited);
    free(rows);
    return status == BOXLP_OK ? share_conflict(ctx, out) : status;
}

void conflict_release(conflict *found)
{
    free(found->sides);
    free(found->weights);
    *found = (conflict){0};
}
