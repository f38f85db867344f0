/* Projection: screening, substitution of the equalities, and Fourier-Motzkin elimination of what is left. */
#include "src/polytope/polytope.h"

#include "kernels/memory.h"
#include "src/polytope/double_description.h"
#include "src/polytope/fourier.h"

#include <stdlib.h>

enum { NOISE_BITS = 36 }; /* in a rounded equality, an entry this much shorter than the longest is no pivot */

static boxlp_status mark_columns(boxlp_context *ctx, int columns, const int *keep, int count,
                                 unsigned char *fates)
{
    if (!keep || count < 1)
        return context_fail(
            ctx, BOXLP_ERROR_ARGUMENT,
            "no columns to keep: list them with --keep, or in a `project` line of the .ine file");
    memset(fates, COLUMN_TO_ELIMINATE, (size_t)columns);
    for (int k = 0; k < count; k++) {
        if (keep[k] < 0 || keep[k] >= columns)
            return context_fail(ctx, BOXLP_ERROR_ARGUMENT, "cannot keep column %d of %d", keep[k] + 1,
                                columns);
        if (fates[keep[k]] == COLUMN_KEPT)
            return context_fail(ctx, BOXLP_ERROR_ARGUMENT, "column %d is listed twice", keep[k] + 1);
        fates[keep[k]] = COLUMN_KEPT;
    }
    return BOXLP_OK;
}

/* The largest entry among the columns of one fate, or -1. */
static int choose_pivot(const table *rows, mpz_t *equality, const unsigned char *fates, column_fate fate)
{
    long least = rows->rounded ? integers_bits(equality, rows->width - 1) - NOISE_BITS : 0;
    int best = -1;
    for (int j = 0; j < rows->width - 1; j++)
        if (fates[j] == fate && integers_bits(equality + j, 1) > MAX(least, 0) &&
            (best < 0 || mpz_cmpabs(equality[j], equality[best]) >= 0))
            best = j;
    return best;
}

/* Every equality removes one column from the inequalities, which leaves their set full-dimensional. Those
 * that involve kept columns alone are moved to `equalities`. */
static bool substitute_equalities(table *rows, unsigned char *fates, table *equalities)
{
    bool *stays = NEW(bool, rows->rows), allocated = stays != NULL;
    mpz_t scratch[3];
    mpz_inits(scratch[0], scratch[1], scratch[2], NULL);
    for (int64_t i = 0; allocated && i < rows->rows; i++) {
        if ((stays[i] = !rows->linear[i]))
            continue;
        mpz_t *equality = table_row(rows, i);
        int column = choose_pivot(rows, equality, fates, COLUMN_TO_ELIMINATE);
        bool survives = column < 0;
        for (int j = 0; survives && j < rows->width - 1; j++)
            if (fates[j] == COLUMN_TO_ELIMINATE)
                integers_zero(equality + j, 1);
        if (survives && (column = choose_pivot(rows, equality, fates, COLUMN_KEPT)) < 0)
            continue;
        fates[column] = COLUMN_GONE;
        for (int64_t other = 0; other < rows->rows; other++)
            if ((other > i || !rows->linear[other]) && mpz_sgn(table_row(rows, other)[column]) != 0)
                cancel_column(rows, table_row(rows, other), equality, column, scratch);
        allocated = !survives || table_append(equalities, equality, true);
    }
    if (allocated)
        table_keep(rows, stays);
    mpz_clears(scratch[0], scratch[1], scratch[2], NULL);
    free(stays);
    return allocated;
}

static boxlp_status project_inequalities(boxlp_context *ctx, table *rows, unsigned char *fates,
                                         description *out)
{
    table answer = {.width = rows->width, .rounded = rows->rounded};
    boxlp_status status = context_agree_memory(ctx, substitute_equalities(rows, fates, &answer));
    if (status == BOXLP_OK)
        status = fourier_eliminate(ctx, rows, fates, out);
    bool allocated = true;
    for (int64_t i = 0; status == BOXLP_OK && allocated && i < rows->rows; i++)
        allocated = table_append(&answer, table_row(rows, i), false);
    table_release(rows);
    *rows = answer;
    strcpy(out->result->method, "Fourier-Motzkin");
    return status == BOXLP_OK ? context_agree_memory(ctx, allocated) : status;
}

/* The generators in the kept columns alone, distributed as in the model. */
static boxlp_status select_columns(boxlp_context *ctx, const boxlp_model *model, const int *keep, int count,
                                   boxlp_model **out)
{
    int *place = NEW(int, model->columns);
    boxlp_model *projected = *out = model_create(model->a.rows, count, MATRIX_DENSE);
    bool exact = model->exact.value.count > 0;
    bool made =
        place && projected && (!exact || rationals_resize(&projected->exact.value, model->a.rows * count));
    for (int k = 0; made && k < count; k++) {
        char buffer[NAME_BUFFER_SIZE];
        const char *name = model_column_name(model, keep[k], buffer);
        place[keep[k]] = k + 1;
        made = names_append(&projected->col_names, name, (int64_t)strlen(name));
    }
    for (int64_t i = 0; made && i < model->a.rows; i++) {
        matrix_row row = matrix_get_row(&model->a, i);
        projected->row_lower[i] = model->row_lower[i];
        projected->row_upper[i] = model->row_upper[i];
        for (int k = 0; k < row.count; k++) {
            int j = place[row_column(row, k)] - 1;
            if (j >= 0)
                projected->a.value[i * count + j] = row.value[k];
            if (j >= 0 && exact)
                mpq_set(projected->exact.value.at[i * count + j],
                        model->exact.value.at[row.value - model->a.value + k]);
        }
    }
    free(place);
    TRY(context_agree_memory(ctx, made));
    projected->generators = true;
    model_number_rows(ctx, projected);
    return BOXLP_OK;
}

static boxlp_status project_generators(boxlp_context *ctx, const boxlp_model *model, const int *keep,
                                       int count, const boxlp_options *options, description *out)
{
    boxlp_model *projected = NULL;
    table rows = {0};
    first_cone cone = {0};
    boxlp_status status = select_columns(ctx, model, keep, count, &projected);
    if (status == BOXLP_OK)
        status = table_read_minimal(ctx, projected, options, false, &rows, &out->result);
    if (status == BOXLP_OK && out->result->outcome == BOXLP_OUTCOME_OK) {
        status = context_agree_memory(ctx, first_cone_create(&rows, options->tolerance, &cone));
        out->result->screening.dimension = count - cone.lines.rows;
        if (status == BOXLP_OK)
            status = description_fill(ctx, &rows, NULL, count, projected, out);
    }
    if (out->result)
        out->result->columns = model->columns;
    first_cone_release(&cone);
    table_release(&rows);
    model_destroy(&projected);
    return status;
}

boxlp_status polytope_project(boxlp_context *ctx, const boxlp_model *model, const int *keep, int keep_count,
                              const boxlp_options *options, description *out)
{
    *out = DESCRIPTION_EMPTY;
    if (!keep) {
        keep = model->projection;
        keep_count = model->projection_count;
    }
    table rows = {0};
    unsigned char *fates = NEW(unsigned char, model->columns);
    boxlp_status status = context_agree_memory(ctx, fates != NULL);
    if (status == BOXLP_OK)
        status = mark_columns(ctx, model->columns, keep, keep_count, fates);
    if (status == BOXLP_OK && model->generators) {
        free(fates);
        return description_finish(project_generators(ctx, model, keep, keep_count, options, out), out);
    }
    if (status == BOXLP_OK)
        status = table_read_minimal(ctx, model, options, false, &rows, &out->result);
    if (status == BOXLP_OK && out->result->outcome == BOXLP_OUTCOME_OK) {
        double began = context_clock();
        out->result->screening.dimension = -1;
        status = project_inequalities(ctx, &rows, fates, out);
        result_add_phase(out->result, "elimination", began, 0);
    }
    if (status == BOXLP_OK && out->result->outcome == BOXLP_OUTCOME_OK)
        status = description_fill(ctx, &rows, keep, keep_count, model, out);
    table_release(&rows);
    free(fates);
    return description_finish(status, out);
}
