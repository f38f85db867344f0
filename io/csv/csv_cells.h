/* The cells of a line of CSV, and numbers as spreadsheets write them. */
#ifndef BOXLP_IO_CSV_CSV_CELLS_H
#define BOXLP_IO_CSV_CSV_CELLS_H

#include "io/text/text_reader.h"

/* Start from {0}. Cells are unquoted and trimmed; empty ones at the end do not count. */
typedef struct csv_cells {
    word *at;
    int count;
    int total; /* with those empty ones */
    bool first_quoted;
    char *text;
    int64_t capacity, text_capacity;
} csv_cells;

/* A delimiter of ' ' stands for any run of blanks. False if memory is short. */
bool csv_split(const char *line, char delimiter, csv_cells *out);
bool csv_prepend_empty(csv_cells *cells);
void csv_cells_release(csv_cells *cells);

/* Empty beyond the last. */
static inline word csv_cell(const csv_cells *cells, int k)
{
    return k < cells->count ? cells->at[k] : (word){"", 0};
}

/* The decimal mark that a cell implies. */
typedef struct csv_marks {
    char decimal;  /* '.' or ','; 0 if the cell has no sign of either */
    bool doubtful; /* as in 1,234, where the mark may part thousands instead */
} csv_marks;

/* Rewrites a number without its thousands separators, and with a decimal point. `plain` has room for the
 * cell. Returns the length. */
int csv_plain_number(word cell, char *plain, csv_marks *marks);
bool csv_is_number(word cell);
/* Digits alone, after any sign; and the same with .0 behind, as floats are written. */
bool csv_is_whole(word cell);
bool csv_is_whole_float(word cell);

#endif
