/* The rows of a table, once the role of each column is known. */
#include "io/csv/csv_parser.h"
#include "kernels/memory.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* Fewer coefficients than these may count 1, 2, 3 by chance: the first number holds if all other cells have
 * decimals, and the second if not. */
enum { FEWEST_COUNTED = 3, FEWEST_COUNTED_AMONG_INTEGERS = 5 };

/* The first cell of a kind. */
typedef struct sighting {
    int64_t line;
    char text[32];
} sighting;

typedef struct row_reader {
    csv_parser *p;
    int least_cells;
    double limit_sum;
    sighting sure[2], doubtful[2]; /* of a decimal point and of a decimal comma */
    int counter;                   /* the first column if it may count the rows, else -1 */
    double last_count;
    bool counter_skips;
    bool blends_in;  /* it is not the only column that is written without decimals */
    int time_column; /* of a flow-based table, or -1 */
    sighting first_time;
} row_reader;

static void note(sighting *seen, int64_t line, word cell)
{
    seen->line = line;
    snprintf(seen->text, sizeof seen->text, "%.*s", cell.length, cell.text);
}

static bool refuse_cell(csv_parser *p, int k)
{
    word cell = csv_cell(&p->row, k);
    bool may_be_label = p->columns[k].role == ROLE_COEFFICIENT && p->header.count > 0;
    const char *advice = may_be_label ? "; if the column holds labels, give it to --csv-names" : "";
    if (cell.length == 0)
        return text_fail(p->in, "cell %d is empty; write 0 for a zero%s", k + 1, advice);
    if (csv_is_error(cell))
        return text_fail(p->in, "cell %d, '%.*s', is a spreadsheet's error value", k + 1, SHOWN(cell));
    return text_fail(p->in, "cell %d, '%.*s', is not a number%s", k + 1, SHOWN(cell), advice);
}

/* `open_end` is the one infinite value allowed, or 0. */
static bool read_number(row_reader *r, int k, double open_end, number *out)
{
    csv_parser *p = r->p;
    char plain[NUMBER_MOST_CHARACTERS];
    word cell = csv_cell(&p->row, k);
    csv_marks marks;
    *out = (number){0, p->in->exact ? p->in->scratch : NULL};
    if (cell.length > NUMBER_MOST_CHARACTERS)
        return refuse_cell(p, k);
    word digits = {plain, csv_plain_number(cell, plain, &marks)};
    if (number_parse(digits.text, digits.length, out))
        return refuse_cell(p, k);
    text_note_rounding(p->in, digits, out->value);
    sighting *seen = &(marks.doubtful ? r->doubtful : r->sure)[marks.decimal == ','];
    if (marks.decimal && seen->line == 0)
        note(seen, p->in->line, cell);
    if (r->counter >= 0 && k != r->counter)
        r->blends_in |= csv_is_whole(cell);
    return isfinite(out->value) || out->value == open_end || text_fail(p->in, "cell %d is infinite", k + 1);
}

static bool read_limit(row_reader *r, int k, csv_sense sense, int64_t row)
{
    csv_parser *p = r->p;
    draft *d = p->d;
    number x;
    bool is_two_sided = p->at[ROLE_LOWER] >= 0 && p->at[ROLE_UPPER] >= 0;
    if (is_two_sided && csv_is_absent(csv_cell(&p->row, k)))
        return true;
    if (!read_number(r, k, sense == SENSE_AT_MOST ? INFINITY : sense == SENSE_AT_LEAST ? -INFINITY : 0, &x))
        return false;
    if (draft_keeps(d, row) && sense != SENSE_AT_MOST)
        numbers_set(&d->row_lower, row - d->first_kept, x);
    if (draft_keeps(d, row) && sense != SENSE_AT_LEAST)
        numbers_set(&d->row_upper, row - d->first_kept, x);
    if (is_two_sided && sense == SENSE_AT_LEAST)
        return true;
    if (row > 1 && p->at[ROLE_NAME] >= 0 &&
        word_among(csv_cell(&p->row, p->at[ROLE_NAME]), "total totals sum") &&
        fabs(x.value - r->limit_sum) <= 1e-9 * fabs(x.value))
        text_warn(p->in, "this looks like a row of totals, but is read as an inequality");
    r->limit_sum += x.value;
    return true;
}

static bool read_sense(csv_parser *p, csv_sense *out)
{
    int k = p->at[ROLE_SENSE];
    *out = k < 0 ? SENSE_AT_MOST : csv_sense_of(csv_cell(&p->row, k), true);
    return *out != SENSE_UNKNOWN ||
           text_fail(p->in,
                     "cell %d, '%.*s', is no sense; write <=, >= or =. If the column holds none, give it to "
                     "--csv-names or --csv-columns",
                     k + 1, SHOWN(csv_cell(&p->row, k)));
}

/* A role that was guessed from the first row must fit every other. */
static bool check_label(csv_parser *p, int k)
{
    const csv_column *column = &p->columns[k];
    word cell = csv_cell(&p->row, k);
    char text[CSV_TITLE_SIZE];
    if (column->role == ROLE_BLANK)
        return csv_is_absent(cell) ||
               text_fail(p->in,
                         "cell %d holds '%.*s', but is empty on line %" PRId64
                         "; write 0 for a zero, or name the coefficients with --csv-columns",
                         k + 1, SHOWN(cell), p->first_line);
    if (column->premise == PREMISE_COUNTS) {
        snprintf(text, sizeof text, "%" PRId64, p->d->rows + 1);
        return word_is(cell, text) ||
               text_fail(p->in, "the header has a cell less than the rows, and the first "
                                "cells do not count them; head the column of names with 'name'");
    }
    if (column->premise == PREMISE_TEXT && (csv_is_number(cell) || csv_is_error(cell)))
        return text_fail(p->in,
                         "'%.*s' stands in a column of names or notes; if it is one, give %s to "
                         "--csv-names, or name the coefficients with --csv-columns",
                         SHOWN(cell), csv_column_title(p, k, text));
    if (column->premise == PREMISE_WHOLE && csv_is_number(cell) && !csv_is_whole(cell) &&
        !csv_is_whole_float(cell))
        return text_fail(p->in,
                         "'%.*s' is no whole number, so %s may hold coefficients; name them with "
                         "--csv-columns, or the labels with --csv-names",
                         SHOWN(cell), csv_column_title(p, k, text));
    return column->role == ROLE_NAME || column->premise != PREMISE_TEXT || column->heading == HEADS_NOTE ||
           !csv_sense_of(cell, false) ||
           text_fail(p->in,
                     "'%.*s' stands in a column of labels; write a sense in every row, or give the column to "
                     "--csv-names",
                     SHOWN(cell));
}

/* The cells that name the row, between slashes. Too long a name keeps one byte too many, and is refused. */
static word join_name(const csv_parser *p, char buffer[TEXT_LONGEST_NAME + 1])
{
    word name = {buffer, 0};
    for (int k = MAX(p->at[ROLE_NAME], 0); p->at[ROLE_NAME] >= 0 && k < p->row.count; k++) {
        if (p->columns[k].role != ROLE_NAME || p->row.at[k].length == 0 || name.length > TEXT_LONGEST_NAME)
            continue;
        word part = csv_unguarded(p->row.at[k]);
        if (name.length > 0)
            buffer[name.length++] = '/';
        int length = MIN(part.length, TEXT_LONGEST_NAME + 1 - name.length);
        COPY(buffer + name.length, part.text, length);
        name.length += length;
    }
    return name;
}

static void watch_counter(row_reader *r, double value)
{
    bool is_first = r->p->d->rows == 1;
    r->blends_in |= !csv_is_whole(r->p->row.at[r->counter]);
    if (value != floor(value) || value < 0 || (!is_first && value <= r->last_count))
        r->counter = -1;
    r->counter_skips |= is_first ? value > 1 : value != r->last_count + 1;
    r->last_count = value;
}

static void watch_time(row_reader *r)
{
    csv_parser *p = r->p;
    sighting now;
    note(&now, p->in->line, csv_cell(&p->row, r->time_column));
    if (r->first_time.line == 0)
        r->first_time = now;
    if (strcmp(now.text, r->first_time.text) == 0)
        return;
    text_warn(p->in, "the table goes on from %s to %s, and all its rows are read as one domain",
              r->first_time.text, now.text);
    r->time_column = -1;
}

static bool read_cells(row_reader *r, int64_t row, csv_sense sense)
{
    csv_parser *p = r->p;
    bool kept = draft_keeps(p->d, row), read = true;
    for (int k = 0, j = 0; read && k < p->width; k++) {
        csv_role role = p->columns[k].role;
        number x;
        if (role == ROLE_COEFFICIENT) {
            read = read_number(r, k, 0, &x) && (!kept || draft_add_entry(p->d, row, j++, x));
            if (read && k == r->counter)
                watch_counter(r, x.value);
        } else if (role == ROLE_LIMIT || role == ROLE_LOWER || role == ROLE_UPPER) {
            read = read_limit(r, k, role == ROLE_LOWER ? SENSE_AT_LEAST : sense, row);
        }
    }
    return read;
}

static bool read_row(row_reader *r)
{
    csv_parser *p = r->p;
    char buffer[TEXT_LONGEST_NAME + 1];
    csv_sense sense;
    if (p->row.count > p->width || p->row.total < r->least_cells)
        return text_fail(p->in, "this row has %d cells, and line %" PRId64 " has %d", p->row.count,
                         p->header_line, p->width);
    for (int k = 0; k < p->width; k++)
        if (p->columns[k].role >= ROLE_NAME && !check_label(p, k))
            return false;
    if (r->time_column >= 0)
        watch_time(r);
    return read_sense(p, &sense) && draft_add_row(p->d, join_name(p, buffer)) &&
           read_cells(r, p->d->rows - 1, sense);
}

/* A line that begins with # is a row if that is an error value, or the start of a name such as #12. */
static bool is_comment(const row_reader *r, const char *line)
{
    const csv_parser *p = r->p;
    if (*line != '#' || (csv_is_error(p->row.at[0]) && p->row.count > 1))
        return false;
    bool is_full = p->row.total >= r->least_cells && p->row.count <= p->width;
    for (int k = 1; is_full && k < p->width; k++)
        is_full = (p->columns[k].role != ROLE_COEFFICIENT && p->columns[k].role != ROLE_LIMIT) ||
                  csv_is_numeric(csv_cell(&p->row, k));
    bool begins_with_label = p->columns[0].role == ROLE_NAME || p->columns[0].role == ROLE_LABEL;
    if (is_full && begins_with_label && line[1] >= '0' && line[1] <= '9')
        return false;
    bool is_row = is_full && begins_with_label && p->row.count <= r->least_cells;
    if (is_full && (is_row || line[1] != ' '))
        text_warn(p->in, is_row ? "this line begins with #, but is read as a row with such a name"
                                : "this line looks like a row, but begins with # and is left out");
    return !is_row;
}

/* Between semicolons the comma is the usual decimal mark, and elsewhere the point. */
static bool check_marks(const row_reader *r)
{
    text_reader *in = r->p->in;
    const sighting *seen[2];
    for (int k = 0; k < 2; k++)
        seen[k] = r->sure[k].line > 0 ? &r->sure[k] : &r->doubtful[k];
    int unusual = r->p->delimiter != ';';
    if (seen[0]->line > 0 && seen[1]->line > 0) {
        in->line = seen[unusual]->line;
        return text_fail(in,
                         "'%s' and '%s' on line %" PRId64
                         " differ in their decimal mark; save all numbers with one mark and without "
                         "thousands separators",
                         seen[unusual]->text, seen[!unusual]->text, seen[!unusual]->line);
    }
    if (r->sure[unusual].line > 0 || r->doubtful[unusual].line == 0)
        return true;
    in->line = seen[unusual]->line;
    return text_fail(in,
                     "'%s' is ambiguous: its mark may be a decimal mark or part thousands; save the numbers "
                     "with a decimal %s and without thousands separators",
                     seen[unusual]->text, unusual ? "point" : "comma");
}

/* x, x1 and V1 head variables; i heads a counter, and so does the X that R gives a column without heading. */
static bool heads_variable(const csv_parser *p, int k)
{
    word heading = csv_cell(&p->header, k);
    if (heading.length == 1)
        return heading.text[0] == 'X'
                   ? csv_cell(&p->header, k + 1).length <= 1 && !word_is(csv_cell(&p->header, k + 1), "x")
                   : !word_is(heading, "i");
    return heading.length > 0 && csv_is_whole((word){heading.text + heading.length - 1, 1});
}

/* A first column of rising whole numbers may be an index. If it plainly is, the table is read again. */
static void judge_counter(const row_reader *r)
{
    csv_parser *p = r->p;
    char title[CSV_TITLE_SIZE];
    int64_t rows = p->d->rows;
    if (r->counter < 0 || rows < FEWEST_COUNTED)
        return;
    bool is_long = rows >= FEWEST_COUNTED_AMONG_INTEGERS, stands_out = !r->blends_in;
    bool is_variable = heads_variable(p, r->counter), has_header = p->header.count > 0;
    csv_column_title(p, r->counter, title);
    if (!r->counter_skips && has_header && !is_variable && (is_long || stands_out)) {
        p->d->hints |= HINT_INDEX;
        context_log(
            p->in->ctx, BOXLP_LOG_WARNING,
            "%s: %s counts the rows, and is taken as their names; if it holds coefficients, name them all "
            "with --csv-columns",
            p->in->path, title);
    } else if (!is_variable && stands_out && is_long) {
        p->in->line = p->first_line;
        text_fail(p->in,
                  "%s rises in whole numbers like an index, but may hold coefficients; give it to "
                  "--csv-names, or name the coefficients with --csv-columns",
                  title);
    } else if (!r->counter_skips && (is_long || !is_variable)) {
        text_warn(p->in,
                  "%s counts the rows, but is taken as a coefficient; if it is an index, give it to "
                  "--csv-names",
                  title);
    }
}

/* boxlp writes an apostrophe before a variable that is called like a column of another role. */
static word variable_name(word heading)
{
    word bare = {heading.text + 1, heading.length - 1};
    return heading.length > 1 && *heading.text == '\'' && csv_classify(bare) != HEADS_OTHER
               ? bare
               : csv_unguarded(heading);
}

static bool add_columns(row_reader *r)
{
    csv_parser *p = r->p;
    for (int k = 0; k < p->width; k++) {
        csv_role role = p->columns[k].role;
        if (role != ROLE_LABEL && role != ROLE_BLANK)
            r->least_cells = k + 1;
        if (p->is_flow_based && r->time_column < 0 && p->columns[k].heading == HEADS_TIME)
            r->time_column = k;
        if (role != ROLE_COEFFICIENT)
            continue;
        char usual[NAME_BUFFER_SIZE];
        word name = variable_name(csv_cell(&p->header, k));
        if (p->header.count == 0)
            p->d->columns++;
        else if (!draft_add_column(p->d, name.length > 0 ? name
                                                         : (word){usual, snprintf(usual, sizeof usual, "C%d",
                                                                                  p->d->columns + 1)}))
            return false;
    }
    bool may_count = !*p->options->columns && !*p->options->names && !p->is_flow_based &&
                     p->at[ROLE_LABEL] < 0 && p->at[ROLE_NAME] < 0 && p->d->columns >= 2;
    r->counter = may_count ? p->at[ROLE_COEFFICIENT] : -1;
    return true;
}

static void read_table(csv_parser *p)
{
    unsigned hints = p->d->hints;
    char *line = csv_find_start(p);
    row_reader r = {.p = p, .time_column = -1};
    if (p->in->status != BOXLP_OK || p->d->hints != hints || !csv_assign_roles(p) || !add_columns(&r))
        return;
    for (; line && text_allocated(p->in, csv_split(line, p->delimiter, &p->row)); line = csv_next_record(p))
        if (p->row.count > 0 && !is_comment(&r, line) && !read_row(&r))
            return;
    if (p->in->status != BOXLP_OK || !check_marks(&r))
        return;
    if (p->d->rows == 1 && p->columns[0].premise == PREMISE_COUNTS)
        text_fail(p->in, "the header has a cell less than this row; head a column of names with 'name'");
    judge_counter(&r);
    csv_describe(p);
}

void csv_parse(draft *d)
{
    csv_parser p = {.d = d, .in = &d->in, .options = &d->source->options->table};
    d->is_table = true;
    read_table(&p);
    csv_cells_release(&p.row);
    csv_cells_release(&p.header);
    free(p.columns);
    free(p.joined);
}
