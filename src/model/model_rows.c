/* Moves rows between ranks as a stream of bytes, a bounded batch at a time. */
#include "src/model/model.h"

#include "kernels/memory.h"

#include <math.h>
#include <stdlib.h>

enum { ENTRIES_PER_BATCH = 1 << 17 };

typedef struct byte_stream {
    byte_buffer bytes;
    bool failed;
} byte_stream;

/* What a row carries. Agreed over the ranks, since one without rows cannot tell. */
typedef struct cargo {
    bool sparse, named, exact;
} cargo;

typedef struct fetch {
    const boxlp_model *model;
    cargo carried;
    int64_t *first_rows; /* of each rank */
    int64_t *asked, *wanted, *sent, *received, *cursor;
    byte_stream outgoing; /* kept between batches */
    boxlp_model *out;
    int64_t filled, index_capacity, value_capacity;
} fetch;

static void put(byte_stream *stream, const void *data, int64_t count, size_t size)
{
    stream->failed = stream->failed || !bytes_append(&stream->bytes, data, count * (int64_t)size);
}

static void put_text(byte_stream *stream, const char *text)
{
    put(stream, text, (int64_t)strlen(text) + 1, 1);
}

static void put_rational(byte_stream *stream, const rationals *exact, const double *values, int64_t i)
{
    mpq_t value;
    mpq_init(value);
    if (exact->count > 0 || isfinite(values[i]))
        rationals_get(value, exact, values, i);
    int64_t most =
        (int64_t)(mpz_sizeinbase(mpq_numref(value), 16) + mpz_sizeinbase(mpq_denref(value), 16)) + 3;
    byte_buffer *to = &stream->bytes;
    if (RESERVE(to->data, to->capacity, to->size + most))
        to->size += (int64_t)strlen(mpq_get_str(to->data + to->size, 16, value)) + 1;
    else
        stream->failed = true;
    mpq_clear(value);
}

static void pack_row(const fetch *job, int64_t i, byte_stream *stream)
{
    const boxlp_model *model = job->model;
    matrix_row row = matrix_get_row(&model->a, i);
    put(stream, &row.count, 1, sizeof row.count);
    put(stream, &model->row_lower[i], 1, sizeof(double));
    put(stream, &model->row_upper[i], 1, sizeof(double));
    put(stream, row.value, row.count, sizeof(double));
    if (row.index)
        put(stream, row.index, row.count, sizeof(int));
    else if (job->carried.sparse)
        for (int k = 0; k < row.count; k++)
            put(stream, &k, 1, sizeof k);
    char buffer[NAME_BUFFER_SIZE];
    if (job->carried.named)
        put_text(stream, model_row_name(model, i, buffer));
    if (job->carried.exact) {
        put_rational(stream, &model->exact.row_lower, model->row_lower, i);
        put_rational(stream, &model->exact.row_upper, model->row_upper, i);
        for (int k = 0; k < row.count; k++)
            put_rational(stream, &model->exact.value, model->a.value, row.value - model->a.value + k);
    }
}

static void take(const char **at, void *data, int64_t count, size_t size)
{
    memory_copy(data, *at, count, size);
    *at += (size_t)count * size;
}

static bool take_rationals(const char **at, rationals *list, int count)
{
    if (!rationals_resize(list, list->count + count))
        return false;
    for (int64_t k = list->count - count; k < list->count; k++, *at += strlen(*at) + 1)
        mpq_set_str(list->at[k], *at, 16);
    return true;
}

static bool unpack_row(fetch *job, const char **at)
{
    boxlp_model *out = job->out;
    matrix *a = &out->a;
    int64_t i = job->filled++, first = a->start ? a->start[i] : i * a->columns;
    int count = 0;
    take(at, &count, 1, sizeof count);
    take(at, &out->row_lower[i], 1, sizeof(double));
    take(at, &out->row_upper[i], 1, sizeof(double));
    if (a->start) {
        a->start[i + 1] = first + count;
        if (!RESERVE(a->value, job->value_capacity, first + count) ||
            !RESERVE(a->index, job->index_capacity, first + count))
            return false;
    }
    take(at, a->value + first, count, sizeof(double));
    if (a->start)
        take(at, a->index + first, count, sizeof(int));
    if (job->carried.named) {
        int64_t length = (int64_t)strlen(*at);
        if (!names_append(&out->row_names, *at, length))
            return false;
        *at += length + 1;
    }
    return !job->carried.exact ||
           (take_rationals(at, &out->exact.row_lower, 1) && take_rationals(at, &out->exact.row_upper, 1) &&
            take_rationals(at, &out->exact.value, count));
}

/* The last rank that starts at or before the row; empty ranks before it start there too. */
int row_owner(const int64_t *first_rows, int ranks, int64_t row)
{
    int low = 0, high = ranks - 1;
    while (low < high) {
        int middle = (low + high + 1) / 2;
        if (first_rows[middle] <= row)
            low = middle;
        else
            high = middle - 1;
    }
    return low;
}

static void start_cursors(int64_t *cursor, const int64_t *counts, int ranks)
{
    cursor[0] = 0;
    for (int rank = 1; rank < ranks; rank++)
        cursor[rank] = cursor[rank - 1] + counts[rank - 1];
}

/* `sorted` is scratch for `count` rows. */
static boxlp_status fetch_batch(boxlp_context *ctx, fetch *job, const int64_t *rows, int64_t count,
                                int64_t *sorted)
{
    int ranks = ctx->group.size;
    CLEAR(job->asked, ranks);
    for (int64_t i = 0; i < count; i++)
        job->asked[row_owner(job->first_rows, ranks, rows[i])]++;
    start_cursors(job->cursor, job->asked, ranks);
    for (int64_t i = 0; i < count; i++)
        sorted[job->cursor[row_owner(job->first_rows, ranks, rows[i])]++] = rows[i];
    int64_t *requests = comm_exchange(&ctx->group, sorted, job->asked, sizeof *sorted, job->wanted);
    if (!requests)
        return context_no_memory(ctx);

    byte_stream *stream = &job->outgoing;
    stream->bytes.size = 0;
    const int64_t *request = requests;
    for (int rank = 0; rank < ranks; rank++) {
        int64_t before = stream->bytes.size;
        for (int64_t k = 0; k < job->wanted[rank]; k++)
            pack_row(job, *request++ - job->model->first_row, stream);
        job->sent[rank] = stream->bytes.size - before;
    }
    free(requests);
    boxlp_status status = context_agree_memory(ctx, !stream->failed);
    char *arrived = status == BOXLP_OK
                        ? comm_exchange(&ctx->group, stream->bytes.data, job->sent, 1, job->received)
                        : NULL;

    bool unpacked = arrived != NULL;
    start_cursors(job->cursor, job->received, ranks);
    for (int64_t i = 0; unpacked && i < count; i++) {
        int64_t *cursor = &job->cursor[row_owner(job->first_rows, ranks, rows[i])];
        const char *at = arrived + *cursor;
        unpacked = unpack_row(job, &at);
        *cursor = at - arrived;
    }
    free(arrived);
    return status != BOXLP_OK ? status : context_agree_memory(ctx, unpacked);
}

static cargo agree_on_cargo(const comm *group, const boxlp_model *model)
{
    const exact_numbers *exact = &model->exact;
    int64_t flags[3] = {model->a.start != NULL, model->row_names.count > 0,
                        exact->value.count + exact->row_lower.count + exact->row_upper.count > 0};
    comm_reduce_integers(group, COMM_MAX, flags, 3);
    return (cargo){flags[0] != 0, flags[1] != 0, flags[2] != 0};
}

boxlp_status model_fetch_rows(boxlp_context *ctx, const boxlp_model *model, const int64_t *global_rows,
                              int64_t count, boxlp_model **out)
{
    const comm *group = &ctx->group;
    int64_t entries = comm_integer(group, COMM_SUM, matrix_entries(&model->a));
    int64_t batch = MAX(1, ENTRIES_PER_BATCH / (entries / MAX(model->rows, 1) + 4));
    int64_t most = comm_integer(group, COMM_MAX, count), ranks = 0;
    arena pool = {0};
    fetch job = {.model = model, .carried = agree_on_cargo(group, model)};
    job.first_rows = comm_gather_all(group, &model->first_row, 1, sizeof(int64_t), &ranks);
    job.asked = ARENA_NEW(&pool, int64_t, ranks);
    job.wanted = ARENA_NEW(&pool, int64_t, ranks);
    job.sent = ARENA_NEW(&pool, int64_t, ranks);
    job.received = ARENA_NEW(&pool, int64_t, ranks);
    job.cursor = ARENA_NEW(&pool, int64_t, ranks);
    int64_t *sorted = ARENA_NEW(&pool, int64_t, MIN(batch, count));
    job.out = model_create(count, model->columns, job.carried.sparse ? 0 : MATRIX_DENSE);
    boxlp_status status = context_agree_memory(ctx, job.first_rows && !pool.failed && job.out &&
                                                        model_copy_columns(model, job.out));
    for (int64_t done = 0; status == BOXLP_OK && done < most; done += batch) {
        int64_t now = MAX(0, MIN(batch, count - done));
        status = fetch_batch(ctx, &job, now > 0 ? global_rows + done : NULL, now, sorted);
    }
    free(job.outgoing.bytes.data);
    free(job.first_rows);
    arena_release(&pool);
    if (status != BOXLP_OK)
        model_destroy(&job.out);
    *out = job.out;
    return status;
}

boxlp_status model_gather(boxlp_context *ctx, const boxlp_model *model, boxlp_model **out)
{
    *out = NULL;
    int64_t *rows = NEW(int64_t, model->rows);
    for (int64_t i = 0; rows && i < model->rows; i++)
        rows[i] = i;
    boxlp_status status = context_agree_memory(ctx, rows != NULL);
    if (status == BOXLP_OK)
        status = model_fetch_rows(ctx, model, rows, model->rows, out);
    free(rows);
    return status;
}
