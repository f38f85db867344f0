#include "io/csv/csv_layout.h"

#include "kernels/memory.h"

#define NAME_HEADERS                                                                                         \
    "name names row rows row_name rowname constraint constraints constraint_name label id index no no. nr "  \
    "nr. #"
/* Any other column might change what a row means, as one of senses or lower limits does. */
#define NOTE_HEADERS "note notes comment comments remark remarks description source memo"

bool csv_heads_names(word cell)
{
    return cell.length == 0 || word_among(cell, NAME_HEADERS) || word_is(cell, "unnamed: 0");
}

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
        return last >= 2 && csv_heads_names(header->at[last]) ? (csv_layout){header->count, last, last, true}
                                                              : (csv_layout){0};
    csv_layout layout = {.width = header->count, .numbers = limit + 1};
    for (int k = limit + 1; k <= last; k++) {
        if (word_among(header->at[k], NOTE_HEADERS))
            continue;
        if (layout.name > 0 || csv_heads_names(header->at[0]) || !word_among(header->at[k], NAME_HEADERS))
            return (csv_layout){0};
        layout.name = k;
    }
    return layout;
}

/* A number where the notes begin may be the right-hand side of a row with a cell too many. */
static bool fits(csv_layout layout, const csv_cells *row)
{
    if (layout.width == 0 || row->count < MAX(layout.numbers, layout.name + 1) || row->count > layout.width)
        return false;
    return row->count == layout.numbers || layout.name == layout.numbers ||
           !csv_is_number(row->at[layout.numbers]);
}

bool csv_layout_apply(csv_layout layout, csv_cells *row)
{
    if (!fits(layout, row))
        return false;
    word first = row->at[0], name = row->at[layout.name];
    row->count = layout.numbers + (layout.name > 0);
    if (layout.limit_first)
        row->at[layout.numbers] = first;
    else if (layout.name > 0)
        memmove(row->at + 1, row->at, (size_t)layout.numbers * sizeof *row->at);
    if (layout.name > 0)
        row->at[0] = name;
    return true;
}

int csv_layout_source(csv_layout layout, int place)
{
    if (layout.name == 0)
        return place;
    if (place == 0)
        return layout.name;
    return layout.limit_first ? place % layout.numbers : place - 1;
}
