/* What callers read from a model. */
#include "kernels/memory.h"
#include "src/model/capacity.h"
#include "src/model/network.h"

#include <math.h>

enum { MEASURES = BOXLP_MEASURE_LARGEST_COST + 1 };

int64_t boxlp_model_rows(const boxlp_model *model)
{
    return model->rows;
}

int boxlp_model_columns(const boxlp_model *model)
{
    return model->columns;
}

int64_t boxlp_model_first_row(const boxlp_model *model)
{
    return model->first_row;
}

int64_t boxlp_model_local_rows(const boxlp_model *model)
{
    return model->a.rows;
}

const double *boxlp_model_values(const boxlp_model *model, boxlp_model_array which)
{
    const double *arrays[] = {model->row_lower, model->row_upper, model->col_lower, model->col_upper,
                              model->cost};
    return (unsigned)which <= BOXLP_COST ? arrays[which] : NULL;
}

int boxlp_model_row(const boxlp_model *model, int64_t local_row, const int **index, const double **values)
{
    matrix_row row = local_row >= 0 && local_row < model->a.rows ? matrix_get_row(&model->a, local_row)
                                                                 : (matrix_row){.count = -1};
    *index = row.index;
    *values = row.value;
    return row.count;
}

static const char *stored_name(const name_list *names, int64_t k)
{
    return k >= 0 && k < names->count ? names->text + names->start[k] : NULL;
}

const char *boxlp_model_row_name(const boxlp_model *model, int64_t local_row)
{
    int64_t row = model->first_row + local_row;
    if (model->network && local_row >= model->row_names.count && local_row < model->a.rows &&
        network_row_is_pair(model->network, row))
        return network_lasting_row_name(model->network, row);
    return stored_name(&model->row_names, local_row);
}

const char *boxlp_model_column_name(const boxlp_model *model, int column)
{
    return stored_name(&model->col_names, column);
}

typedef struct spread {
    double smallest, largest, finite, nonzero;
} spread;

static const spread NO_NUMBERS = {.smallest = INFINITY};

static spread widen(spread found, const double *values, int64_t count)
{
    for (int64_t k = 0; k < count; k++) {
        double size = fabs(values[k]);
        found.finite += size < INFINITY;
        if (size > 0 && size < INFINITY) {
            found.nonzero++;
            found.smallest = MIN(found.smallest, size);
            found.largest = MAX(found.largest, size);
        }
    }
    return found;
}

static void store_range(const comm *group, spread found, double *range)
{
    range[0] = comm_scalar(group, COMM_MIN, found.smallest);
    range[1] = comm_scalar(group, COMM_MAX, found.largest);
    if (range[1] == 0)
        range[0] = range[1] = NAN;
}

void boxlp_model_measure(const boxlp_context *ctx, const boxlp_model *model, double *measures, int count)
{
    const comm *group = &ctx->group;
    int64_t m = model->a.rows, n = model->columns, stored = matrix_entries(&model->a);
    spread entries = widen(NO_NUMBERS, model->a.value, stored);
    spread rows = widen(widen(NO_NUMBERS, model->row_lower, m), model->row_upper, m);
    spread columns = widen(widen(NO_NUMBERS, model->col_lower, n), model->col_upper, n);
    double all[MEASURES] = {[BOXLP_MEASURE_NONZEROS] = entries.nonzero, [BOXLP_MEASURE_SIDES] = rows.finite};
    for (int64_t i = 0; i < m; i++)
        all[BOXLP_MEASURE_EQUALITY_ROWS] += model->row_lower[i] == model->row_upper[i];
    double bytes = capacity_model_bytes(m, model->columns, model->a.start ? stored : MATRIX_DENSE);
    all[BOXLP_MEASURE_MEMORY_MB] =
        (bytes + (double)(model->row_names.bytes + model->col_names.bytes)) / 0x1p20;
    comm_reduce(group, COMM_SUM, all, MEASURES);
    all[BOXLP_MEASURE_SIDES] += columns.finite;
    for (int64_t j = 0; model->integer && j < n; j++)
        all[BOXLP_MEASURE_INTEGER_COLUMNS] += model->integer[j] != 0;
    all[BOXLP_MEASURE_SPARSE] = model->a.start != NULL;
    all[BOXLP_MEASURE_GENERATORS] = model->generators;
    all[BOXLP_MEASURE_MAXIMISE] = model->maximise;
    all[BOXLP_MEASURE_OFFSET] = model->offset;
    store_range(group, entries, all + BOXLP_MEASURE_SMALLEST_ENTRY);
    store_range(group, rows, all + BOXLP_MEASURE_SMALLEST_ROW_LIMIT);
    store_range(group, columns, all + BOXLP_MEASURE_SMALLEST_COLUMN_LIMIT);
    store_range(group, widen(NO_NUMBERS, model->cost, n), all + BOXLP_MEASURE_SMALLEST_COST);
    for (int k = 0; k < count; k++)
        measures[k] = k < MEASURES ? all[k] : NAN;
}
