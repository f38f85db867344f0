#include "src/screen/tall/allotment.h"

#include "kernels/memory.h"

enum { ROUNDS_IN_STOCK = 2, LEAST_BUCKETS_PER_THREAD = 2, ROOM_IN_STOCKS = 2 };

/* Stocks shrink towards the end, so that the ranks finish together. A rank's own sides cost nothing to hold,
 * so of those it takes twice as many. */
appetite appetite_of(supply left, int threads, int64_t expected, int64_t waiting)
{
    int64_t all = left.buckets * left.bucket_size, fair = all / (2 * left.ranks);
    if (left.ranks == 1)
        return (appetite){all, all};
    int64_t least = LEAST_BUCKETS_PER_THREAD * left.bucket_size * threads, stock = ROUNDS_IN_STOCK * expected;
    stock = MAX(MIN(left.undivided > 0 ? MIN(stock, left.most_borrowed) : 2 * stock, fair), least);
    return (appetite){MAX(stock - waiting, 0), MAX(MIN(ROOM_IN_STOCKS * stock, fair + least) - waiting, 0)};
}

/* Whole buckets go in turns, like cards: they are then judged in about their order, and the early ones find
 * the facets that settle the later. All ranks with room take part, or one would only lend rows, and wait,
 * while another only takes them. */
int allot(supply left, const appetite *all, int *owners)
{
    int64_t wanted = 0, room = left.undivided > 0 ? 0 : INT64_MAX;
    for (int rank = 0; rank < left.ranks; rank++) {
        wanted = MAX(wanted, all[rank].wanted);
        room = MIN(room, all[rank].room);
    }
    int given = 0;
    while (given < left.buckets && given * left.bucket_size / left.ranks < MIN(wanted, room))
        owners[given++] = AT_HOME;
    int64_t served = given * left.bucket_size / left.ranks;
    if (left.ranks > 1)
        wanted = MIN(wanted, served + left.most_borrowed + 1);
    for (; given < left.buckets && served < wanted; served += left.bucket_size)
        for (int rank = 0; rank < left.ranks && given < left.buckets; rank++)
            if (served < all[rank].room)
                owners[given++] = rank;
    return given;
}
