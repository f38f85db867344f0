/* Hoare's quickselect, on a buffer of about twice the items to keep. When it is full,
 * the smallest stay, and the largest of them becomes the limit that filters the rest of the stream. */
#include "kernels/select.h"

#include "kernels/memory.h"
#include "kernels/random.h"
#include "kernels/rows_table.h"

enum { PIECE = 1024, WEIGHTS_PER_THREAD = 1 << 16, SHORT_RUN = 12 };

static inline bool precedes(weighted a, weighted b)
{
    return (a.weight < b.weight) | ((a.weight == b.weight) & (a.key < b.key));
}

static inline void swap(weighted *a, weighted *b)
{
    weighted kept = *a;
    *a = *b;
    *b = kept;
}

/* Splits the items around a pseudo-random one, and returns where that ends up. The loop has no branch to
 * mispredict. */
static int64_t split(weighted *items, int64_t count)
{
    uint64_t choice = random_mix((uint64_t)count ^ (uint64_t)items[0].key << 20U) % (uint64_t)count;
    swap(&items[choice], &items[count - 1]);
    weighted pivot = items[count - 1];
    int64_t smaller = 0;
    for (int64_t i = 0; i < count - 1; i++) {
        bool before = precedes(items[i], pivot);
        swap(&items[i], &items[smaller]);
        smaller += before;
    }
    swap(&items[smaller], &items[count - 1]);
    return smaller;
}

void weighted_partition(weighted *items, int64_t count, int64_t keep)
{
    while (count > 1 && keep > 0) {
        int64_t place = split(items, count);
        if (place < keep) {
            items += place + 1;
            count -= place + 1;
            keep -= place + 1;
        } else
            count = place;
    }
}

void weighted_sort(weighted *items, int64_t count)
{
    while (count > SHORT_RUN) {
        int64_t place = split(items, count), after = count - place - 1;
        if (place < after) {
            weighted_sort(items, place);
            items += place + 1;
            count = after;
        } else {
            weighted_sort(items + place + 1, after);
            count = place;
        }
    }
    for (int64_t i = 1; i < count; i++)
        for (int64_t k = i; k > 0 && precedes(items[k], items[k - 1]); k--)
            swap(&items[k], &items[k - 1]);
}

void selection_trim(selection *chosen)
{
    if (chosen->count <= chosen->keep)
        return;
    weighted_partition(chosen->items, chosen->count, chosen->keep);
    chosen->count = chosen->keep;
    if (chosen->keep > 0)
        chosen->limit = chosen->items[chosen->keep - 1].weight;
}

void selection_list_keys(selection *chosen, int64_t *keys)
{
    selection_trim(chosen);
    int64_t count = chosen->count;
    for (int64_t k = 0; k < count; k++)
        chosen->items[k].weight = 0;
    weighted_sort(chosen->items, count);
    chosen->count = 0;
    for (int64_t k = 0; k < count; k++)
        if (k == 0 || chosen->items[k].key != chosen->items[k - 1].key)
            keys[chosen->count++] = chosen->items[k].key;
}

static void take(selection *chosen, const double *weights, const int *places, int found, const int64_t *keys,
                 int64_t first_key)
{
    for (int k = 0; k < found; k++) {
        if (chosen->count == selection_room(chosen->keep))
            selection_trim(chosen);
        int i = places[k];
        chosen->items[chosen->count] = (weighted){weights[i], keys ? keys[i] : first_key + i};
        chosen->count += weights[i] <= chosen->limit;
    }
}

void selection_offer(kernel_team team, selection *chosen, const double *weights, int64_t count,
                     const int64_t *keys, int64_t first_key)
{
    const row_kernels *kernels = row_kernels_for(team.isa);
    int threads = (int)MIN(team.threads, count / WEIGHTS_PER_THREAD), places[PIECE + 8];
    if (threads <= 1) {
        for (int64_t i = 0; i < count; i += PIECE) {
            int found = kernels->at_most(weights + i, (int)MIN(PIECE, count - i), chosen->limit, places);
            take(chosen, weights + i, places, found, keys ? keys + i : NULL, first_key + i);
        }
        return;
    }
    /* A thread filters by the limit it last saw, which is never too low. */
    double limit = chosen->limit;
#pragma omp parallel for num_threads(threads) private(places) firstprivate(limit)
    for (int64_t i = 0; i < count; i += PIECE) {
        int found = kernels->at_most(weights + i, (int)MIN(PIECE, count - i), limit, places);
        if (found == 0)
            continue;
#pragma omp critical(boxlp_selection)
        {
            take(chosen, weights + i, places, found, keys ? keys + i : NULL, first_key + i);
            limit = chosen->limit;
        }
    }
}
