/* Where a table begins: the titles above it, its delimiter, its header and its first row. */
#include "io/csv/csv_parser.h"
#include "kernels/memory.h"

#include <stdio.h>
#include <stdlib.h>

enum { MOST_TITLES = 100, MOST_LINES_IN_CELL = 20 };
enum { HEADER_REACH = 3 }; /* lines of units or comments may stand between the header and the numbers */

#define DELIMITERS "\t;,| "

/* The lines above the first row. */
typedef struct titles {
    name_list text;
    int64_t line[MOST_TITLES];
    bool ends_in_numbers; /* the last is all numbers, and is held as the header for now */
} titles;

static bool ends_within_quotes(const char *line)
{
    bool inside = false;
    for (const char *at = line; *at; at++)
        if (*at == '"')
            inside = !inside && (at == line || strchr(",;\t|\"", at[-1]));
    return inside;
}

char *csv_next_record(csv_parser *p)
{
    char *line = text_line(p->in);
    if (!line || !strchr(line, '"') || !ends_within_quotes(line))
        return line;
    int64_t first = p->in->line, length = 0;
    for (; line && p->in->line < first + MOST_LINES_IN_CELL; line = text_line(p->in)) {
        if (!text_allocated(p->in,
                            RESERVE(p->joined, p->joined_capacity, length + (int64_t)strlen(line) + 2)))
            return NULL;
        length = stpcpy(stpcpy(p->joined + length, line), " ") - p->joined;
        if (!ends_within_quotes(p->joined))
            return p->joined;
    }
    p->in->line = first;
    text_fail(p->in, "a quotation mark is never closed");
    return NULL;
}

static bool split(csv_parser *p, const char *line, char delimiter, csv_cells *out)
{
    return text_allocated(p->in, csv_split(line, delimiter, out));
}

static bool is_comment(const titles *above, int64_t k)
{
    char *line = above->text.text + above->text.start[k];
    return *line == '#' && !csv_is_error((word){line, (int)strcspn(line, DELIMITERS)});
}

/* Into the header's cells, without the mark that NumPy puts before a header. */
static bool split_title(csv_parser *p, const titles *above, int64_t k, char delimiter)
{
    const char *line = above->text.text + above->text.start[k];
    return split(p, line + (line[0] == '#' && line[1] == ' ' ? 2 : 0), delimiter, &p->header);
}

static int count_numeric(const csv_cells *cells)
{
    int count = 0;
    for (int k = 0; k < cells->count; k++)
        count += csv_is_numeric(cells->at[k]);
    return count;
}

static int count_filled(const csv_cells *cells)
{
    int count = 0;
    for (int k = 0; k < cells->count; k++)
        count += cells->at[k].length > 0;
    return count;
}

/* How plainly a line shows itself to be a header. */
typedef enum evidence { NO_EVIDENCE, KNOWN_WORD, HEADS_A_LIMIT } evidence;

static evidence header_evidence(const csv_parser *p)
{
    const csv_cells *cells = &p->header;
    if (count_filled(cells) < 2 || p->options->header == HEADER_NO)
        return NO_EVIDENCE;
    evidence found = csv_flags_fit(p->options, cells) ? KNOWN_WORD : NO_EVIDENCE;
    for (int k = 0; k < cells->count; k++) {
        csv_heading heading = cells->at[k].length > 0 ? csv_classify(cells->at[k]) : HEADS_OTHER;
        if (heading == HEADS_LIMIT || heading == HEADS_LOWER || heading == HEADS_UPPER)
            return HEADS_A_LIMIT;
        if (heading != HEADS_OTHER)
            found = KNOWN_WORD;
    }
    return found;
}

/* Labels, then numbers to the end, with perhaps a sense before the last. Between spaces, text is a title. */
static bool looks_like_numbers(const csv_cells *cells, char delimiter)
{
    int first = 0, numbers = 0;
    while (first < cells->count && delimiter != ' ' && !csv_is_number(cells->at[first]))
        first++;
    for (int k = first; k < cells->count; k++) {
        if (csv_is_numeric(cells->at[k]))
            numbers++;
        else if (k != cells->count - 2 || !csv_sense_of(cells->at[k], true))
            return false;
    }
    return numbers >= 2;
}

/* Under a header with known words, labels may stand anywhere in a row. */
static bool follows_header(csv_parser *p, const titles *above, char delimiter)
{
    int numbers = count_numeric(&p->row);
    for (int64_t k = above->text.count - 1; numbers > 0 && k >= MAX(above->text.count - HEADER_REACH, 0);
         k--) {
        if (!split_title(p, above, k, delimiter))
            return false;
        evidence found = header_evidence(p);
        int surplus = p->row.count - p->header.count;
        bool fits = delimiter == ' ' ? surplus == 0 || surplus == 1 : surplus <= 1 && p->row.total >= 2;
        if (fits && found > (numbers >= 2 ? NO_EVIDENCE : delimiter != ' ' ? KNOWN_WORD : HEADS_A_LIMIT))
            return true;
    }
    return false;
}

/* Leaves the line split, if it is the first row. */
static bool starts_table(csv_parser *p, const titles *above, const char *line)
{
    for (const char *delimiter = DELIMITERS; *delimiter; delimiter++) {
        if ((p->delimiter && p->delimiter != *delimiter) || !split(p, line, *delimiter, &p->row))
            continue;
        if (*line == '#' && !csv_is_error(p->row.at[0]) && (line[1] < '0' || line[1] > '9'))
            continue;
        if (follows_header(p, above, *delimiter) || looks_like_numbers(&p->row, *delimiter)) {
            p->delimiter = *delimiter;
            return true;
        }
    }
    return false;
}

static bool note_title(csv_parser *p, titles *above, char *line)
{
    if (line[strspn(line, " \t,;|\"")] == 0)
        return true;
    if (strnlen(line, 5) == 5 && word_is((word){line, 4}, "sep=")) {
        p->delimiter = line[4];
        return true;
    }
    if (above->text.count == MOST_TITLES) {
        p->in->line = above->line[0];
        return text_fail(p->in, "no row of numbers comes within %d lines", MOST_TITLES);
    }
    above->line[above->text.count] = p->in->line;
    return text_allocated(p->in, names_append(&above->text, line, (int64_t)strlen(line)));
}

/* The line in the header's cells holds numbers, and so is a damaged row rather than a title. */
static bool refuse_damaged_row(csv_parser *p)
{
    const csv_cells *cells = &p->header;
    int k = 0;
    while (k < cells->count &&
           (csv_is_number(cells->at[k]) || (k < p->row.count && !csv_is_number(p->row.at[k]))))
        k++;
    if (k >= MAX(p->row.count, cells->count))
        return text_fail(p->in, "this row does not fit those below it");
    if (csv_cell(cells, k).length == 0)
        return text_fail(p->in, "cell %d is empty; write 0 for a zero", k + 1);
    return text_fail(p->in, "cell %d, '%.*s', is not a number", k + 1, SHOWN(cells->at[k]));
}

static bool are_single_words(const csv_cells *cells)
{
    for (int k = 0; k < cells->count; k++)
        if (memchr(cells->at[k].text, ' ', (size_t)cells->at[k].length))
            return false;
    return count_filled(cells) >= 2 && count_numeric(cells) == 0;
}

/* R leaves out the heading of its row names, which are text or count from 1. */
static bool lacks_corner(const csv_parser *p, evidence found)
{
    int k = 0;
    while (k < p->header.count && p->header.at[k].length == 0 && p->row.at[k].length == 0)
        k++;
    return p->row.count == p->header.count + 1 && count_filled(&p->header) >= 2 &&
           (!csv_is_number(p->row.at[k]) || (k == 0 && p->row.first_quoted && p->header.first_quoted) ||
            (found == HEADS_A_LIMIT && word_is(p->row.at[k], "1")));
}

/* Between spaces, a title may happen to have as many words as the rows have cells. */
static bool is_prose(const csv_parser *p)
{
    for (int k = 1; p->delimiter == ' ' && k < p->header.count - 1; k++)
        if (word_among(p->header.at[k], "for of the per and"))
            return true;
    return false;
}

/* Whether title k is the header; it is then left split. A comment may have another delimiter than the rows.
 */
static bool is_header(csv_parser *p, const titles *above, int64_t k, evidence least)
{
    bool comment = is_comment(above, k);
    for (const char *other = comment ? DELIMITERS : ""; true; other++) {
        if (!split_title(p, above, k, (char)(*other ? *other : p->delimiter)))
            return false;
        evidence found = header_evidence(p);
        int surplus = p->row.count - p->header.count;
        bool is_plain = !comment && (p->delimiter != ' ' || p->header.first_quoted || found == HEADS_A_LIMIT);
        p->lacks_corner = surplus == 1 && is_plain && lacks_corner(p, found);
        bool ends_empty = surplus < 0 && found > NO_EVIDENCE && !comment && p->delimiter != ' ';
        if (found >= least && !is_prose(p) && count_filled(&p->header) >= 2 &&
            (surplus == 0 || p->lacks_corner || ends_empty) &&
            (!comment || found == HEADS_A_LIMIT || count_numeric(&p->header) == 0))
            return true;
        if (!*other)
            return false;
    }
}

/* The title that is the header, or -1: the nearest with a known word, and else the last. */
static int64_t find_header(csv_parser *p, const titles *above)
{
    int64_t last = above->text.count - 1;
    if (p->options->header == HEADER_NO)
        return -1;
    for (evidence least = HEADS_A_LIMIT; least > NO_EVIDENCE && !above->ends_in_numbers; least--)
        for (int64_t k = last; k >= 0 && k > last - HEADER_REACH; k--)
            if (is_header(p, above, k, least))
                return k;
    return last >= 0 && is_header(p, above, last, NO_EVIDENCE) ? last : -1;
}

/* No row may be lost as a title, and no header may be overlooked. */
static bool check_title(csv_parser *p, const titles *above, int64_t k, int64_t header)
{
    const csv_cells *cells = &p->header;
    if (is_comment(above, k) || !split_title(p, above, k, p->delimiter))
        return p->in->status == BOXLP_OK;
    p->in->line = above->line[k];
    int numbers = count_numeric(cells);
    if (k == header) {
        csv_heading corner = csv_classify(cells->at[0]);
        return numbers == 0 || above->ends_in_numbers || p->options->header == HEADER_YES ||
               header_evidence(p) == HEADS_A_LIMIT || corner == HEADS_NAME || refuse_damaged_row(p);
    }
    if (header >= 0 && k > header ? numbers > 0 : numbers > 0 && 2 * numbers >= count_numeric(&p->row))
        return refuse_damaged_row(p);
    bool is_misfit = header < 0 && k == above->text.count - 1 && p->options->header != HEADER_NO &&
                     p->delimiter != ' ' && are_single_words(cells) &&
                     (cells->count == p->row.count - 1 || header_evidence(p) == HEADS_A_LIMIT);
    return !is_misfit ||
           text_fail(p->in,
                     "the header has %d cells and the rows have %d; head a column of names with 'name' and "
                     "the limit with 'b', or say --csv-header no if this is a title",
                     cells->count, p->row.count);
}

static bool settle_header(csv_parser *p, const titles *above)
{
    int64_t header = find_header(p, above);
    p->first_line = p->in->line;
    for (int64_t k = 0; k < above->text.count; k++)
        if (!check_title(p, above, k, header))
            return false;
    p->in->line = p->first_line;
    p->header_line = header < 0 ? p->first_line : above->line[header];
    if (header >= 0 && find_header(p, above) == header)
        return !p->lacks_corner || text_allocated(p->in, csv_prepend_empty(&p->header));
    p->header.count = 0;
    p->lacks_corner = false;
    return p->in->status == BOXLP_OK;
}

/* How many cells count up from `start`, to the end of the line and after at most one other; else 0. */
static int counting_cells(const csv_cells *cells, int start)
{
    int first = cells->count > 0 && !csv_is_number(cells->at[0]);
    for (int k = first; k < cells->count; k++) {
        char digits[16];
        snprintf(digits, sizeof digits, "%d", start + k - first);
        if (!word_is(cells->at[k], digits))
            return 0;
    }
    return cells->count - first;
}

/* pandas heads unnamed columns 0, 1, 2, ..., which only the next line can tell from a row. */
static bool may_be_header(csv_parser *p, const titles *above)
{
    if (above->ends_in_numbers || p->options->header == HEADER_NO || (p->d->hints & HINT_NO_HEADER))
        return false;
    if (p->options->header == HEADER_AUTO && counting_cells(&p->row, 0) < 2 && counting_cells(&p->row, 1) < 2)
        return false;
    return find_header(p, above) < 0 ||
           (header_evidence(p) == NO_EVIDENCE && is_comment(above, above->text.count - 1));
}

typedef enum spelling { ALL_INTEGERS, SOME_DECIMALS, FLOATS } spelling;

/* FLOATS if the last cells are written as a program writes floats, in which 0, 1, 2 would be 0.0, 1.0, 2.0.
 */
static spelling spelling_of_last(const csv_cells *cells, int count)
{
    int decimals = 0;
    for (int k = MAX(cells->count - count, 0); k < cells->count; k++) {
        word cell = cells->at[k];
        if (csv_is_whole_float(cell))
            return FLOATS;
        decimals += !csv_is_whole(cell);
    }
    return decimals == 0 ? ALL_INTEGERS : decimals == count ? FLOATS : SOME_DECIMALS;
}

/* Whether the line of counting numbers, in the header's cells, is the header of the row below. */
static bool counts_columns(csv_parser *p)
{
    word corner = p->header.at[0];
    int from_zero = counting_cells(&p->header, 0), count = MAX(from_zero, counting_cells(&p->header, 1));
    word label = csv_cell(&p->row, 0);
    if (count < p->header.count && corner.length == 0 && label.length > 0)
        return from_zero || csv_is_whole(label) || !csv_is_number(label);
    if (count < p->header.count && corner.length > 0) {
        csv_heading heading = csv_classify(corner);
        if (heading == HEADS_NAME || heading == HEADS_INDEX || (heading == HEADS_LIMIT && from_zero))
            return true;
        if (csv_is_whole((word){corner.text + corner.length - 1, 1})) /* r1 names a row */
            return false;
    }
    spelling below = spelling_of_last(&p->row, count);
    if (from_zero && below == FLOATS)
        return true;
    if (from_zero ? count > 3 || (count == 3 && below == SOME_DECIMALS) : count > 3 && below == FLOATS)
        return text_fail(p->in,
                         "this line counts up like the header that pandas writes, but may be a row; say "
                         "--csv-header yes or --csv-header no");
    if (from_zero == 3)
        text_warn(p->in,
                  "this line counts 0, 1, 2 like a header, but is read as a row; say --csv-header yes if "
                  "it is one");
    return false;
}

static bool confirm_header(csv_parser *p, const titles *above)
{
    if (!above->ends_in_numbers || p->options->header == HEADER_YES)
        return true;
    int64_t line = p->in->line, last = above->text.count - 1;
    p->in->line = above->line[last];
    if (split_title(p, above, last, p->delimiter) &&
        (counting_cells(&p->header, 0) || counting_cells(&p->header, 1)) && counts_columns(p)) {
        p->in->line = line;
        return true;
    }
    p->d->hints |= HINT_NO_HEADER;
    return false;
}

/* A header with a limit may stand alone: the whole space. */
static void read_empty_table(csv_parser *p, const titles *above)
{
    int64_t last = above->text.count - 1;
    if (last < 0) {
        text_fail(p->in, "the file is empty");
        return;
    }
    p->row.count = 0;
    p->in->line = p->first_line = p->header_line = above->line[last];
    for (const char *delimiter = "\t;,"; *delimiter && split_title(p, above, last, *delimiter); delimiter++) {
        if (header_evidence(p) != HEADS_A_LIMIT ||
            (count_numeric(&p->header) > 0 && !word_is(p->header.at[0], "name")))
            continue;
        p->delimiter = *delimiter;
        for (int64_t k = 0; k < last && check_title(p, above, k, last);)
            k++;
        split_title(p, above, last, *delimiter);
        return;
    }
    for (const char *delimiter = "\t;,"; *delimiter && split_title(p, above, last, *delimiter); delimiter++)
        if (count_numeric(&p->header) > 0 && p->header.count > 1)
            refuse_damaged_row(p);
    text_fail(p->in, "no line holds a row of numbers a1, ..., an, b");
}

char *csv_find_start(csv_parser *p)
{
    titles above = {0};
    char *line;
    while ((line = csv_next_record(p))) {
        bool is_row = starts_table(p, &above, line);
        if (is_row && !may_be_header(p, &above))
            break;
        above.ends_in_numbers |= is_row;
        note_title(p, &above, line);
    }
    if (!line && above.ends_in_numbers && p->options->header == HEADER_AUTO)
        p->d->hints |= HINT_NO_HEADER;
    else if (!line && p->in->status == BOXLP_OK)
        read_empty_table(p, &above);
    else if (line && !(confirm_header(p, &above) && settle_header(p, &above)))
        line = NULL;
    names_release(&above.text);
    return line;
}
