/* Between models and tables. */
#include "src/polytope/table.h"

#include "kernels/memory.h"
#include "src/certify/arithmetic/integer_model.h"
#include "src/driver/driver.h"
#include "src/model/lifted.h"
#include "src/polytope/kept.h"
#include "src/polytope/rational_recovery.h"

#include <float.h>

/* In bits: a longer integer is too near the largest double, 2^1024, to compute with. */
enum { LONGEST_IN_DOUBLE = 900 };

static bool append_sides(const integer_model *integers, table *out)
{
    mpz_t one;
    mpz_init_set_ui(one, 1);
    bool allocated = true, has_point = false;
    for (int64_t side = 0; allocated && side < integers->sides; side++) {
        bool linear = limits_order(integers, side) == 0;
        if (!integers->finite[side] || (linear && !side_is_upper(side)) ||
            !(allocated = table_resize(out, out->rows + 1)))
            continue;
        mpz_t *row = table_row(out, out->rows - 1);
        side_accumulate(integers, side, one, row);
        if (!out->generators)
            mpz_set(row[out->width - 1], integers->limit[side]);
        out->linear[out->rows - 1] = linear;
        has_point = has_point || mpz_sgn(row[out->width - 1]) != 0;
    }
    /* Rays alone stand for the cone at the origin. */
    if (allocated && out->generators && !has_point && (allocated = table_resize(out, out->rows + 1)))
        mpz_neg(table_row(out, out->rows - 1)[out->width - 1], one);
    mpz_clear(one);
    return allocated;
}

static boxlp_status read_kept(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *screened,
                              table *out)
{
    boxlp_model *kept = NULL, *cone = NULL;
    TRY(kept_model(ctx, model, screened, &kept));
    boxlp_context local;
    context_init_local(&local, ctx, ctx->threads);
    integer_model integers = {0};
    bool read = (!model->generators || model_lift(&local, kept, NULL, &cone) == BOXLP_OK) &&
                integer_model_create(&local, cone ? cone : kept, &integers) == BOXLP_OK &&
                append_sides(&integers, out);
    integer_model_release(&integers);
    model_destroy(&cone);
    model_destroy(&kept);
    return context_agree_memory(ctx, read);
}

boxlp_status table_read_minimal(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                                bool exact_if_short, table *out, boxlp_result **screened)
{
    *out = (table){.width = model->columns + 1, .generators = model->generators};
    *screened = NULL;
    boxlp_options inner = inner_options(options);
    boxlp_model spelled = *model;
    boxlp_status status = BOXLP_OK;
    if (!options->exact) {
        bool all_short = false;
        status = rational_recovery_run(ctx, model, options->tolerance, &spelled.exact, &all_short);
        out->rounded = !all_short;
        inner.exact = all_short && exact_if_short;
    }
    if (status == BOXLP_OK)
        status = driver_screen(ctx, &spelled, &inner, NULL, screened);
    /* A set that is empty by less than the tolerance counts as feasible, which only floating point knows. */
    if (status == BOXLP_OK && inner.exact && !options->exact &&
        (*screened)->outcome == BOXLP_OUTCOME_INFEASIBLE) {
        result_destroy(screened);
        inner.exact = false;
        status = driver_screen(ctx, &spelled, &inner, NULL, screened);
    }
    boxlp_result *result = *screened;
    if (status == BOXLP_OK && result->outcome == BOXLP_OUTCOME_OK)
        status = read_kept(ctx, &spelled, result, out);
    if (!options->exact)
        rational_recovery_release(&spelled.exact);
    if (result) {
        int64_t dimension = result->screening.dimension;
        screening_release(&result->screening);
        result->screening.dimension = model->generators ? -1 : dimension;
        result->columns = model->columns;
        result->options = *options;
        result->options.checkpoint = NULL;
        if (!options->exact)
            rationals_release(&result->solution.exact_farkas);
    }
    return status;
}

typedef struct row_writer {
    const table *rows;
    const int *columns;
    bool exact;
    boxlp_model *model;
    mpz_t divisor;
} row_writer;

/* Points are divided by their weight. Other rows stay in integers where those can be written. */
static void choose_divisor(row_writer *writer, mpz_t *row)
{
    const table *rows = writer->rows;
    int last = rows->width - 1;
    long most_bits = writer->exact ? LONGEST_IN_DOUBLE : rows->rounded ? 0 : DBL_MANT_DIG;
    mpz_set_ui(writer->divisor, 0);
    if (rows->generators && mpz_sgn(row[last]) != 0)
        mpz_abs(writer->divisor, row[last]);
    else if (integers_bits(row, rows->width) > most_bits)
        for (int j = 0; j < last; j++)
            if (mpz_cmpabs(row[j], writer->divisor) > 0)
                mpz_abs(writer->divisor, row[j]);
    if (mpz_sgn(writer->divisor) == 0)
        mpz_set_ui(writer->divisor, 1);
}

static double write_number(const row_writer *writer, const mpz_t value, rationals *exact, int64_t place)
{
    if (writer->exact) {
        mpq_set_num(exact->at[place], value);
        mpq_set_den(exact->at[place], writer->divisor);
        mpq_canonicalize(exact->at[place]);
    }
    return integer_ratio(value, writer->divisor);
}

/* False if a number is beyond the range of a double. */
static bool write_row(row_writer *writer, int64_t source, int64_t i)
{
    boxlp_model *model = writer->model;
    mpz_t *row = table_row(writer->rows, source);
    int n = model->columns, last = writer->rows->width - 1;
    bool finite = true;
    choose_divisor(writer, row);
    for (int j = 0; j < n; j++) {
        double *entry = &model->a.value[i * n + j];
        *entry = write_number(writer, row[writer->columns ? writer->columns[j] : j], &model->exact.value,
                              i * n + j);
        finite = finite && isfinite(*entry);
    }
    model->row_upper[i] = write_number(writer, row[last], &model->exact.row_upper, i);
    if (model->generators) {
        model->row_upper[i] = fabs(model->row_upper[i]);
        if (writer->exact)
            mpq_abs(model->exact.row_upper.at[i], model->exact.row_upper.at[i]);
    }
    if (writer->rows->linear[source])
        model->row_lower[i] = write_number(writer, row[last], &model->exact.row_lower, i);
    return finite && isfinite(model->row_upper[i]);
}

/* A projection's columns are named even if the model's were not, since their numbers change. */
static bool name_columns(const boxlp_model *named, const int *columns, boxlp_model *model)
{
    char buffer[NAME_BUFFER_SIZE];
    for (int j = 0; named && (columns || named->col_names.count > 0) && j < model->columns; j++) {
        const char *name = model_column_name(named, columns ? columns[j] : j, buffer);
        if (!names_append(&model->col_names, name, (int64_t)strlen(name)))
            return false;
    }
    return true;
}

static boxlp_status write_rows(boxlp_context *ctx, const table *rows, const int *columns, bool exact,
                               int64_t first, boxlp_model *model)
{
    bool finite = true;
#pragma omp parallel num_threads(ctx->threads) reduction(&& : finite) if (model->a.rows > 1000)
    {
        row_writer writer = {.rows = rows, .columns = columns, .exact = exact, .model = model};
        mpz_init(writer.divisor);
#pragma omp for
        for (int64_t i = 0; i < model->a.rows; i++)
            finite = write_row(&writer, first + i, i) && finite;
        mpz_clear(writer.divisor);
    }
    if (comm_any(&ctx->group, !finite))
        return context_fail(ctx, BOXLP_ERROR_NUMERIC,
                            "a number of the answer is beyond the range of a double");
    return BOXLP_OK;
}

boxlp_status table_to_model(boxlp_context *ctx, const table *rows, const int *columns, int column_count,
                            bool exact, const boxlp_model *named, boxlp_model **out)
{
    int64_t first = comm_share_start(&ctx->group, rows->rows, ctx->group.rank);
    int64_t count = comm_share_start(&ctx->group, rows->rows, ctx->group.rank + 1) - first;
    boxlp_model *model = model_create(count, column_count, MATRIX_DENSE);
    bool made = model && name_columns(named, columns, model) &&
                (!exact || (rationals_resize(&model->exact.value, count * column_count) &&
                            rationals_resize(&model->exact.row_lower, count) &&
                            rationals_resize(&model->exact.row_upper, count)));
    boxlp_status status = context_agree_memory(ctx, made);
    if (status == BOXLP_OK) {
        model->generators = rows->generators;
        model_number_rows(ctx, model);
        status = write_rows(ctx, rows, columns, exact, first, model);
    }
    if (status != BOXLP_OK)
        model_destroy(&model);
    *out = model;
    return status;
}
