#include "src/screen/tall/nnls/column_lists.h"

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

/* With more entries to visit than one for so many members, a pass over all members beats a list of them. */
enum { MEMBERS_PER_ENTRY = 8 };

bool column_lists_add(column_lists *lists, const double *coordinates, int columns)
{
    if (!lists->lists && !(lists->lists = NEW(struct column_list, columns)))
        return false;
    if (!lists->moving && !(lists->moving = NEW(int, columns + 1)))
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
    int end = lists->count + 1 + PANEL_PAD;
    if (!RESERVE(lists->products, lists->product_capacity, end) ||
        !RESERVE(lists->scales, lists->scale_capacity, end) ||
        !RESERVE(lists->scores, lists->score_capacity, end) ||
        !RESERVE(lists->touched, lists->touched_capacity, entries))
        return false;
    CLEAR(lists->products + lists->count, PANEL_PAD);
    CLEAR(lists->scales + lists->count, PANEL_PAD);
    lists->count++;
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
    free(lists->products);
    free(lists->scales);
    free(lists->scores);
    free(lists->moving);
    free(lists->touched);
}

void column_lists_set_scale(column_lists *lists, int member, double scale)
{
    lists->scales[member] = scale;
}

/* Over the first `count` of the moving columns. Returns the number of members that it lists as touched. */
static inline int add_products(column_lists *lists, const double *direction, int count, bool listing)
{
    int touched = 0;
    double *products = lists->products;
    for (int k = 0; k < count; k++) {
        const struct column_list *list = &lists->lists[lists->moving[k]];
        double weight = direction[lists->moving[k]];
        for (const column_entry *entry = list->entries, *end = entry + list->count; entry < end; entry++) {
            if (listing) {
                lists->touched[touched] = entry->member;
                touched += products[entry->member] == 0;
            }
            products[entry->member] += entry->value * weight;
        }
    }
    return touched;
}

static pricing best_of_touched(column_lists *lists, int count, double floor, double least)
{
    pricing best = {.member = -1};
    for (int k = 0; k < count; k++) {
        int member = lists->touched[k];
        double product = lists->products[member], score = (product - floor) * lists->scales[member];
        lists->products[member] = 0;
        if (product > best.top && lists->scales[member] > 0)
            best.top = product;
        if (score > least && product != 0) {
            least = score;
            best.member = member;
            best.value = product;
        }
    }
    return best;
}

static pricing best_of_all(column_lists *lists, double floor, double least)
{
    int width = panel_width(lists->count);
    pricing best = {.member = -1,
                    .top =
                        lists->kernels->score(lists->products, floor, lists->scales, width, lists->scores)};
    double score = lists->kernels->largest(lists->scores, width);
    if (score > least) {
        best.member = lists->kernels->find(lists->scores, width, score);
        best.value = score / lists->scales[best.member] + floor;
    }
    return best;
}

pricing column_lists_price(column_lists *lists, const double *direction, double negligible, double floor,
                           double least)
{
    int count = 0;
    int64_t entries = 0;
    for (int j = 0; j < lists->columns; j++) {
        lists->moving[count] = j;
        count += (fabs(direction[j]) > negligible) & (lists->lists[j].count > 0);
    }
    for (int k = 0; k < count; k++)
        entries += lists->lists[lists->moving[k]].count;
    if (MEMBERS_PER_ENTRY * entries <= lists->count)
        return best_of_touched(lists, add_products(lists, direction, count, true), floor, least);
    add_products(lists, direction, count, false);
    return best_of_all(lists, floor, least);
}
