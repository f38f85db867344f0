#include "src/certify/check/fetched_rows.h"

#include "kernels/memory.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

void fetched_open(fetched_rows *part, const boxlp_context *ctx, const boxlp_model *model)
{
    *part = (fetched_rows){.model = model, .alone = ctx->group.size == 1};
    part->slot = NEW(int, part->alone ? 0 : model->rows);
    part->identity = NEW(int, model->columns);
    part->failed = !part->slot || !part->identity;
    for (int j = 0; !part->failed && j < model->columns; j++)
        part->identity[j] = j;
}

void fetched_release(fetched_rows *part)
{
    model_destroy(&part->fetched);
    free(part->slot);
    free(part->wanted);
    free(part->identity);
    free(part->norm);
    *part = (fetched_rows){0};
}

void fetched_want(fetched_rows *part, int64_t side)
{
    int64_t row = side_row(part->model->columns, side);
    if (part->alone || part->failed || row < 0 || part->slot[row])
        return;
    if (!RESERVE(part->wanted, part->capacity, part->count + 1)) {
        part->failed = true;
        return;
    }
    part->wanted[part->count++] = row;
    part->slot[row] = (int)part->count;
}

boxlp_status fetched_fetch(boxlp_context *ctx, fetched_rows *part)
{
    TRY(context_agree_memory(ctx, !part->failed));
    if (part->alone && part->norm)
        return BOXLP_OK;
    model_destroy(&part->fetched);
    if (!part->alone)
        TRY(model_fetch_rows(ctx, part->model, part->wanted, part->count, &part->fetched));
    const matrix *a = part->alone ? &part->model->a : &part->fetched->a;
    free(part->norm);
    part->norm = NEW(double, a->rows);
    TRY(context_agree_memory(ctx, part->norm != NULL));
#pragma omp parallel for num_threads(ctx->threads) if (a->rows > 1000)
    for (int64_t i = 0; i < a->rows; i++)
        part->norm[i] = row_norm(matrix_get_row(a, i));
    return BOXLP_OK;
}

void fetched_forget(fetched_rows *part)
{
    while (part->count > 0)
        part->slot[part->wanted[--part->count]] = 0;
}

const boxlp_model *fetched_locate(const fetched_rows *part, int64_t side, int64_t *row)
{
    *row = side_row(part->model->columns, side);
    if (part->alone)
        return part->model;
    *row = part->slot[*row] - 1;
    return part->fetched;
}

inequality fetched_side(const fetched_rows *part, int64_t side)
{
    static const double one = 1;
    const boxlp_model *model = part->model;
    int64_t k = side / 2;
    if (k < model->columns)
        return (inequality){{1, part->identity + k, &one},
                            side_sign(side),
                            side_is_upper(side) ? model->col_upper[k] : -model->col_lower[k],
                            1};
    model = fetched_locate(part, side, &k);
    return (inequality){matrix_get_row(&model->a, k), side_sign(side),
                        side_is_upper(side) ? model->row_upper[k] : -model->row_lower[k], part->norm[k]};
}

const char *fetched_name(const fetched_rows *part, int64_t side, char buffer[NAME_BUFFER_SIZE])
{
    int columns = part->model->columns;
    if (side / 2 < columns)
        return model_column_name(part->model, (int)(side / 2), buffer);
    int64_t row = 0;
    const boxlp_model *holder = fetched_locate(part, side, &row);
    if (holder->row_names.count > 0)
        return model_row_name(holder, row, buffer);
    snprintf(buffer, NAME_BUFFER_SIZE, "R%" PRId64, side_row(columns, side) + 1);
    return buffer;
}

excess inequality_excess(inequality side, const double *x)
{
    long double sum = 0;
    double terms = fabs(side.limit);
    for (int k = 0; k < side.row.count; k++) {
        double coordinate = x[row_column(side.row, k)];
        sum += (long double)side.row.value[k] * coordinate;
        terms += fabs(side.row.value[k] * coordinate);
    }
    if (!isfinite(terms))
        return (excess){NAN, 0};
    return (excess){(double)(side.sign * sum - side.limit), 32 * DBL_EPSILON * terms};
}
