#include "src/screen/tall/column_entries.h"

#include "kernels/memory.h"

#include <stdlib.h>

bool column_entries_add(column_entries *all, int row, const double *values, int columns)
{
    if (!all->lists && !(all->lists = NEW(column_list, columns)))
        return false;
    all->columns = columns;
    for (int j = 0; j < columns; j++) {
        column_list *list = &all->lists[j];
        if (values[j] == 0)
            continue;
        if (!RESERVE(list->entries, list->capacity, list->count + 1))
            return false;
        list->entries[list->count++] = (column_entry){row, values[j]};
        all->total++;
    }
    return true;
}

void column_entries_clear(column_entries *all)
{
    all->total = 0;
    for (int j = 0; j < all->columns; j++)
        all->lists[j].count = 0;
}

void column_entries_release(column_entries *all)
{
    for (int j = 0; j < all->columns; j++)
        free(all->lists[j].entries);
    free(all->lists);
}
