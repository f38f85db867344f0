/* The parts of comm.h that are the same with and without MPI. */
#include "mpi/comm.h"

int compare_ranked(const void *a, const void *b)
{
    const ranked *first = a, *second = b;
    if (first->value != second->value)
        return first->value < second->value ? -1 : 1;
    return (first->key > second->key) - (first->key < second->key);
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

int64_t comm_share_start(const comm *group, int64_t total, int rank)
{
    return total / group->size * rank + MIN(rank, total % group->size);
}
