#include "src/model/model.h"

#include "kernels/memory.h"
#include "kernels/random.h"
#include "src/model/network.h"

#include <stdlib.h>

static double *new_filled(int64_t count, double value)
{
    double *array = NEW(double, count);
    for (int64_t i = 0; array && i < count; i++)
        array[i] = value;
    return array;
}

boxlp_model *model_create(int64_t local_rows, int columns, int64_t entries)
{
    boxlp_model *model = NEW(boxlp_model, 1);
    if (!model)
        return NULL;
    model->rows = local_rows;
    model->columns = columns;
    bool made = matrix_create(&model->a, local_rows, columns, entries) &&
                (model->row_lower = new_filled(local_rows, -INFINITY)) &&
                (model->row_upper = new_filled(local_rows, INFINITY)) &&
                (model->col_lower = new_filled(columns, -INFINITY)) &&
                (model->col_upper = new_filled(columns, INFINITY)) && (model->cost = NEW(double, columns));
    if (!made)
        model_destroy(&model);
    return model;
}

boxlp_model *model_retain(const boxlp_model *model)
{
    boxlp_model *shared = (boxlp_model *)model;
    shared->retained++;
    return shared;
}

void model_destroy(boxlp_model **model)
{
    boxlp_model *old = *model;
    *model = NULL;
    if (!old || old->retained-- > 0)
        return;
    matrix_release(&old->a);
    free(old->row_lower);
    free(old->row_upper);
    free(old->col_lower);
    free(old->col_upper);
    free(old->cost);
    free(old->integer);
    free(old->projection);
    network_destroy(&old->network);
    names_release(&old->row_names);
    names_release(&old->col_names);
    rationals_release(&old->exact.value);
    rationals_release(&old->exact.row_lower);
    rationals_release(&old->exact.row_upper);
    rationals_release(&old->exact.col_lower);
    rationals_release(&old->exact.col_upper);
    rationals_release(&old->exact.cost);
    rationals_release(&old->exact.offset);
    free(old);
}

static bool copy_rationals(const rationals *from, rationals *to)
{
    if (!rationals_resize(to, from->count))
        return false;
    for (int64_t i = 0; i < from->count; i++)
        mpq_set(to->at[i], from->at[i]);
    return true;
}

bool model_copy_columns(const boxlp_model *from, boxlp_model *to)
{
    int n = from->columns;
    COPY(to->col_lower, from->col_lower, n);
    COPY(to->col_upper, from->col_upper, n);
    COPY(to->cost, from->cost, n);
    to->offset = from->offset;
    to->maximise = from->maximise;
    to->generators = from->generators;
    free(to->integer);
    free(to->projection);
    to->integer = from->integer ? NEW(unsigned char, n) : NULL;
    to->projection = from->projection ? NEW(int, from->projection_count) : NULL;
    if ((from->integer && !to->integer) || (from->projection && !to->projection))
        return false;
    to->projection_count = from->projection_count;
    COPY(to->integer, from->integer, from->integer ? n : 0);
    COPY(to->projection, from->projection, from->projection_count);
    names_release(&to->col_names);
    for (int64_t j = 0; j < from->col_names.count; j++) {
        const char *name = from->col_names.text + from->col_names.start[j];
        if (!names_append(&to->col_names, name, (int64_t)strlen(name)))
            return false;
    }
    return copy_rationals(&from->exact.col_lower, &to->exact.col_lower) &&
           copy_rationals(&from->exact.col_upper, &to->exact.col_upper) &&
           copy_rationals(&from->exact.cost, &to->exact.cost) &&
           copy_rationals(&from->exact.offset, &to->exact.offset);
}

int64_t model_first_misfit_generator(const boxlp_model *model)
{
    for (int64_t i = 0; i < model->a.rows; i++) {
        double lower = model->row_lower[i], upper = model->row_upper[i];
        if (!(upper == 1 && isinf(lower)) && !(upper == 0 && (isinf(lower) || lower == 0)))
            return i;
    }
    return -1;
}

void model_number_rows(const boxlp_context *ctx, boxlp_model *model)
{
    model->first_row = comm_offset(&ctx->group, model->a.rows);
    model->rows = comm_integer(&ctx->group, COMM_SUM, model->a.rows);
}

/* Zero for a zero of either sign, so that stored zeros do not count. */
static uint64_t hash_number(uint64_t place, double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return value == 0 ? 0 : random_mix(bits + place * 0x9e3779b97f4a7c15U);
}

/* A sum of hashes, so any order of the rows gives the same value. Stored results hold it: it cannot change.
 */
uint64_t model_checksum(const boxlp_context *ctx, const boxlp_model *model)
{
    uint64_t sum = 0, width = (uint64_t)model->columns + 2;
#pragma omp parallel for num_threads(ctx->threads) reduction(+ : sum)
    for (int64_t i = 0; i < model->a.rows; i++) {
        uint64_t place = (uint64_t)(model->first_row + i + 4) * width;
        matrix_row row = matrix_get_row(&model->a, i);
        sum += hash_number(place, model->row_lower[i]) + hash_number(place + 1, model->row_upper[i]);
        for (int k = 0; k < row.count; k++)
            sum += hash_number(place + 2 + (uint64_t)row_column(row, k), row.value[k]);
    }
    /* In halves, since signed sums must not overflow. */
    int64_t halves[2] = {(int64_t)(sum >> 32), (int64_t)(sum & UINT32_MAX)};
    comm_reduce_integers(&ctx->group, COMM_SUM, halves, 2);
    sum = ((uint64_t)halves[0] << 32) + (uint64_t)halves[1];

    for (uint64_t j = 0; j + 2 < width; j++)
        sum += hash_number(width + j, model->col_lower[j]) + hash_number(2 * width + j, model->col_upper[j]) +
               hash_number(3 * width + j, model->cost[j]);
    sum += hash_number(0, model->offset) + hash_number(1, model->maximise + 2 * model->generators);
    return random_mix(random_mix(sum + (uint64_t)model->rows) + width);
}
