/* Two sides with sketches s and t (candidate.h) are near duplicates if
 *
 *     max_k |s_k - t_k| < NEAR_GAP |s|.
 *
 * The sketches are sorted by their first coordinate, so a side is compared only with those in a narrow
 * window. The groups are the connected components of that relation, found by union-find. */
#include "src/screen/near_duplicates.h"

#include "mpi/comm.h"

#include <math.h>
#include <stdlib.h>

/* Distances between sketches, relative to their length. The first is generous, since a false match only sends
 * two sides to the sequential test; the second allows for rounding alone, since a copy is dropped at once. */
static const double NEAR_GAP = 1e-5, COPY_GAP = 1e-11;

/* Sorting by one coordinate leaves few members within a gap of each other. */
static ranked *sorted_keys(const candidate *members, int count)
{
    ranked *keys = NEW(ranked, count);
    if (!keys)
        return NULL;
    for (int i = 0; i < count; i++)
        keys[i] = (ranked){members[i].sketch[0], i};
    qsort(keys, (size_t)count, sizeof *keys, compare_ranked);
    return keys;
}

static int first_key_from(const ranked *keys, int count, double key)
{
    int low = 0, high = count;
    while (low < high) {
        int middle = low + (high - low) / 2;
        if (keys[middle].value < key)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool within(const candidate *a, const candidate *b, double gap)
{
    for (int k = 0; k < SKETCH_SIZE; k++)
        if (!(fabs(a->sketch[k] - b->sketch[k]) < gap))
            return false;
    return true;
}

static int group_of(int *parent, int member)
{
    while (parent[member] != member)
        member = parent[member] = parent[parent[member]];
    return member;
}

bool near_duplicates_group(const candidate *members, int count, duplicate_link *out)
{
    ranked *keys = sorted_keys(members, count);
    int *parent = NEW(int, count);
    bool ready = keys && parent;
    for (int i = 0; ready && i < count; i++) {
        parent[i] = i;
        out[i] = (duplicate_link){.next = i};
    }
    for (int i = 0; ready && i < count; i++) {
        if (out[i].copy) /* it has the same neighbours as the side that it copies */
            continue;
        const candidate *side = &members[i];
        double length = side->nearness, gap = NEAR_GAP * length;
        for (int k = first_key_from(keys, count, side->sketch[0] - gap);
             k < count && keys[k].value < side->sketch[0] + gap; k++) {
            int other = (int)keys[k].key;
            if (!within(side, &members[other], gap))
                continue;
            if (other > i && within(side, &members[other], COPY_GAP * length))
                out[other].copy = true;
            int ours = group_of(parent, i), theirs = group_of(parent, other);
            if (ours != theirs) {
                parent[theirs] = ours;
                int after = out[i].next; /* swapping two links joins two rings */
                out[i].next = out[other].next;
                out[other].next = after;
            }
        }
    }
    free(keys);
    free(parent);
    return ready;
}

bool near_duplicates_mark(const candidate *members, int count, const candidate *others, int64_t other_count,
                          int threads, bool *marks)
{
    ranked *keys = sorted_keys(members, count);
    if (!keys)
        return false;
#pragma omp parallel for num_threads(threads)
    for (int64_t i = 0; i < other_count; i++) {
        const candidate *side = &others[i];
        double gap = NEAR_GAP * side->nearness;
        marks[i] = false;
        for (int k = first_key_from(keys, count, side->sketch[0] - gap);
             !marks[i] && k < count && keys[k].value < side->sketch[0] + gap; k++)
            marks[i] = within(side, &members[keys[k].key], gap);
    }
    free(keys);
    return true;
}
