/* Sparse rows stored by column, so that a product with a sparse vector touches only the rows that overlap it.
 */
#ifndef BOXLP_SCREEN_TALL_COLUMN_ENTRIES_H
#define BOXLP_SCREEN_TALL_COLUMN_ENTRIES_H

#include <stdbool.h>
#include <stdint.h>

/* In operations (side_set.h): adding one entry to its row's product. */
enum { ENTRY_COST = 5 };

typedef struct column_entry {
    int row;
    double value;
} column_entry;

typedef struct column_list {
    column_entry *entries;
    int64_t count, capacity;
} column_list;

/* Start from {0}. */
typedef struct column_entries {
    int columns;
    int64_t total;
    column_list *lists; /* NULL until the first row */
} column_entries;

/* Appends the non-zeros of a dense row. False if memory is short. */
bool column_entries_add(column_entries *all, int row, const double *values, int columns);
void column_entries_clear(column_entries *all);
void column_entries_release(column_entries *all);

#endif
