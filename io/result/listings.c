#include "io/result/listings.h"

#include "io/result/result_file.h"
#include "io/text/text_writer.h"

typedef struct listing {
    const boxlp_model *model;
    const boxlp_result *result;
} listing;

static const char *const ACTIVITIES[] = {"inactive", "lower", "upper", "held"};

static void put_entry(text_writer *out, const double *values, const rationals *exact, int64_t k)
{
    if (!values)
        return;
    put_text(out, "\t");
    put_number(out, values, exact, k, 1);
}

/* A spreadsheet would evaluate a leading =, also behind a quotation mark. */
static void put_label(text_writer *out, const char *name)
{
    put_text(out, text_needs_guard(name) || name[strspn(name, " ")] == '"' ? "'" : "");
    put_name(out, name);
}

static void end_line(text_writer *out, const signed char *basis, int64_t k)
{
    put_format(out, "%s%s\n", basis ? "\t" : "", basis ? ACTIVITIES[basis[k]] : "");
}

static void print_column(text_writer *out, const void *data, int64_t j)
{
    const listing *job = data;
    const solution *found = &job->result->solution;
    char buffer[NAME_BUFFER_SIZE];
    put_label(out, model_column_name(job->model, (int)j, buffer));
    put_entry(out, found->x, &found->exact_x, j);
    put_entry(out, found->col_dual, &found->exact_col_dual, j);
    put_entry(out, found->ray, &found->exact_ray, j);
    end_line(out, found->col_basis, j);
}

static void put_activity(text_writer *out, const boxlp_model *model, const solution *found, int64_t i)
{
    matrix_row row = matrix_get_row(&model->a, i);
    put_text(out, "\t");
    if (found->exact_x.count == 0) {
        put_real(out, row_dot(row, found->x));
        return;
    }
    mpq_t sum, term;
    mpq_inits(sum, term, NULL);
    for (int k = 0; k < row.count; k++) {
        rationals_get(term, &model->exact.value, model->a.value, row.value - model->a.value + k);
        mpq_mul(term, term, found->exact_x.at[row_column(row, k)]);
        mpq_add(sum, sum, term);
    }
    put_rational(out, sum);
    mpq_clears(sum, term, NULL);
}

static void print_row(text_writer *out, const void *data, int64_t i)
{
    const listing *job = data;
    const solution *found = &job->result->solution;
    char buffer[NAME_BUFFER_SIZE];
    put_label(out, model_row_name(job->model, i, buffer));
    if (found->x)
        put_activity(out, job->model, found, i);
    put_entry(out, found->row_dual, &found->exact_row_dual, i);
    put_entry(out, found->farkas, &found->exact_farkas, i);
    end_line(out, found->row_basis, i);
}

boxlp_status listing_write_solution(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result,
                                    const char *path)
{
    const solution *found = &result->solution;
    listing job = {model, result};
    text_writer out;
    writer_open(&out, ctx, path);
    put_format(&out, "status\t%s\n", result_outcome_name(result->outcome));
    if (result->outcome == BOXLP_OUTCOME_OPTIMAL) {
        put_text(&out, "objective");
        put_entry(&out, &found->objective, &found->exact_objective, 0);
        put_text(&out, "\n");
    }
    if (found->x) {
        put_format(&out, "\ncolumn\tvalue%s%s%s\n", found->col_dual ? "\treduced_cost" : "",
                   found->ray ? "\tray" : "", found->col_basis ? "\tbasis" : "");
        writer_shared(&out, model->columns, print_column, &job);
    }
    if (comm_any(&ctx->group, found->x || found->farkas)) {
        put_format(&out, "\nrow%s%s%s%s\n", found->x ? "\tactivity" : "", found->row_dual ? "\tdual" : "",
                   found->farkas ? "\tfarkas" : "", found->row_basis ? "\tbasis" : "");
        writer_by_rank(&out, model->a.rows, print_row, &job);
    }
    return writer_close(&out);
}

static const char *const STATUS_NAMES[] = {
    "infinite",          "facet",    "strictly redundant", "weakly redundant",
    "implicit equality", "equality", "dependent equality", "undecided",
    "redundant"};
static const char *const GENERATOR_STATUS_NAMES[] = {"infinite",    "extreme",   "interior",
                                                     "combination", "line",      "line",
                                                     "dependent",   "undecided", "not extreme"};

static void put_side(text_writer *out, const listing *job, const char *name, bool is_row, int64_t k,
                     bool upper)
{
    const boxlp_model *model = job->model;
    const screening *found = &job->result->screening;
    const double *limits[2][2] = {{model->col_lower, model->col_upper}, {model->row_lower, model->row_upper}};

    if (isinf(limits[is_row][upper][k]))
        return;
    bool known = job->result->outcome != BOXLP_OUTCOME_INFEASIBLE && found->col_status;
    int status =
        known ? (is_row ? found->row_status : found->col_status)[2 * k + upper] : BOXLP_SIDE_UNDECIDED;

    put_cell(out, name, "");
    put_format(out, ",%s,%s,", is_row ? "row" : "column", upper ? "upper" : "lower");
    /* Never exact: a spreadsheet would turn 1/3 into a date. */
    put_real(out, limits[is_row][upper][k]);

    put_format(out, ",%d,%s,%s\n", status,
               (model->generators ? GENERATOR_STATUS_NAMES : STATUS_NAMES)[status],
               status_is_kept(status) ? "yes" : "no");
}

static void print_row_sides(text_writer *out, const void *data, int64_t i)
{
    const listing *job = data;
    char buffer[NAME_BUFFER_SIZE];
    for (int upper = job->model->generators; upper < 2; upper++)
        put_side(out, job, model_row_name(job->model, i, buffer), true, i, upper);
}

static void print_column_sides(text_writer *out, const void *data, int64_t j)
{
    const listing *job = data;
    char buffer[NAME_BUFFER_SIZE];
    for (int upper = 0; upper < 2; upper++)
        put_side(out, job, model_column_name(job->model, (int)j, buffer), false, j, upper);
}

static void print_fixing(text_writer *out, const void *data, int64_t j)
{
    const listing *job = data;
    char buffer[NAME_BUFFER_SIZE];
    int at = (unsigned char)job->result->summary.fixed[j];
    if (at == BOXLP_INACTIVE)
        return;
    put_cell(out, model_column_name(job->model, (int)j, buffer), "");
    put_format(out, ",primal column,%s,", ACTIVITIES[at]);
    put_real(out, (at == BOXLP_AT_LOWER ? job->model->col_lower : job->model->col_upper)[j]);
    put_text(out, ",,can be fixed,\n");
}

boxlp_status listing_write_report(boxlp_context *ctx, const boxlp_model *model, const boxlp_model *screened,
                                  const boxlp_result *result, const char *path)
{
    text_writer out;
    writer_open(&out, ctx, path);
    put_text(&out, "name,kind,side,limit,status,meaning,kept\n");
    writer_by_rank(&out, screened->a.rows, print_row_sides, &(listing){screened, result});
    writer_shared(&out, screened->columns, print_column_sides, &(listing){screened, result});
    writer_shared(&out, result->summary.fixed_count, print_fixing, &(listing){model, result});
    return writer_close(&out);
}

static void print_range(text_writer *out, const void *data, int64_t j)
{
    const listing *job = data;
    const column_ranges *found = &job->result->ranges;
    char buffer[NAME_BUFFER_SIZE];
    if (!found->asked[j])
        return;
    put_cell(out, model_column_name(job->model, (int)j, buffer), "");
    for (int end = 0; end < 2; end++) {
        put_text(out, ",");
        if (!isnan(found->limit[end][j]))
            put_number(out, found->limit[end], &found->exact[end], j, 1);
    }
    bool known = !isnan(found->limit[0][j]) && !isnan(found->limit[1][j]);
    put_text(out, !known ? ",\n" : range_is_blocked(found, (int)j) ? ",1\n" : ",0\n");
}

boxlp_status listing_write_ranges(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *result,
                                  const char *path)
{
    text_writer out;
    writer_open(&out, ctx, path);
    put_text(&out, "name,minimum,maximum,blocked\n");
    writer_shared(&out, result->ranges.asked ? model->columns : 0, print_range, &(listing){model, result});
    return writer_close(&out);
}
