#include "src/screen/tall/schedule/load_balance.h"

#include "kernels/memory.h"

enum { ROUNDS_IN_STOCK = 2, ROOM_IN_STOCKS = 2 };

/* Stocks shrink towards the end, so that the ranks finish together. A rank's own sides cost nothing to hold.
 * It bears so many that they would take half of the time left if all the hard sides were among them. */
demand demand_of(supply left, int threads, int64_t expected, int64_t waiting)
{
    if (left.ranks == 1)
        return (demand){left.total + 1, left.total + 1, left.total + 1, left.total + 1};
    int64_t fair = left.total / (2 * left.ranks), least = left.usual_size * threads;
    int64_t stock = MIN(ROUNDS_IN_STOCK * expected, left.undivided > 0 ? left.most_borrowed : INT64_MAX);
    stock = MAX(MIN(left.undivided > 0 ? stock : 2 * stock, fair), least);
    int64_t room = MAX(MIN(ROOM_IN_STOCKS * stock, fair), least);
    return (demand){stock - waiting, (left.undivided > 0 ? stock : stock / 2 + 1) - waiting,
                    MIN(room - waiting, left.most_borrowed + 1), MAX(room, fair / left.ranks) - waiting};
}

static bool some_rank_would_borrow(supply left, const demand *all)
{
    for (int rank = 0; rank < left.ranks; rank++)
        if (all[rank].needed > 0 && all[rank].room > 0)
            return true;
    return false;
}

/* In turns, like cards: the buckets are then judged in about their order, and the early ones find the facets
 * that settle the later. All ranks with room take part, or one would only lend rows, and wait, while another
 * only takes them. */
static int assign_whole(supply left, demand *all, int *owners, int given, int end)
{
    while (given < end && some_rank_would_borrow(left, all))
        for (int rank = 0; rank < left.ranks && given < end; rank++)
            if (all[rank].room > 0) {
                all[rank].wanted -= left.sizes[given];
                all[rank].needed -= left.sizes[given];
                all[rank].room -= left.sizes[given];
                all[rank].room_at_home -= left.sizes[given];
                owners[given++] = rank;
            }
    return given;
}

/* The smallest part of a bucket, taken to lie as far below the mean as the largest lies above it. */
static int64_t least_part(supply left, int bucket)
{
    return MAX(0, 2 * left.sizes[bucket] / left.ranks - left.largest_parts[bucket]);
}

static int assign_at_home(supply left, demand *all, int *owners, int given)
{
    int64_t wanted = 0, room = INT64_MAX, usual = 0, least = 0;
    for (int rank = 0; rank < left.ranks; rank++) {
        wanted = MAX(wanted, all[rank].wanted);
        room = MIN(room, all[rank].room_at_home);
    }
    for (; given < left.buckets && usual / left.ranks < wanted && room > 0; owners[given++] = AT_HOME) {
        usual += left.sizes[given];
        least += least_part(left, given);
        room -= left.largest_parts[given];
    }
    for (int rank = 0; rank < left.ranks; rank++) {
        all[rank].needed -= least;
        all[rank].room -= least;
    }
    return given;
}

int balance_load(supply left, demand *all, int *owners)
{
    int given = assign_whole(left, all, owners, 0, left.undivided);
    if (given < left.undivided)
        return given;
    return assign_whole(left, all, owners, assign_at_home(left, all, owners, given), left.buckets);
}
