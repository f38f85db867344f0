#include "src/basis/candidates.h"

#include <float.h>
#include <stdlib.h>

/* How a candidate travels: this, then the values, then any indices, all counted in doubles. */
typedef struct packed_header {
    double weight, norm;
    int64_t constraint;
    int count, indexed;
} packed_header;

static int64_t number_at(const weighed_rows *weighed, int64_t place)
{
    return weighed->numbers ? weighed->numbers[place]
                            : weighed->first_number + row_block_row(&weighed->rows, place);
}

int64_t candidates_place(const weighed_rows *weighed, int64_t number, int64_t guess)
{
    int64_t low = 0, high = weighed->rows.count - 1;
    if (high < 0 || number < number_at(weighed, low) || number > number_at(weighed, high))
        return -1;
    if (guess >= 0 && guess <= high && number_at(weighed, guess) == number)
        return guess;
    while (low < high) {
        int64_t middle = (low + high) / 2;
        if (number_at(weighed, middle) < number)
            low = middle + 1;
        else
            high = middle;
    }
    return number_at(weighed, low) == number ? low : -1;
}

/* Keys below n are unit rows, which rank 0 puts forward; the others are n + a place. */
static selection select_lightest(const min_weight *chooser, const weighed_rows *weighed, weighted *items,
                                 int64_t keep, double limit)
{
    int n = chooser->basis->n;
    kernel_team team = context_team(chooser->ctx);
    selection chosen = selection_start(items, keep, limit);
    if (chooser->ctx->group.rank == 0)
        selection_offer(team, &chosen, weighed->unit_weight, n, NULL, 0);
    selection_offer(team, &chosen, weighed->weight, weighed->rows.count, NULL, n);
    selection_trim(&chosen);
    weighted_sort(items, chosen.count);
    return chosen;
}

static candidate candidate_of(const weighed_rows *weighed, int n, weighted item)
{
    if (item.key < n)
        return (candidate){item.weight, basis_unit((int)item.key), -1};
    int64_t place = item.key - n;
    basis_member member = {n + number_at(weighed, place), block_row_at(&weighed->rows, place),
                           weighed->norm[place]};
    return (candidate){item.weight, member, place};
}

static int64_t packed_length(int count, bool indexed)
{
    return (int64_t)(sizeof(packed_header) / sizeof(double)) + count + (indexed ? (count + 1) / 2 : 0);
}

static double *pack(const candidate *candidates, int64_t count, int64_t *length)
{
    *length = 0;
    for (int64_t k = 0; k < count; k++)
        *length += packed_length(candidates[k].member.row.count, candidates[k].member.row.index);
    double *packed = NEW(double, *length), *at = packed;
    for (int64_t k = 0; packed && k < count; k++) {
        const basis_member *member = &candidates[k].member;
        matrix_row row = member->row;
        packed_header head = {candidates[k].weight, member->norm, member->constraint, row.count,
                              row.index != NULL};
        double *values = at + packed_length(0, false);
        memcpy(at, &head, sizeof head);
        COPY(values, row.value, row.count);
        memory_copy(values + row.count, row.index, row.index ? row.count : 0, sizeof(int));
        at += packed_length(row.count, row.index);
    }
    return packed;
}

static bool unpack(batch *all, int64_t length, const weighed_rows *weighed, int n)
{
    int64_t capacity = all->count;
    all->count = 0;
    for (int64_t at = 0; at < length;) {
        packed_header head;
        memcpy(&head, all->packed + at, sizeof head);
        const double *values = all->packed + at + packed_length(0, false);
        matrix_row row = {head.count, head.indexed ? (const int *)(values + head.count) : NULL, values};
        if (!RESERVE(all->candidates, capacity, all->count + 1))
            return false;
        all->candidates[all->count++] = (candidate){head.weight,
                                                    {head.constraint, row, head.norm},
                                                    candidates_place(weighed, head.constraint - n, -1)};
        at += packed_length(head.count, head.indexed);
    }
    return true;
}

/* Replaces this rank's candidates by those of all ranks, merged into one order. */
static bool share(const comm *group, batch *all, const weighed_rows *weighed, int n, bool ready)
{
    int64_t length = 0;
    double *packed = ready ? pack(all->candidates, all->count, &length) : NULL;
    all->packed = comm_gather_all(group, packed, packed ? length : 0, sizeof(double), &length);
    ready = packed && all->packed && unpack(all, length, weighed, n);
    free(packed);
    free(all->order);
    all->order = NEW(weighted, all->count);
    if (comm_any(group, !ready || !all->order) || !all->order)
        return false;
    for (int64_t k = 0; k < all->count; k++)
        all->order[k] = (weighted){all->candidates[k].weight, k};
    weighted_sort(all->order, all->count);
    return true;
}

bool candidates_collect(const min_weight *chooser, const weighed_rows *weighed, int64_t keep, double limit,
                        batch *all)
{
    int n = chooser->basis->n;
    *all = (batch){.order = NEW(weighted, selection_room(keep))};
    if (all->order) {
        all->count = select_lightest(chooser, weighed, all->order, keep, limit).count;
        all->more = all->count == keep;
        all->candidates = NEW(candidate, all->count);
    }
    for (int64_t k = 0; all->candidates && k < all->count; k++) {
        all->candidates[k] = candidate_of(weighed, n, all->order[k]);
        all->order[k].key = k;
    }
    const comm *group = &chooser->ctx->group;
    return group->size == 1 ? all->candidates != NULL
                            : share(group, all, weighed, n, all->candidates != NULL);
}

void candidates_release(batch *all)
{
    free(all->candidates);
    free(all->order);
    free(all->packed);
}

double candidates_nth_weight(const min_weight *chooser, const weighed_rows *weighed)
{
    int n = chooser->basis->n;
    int64_t total = 0;
    weighted *mine = NEW(weighted, selection_room(n));
    int64_t count = mine ? select_lightest(chooser, weighed, mine, n, DBL_MAX).count : 0;
    weighted *all = comm_gather_all(&chooser->ctx->group, mine, count, sizeof *mine, &total);
    double weight = NAN;
    if (all && total >= n && n > 0) {
        weighted_partition(all, total, n);
        weight = all[n - 1].weight;
    }
    free(mine);
    free(all);
    return weight;
}
