#include "src/screen/tall/column_lists.h"

#include "kernels/memory.h"

#include <math.h>
#include <stdlib.h>

typedef struct column_entry {
    int member;
    double value;
} column_entry;

struct column_list {
    column_entry *entries;
    int64_t count, capacity;
};

struct atom_sum {
    double product, scale;
};

bool column_lists_add(column_lists *lists, const double *coordinates, int columns)
{
    if (!lists->lists && !(lists->lists = NEW(struct column_list, columns)))
        return false;
    lists->columns = columns;
    int64_t entries = 1;
    for (int j = 0; j < columns; j++) {
        struct column_list *list = &lists->lists[j];
        if (coordinates[j] != 0 && !RESERVE(list->entries, list->capacity, list->count + 1))
            return false;
        if (coordinates[j] != 0)
            list->entries[list->count++] = (column_entry){lists->count, coordinates[j]};
        entries += list->count;
    }
    if (!RESERVE(lists->sums, lists->sum_capacity, lists->count + 1) ||
        !RESERVE(lists->touched, lists->touched_capacity, entries))
        return false;
    lists->sums[lists->count++] = (struct atom_sum){0};
    return true;
}

void column_lists_clear(column_lists *lists)
{
    lists->count = 0;
    for (int j = 0; j < lists->columns; j++)
        lists->lists[j].count = 0;
}

void column_lists_release(column_lists *lists)
{
    for (int j = 0; j < lists->columns; j++)
        free(lists->lists[j].entries);
    free(lists->lists);
    free(lists->sums);
    free(lists->touched);
}

void column_lists_set_scale(column_lists *lists, int member, double scale)
{
    lists->sums[member].scale = scale;
}

pricing column_lists_price(column_lists *lists, const double *direction, double negligible, double floor,
                           double least)
{
    int count = 0;
    for (int j = 0; j < lists->columns; j++) {
        if (fabs(direction[j]) <= negligible)
            continue;
        const struct column_list *list = &lists->lists[j];
        for (const column_entry *entry = list->entries; entry < list->entries + list->count; entry++) {
            double *product = &lists->sums[entry->member].product;
            lists->touched[count] = entry->member;
            count += *product == 0;
            *product += entry->value * direction[j];
        }
    }
    pricing best = {.member = -1};
    for (int k = 0; k < count; k++) {
        struct atom_sum *sum = &lists->sums[lists->touched[k]];
        double product = sum->product, score = (product - floor) * sum->scale;
        sum->product = 0;
        if (product > best.top && sum->scale > 0)
            best.top = product;
        if (score > least && product != 0) {
            least = score;
            best.member = lists->touched[k];
            best.value = product;
        }
    }
    return best;
}
