/* The polyhedra formats of cddlib and lrs. A row "b c1 ... cn" means b + c.x >= 0 in an H-representation,
 * and the point c (b = 1) or the ray c (b = 0) in a V-representation. */
#include "io/text/draft.h"
#include "kernels/memory.h"
#include "src/model/capacity.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

enum { UNKNOWN_COUNT = -1 };
enum { HINT_HULL = 1 }; /* the option follows the matrix */

typedef struct ine_parser {
    draft *d;
    text_reader *in;
    char *cursor;        /* in the current line; NULL before the first */
    const char *starred; /* the words that begin with * and are no comment, at this point */
    int64_t promised_rows, named_rows;
    int64_t *linear, linear_count, linear_capacity; /* rows, from 1 */
    bool nonnegative, has_objective, says_inequalities;
    number_list head; /* the first number of the current row */
} ine_parser;

/* Across lines, skipping comments. */
static bool next_word(ine_parser *p, word *out)
{
    while (!p->cursor || !text_word(&p->cursor, out) || out->text[0] == '#' ||
           (out->text[0] == '*' && !word_among(*out, p->starred)))
        if (!(p->cursor = text_line(p->in)))
            return false;
    return true;
}

static bool expect_word(ine_parser *p, const char *what, word *out)
{
    return next_word(p, out) || text_fail(p->in, "the file ends where %s should stand", what);
}

static bool to_count(ine_parser *p, word w, const char *what, int64_t least, int64_t most, int64_t *out)
{
    number x = PLAIN(0);
    if (number_parse(w.text, w.length, &x) || x.value != floor(x.value) || x.value < (double)least ||
        x.value > (double)most)
        return text_fail(p->in, "%s is '%.*s', not a whole number from %" PRId64 " to %" PRId64, what,
                         SHOWN(w), least, most);
    *out = (int64_t)x.value;
    return true;
}

static bool read_count(ine_parser *p, const char *what, int64_t least, int64_t most, int64_t *out)
{
    word w;
    return expect_word(p, what, &w) && to_count(p, w, what, least, most, out);
}

static bool end_of_list(ine_parser *p, const char *what)
{
    word w;
    number x = PLAIN(0);
    return !text_word(&p->cursor, &w) || number_parse(w.text, w.length, &x) ||
           text_fail(p->in, "%s has more numbers than it should", what);
}

static bool read_linearity(ine_parser *p)
{
    int64_t count = 0;
    if (!read_count(p, "the length of the linearity list", 0, MOST_ROWS, &count))
        return false;
    for (; count > 0; count--)
        if (!text_allocated(p->in, RESERVE(p->linear, p->linear_capacity, p->linear_count + 1)) ||
            !read_count(p, "a row of the linearity list", 1, MOST_ROWS, &p->linear[p->linear_count++]))
            return false;
    return end_of_list(p, "the linearity list");
}

static bool is_linearity(word w)
{
    return word_among(w, "linearity equality partial_enum");
}

static bool number_follows(const ine_parser *p)
{
    char *ahead = p->cursor;
    word w;
    return !text_word(&ahead, &w) || (w.text[0] >= '0' && w.text[0] <= '9');
}

/* The older way to say that the rows are points: before the matrix for lrs, and after it for cdd. */
static bool read_hull(ine_parser *p, bool after_matrix)
{
    word next;
    if (text_word(&p->cursor, &next) && !strchr("*#", next.text[0])) {
        if (!p->d->generators)
            text_warn(p->in, "this line is taken as a remark; 'hull' alone on a line makes the rows points");
        return true;
    }
    if (after_matrix && p->says_inequalities)
        return text_fail(p->in,
                         "'hull' makes the rows points, but the file says H-representation; remove one");
    if (after_matrix && !p->d->generators)
        p->d->hints |= HINT_HULL;
    p->d->generators = true;
    p->says_inequalities = false;
    return true;
}

/* Any other text before "begin" is a remark. */
static bool read_preamble(ine_parser *p)
{
    for (word w; next_word(p, &w); p->cursor = NULL) {
        if (word_is(w, "begin") && (number_follows(p) || strchr(p->cursor, '*')))
            return true;
        if (word_among(w, "h-representation v-representation")) {
            p->says_inequalities = word_is(w, "h-representation");
            p->d->generators = !p->says_inequalities;
        } else if (word_is(w, "hull")) {
            read_hull(p, false);
        } else if (word_is(w, "nonnegative")) {
            p->nonnegative = true;
        } else if (is_linearity(w) && number_follows(p) && !read_linearity(p)) {
            return false;
        }
    }
    return text_fail(p->in, "the file ends without 'begin'");
}

static bool read_sizes(ine_parser *p)
{
    word w;
    int64_t width = 0;
    p->promised_rows = UNKNOWN_COUNT;
    if (!expect_word(p, "the number of rows", &w) ||
        (w.text[0] != '*' && !to_count(p, w, "the number of rows", 0, MOST_ROWS, &p->promised_rows)) ||
        !read_count(p, "the number of columns", 1, MOST_COLUMNS, &width) ||
        !expect_word(p, "the number type", &w))
        return false;
    if (!word_among(w, "integer rational real"))
        return text_fail(p->in, "the number type is integer, rational or real, not '%.*s'", SHOWN(w));
    if (p->promised_rows > MOST_ENTRIES / width)
        return text_fail(p->in, "the header promises more than the %" PRId64 " entries allowed",
                         MOST_ENTRIES);
    p->d->columns = (int)width - 1;
    if (p->promised_rows != UNKNOWN_COUNT)
        draft_expect_rows(p->d, p->promised_rows);
    return true;
}

/* lrs allows a point to be scaled by its first number. */
static number entry_value(const ine_parser *p, number x)
{
    number head = numbers_at(&p->head, 0);
    if (!p->d->generators)
        return number_negate(x);
    if (head.value == 0 || head.value == 1)
        return x;
    if (x.exact)
        mpq_div(x.exact, x.exact, head.exact);
    return (number){x.value / head.value, x.exact};
}

static bool read_row(ine_parser *p, word w)
{
    draft *d = p->d;
    int64_t row = d->rows;
    bool kept = draft_keeps(d, row);
    number x;
    if (!text_coefficient(p->in, w, &x))
        return false;
    if (d->generators && x.value < 0)
        return text_fail(p->in, "a point begins with 1 and a ray with 0, not with %.*s", SHOWN(w));
    numbers_set(&p->head, 0, x);
    for (int j = 0; j < d->columns; j++) {
        if (!next_word(p, &w) || word_is(w, "end"))
            return text_fail(p->in, "row %" PRId64 " ends after %d of its %d numbers", row + 1, j + 1,
                             d->columns + 1);
        if (!kept)
            continue;
        if (!text_coefficient(p->in, w, &x))
            return false;
        x = entry_value(p, x);
        if (isinf(x.value))
            return text_fail(p->in, "the point is too far out for double precision");
        if (!draft_add_entry(d, row, j, x))
            return false;
    }
    if (!draft_add_row(d, (word){0}))
        return false;
    x = numbers_at(&p->head, 0);
    if (kept)
        numbers_set(&d->row_upper, row - d->first_kept, d->generators ? PLAIN(x.value != 0) : x);
    return true;
}

static bool read_rows(ine_parser *p)
{
    draft *d = p->d;
    word w;
    while (expect_word(p, "'end'", &w)) {
        bool complete = d->rows == p->promised_rows;
        if (word_is(w, "end"))
            return complete || p->promised_rows == UNKNOWN_COUNT ||
                   text_fail(p->in, "the header promises %" PRId64 " rows, but only %" PRId64 " follow",
                             p->promised_rows, d->rows);
        if (complete)
            return text_fail(p->in,
                             "expected 'end' after the %" PRId64
                             " rows of %d numbers that the header promises, not '%.*s'",
                             d->rows, d->columns + 1, SHOWN(w));
        if (!read_row(p, w))
            return false;
    }
    return false;
}

static bool read_objective(ine_parser *p, bool maximise)
{
    draft *d = p->d;
    if (p->has_objective)
        return text_fail(p->in, "there is a second objective");
    p->has_objective = true;
    d->maximise = maximise;
    for (int j = -1; j < d->columns; j++) {
        word w;
        number x;
        if (!expect_word(p, "a number of the objective", &w) || !text_coefficient(p->in, w, &x))
            return false;
        if (j < 0)
            numbers_set(&d->offset, 0, x);
        else if (!text_allocated(p->in, numbers_push(&d->cost, x)))
            return false;
    }
    return end_of_list(p, "the objective");
}

static bool read_projection(ine_parser *p)
{
    draft *d = p->d;
    int64_t count = 0, capacity = d->projection_count, column = 0;
    if (!read_count(p, "the length of the project list", 1, d->columns, &count))
        return false;
    for (d->projection_count = 0; d->projection_count < count;) {
        if (!read_count(p, "a column of the project list", 1, d->columns, &column) ||
            !text_allocated(p->in, RESERVE(d->projection, capacity, d->projection_count + 1)))
            return false;
        d->projection[d->projection_count++] = (int)column - 1;
    }
    return end_of_list(p, "the project list");
}

/* Comments that boxlp writes, numbered in order. A list that misses or skips any is dropped in the end. */
static bool read_name(ine_parser *p, bool of_row)
{
    draft *d = p->d;
    word place;
    number x = PLAIN(0);
    int64_t known = of_row ? p->named_rows : d->col_names.names.count;
    if (!text_word(&p->cursor, &place) || number_parse(place.text, place.length, &x) ||
        x.value != (double)(known + 1))
        return true;
    word name = word_trim((word){p->cursor, (int)strlen(p->cursor)});
    if (!text_check_name(p->in, name))
        return false;
    if (!of_row)
        return text_allocated(p->in, name_table_add(&d->col_names, name.text, name.length));
    return !draft_keeps(d, p->named_rows++) ||
           text_allocated(p->in, encoding_append_name(&d->row_names, name.text, name.length));
}

/* Other lines are options of other programs. */
static bool read_options(ine_parser *p)
{
    p->starred = "*row-name *column-name";
    for (word w; next_word(p, &w); p->cursor = NULL) {
        bool read = true;
        if (w.text[0] == '*')
            read = read_name(p, word_is(w, "*row-name"));
        else if (word_among(w, "maximize maximise minimize minimise"))
            read = read_objective(p, word_among(w, "maximize maximise"));
        else if (word_is(w, "project") && number_follows(p))
            read = read_projection(p);
        else if (is_linearity(w) && number_follows(p))
            read = read_linearity(p);
        else if (word_is(w, "nonnegative"))
            p->nonnegative = true;
        else if (word_is(w, "hull"))
            read = read_hull(p, true);
        else if (word_is(w, "begin"))
            read = text_fail(p->in, "a second matrix begins; a file holds one");
        if (!read)
            return false;
    }
    return p->in->status == BOXLP_OK;
}

static bool apply_options(ine_parser *p)
{
    draft *d = p->d;
    if (p->named_rows != d->rows)
        names_release(&d->row_names);
    if (d->col_names.names.count != d->columns)
        name_table_release(&d->col_names);
    for (int64_t k = 0; k < p->linear_count; k++) {
        int64_t row = p->linear[k] - 1, local = row - d->first_kept;
        if (row >= d->rows)
            return text_fail(p->in, "the linearity list names row %" PRId64 " of %" PRId64, row + 1, d->rows);
        if (!draft_keeps(d, row))
            continue;
        if (d->generators && d->row_upper.value[local] != 0)
            return text_fail(
                p->in, "the linearity list names row %" PRId64 ", which is a point and not a line", row + 1);
        numbers_set(&d->row_lower, local, numbers_at(&d->row_upper, local));
    }
    for (int j = 0; p->nonnegative && !d->generators && j < d->columns; j++)
        if (!text_allocated(p->in, numbers_push(&d->col_lower, PLAIN(0))))
            return false;
    return true;
}

void ine_parse(draft *d)
{
    ine_parser p = {.d = d, .in = &d->in, .starred = "*****", .head.keeps_exact = d->in.exact};
    unsigned hints = d->hints;
    d->is_table = true;
    d->generators |= hints & HINT_HULL;
    if (text_allocated(p.in, numbers_push(&p.head, PLAIN(0))) && read_preamble(&p) && read_sizes(&p) &&
        read_rows(&p) && read_options(&p) && d->hints == hints)
        apply_options(&p);
    numbers_release(&p.head);
    free(p.linear);
}

void ext_parse(draft *d)
{
    d->generators = true;
    ine_parse(d);
}
