#include "io/csv_layout.h"

#include "kernels/memory.h"

/* -1 unless exactly one cell heads the right-hand side. Beside a column a, b is a column too. */
static int limit_place(const csv_cells *header)
{
    bool has_a = false;
    for (int k = 0; k < header->count; k++)
        has_a = has_a || word_is(header->at[k], "a");
    int place = -1;
    for (int k = 0; k < header->count; k++)
        if (word_among(header->at[k], has_a ? "rhs" : "b rhs")) {
            if (place >= 0)
                return -1;
            place = k;
        }
    return place;
}

csv_layout csv_layout_of(const csv_cells *header)
{
    int limit = limit_place(header), last = header->count - 1;
    if (limit < 0 || limit == last)
        return (csv_layout){0};
    if (limit == 0)
        return last >= 2 && word_among(header->at[last], CSV_NAME_HEADERS)
                   ? (csv_layout){header->count, last, last, true}
                   : (csv_layout){0};
    csv_layout layout = {.width = header->count, .numbers = limit + 1};
    bool named = header->at[0].length == 0 || word_among(header->at[0], CSV_NAME_HEADERS);
    for (int k = last; k > limit && !named; k--)
        if (word_among(header->at[k], CSV_NAME_HEADERS))
            layout.name = k;
    return layout;
}

/* A number where the notes begin may be the right-hand side of a row with a cell too many. */
bool csv_layout_fits(csv_layout layout, const csv_cells *row)
{
    if (layout.width == 0 || row->count < MAX(layout.numbers, layout.name + 1) || row->count > layout.width)
        return false;
    return row->count == layout.numbers || layout.name == layout.numbers ||
           !csv_is_number(row->at[layout.numbers]);
}

void csv_layout_apply(csv_layout layout, csv_cells *row)
{
    if (!csv_layout_fits(layout, row))
        return;
    word first = row->at[0], name = row->at[layout.name];
    row->count = layout.numbers + (layout.name > 0);
    if (layout.limit_first)
        row->at[layout.numbers] = first;
    else if (layout.name > 0)
        memmove(row->at + 1, row->at, (size_t)layout.numbers * sizeof *row->at);
    if (layout.name > 0)
        row->at[0] = name;
}

int csv_layout_source(csv_layout layout, int place)
{
    if (layout.name == 0)
        return place;
    if (place == 0)
        return layout.name;
    return layout.limit_first ? place % layout.numbers : place - 1;
}
