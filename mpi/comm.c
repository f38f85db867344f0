#include "mpi/comm_handle.h"

#include <stdlib.h>

enum { MOST_BYTES_PER_MESSAGE = 1 << 30 };

struct comm_link {
    MPI_Comm handle;
    MPI_Datatype ranked_type;
    MPI_Op least;
    MPI_Request meeting;
    comm_traffic traffic;
    int64_t *counts; /* scratch, one item per rank */
    int *sizes, *places;
};

int compare_ranked(const void *a, const void *b)
{
    const ranked *first = a, *second = b;
    if (first->value != second->value)
        return first->value < second->value ? -1 : 1;
    return (first->key > second->key) - (first->key < second->key);
}

static void keep_least(void *incoming, void *kept, int *count, MPI_Datatype *type)
{
    (void)type;
    const ranked *theirs = incoming;
    ranked *ours = kept;
    for (int i = 0; i < *count; i++)
        if (theirs[i].value < ours[i].value ||
            (theirs[i].value == ours[i].value && theirs[i].key < ours[i].key))
            ours[i] = theirs[i];
}

static void free_link(struct comm_link *link)
{
    if (link) {
        free(link->counts);
        free(link->sizes);
        free(link->places);
    }
    free(link);
}

bool comm_open(int fortran_handle, comm *out)
{
    MPI_Comm original = MPI_Comm_f2c(fortran_handle);
    comm group = {.link = NEW(struct comm_link, 1)};
    MPI_Comm_rank(original, &group.rank);
    MPI_Comm_size(original, &group.size);
    struct comm_link *link = group.link;
    if (link) {
        link->counts = NEW(int64_t, group.size);
        link->sizes = NEW(int, group.size);
        link->places = NEW(int, group.size);
    }
    int ready = link && link->counts && link->sizes && link->places;
    MPI_Allreduce(MPI_IN_PLACE, &ready, 1, MPI_INT, MPI_MIN, original);
    if (!ready || !link) {
        free_link(link);
        return false;
    }
    MPI_Comm_dup(original, &link->handle);
    MPI_Type_contiguous(sizeof(ranked), MPI_BYTE, &link->ranked_type);
    MPI_Type_commit(&link->ranked_type);
    MPI_Op_create(keep_least, 1, &link->least);
    *out = group;
    return true;
}

void comm_close(comm *group)
{
    int finalized = 1;
    if (group->link)
        MPI_Finalized(&finalized);
    if (!finalized) {
        MPI_Op_free(&group->link->least);
        MPI_Type_free(&group->link->ranked_type);
        MPI_Comm_free(&group->link->handle);
    }
    free_link(group->link);
    *group = COMM_SERIAL;
}

MPI_Comm comm_handle(const comm *group)
{
    return group->link->handle;
}

comm_traffic comm_traffic_so_far(const comm *group)
{
    return group->link ? group->link->traffic : (comm_traffic){0};
}

static void count_call(const comm *group, double began, int64_t bytes)
{
    comm_traffic *traffic = &group->link->traffic;
    traffic->calls++;
    traffic->bytes += bytes;
    traffic->seconds += MPI_Wtime() - began;
}

static void reduce_in_pieces(const comm *group, void *values, int64_t count, size_t size, MPI_Datatype type,
                             MPI_Op operation)
{
    int64_t piece = MOST_BYTES_PER_MESSAGE / (int64_t)size;
    double began = MPI_Wtime();
    for (int64_t done = 0; done < count; done += piece)
        MPI_Allreduce(MPI_IN_PLACE, (char *)values + (size_t)done * size, (int)MIN(piece, count - done), type,
                      operation, group->link->handle);
    count_call(group, began, count * (int64_t)size);
}

static MPI_Op mpi_operation(comm_operation operation)
{
    return operation == COMM_SUM ? MPI_SUM : operation == COMM_MIN ? MPI_MIN : MPI_MAX;
}

void comm_reduce(const comm *group, comm_operation operation, double *values, int64_t count)
{
    if (group->size > 1)
        reduce_in_pieces(group, values, count, sizeof *values, MPI_DOUBLE, mpi_operation(operation));
}

void comm_reduce_integers(const comm *group, comm_operation operation, int64_t *values, int64_t count)
{
    if (group->size > 1)
        reduce_in_pieces(group, values, count, sizeof *values, MPI_INT64_T, mpi_operation(operation));
}

void comm_least(const comm *group, ranked *items, int64_t count)
{
    if (group->size > 1)
        reduce_in_pieces(group, items, count, sizeof *items, group->link->ranked_type, group->link->least);
}

double comm_scalar(const comm *group, comm_operation operation, double value)
{
    comm_reduce(group, operation, &value, 1);
    return value;
}

int64_t comm_integer(const comm *group, comm_operation operation, int64_t value)
{
    comm_reduce_integers(group, operation, &value, 1);
    return value;
}

bool comm_any(const comm *group, bool flag)
{
    return comm_integer(group, COMM_MAX, flag) != 0;
}

void comm_arrive(const comm *group)
{
    if (group->size == 1)
        return;
    double began = MPI_Wtime();
    MPI_Ibarrier(group->link->handle, &group->link->meeting);
    count_call(group, began, 0);
}

bool comm_all_arrived(const comm *group, bool wait)
{
    if (group->size == 1)
        return true;
    double began = MPI_Wtime();
    int complete = 0;
    do
        MPI_Test(&group->link->meeting, &complete, MPI_STATUS_IGNORE);
    while (wait && !complete);
    group->link->traffic.seconds += MPI_Wtime() - began;
    return complete != 0;
}

int64_t comm_offset(const comm *group, int64_t value)
{
    if (group->size == 1)
        return 0;
    double began = MPI_Wtime();
    int64_t through = 0;
    MPI_Scan(&value, &through, 1, MPI_INT64_T, MPI_SUM, group->link->handle);
    count_call(group, began, sizeof value);
    return through - value;
}

void comm_broadcast(const comm *group, int root, void *data, int64_t count, size_t size)
{
    if (group->size == 1)
        return;
    double began = MPI_Wtime();
    int64_t bytes = count * (int64_t)size;
    for (int64_t done = 0; done < bytes; done += MOST_BYTES_PER_MESSAGE)
        MPI_Bcast((char *)data + done, (int)MIN(MOST_BYTES_PER_MESSAGE, bytes - done), MPI_BYTE, root,
                  group->link->handle);
    count_call(group, began, bytes);
}

static void *new_everywhere(const comm *group, int64_t count, size_t size)
{
    void *array = memory_new(count, size);
    if (!comm_any(group, !array))
        return array;
    free(array);
    return NULL;
}

static void *copy_of(const void *items, int64_t count, size_t size)
{
    void *array = memory_new(count, size);
    if (array)
        memory_copy(array, items, count, size);
    return array;
}

void *comm_gather_all(const comm *group, const void *items, int64_t count, size_t size, int64_t *total)
{
    *total = count;
    if (group->size == 1)
        return copy_of(items, count, size);
    struct comm_link *link = group->link;
    double began = MPI_Wtime();
    MPI_Allgather(&count, 1, MPI_INT64_T, link->counts, 1, MPI_INT64_T, link->handle);
    count_call(group, began, sizeof count);
    *total = 0;
    for (int rank = 0; rank < group->size; rank++)
        *total += link->counts[rank];
    char *all = new_everywhere(group, *total, size);
    if (!all)
        return NULL;

    bool one_message = (size_t)*total * size <= MOST_BYTES_PER_MESSAGE;
    size_t place = 0;
    for (int rank = 0; rank < group->size; place += (size_t)link->counts[rank++] * size) {
        if (rank == group->rank)
            memory_copy(all + place, items, count, size);
        if (one_message) {
            link->sizes[rank] = (int)((size_t)link->counts[rank] * size);
            link->places[rank] = (int)place;
        } else
            comm_broadcast(group, rank, all + place, link->counts[rank], size);
    }
    if (one_message) {
        began = MPI_Wtime();
        MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_BYTE, all, link->sizes, link->places, MPI_BYTE, link->handle);
        count_call(group, began, count * (int64_t)size);
    }
    return all;
}

static int64_t sum_of(const int64_t *counts, int length)
{
    int64_t sum = 0;
    for (int i = 0; i < length; i++)
        sum += counts[i];
    return sum;
}

/* An empty direction sends no message, so a sparse pattern costs only its own messages. */
static void swap_bytes(MPI_Comm handle, const char *out, int64_t out_bytes, int to, char *in,
                       int64_t in_bytes, int from)
{
    for (int64_t done = 0; done < MAX(out_bytes, in_bytes); done += MOST_BYTES_PER_MESSAGE) {
        int sending = (int)MAX(0, MIN(MOST_BYTES_PER_MESSAGE, out_bytes - done));
        int receiving = (int)MAX(0, MIN(MOST_BYTES_PER_MESSAGE, in_bytes - done));
        MPI_Sendrecv(sending ? out + done : NULL, sending, MPI_BYTE, sending ? to : MPI_PROC_NULL, 0,
                     receiving ? in + done : NULL, receiving, MPI_BYTE, receiving ? from : MPI_PROC_NULL, 0,
                     handle, MPI_STATUS_IGNORE);
    }
}

/* Returns the number of items that will arrive. */
static int64_t exchange_counts(const comm *group, const int64_t *send_counts, int64_t *receive_counts)
{
    if (group->size == 1)
        return receive_counts[0] = send_counts[0];
    double began = MPI_Wtime();
    MPI_Alltoall(send_counts, 1, MPI_INT64_T, receive_counts, 1, MPI_INT64_T, group->link->handle);
    count_call(group, began, group->size * (int64_t)sizeof *send_counts);
    return sum_of(receive_counts, group->size);
}

static void exchange_items(const comm *group, const void *items, const int64_t *send_counts, size_t size,
                           char *arrived, const int64_t *receive_counts)
{
    if (group->size == 1) {
        memory_copy(arrived, items, send_counts[0], size);
        return;
    }
    MPI_Comm handle = group->link->handle;
    double began = MPI_Wtime();
    int64_t width = (int64_t)size;
    int64_t out_start = sum_of(send_counts, group->rank), in_end = sum_of(receive_counts, group->rank + 1);
    for (int step = 0; step < group->size; step++) {
        int to = (group->rank + step) % group->size, from = (group->rank + group->size - step) % group->size;
        const char *out = send_counts[to] ? (const char *)items + out_start * width : NULL;
        in_end -= receive_counts[from];
        swap_bytes(handle, out, send_counts[to] * width, to, arrived + in_end * width,
                   receive_counts[from] * width, from);
        out_start = to == group->size - 1 ? 0 : out_start + send_counts[to];
        if (from == 0)
            in_end = sum_of(receive_counts, group->size);
    }
    count_call(group, began, (sum_of(send_counts, group->size) - send_counts[group->rank]) * width);
}

void *comm_exchange(const comm *group, const void *items, const int64_t *send_counts, size_t size,
                    int64_t *receive_counts)
{
    char *arrived = new_everywhere(group, exchange_counts(group, send_counts, receive_counts), size);
    if (arrived)
        exchange_items(group, items, send_counts, size, arrived, receive_counts);
    return arrived;
}

bool comm_exchange_bytes(const comm *group, const char *bytes, const int64_t *send_counts, byte_buffer *into,
                         int64_t *receive_counts)
{
    int64_t total = exchange_counts(group, send_counts, receive_counts);
    if (comm_any(group, !RESERVE(into->data, into->capacity, MAX(total, 1))))
        return false;
    into->size = total;
    exchange_items(group, bytes, send_counts, 1, into->data, receive_counts);
    return true;
}

int64_t comm_share_start(const comm *group, int64_t total, int rank)
{
    return total / group->size * rank + MIN(rank, total % group->size);
}
