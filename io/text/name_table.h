/* Names, numbered in the order of their arrival and found by hashing. Start from {0}. All local. */
#ifndef BOXLP_IO_TEXT_NAME_TABLE_H
#define BOXLP_IO_TEXT_NAME_TABLE_H

#include "src/model/model.h"

typedef struct name_table {
    name_list names;
    struct name_slot *slots;
    int64_t slot_count; /* a power of two */
} name_table;

/* The number of the name, or -1. */
int64_t name_table_find(const name_table *table, const char *text, int64_t length);
/* Of a name added twice, either may be found. False if memory is short. */
bool name_table_add(name_table *table, const char *text, int64_t length);
void name_table_release(name_table *table);

static inline const char *name_table_at(const name_table *table, int64_t i)
{
    return table->names.text + table->names.start[i];
}

#endif
