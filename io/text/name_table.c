#include "io/text/name_table.h"

#include "kernels/memory.h"
#include "kernels/random.h"

#include <stdlib.h>

/* The hash of up to eight bytes is one to one, so a short name is found without a look at its text. */
struct name_slot {
    uint64_t hash;
    int64_t entry; /* 0 if empty; else twice (the name's number + 1), plus 1 if the name is long */
};

enum { SHORT_NAME = 8 };

static uint64_t hash_name(const char *text, int64_t length)
{
    uint64_t hash = 0, piece;
    for (; length > SHORT_NAME; text += SHORT_NAME, length -= SHORT_NAME) {
        memcpy(&piece, text, sizeof piece);
        hash = random_mix(hash ^ piece);
    }
    for (piece = 0; length > 0; length--)
        piece = piece << 8 | (unsigned char)*text++;
    return random_mix(hash ^ piece);
}

int64_t name_table_find(const name_table *table, const char *text, int64_t length)
{
    if (table->slot_count == 0)
        return -1;
    uint64_t hash = hash_name(text, length), mask = (uint64_t)table->slot_count - 1;
    bool is_long = length > SHORT_NAME;
    for (uint64_t k = hash & mask; table->slots[k].entry; k = (k + 1) & mask) {
        struct name_slot slot = table->slots[k];
        if (slot.hash != hash || (slot.entry & 1) != is_long)
            continue;
        int64_t found = slot.entry / 2 - 1;
        if (!is_long)
            return found;
        const char *name = name_table_at(table, found);
        if (strncmp(name, text, (size_t)length) == 0 && !name[length])
            return found;
    }
    return -1;
}

static void place(struct name_slot *slots, int64_t count, struct name_slot slot)
{
    uint64_t mask = (uint64_t)count - 1, k = slot.hash & mask;
    while (slots[k].entry)
        k = (k + 1) & mask;
    slots[k] = slot;
}

static bool grow(name_table *table)
{
    int64_t count = MAX(64, 2 * table->slot_count);
    struct name_slot *slots = NEW(struct name_slot, count);
    if (!slots)
        return false;
    for (int64_t k = 0; k < table->slot_count; k++)
        if (table->slots[k].entry)
            place(slots, count, table->slots[k]);
    free(table->slots);
    table->slots = slots;
    table->slot_count = count;
    return true;
}

bool name_table_add(name_table *table, const char *text, int64_t length)
{
    if ((3 * table->names.count >= 2 * table->slot_count && !grow(table)) ||
        !names_append(&table->names, text, length))
        return false;
    struct name_slot slot = {hash_name(text, length), 2 * table->names.count + (length > SHORT_NAME)};
    place(table->slots, table->slot_count, slot);
    return true;
}

void name_table_release(name_table *table)
{
    names_release(&table->names);
    free(table->slots);
    *table = (name_table){0};
}
