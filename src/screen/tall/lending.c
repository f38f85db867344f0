#include "src/screen/tall/lending.h"

enum { PARCELS_AHEAD = 8 };

/* The values follow, and then the indices of a sparse row, padded so that the next parcel is aligned. */
typedef struct parcel {
    candidate side;
    int bucket, count;
    bool sparse;
} parcel;

static int64_t parcel_bytes(int64_t count, bool sparse)
{
    return (int64_t)sizeof(parcel) + (count + (sparse ? (count + 1) / 2 : 0)) * (int64_t)sizeof(double);
}

task task_of_own_side(const boxlp_model *model, const candidate *side)
{
    int64_t row = side_row(model->columns, side->side);
    return (task){side, row < 0 ? (matrix_row){0} : matrix_get_row(&model->a, row - model->first_row)};
}

bool parcel_pack(byte_buffer *to, task lent, int bucket)
{
    matrix_row row = lent.row;
    int64_t bytes = parcel_bytes(row.count, row.index != NULL);
    if (!RESERVE(to->data, to->capacity, to->size + bytes))
        return false;
    parcel *head = (parcel *)(to->data + to->size);
    double *values = (double *)(head + 1);
    *head = (parcel){*lent.side, bucket, row.count, row.index != NULL};
    COPY(values, row.value, row.count);
    if (row.index)
        COPY((int *)(values + row.count), row.index, row.count);
    to->size += bytes;
    return true;
}

task parcel_open(const byte_buffer *from, int64_t *offset, int *bucket)
{
    const parcel *head = (const parcel *)(from->data + *offset);
    const double *values = (const double *)(head + 1);
    int64_t bytes = parcel_bytes(head->count, head->sparse);
    /* Dense rows make parcels of one size. */
    __builtin_prefetch(from->data +
                       MIN(*offset + PARCELS_AHEAD * bytes + (int64_t)sizeof(candidate), from->size));
    *offset += bytes;
    if (bucket)
        *bucket = head->bucket;
    return (task){&head->side,
                  {head->count, head->sparse ? (const int *)(values + head->count) : NULL, values}};
}
