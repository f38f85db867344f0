#include "src/screen/tall/nnls/column_lists.h"

#include "kernels/memory.h"

#include <math.h>
#include <stdlib.h>

/* With more entries to visit than one for so many members, a pass over all members beats a list of them. */
enum { MEMBERS_PER_ENTRY = 8 };

bool column_lists_add(column_lists *lists, const double *coordinates, int columns)
{
    if (!column_entries_add(&lists->entries, lists->count, coordinates, columns) ||
        (!lists->moving && !(lists->moving = NEW(int, columns + 1))))
        return false;
    int end = lists->count + 1 + PANEL_PAD;
    if (!RESERVE(lists->products, lists->product_capacity, end) ||
        !RESERVE(lists->scales, lists->scale_capacity, end) ||
        !RESERVE(lists->scores, lists->score_capacity, end) ||
        !RESERVE(lists->touched, lists->touched_capacity, lists->entries.total + 1))
        return false;
    CLEAR(lists->products + lists->count, PANEL_PAD);
    CLEAR(lists->scales + lists->count, PANEL_PAD);
    lists->count++;
    return true;
}

void column_lists_clear(column_lists *lists)
{
    lists->count = 0;
    column_entries_clear(&lists->entries);
}

void column_lists_release(column_lists *lists)
{
    column_entries_release(&lists->entries);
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
        const column_list *list = &lists->entries.lists[lists->moving[k]];
        double weight = direction[lists->moving[k]];
        for (const column_entry *entry = list->entries, *end = entry + list->count; entry < end; entry++) {
            if (listing) {
                lists->touched[touched] = entry->row;
                touched += products[entry->row] == 0;
            }
            products[entry->row] += entry->value * weight;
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
    for (int j = 0; j < lists->entries.columns; j++) {
        lists->moving[count] = j;
        count += (fabs(direction[j]) > negligible) & (lists->entries.lists[j].count > 0);
    }
    for (int k = 0; k < count; k++)
        entries += lists->entries.lists[lists->moving[k]].count;
    lists->visited = entries;
    if (MEMBERS_PER_ENTRY * entries <= lists->count)
        return best_of_touched(lists, add_products(lists, direction, count, true), floor, least);
    add_products(lists, direction, count, false);
    return best_of_all(lists, floor, least);
}
