/* CSV: one row a1, ..., an, b for each a.x <= b, perhaps below titles and a header, and after a name. */
#include "io/csv/csv_layout.h"
#include "io/text/draft.h"
#include "kernels/memory.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_TITLES = 100, MOST_LINES_IN_CELL = 20 };

#define MISSING_VALUES "nan -nan na n/a #n/a null none #value! #div/0! #num! #ref! #name?"

/* The first cell of a kind. */
typedef struct sighting {
    int64_t line;
    char text[32];
} sighting;

typedef struct csv_parser {
    draft *d;
    text_reader *in;
    csv_cells cells;
    csv_layout layout;
    int cells_in_file; /* before the layout was applied */
    bool fitted;
    char delimiter, *joined;
    int64_t joined_capacity;
    double limit_sum;
    name_list titles; /* the lines above the numbers */
    int64_t title_lines[MOST_TITLES];
    int margin;                  /* empty columns on the left */
    bool named, named_by_header; /* the first column holds names */
    int width;                   /* cells in a row */
    int64_t first_line;
    sighting sure[2], doubtful[2]; /* of a decimal point and of a decimal comma */
} csv_parser;

static bool split(csv_parser *p, const char *line, char delimiter)
{
    if (!text_allocated(p->in, csv_split(line, delimiter, &p->cells)))
        return false;
    p->cells_in_file = p->cells.count;
    p->fitted = p->layout.width == 0 || csv_layout_apply(p->layout, &p->cells);
    return true;
}

static bool ends_within_quotes(const char *line)
{
    bool inside = false;
    for (const char *at = line; *at; at++)
        if (*at == '"')
            inside = !inside && (at == line || strchr(",;\t|\"", at[-1]));
    return inside;
}

/* A line, or several if a quoted cell holds line breaks, which become spaces. */
static char *next_record(csv_parser *p)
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

static int leading_empty(const csv_cells *cells)
{
    int k = 0;
    while (k < cells->count && cells->at[k].length == 0)
        k++;
    return k;
}

static int count_numbers(const csv_cells *cells)
{
    int count = 0;
    for (int k = 0; k < cells->count; k++)
        count += csv_is_number(cells->at[k]) || word_among(cells->at[k], MISSING_VALUES);
    return count;
}

/* The header 0, 1, 2, ... that pandas gives a table without column names. */
static bool counts_from_zero(const csv_cells *cells, int first)
{
    for (int k = first; k < cells->count; k++) {
        char digits[16];
        snprintf(digits, sizeof digits, "%d", k - first);
        if (!word_is(cells->at[k], digits))
            return false;
    }
    return true;
}

static bool looks_like_numbers(const csv_cells *cells, char delimiter)
{
    int first = leading_empty(cells);
    if (first == 1 && counts_from_zero(cells, 1))
        return false;
    first += first < cells->count && delimiter != ' ' && !csv_is_number(cells->at[first]);
    for (int k = first; k < cells->count; k++)
        if (!csv_is_number(cells->at[k]))
            return false;
    return cells->count - first >= 2;
}

/* Without the mark that NumPy puts before a header. */
static const char *title_text(const csv_parser *p, int64_t k)
{
    const char *line = p->titles.text + p->titles.start[k];
    return line + (line[0] == '#' && line[1] == ' ' ? 2 : 0);
}

/* Below a header with notes or names at its end. */
static bool starts_rearranged_table(csv_parser *p, const char *line)
{
    for (const char *delimiter = "\t;,|"; *delimiter && p->titles.count > 0; delimiter++) {
        const char *header = title_text(p, p->titles.count - 1);
        if ((p->delimiter && p->delimiter != *delimiter) || !split(p, header, *delimiter))
            continue;
        csv_layout layout = csv_layout_of(&p->cells);
        if (split(p, line, *delimiter) && csv_layout_apply(layout, &p->cells) &&
            looks_like_numbers(&p->cells, *delimiter)) {
            p->layout = layout;
            p->delimiter = *delimiter;
            return true;
        }
    }
    return false;
}

/* Leaves the line split, if it is the first row of numbers. */
static bool starts_table(csv_parser *p, const char *line)
{
    if (starts_rearranged_table(p, line))
        return true;
    for (const char *delimiter = "\t;,| "; *delimiter; delimiter++)
        if ((!p->delimiter || p->delimiter == *delimiter) && split(p, line, *delimiter) &&
            looks_like_numbers(&p->cells, *delimiter)) {
            p->delimiter = *delimiter;
            return true;
        }
    return false;
}

static bool note_title(csv_parser *p, char *line)
{
    if (line[strspn(line, " \t,;|\"")] == 0)
        return true;
    if (strnlen(line, 5) == 5 && word_is((word){line, 4}, "sep=")) {
        p->delimiter = line[4];
        return true;
    }
    if (p->titles.count == MOST_TITLES) {
        p->in->line = p->title_lines[0];
        return text_fail(p->in, "no row of numbers comes within %d lines", MOST_TITLES);
    }
    p->title_lines[p->titles.count] = p->in->line;
    return text_allocated(p->in, names_append(&p->titles, line, (int64_t)strlen(line)));
}

static bool split_title(csv_parser *p, int64_t k)
{
    p->in->line = p->title_lines[k];
    return split(p, title_text(p, k), p->delimiter);
}

static bool refuse_cell(csv_parser *p, int k)
{
    int shown = csv_layout_source(p->layout, k) + 1;
    if (k >= p->cells.count || p->cells.at[k].length == 0)
        return text_fail(p->in, "cell %d is empty; write 0 for a zero", shown);
    return text_fail(p->in, "cell %d, '%.*s', is not a number%s", shown, SHOWN(p->cells.at[k]),
                     k == p->width - 1 ? "; a row ends with its right-hand side" : "");
}

/* A spoilt row must not pass for a title or a header. */
static bool check_title(csv_parser *p, bool strictly)
{
    const csv_cells *cells = &p->cells;
    int numbers = count_numbers(cells), k = p->margin + p->named;
    if (strictly ? numbers == 0 : 2 * numbers < p->d->columns + 1)
        return true;
    while (k < cells->count && csv_is_number(cells->at[k]))
        k++;
    return k < p->width ? refuse_cell(p, k) : text_fail(p->in, "this row is longer than those below it");
}

/* Spreadsheets take a leading apostrophe as "this is text", and boxlp writes one before a formula. */
static word unguarded(word name)
{
    bool guarded = name.length > 1 && name.text[0] == '\'' && strchr("=+-@'", name.text[1]);
    return (word){name.text + guarded, name.length - guarded};
}

static bool name_columns(csv_parser *p, int first)
{
    const csv_cells *cells = &p->cells;
    bool ends_well = word_among(cells->at[cells->count - 1], "b rhs");
    for (int k = first; k < cells->count - 1; k++) {
        if (!ends_well && (word_is(cells->at[k], "rhs") ||
                           (word_is(cells->at[k], "b") &&
                            (k == first ? cells->count - first > 2 : !word_is(cells->at[k - 1], "a")))))
            return text_fail(p->in,
                             "the header puts '%.*s' in cell %d, but the right-hand side must come last, or "
                             "before columns headed 'note' or 'name'",
                             SHOWN(cells->at[k]), k + 1);
        char usual[NAME_BUFFER_SIZE];
        word name = cells->at[k].length > 0
                        ? unguarded(cells->at[k])
                        : (word){usual, snprintf(usual, sizeof usual, "C%d", k - first + 1)};
        if (!draft_add_column(p->d, name))
            return false;
    }
    return true;
}

/* As in a header, and unlike the clauses of a title. */
static bool are_single_words(const csv_cells *cells)
{
    for (int k = 0; k < cells->count; k++)
        if (memchr(cells->at[k].text, ' ', (size_t)cells->at[k].length))
            return false;
    return count_numbers(cells) == 0;
}

/* The last line above the numbers is their header if it is as wide. */
static bool read_header(csv_parser *p)
{
    const csv_cells *cells = &p->cells;
    int filled = 0;
    for (int k = 0; k < cells->count; k++)
        filled += cells->at[k].length > 0;
    bool lacks_corner = cells->count == p->width - 1 && leading_empty(cells) == p->margin;
    if (filled < 2 || (cells->count != p->width && !(lacks_corner && p->named))) {
        if (lacks_corner && filled >= 2 && p->delimiter != ' ' && are_single_words(cells))
            return text_fail(p->in,
                             "the header has %d cells and the rows have %d; head a column of names with "
                             "'name', and the last with 'b'",
                             cells->count, p->width);
        return check_title(p, false);
    }
    word corner = cells->at[p->margin];
    p->named_by_header = !lacks_corner && csv_heads_names(corner);
    p->named |= p->named_by_header;
    bool may_hold_numbers = corner.length > 0 ? p->named_by_header : counts_from_zero(cells, p->margin + 1);
    if (!may_hold_numbers && !check_title(p, true))
        return false;
    p->d->columns = 0;
    return name_columns(p, p->margin + (p->named && !lacks_corner));
}

/* The last line, unless a line of units stands below one that ends in b. */
static int64_t header_place(csv_parser *p)
{
    int64_t last = p->titles.count - 1;
    for (int64_t k = last; k >= 0 && k >= last - 1; k--)
        if (split_title(p, k) && p->cells.count == p->width && word_among(p->cells.at[p->width - 1], "b rhs"))
            return k;
    return last;
}

static bool read_titles(csv_parser *p)
{
    int64_t line = p->in->line, header = header_place(p);
    for (int64_t k = 0; k < p->titles.count; k++) {
        if (!split_title(p, k))
            return false;
        bool comment = p->titles.text[p->titles.start[k]] == '#';
        if (k == header && (!comment || p->cells.count == p->width) ? !read_header(p)
                                                                    : !comment && !check_title(p, k > header))
            return false;
    }
    p->in->line = line;
    return true;
}

static bool begin_table(csv_parser *p)
{
    const csv_cells *cells = &p->cells;
    p->first_line = p->in->line;
    p->width = cells->count;
    p->margin = leading_empty(cells);
    p->named = !csv_is_number(cells->at[p->margin]);
    p->d->columns = p->width - p->margin - p->named - 1;
    if (p->titles.count == 0 && p->width > 3 && counts_from_zero(cells, 0))
        text_warn(p->in, "this line counts 0, 1, 2, ... like a header, but is read as a row; name the "
                         "columns if it is one");
    if (p->layout.width > p->width)
        text_warn(p->in, "the notes after the right-hand side are left out");
    if (p->layout.limit_first)
        text_warn(p->in, "the right-hand side b stands first; each row is still read as a.x <= b");
    return read_titles(p);
}

static bool read_number(csv_parser *p, int k, number *out)
{
    char plain[NUMBER_MOST_CHARACTERS];
    word cell = p->cells.at[k];
    csv_marks marks;
    *out = (number){0, p->in->exact ? p->in->scratch : NULL};
    if (cell.length > NUMBER_MOST_CHARACTERS ||
        number_parse(plain, csv_plain_number(cell, plain, &marks), out))
        return refuse_cell(p, k);
    sighting *seen = &(marks.doubtful ? p->doubtful : p->sure)[marks.decimal == ','];
    if (marks.decimal && seen->line == 0) {
        seen->line = p->in->line;
        snprintf(seen->text, sizeof seen->text, "%.*s", cell.length, cell.text);
    }
    bool is_limit = k == p->width - 1;
    return isfinite(out->value) || (is_limit && out->value > 0) ||
           text_fail(p->in, "cell %d is infinite", csv_layout_source(p->layout, k) + 1);
}

static bool read_row(csv_parser *p)
{
    draft *d = p->d;
    const csv_cells *cells = &p->cells;
    int64_t row = d->rows;
    int first = p->margin + p->named;
    if (!p->fitted)
        return text_fail(
            p->in, "this row of %d cells does not fit the header's %d, or its notes begin with a number",
            cells->count, p->layout.width);
    if (cells->count != p->width || leading_empty(cells) < p->margin)
        return text_fail(p->in, "this row has %d cells, and the first, on line %" PRId64 ", has %d",
                         cells->count - MIN(leading_empty(cells), p->margin), p->first_line,
                         p->width - p->margin);
    word name = p->named ? unguarded(cells->at[p->margin]) : (word){0};
    if (p->named && !p->named_by_header && (csv_is_number(name) || word_among(name, MISSING_VALUES)))
        return text_fail(p->in,
                         "'%.*s' stands in a column of names, since line %" PRId64
                         " begins with no number; if it is a name, head "
                         "the column with 'name'",
                         SHOWN(name), p->first_line);
    if (!draft_add_row(d, name))
        return false;
    number x;
    for (int k = first; k < p->width - 1; k++)
        if (!read_number(p, k, &x) || (draft_keeps(d, row) && !draft_add_entry(d, row, k - first, x)))
            return false;
    if (!read_number(p, p->width - 1, &x))
        return false;
    if (draft_keeps(d, row))
        numbers_set(&d->row_upper, row - d->first_kept, x);
    if (row > 1 && word_among(name, "total totals sum") &&
        fabs(x.value - p->limit_sum) <= 1e-9 * fabs(x.value))
        text_warn(p->in, "this looks like a row of totals, but is read as an inequality");
    p->limit_sum += x.value;
    return true;
}

/* Between semicolons the comma is the usual decimal mark, and elsewhere the point. */
static bool check_marks(csv_parser *p)
{
    const sighting *seen[2];
    for (int k = 0; k < 2; k++)
        seen[k] = p->sure[k].line > 0 ? &p->sure[k] : &p->doubtful[k];
    int unusual = p->delimiter != ';';
    if (seen[0]->line > 0 && seen[1]->line > 0) {
        p->in->line = seen[unusual]->line;
        return text_fail(p->in,
                         "'%s' and '%s' on line %" PRId64
                         " differ in their decimal mark; save all numbers with one mark and without "
                         "thousands separators",
                         seen[unusual]->text, seen[!unusual]->text, seen[!unusual]->line);
    }
    if (p->sure[unusual].line > 0 || p->doubtful[unusual].line == 0)
        return true;
    p->in->line = seen[unusual]->line;
    return text_fail(p->in,
                     "'%s' is ambiguous: its mark may be a decimal mark or part thousands; save the numbers "
                     "with a decimal %s and "
                     "without thousands separators",
                     seen[unusual]->text, unusual ? "point" : "comma");
}

/* A header that ends in b may stand alone: the whole space. */
static bool read_empty_table(csv_parser *p)
{
    if (p->titles.count == 0)
        return text_fail(p->in, "the file is empty");
    for (const char *delimiter = "\t;,"; *delimiter; delimiter++) {
        p->delimiter = *delimiter;
        if (!split_title(p, p->titles.count - 1))
            return false;
        p->width = p->cells.count;
        if (p->width >= 2 && word_among(p->cells.at[p->width - 1], "b rhs"))
            return read_titles(p);
        if (count_numbers(&p->cells) > 0)
            break;
    }
    for (int k = 1; count_numbers(&p->cells) > 0 && k < p->width; k++)
        if (!csv_is_number(p->cells.at[k]))
            return refuse_cell(p, k);
    return text_fail(p->in, "no line holds a row of numbers a1, ..., an, b");
}

static bool read_table(csv_parser *p)
{
    char *line;
    while ((line = next_record(p)) &&
           ((*line == '#' && (line[1] < '0' || line[1] > '9')) || !starts_table(p, line)))
        if (!note_title(p, line))
            return false;
    if (!line)
        return p->in->status == BOXLP_OK && read_empty_table(p);
    if (!begin_table(p))
        return false;
    for (; line && split(p, line, p->delimiter); line = next_record(p)) {
        bool comment = *line == '#' && !(p->named && p->layout.name == 0 && p->cells_in_file == p->width);
        if (p->cells.count > 0 && !comment && !read_row(p))
            return false;
    }
    return check_marks(p);
}

void csv_parse(draft *d)
{
    csv_parser p = {.d = d, .in = &d->in};
    d->is_table = true;
    read_table(&p);
    csv_cells_release(&p.cells);
    names_release(&p.titles);
    free(p.joined);
}
