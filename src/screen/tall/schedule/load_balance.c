#include "src/screen/tall/schedule/load_balance.h"

#include "kernels/memory.h"

/* A queue should last two rounds, in case the next goes faster, and may hold twice that. */
enum { ROUNDS_QUEUED = 2, CAPACITY_IN_TARGETS = 2 };

/* Queues shrink towards the end, so that the ranks finish together. A rank's own sides cost no memory to
 * queue; it takes so many that they would fill half of the time left if all the hard sides were among them.
 */
demand demand_of(supply left, int threads, int64_t expected, int64_t waiting)
{
    if (left.ranks == 1)
        return (demand){left.total + 1, left.total + 1, left.total + 1, left.total + 1};
    int64_t fair = left.total / (2 * left.ranks), least = left.usual_size * threads;
    int64_t target = MIN(ROUNDS_QUEUED * expected, left.undivided > 0 ? left.most_received : INT64_MAX);
    target = MAX(MIN(left.undivided > 0 ? target : 2 * target, fair), least);
    int64_t capacity = MAX(MIN(CAPACITY_IN_TARGETS * target, fair), least);
    return (demand){target - waiting, (left.undivided > 0 ? target : target / 2 + 1) - waiting,
                    MIN(capacity - waiting, left.most_received + 1),
                    MAX(capacity, fair / left.ranks) - waiting};
}

static bool some_rank_needs_rows(supply left, const demand *all)
{
    for (int rank = 0; rank < left.ranks; rank++)
        if (all[rank].needed > 0 && all[rank].capacity > 0)
            return true;
    return false;
}

/* Round robin, so that the buckets are tested in about their order, and the early ones find the facets that
 * settle the later. All ranks with capacity take part, or one would only send rows, and wait, while another
 * only receives them. */
static int assign_whole(supply left, demand *all, int *owners, int given, int end)
{
    while (given < end && some_rank_needs_rows(left, all))
        for (int rank = 0; rank < left.ranks && given < end; rank++)
            if (all[rank].capacity > 0) {
                all[rank].wanted -= left.sizes[given];
                all[rank].needed -= left.sizes[given];
                all[rank].capacity -= left.sizes[given];
                all[rank].own_capacity -= left.sizes[given];
                owners[given++] = rank;
            }
    return given;
}

/* The smallest part of a bucket, taken to lie as far below the mean as the largest lies above it. */
static int64_t least_part(supply left, int bucket)
{
    return MAX(0, 2 * left.sizes[bucket] / left.ranks - left.largest_parts[bucket]);
}

static int assign_in_place(supply left, demand *all, int *owners, int given)
{
    int64_t wanted = 0, capacity = INT64_MAX, usual = 0, least = 0;
    for (int rank = 0; rank < left.ranks; rank++) {
        wanted = MAX(wanted, all[rank].wanted);
        capacity = MIN(capacity, all[rank].own_capacity);
    }
    for (; given < left.buckets && usual / left.ranks < wanted && capacity > 0;
         owners[given++] = EVERY_RANK) {
        usual += left.sizes[given];
        least += least_part(left, given);
        capacity -= left.largest_parts[given];
    }
    for (int rank = 0; rank < left.ranks; rank++) {
        all[rank].needed -= least;
        all[rank].capacity -= least;
    }
    return given;
}

int balance_load(supply left, demand *all, int *owners)
{
    int given = assign_whole(left, all, owners, 0, left.undivided);
    if (given < left.undivided)
        return given;
    return assign_whole(left, all, owners, assign_in_place(left, all, owners, given), left.buckets);
}
