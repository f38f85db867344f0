#include "src/model/derived.h"

#include "kernels/memory.h"
#include "src/model/capacity.h"
#include "src/model/dual.h"
#include "src/model/network.h"

/* Sets an item of a list of numbers; where the list has exact values, from the source's. */
static void copy_number(double *to, rationals *to_exact, int64_t place, const double *from,
                        const rationals *from_exact, int64_t k)
{
    to[place] = from[k];
    if (to_exact->count > 0 && isfinite(from[k]))
        rationals_get(to_exact->at[place], from_exact, from, k);
}

static bool append_row(boxlp_model *to, int64_t i, const boxlp_model *from, int64_t source)
{
    matrix_row row = matrix_get_row(&from->a, source);
    int64_t first = to->a.start ? to->a.start[i] : i * to->columns;
    for (int k = 0; k < row.count; k++)
        copy_number(to->a.value, &to->exact.value, first + k, from->a.value, &from->exact.value,
                    row.value - from->a.value + k);
    if (to->a.start) {
        COPY(to->a.index + first, row.index, row.count);
        to->a.start[i + 1] = first + row.count;
    }
    if (to->network && source >= from->row_names.count)
        return true;
    char buffer[NAME_BUFFER_SIZE];
    const char *name = model_row_name(from, source, buffer);
    return names_append(&to->row_names, name, (int64_t)strlen(name));
}

/* Collective. Shaped for some rows of `like`, with its columns. */
static boxlp_status create_like(boxlp_context *ctx, const boxlp_model *like, int64_t rows, int64_t entries,
                                bool exact, boxlp_model **out)
{
    TRY(capacity_create_model(ctx, "a copy of the rows", rows, like->columns,
                              like->a.start ? entries : MATRIX_DENSE, out));
    exact_numbers *lists = &(*out)->exact;
    return context_agree_memory(ctx, model_copy_columns(like, *out) &&
                                         (!exact || (rationals_resize(&lists->value, entries) &&
                                                     rationals_resize(&lists->row_lower, rows) &&
                                                     rationals_resize(&lists->row_upper, rows))));
}

static bool has_exact_numbers(const boxlp_context *ctx, const boxlp_model *model)
{
    const exact_numbers *exact = &model->exact;
    return comm_any(&ctx->group,
                    exact->value.count + exact->row_lower.count + exact->row_upper.count + exact->cost.count >
                        0);
}

static bool append_cutoff(boxlp_model *to, double cutoff, mpq_srcptr exact_cutoff)
{
    int64_t i = to->a.rows - 1, place = to->a.start ? to->a.start[i] : i * to->columns;
    for (int j = 0; j < to->columns; j++) {
        if (to->a.start && to->cost[j] == 0)
            continue;
        if (to->a.start)
            to->a.index[place] = j;
        copy_number(to->a.value, &to->exact.value, place++, to->cost, &to->exact.cost, j);
    }
    if (to->a.start)
        to->a.start[i + 1] = place;
    (to->maximise ? to->row_lower : to->row_upper)[i] = cutoff - to->offset;
    if (exact_cutoff) {
        mpq_ptr limit = (to->maximise ? to->exact.row_lower : to->exact.row_upper).at[i];
        rationals_get(limit, &to->exact.offset, &to->offset, 0);
        mpq_sub(limit, exact_cutoff, limit);
    }
    return to->network || names_append(&to->row_names, CUTOFF_NAME, strlen(CUTOFF_NAME));
}

static boxlp_status add_cutoff(boxlp_context *ctx, const boxlp_model *model, double cutoff,
                               mpq_srcptr exact_cutoff, boxlp_model **out)
{
    bool last = ctx->group.rank == ctx->group.size - 1, stored = true;
    int64_t entries = matrix_entries(&model->a);
    for (int j = 0; last && j < model->columns; j++)
        entries += !model->a.start || model->cost[j] != 0;
    TRY(create_like(ctx, model, model->a.rows + last, entries, exact_cutoff, out));
    boxlp_model *to = *out;
    to->network = network_retain(model->network); /* the rows keep their numbers */
    for (int64_t i = 0; stored && i < model->a.rows; i++) {
        stored = append_row(to, i, model, i);
        copy_number(to->row_lower, &to->exact.row_lower, i, model->row_lower, &model->exact.row_lower, i);
        copy_number(to->row_upper, &to->exact.row_upper, i, model->row_upper, &model->exact.row_upper, i);
    }
    return context_agree_memory(ctx, stored && (!last || append_cutoff(to, cutoff, exact_cutoff)));
}

boxlp_status derived_open(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                          mpq_srcptr exact_cutoff, derived_model *out)
{
    bool cut = !isnan(options->cutoff);
    *out = (derived_model){.model = model};
    if (!cut && !options->dual)
        return BOXLP_OK;
    if (cut && options->dual)
        return context_fail(ctx, BOXLP_ERROR_ARGUMENT,
                            "cutoff and dual cannot be combined; screen the output of `convert --dual`");
    if (model->generators)
        return context_fail(ctx, BOXLP_ERROR_ARGUMENT,
                            "cutoff and dual need inequalities, not points and rays");
    boxlp_status status = cut ? add_cutoff(ctx, model, options->cutoff, exact_cutoff, &out->owned)
                              : model_dual(ctx, model, &out->owned);
    if (status != BOXLP_OK)
        model_destroy(&out->owned);
    out->model = out->owned;
    return status;
}

void derived_close(derived_model *derived)
{
    model_destroy(&derived->owned);
}

/* The limits of all rows, or of all columns. */
typedef struct limits {
    double *value[2];
    const rationals *exact[2];
} limits;

/* Which limit stands on this side in the reduced model: 0 the lower, 1 the upper, -1 none. */
static int kept_limit(const signed char *statuses, int64_t k, int side)
{
    if (!statuses)
        return side;
    const signed char *pair = statuses + 2 * k;
    if (pair[0] == BOXLP_SIDE_IMPLICIT_EQUALITY || pair[1] == BOXLP_SIDE_IMPLICIT_EQUALITY)
        return pair[1] == BOXLP_SIDE_IMPLICIT_EQUALITY;
    bool kept = pair[side] == BOXLP_SIDE_FACET || pair[side] == BOXLP_SIDE_EQUALITY ||
                pair[side] == BOXLP_SIDE_UNDECIDED;
    return kept ? side : -1;
}

static bool row_stays(const signed char *statuses, int64_t i)
{
    return kept_limit(statuses, i, 0) >= 0 || kept_limit(statuses, i, 1) >= 0;
}

static void reduce_limit(double *to, rationals *to_exact, int64_t place, int side, const limits *from,
                         const signed char *statuses, int64_t k)
{
    int source = kept_limit(statuses, k, side);
    to[place] = side ? INFINITY : -INFINITY;
    if (to_exact->count > 0)
        mpq_set_ui(to_exact->at[place], 0, 1);
    if (source >= 0)
        copy_number(to, to_exact, place, from->value[source], from->exact[source], k);
}

static bool fill_reduced(const boxlp_model *from, const signed char *row_status,
                         const signed char *col_status, boxlp_model *to)
{
    limits rows = {{from->row_lower, from->row_upper}, {&from->exact.row_lower, &from->exact.row_upper}};
    limits columns = {{from->col_lower, from->col_upper}, {&from->exact.col_lower, &from->exact.col_upper}};
    for (int j = 0; j < from->columns; j++) {
        reduce_limit(to->col_lower, &to->exact.col_lower, j, 0, &columns, col_status, j);
        reduce_limit(to->col_upper, &to->exact.col_upper, j, 1, &columns, col_status, j);
    }
    for (int64_t i = 0, place = 0; i < from->a.rows; i++) {
        if (!row_stays(row_status, i))
            continue;
        if (!append_row(to, place, from, i))
            return false;
        reduce_limit(to->row_lower, &to->exact.row_lower, place, 0, &rows, row_status, i);
        reduce_limit(to->row_upper, &to->exact.row_upper, place++, 1, &rows, row_status, i);
    }
    return true;
}

boxlp_status model_reduce(boxlp_context *ctx, const boxlp_model *screened, const boxlp_result *result,
                          boxlp_model **out)
{
    bool empty = result->outcome == BOXLP_OUTCOME_INFEASIBLE;
    const signed char *row_status = empty ? NULL : result->screening.row_status,
                      *col_status = empty ? NULL : result->screening.col_status;
    int64_t rows = 0, entries = 0;
    for (int64_t i = 0; i < screened->a.rows; i++)
        if (row_stays(row_status, i)) {
            rows++;
            entries += matrix_get_row(&screened->a, i).count;
        }
    boxlp_status status = create_like(ctx, screened, rows, entries, has_exact_numbers(ctx, screened), out);
    if (status == BOXLP_OK)
        status = context_agree_memory(ctx, fill_reduced(screened, row_status, col_status, *out));
    if (status != BOXLP_OK)
        model_destroy(out);
    return status;
}
