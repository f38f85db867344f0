#include "src/screen/tall/schedule/migration.h"

enum { MESSAGES_AHEAD = 8 }; /* to prefetch */

/* The values follow, and then the indices of a sparse row, padded so that the next message is aligned. */
typedef struct message {
    candidate side;
    int bucket, count;
    bool sparse;
} message;

static int64_t message_bytes(int64_t count, bool sparse)
{
    return (int64_t)sizeof(message) + (count + (sparse ? (count + 1) / 2 : 0)) * (int64_t)sizeof(double);
}

task task_of_own_side(const boxlp_model *model, const candidate *side)
{
    int64_t row = side_row(model->columns, side->side);
    return (task){side, row < 0 ? (matrix_row){0} : matrix_get_row(&model->a, row - model->first_row)};
}

bool message_pack(byte_buffer *to, task moved, int bucket)
{
    matrix_row row = moved.row;
    int64_t bytes = message_bytes(row.count, row.index != NULL);
    if (!RESERVE(to->data, to->capacity, to->size + bytes))
        return false;
    message *head = (message *)(to->data + to->size);
    double *values = (double *)(head + 1);
    *head = (message){*moved.side, bucket, row.count, row.index != NULL};
    COPY(values, row.value, row.count);
    if (row.index)
        COPY((int *)(values + row.count), row.index, row.count);
    to->size += bytes;
    return true;
}

task message_open(const byte_buffer *from, int64_t *offset, int *bucket)
{
    const message *head = (const message *)(from->data + *offset);
    const double *values = (const double *)(head + 1);
    int64_t bytes = message_bytes(head->count, head->sparse);
    /* Dense rows make messages of one size. */
    __builtin_prefetch(from->data +
                       MIN(*offset + MESSAGES_AHEAD * bytes + (int64_t)sizeof(candidate), from->size));
    *offset += bytes;
    if (bucket)
        *bucket = head->bucket;
    return (task){&head->side,
                  {head->count, head->sparse ? (const int *)(values + head->count) : NULL, values}};
}
