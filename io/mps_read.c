/* MPS, free or fixed. docs/formats.md lists the conventions. */
#include "io/draft.h"
#include "io/mps_fields.h"
#include "kernels/memory.h"

#include <math.h>
#include <stdlib.h>

typedef enum section {
    START,
    OBJSENSE,
    OBJNAME,
    ROWS,
    COLUMNS,
    RHS,
    RANGES,
    BOUNDS,
    ENDATA,
    SECTIONS
} section;

enum { OBJECTIVE = -1, IGNORED = -2 };               /* in place of a row's number */
enum { HAS_RHS = 1, HAS_RANGE = 2 };                 /* of a row */
enum { HAS_BOUND = 1, HAS_LOWER = 2, HAS_COST = 4 }; /* of a column */

typedef struct row_state {
    int last_column;
    char type, given;
} row_state;

typedef struct mps_parser {
    draft *d;
    text_reader *in;
    bool fixed, rows_closed, in_integers, has_objective;
    section section;
    name_table rows, free_rows; /* the N rows stand apart */
    int64_t objective;          /* among the free rows */
    char *objective_name, *set_name[SECTIONS];
    bool set_warned[SECTIONS];
    char *types, *column_given;
    int64_t type_capacity, column_capacity;
    row_state *kept;
    number_list rhs, range;
    int column;
    word column_name;
} mps_parser;

static word whole(const char *text)
{
    return (word){(char *)text, (int)strlen(text)};
}

static bool same(word w, const char *text)
{
    return strncmp(text, w.text, (size_t)w.length) == 0 && !text[w.length];
}

static bool read_sense(mps_parser *p, word sense)
{
    p->d->maximise = word_among(sense, "max maximize maximise");
    return p->d->maximise || word_among(sense, "min minimize minimise") ||
           text_fail(p->in, "the objective sense is MIN or MAX, not '%.*s'", SHOWN(sense));
}

static bool read_objective_name(mps_parser *p, word name)
{
    if (p->objective_name || p->free_rows.names.count > 0)
        return text_fail(p->in, "OBJNAME comes once, before ROWS");
    p->objective_name = strndup(name.text, (size_t)name.length);
    return text_allocated(p->in, p->objective_name);
}

/* A field that begins with $ starts a comment, unless a row is named so. */
static void drop_comment(const mps_parser *p, mps_fields *f, int from)
{
    for (int k = from; k < f->count; k++)
        if (f->at[k].text[0] == '$' && name_table_find(&p->rows, f->at[k].text, f->at[k].length) < 0 &&
            name_table_find(&p->free_rows, f->at[k].text, f->at[k].length) < 0)
            f->count = k;
}

static bool read_row(mps_parser *p, mps_fields *f)
{
    drop_comment(p, f, 2);
    if (f->count != 2 || !word_among(f->at[0], "n l g e"))
        return text_fail(p->in, "a line of ROWS holds N, L, G or E, and a name");
    word name = f->at[1];
    if (name_table_find(&p->rows, name.text, name.length) >= 0 ||
        name_table_find(&p->free_rows, name.text, name.length) >= 0)
        return text_fail(p->in, "row '%.*s' is declared twice", SHOWN(name));
    if (!text_check_name(p->in, name))
        return false;
    char type = (char)(f->at[0].text[0] | 0x20);
    if (type == 'n') {
        if (!p->has_objective && (!p->objective_name || same(name, p->objective_name))) {
            p->has_objective = true;
            p->objective = p->free_rows.names.count;
        } else {
            text_warn(p->in, "the free row '%.*s' is not the objective, and is left out", SHOWN(name));
        }
        return text_allocated(p->in, name_table_add(&p->free_rows, name.text, name.length));
    }
    int64_t row = p->rows.names.count;
    if (!text_allocated(p->in, RESERVE(p->types, p->type_capacity, row + 1)))
        return false;
    p->types[row] = type;
    return text_allocated(p->in, name_table_add(&p->rows, name.text, name.length));
}

static bool close_rows(mps_parser *p)
{
    draft *d = p->d;
    p->rows_closed = true;
    if (p->objective_name && !p->has_objective)
        return text_fail(p->in, "OBJNAME names '%s', which is not an N row", p->objective_name);
    draft_expect_rows(d, p->rows.names.count);
    for (int64_t row = 0; row < p->rows.names.count; row++)
        if (!draft_add_row(d, whole(name_table_at(&p->rows, row))))
            return false;
    int64_t count = d->end_kept - d->first_kept;
    p->kept = NEW(row_state, count);
    if (!text_allocated(p->in, p->kept && numbers_resize(&p->rhs, count) && numbers_resize(&p->range, count)))
        return false;
    for (int64_t i = 0; i < count; i++) {
        p->kept[i] = (row_state){.last_column = -1, .type = p->types[d->first_kept + i]};
        numbers_set(&p->rhs, i, PLAIN(0));
    }
    return true;
}

static bool find_row(mps_parser *p, word name, int64_t *row)
{
    *row = name_table_find(&p->rows, name.text, name.length);
    if (*row >= 0)
        return true;
    int64_t free_row = name_table_find(&p->free_rows, name.text, name.length);
    *row = free_row == p->objective ? OBJECTIVE : IGNORED;
    return free_row >= 0 || text_fail(p->in, "row '%.*s' is not declared in ROWS", SHOWN(name));
}

static bool enter_column(mps_parser *p, word name)
{
    draft *d = p->d;
    if (name.length == p->column_name.length &&
        memcmp(name.text, p->column_name.text, (size_t)name.length) == 0)
        return true;
    p->column = (int)name_table_find(&d->col_names, name.text, name.length);
    if (p->column < 0) {
        p->column = d->columns;
        if (!draft_add_column(d, name) ||
            !text_allocated(p->in, RESERVE(p->column_given, p->column_capacity, d->columns)))
            return false;
        p->column_given[p->column] = 0;
        d->integer[p->column] = p->in_integers;
    }
    p->column_name = (word){(char *)name_table_at(&d->col_names, p->column), name.length};
    return true;
}

static bool read_entry(mps_parser *p, word row_name, word spelling)
{
    draft *d = p->d;
    int64_t row;
    number x;
    if (!find_row(p, row_name, &row))
        return false;
    if (row >= 0 && !draft_keeps(d, row))
        return true;
    if (!text_coefficient(p->in, spelling, &x))
        return false;
    if (row == IGNORED || x.value == 0)
        return true;
    if (row == OBJECTIVE ? p->column_given[p->column] & HAS_COST
                         : p->kept[row - d->first_kept].last_column == p->column)
        return text_fail(p->in, "column '%.*s' has two entries in row '%.*s'", SHOWN(p->column_name),
                         SHOWN(row_name));
    if (row == OBJECTIVE) {
        p->column_given[p->column] |= HAS_COST;
        numbers_set(&d->cost, p->column, x);
        return true;
    }
    p->kept[row - d->first_kept].last_column = p->column;
    return draft_add_entry(d, row, p->column, x);
}

static bool read_column(mps_parser *p, mps_fields *f)
{
    if (f->count >= 3 && f->at[f->count - 2].text[0] == '\'' && word_is(f->at[f->count - 2], "'marker'")) {
        word kind = f->at[f->count - 1];
        p->in_integers = word_is(kind, "'intorg'");
        return p->in_integers || word_is(kind, "'intend'") ||
               text_fail(p->in, "the marker %.*s has no place in a linear model", SHOWN(kind));
    }
    drop_comment(p, f, 1);
    if (f->count != 3 && f->count != 5)
        return text_fail(p->in,
                         "a line of COLUMNS holds a column, then one or two pairs of a row and a number");
    return enter_column(p, f->at[0]) && read_entry(p, f->at[1], f->at[2]) &&
           (f->count == 3 || read_entry(p, f->at[3], f->at[4]));
}

/* Of several right-hand sides, range vectors or bound vectors, the first counts. */
static bool in_first_set(mps_parser *p, word name)
{
    char **first = &p->set_name[p->section];
    if (!*first)
        *first = strndup(name.text, (size_t)name.length);
    if (!text_allocated(p->in, *first))
        return false;
    if (same(name, *first))
        return true;
    if (!p->set_warned[p->section])
        text_warn(p->in, "only the first vector of this section, '%s', is used; '%.*s' is left out", *first,
                  SHOWN(name));
    p->set_warned[p->section] = true;
    return false;
}

static bool read_row_value(mps_parser *p, word row_name, word spelling)
{
    draft *d = p->d;
    int64_t row;
    number x;
    if (!find_row(p, row_name, &row))
        return false;
    if (row == OBJECTIVE && p->section == RHS) {
        if (!text_coefficient(p->in, spelling, &x))
            return false;
        numbers_set(&d->offset, 0, number_negate(x));
        return true;
    }
    if (!text_solver_limit(p->in, spelling, &x))
        return false;
    if (!draft_keeps(d, row))
        return true;
    row_state *state = &p->kept[row - d->first_kept];
    int flag = p->section == RHS ? HAS_RHS : HAS_RANGE;
    if (state->given & flag)
        return text_fail(p->in, "row '%.*s' comes twice in this section", SHOWN(row_name));
    if (flag == HAS_RHS && isinf(x.value) && state->type != (x.value > 0 ? 'l' : 'g'))
        return text_fail(p->in, "no value of row '%.*s' can meet the infinite limit %.*s", SHOWN(row_name),
                         SHOWN(spelling));
    state->given = (char)(state->given | flag);
    numbers_set(flag == HAS_RHS ? &p->rhs : &p->range, row - d->first_kept, x);
    return true;
}

static bool read_row_values(mps_parser *p, mps_fields *f)
{
    drop_comment(p, f, 2);
    if (f->count < 2 || f->count > 5)
        return text_fail(p->in,
                         "a line of RHS or RANGES holds a name, then one or two pairs of a row and a number");
    int first = f->count % 2;
    if (first && !in_first_set(p, f->at[0]))
        return p->in->status == BOXLP_OK;
    for (int k = first; k < f->count; k += 2)
        if (!read_row_value(p, f->at[k], f->at[k + 1]))
            return false;
    return true;
}

static bool apply_bound(mps_parser *p, word type, int column, number x)
{
    draft *d = p->d;
    bool binary = word_is(type, "bv"), lower = word_among(type, "lo li fx"),
         upper = word_among(type, "up ui fx");
    char *given = &p->column_given[column];
    const char *name = name_table_at(&d->col_names, column);
    if ((lower && x.value == INFINITY) || (upper && x.value == -INFINITY))
        return text_fail(p->in, "no value of column '%s' can meet this infinite bound", name);
    if (upper && !lower && x.value < 0 && !(*given & HAS_LOWER)) {
        text_warn(
            p->in,
            "column '%s' has a negative upper bound and no lower bound yet, which is taken as minus infinity",
            name);
        numbers_set(&d->col_lower, column, PLAIN(-INFINITY));
    }
    if (lower || binary || word_among(type, "mi fr")) {
        numbers_set(&d->col_lower, column, lower ? x : PLAIN(binary ? 0 : -INFINITY));
        *given |= HAS_LOWER;
    }
    if (upper || binary || word_among(type, "pl fr"))
        numbers_set(&d->col_upper, column, upper ? x : PLAIN(binary ? 1 : INFINITY));
    d->integer[column] |= word_among(type, "bv li ui");
    *given |= HAS_BOUND;
    return true;
}

static bool read_bound(mps_parser *p, mps_fields *f)
{
    const name_table *columns = &p->d->col_names;
    word type = f->at[0];
    bool valued = word_among(type, "up lo fx li ui");
    if (word_among(type, "sc si"))
        return text_fail(p->in, "a semi-continuous column has no place in a linear model");
    if (!valued && !word_among(type, "fr mi pl bv"))
        return text_fail(p->in, "'%.*s' is not a type of bound", SHOWN(type));
    drop_comment(p, f, 3);
    if (f->count < 2 + valued || f->count > 4)
        return text_fail(p->in, "a line of BOUNDS holds a type, a name, a column and a number");
    bool named = f->count == 4 || (f->count == 3 && !valued &&
                                   (name_table_find(columns, f->at[2].text, f->at[2].length) >= 0 ||
                                    name_table_find(columns, f->at[1].text, f->at[1].length) < 0));
    word name = f->at[1 + named];
    int column = (int)name_table_find(columns, name.text, name.length);
    if (column < 0)
        return text_fail(p->in, "column '%.*s' is not declared in COLUMNS", SHOWN(name));
    number x = PLAIN(0);
    if (f->count > 2 + named && !text_solver_limit(p->in, f->at[2 + named], &x))
        return false;
    if (named && !in_first_set(p, f->at[1]))
        return p->in->status == BOXLP_OK;
    return apply_bound(p, type, column, x);
}

static bool refuse_nonlinear(mps_parser *p, word heading)
{
    return !word_among(heading,
                       "quadobj qmatrix qsection qcmatrix csection sos sets indicators gencons pwlobj") ||
           text_fail(p->in, "the section %.*s has no place in a linear model", SHOWN(heading));
}

/* SECTIONS for a line of data. Free files need not indent their data, nor hand-made ones outdent headings. */
static section heading_of(const mps_parser *p, const mps_fields *f, bool indented)
{
    static const char *const headings[SECTIONS] = {"name",          "objsense objsens", "objname",
                                                   "rows lazycons", "columns",          "rhs",
                                                   "ranges",        "bounds",           "endata"};
    for (section s = START; s < SECTIONS; s++) {
        bool takes_text = s < ROWS && (p->section < ROWS || (s == OBJSENSE && !indented && f->count == 2));
        if ((f->count == 1 || takes_text) && word_among(f->at[0], headings[s]))
            return s;
    }
    return SECTIONS;
}

static bool enter_section(mps_parser *p, section next, const mps_fields *f)
{
    if (next > ROWS && !p->rows_closed && p->section < ROWS &&
        p->rows.names.count + p->free_rows.names.count == 0)
        return text_fail(p->in, "%.*s comes before ROWS", SHOWN(f->at[0]));
    if (next == ROWS && p->rows_closed)
        return text_fail(p->in, "rows must be declared before COLUMNS");
    p->section = next;
    if (next == OBJSENSE && f->count > 1)
        return read_sense(p, f->at[1]);
    if (next == OBJNAME && f->count > 1)
        return read_objective_name(p, f->at[1]);
    return next <= ROWS || p->rows_closed || close_rows(p);
}

static bool read_line(mps_parser *p, char *line)
{
    mps_fields f;
    mps_split_free(line, &f);
    if (f.count == 0 || *line == '*' ||
        (p->section != COLUMNS && p->section != RHS && f.at[0].text[0] == '*')) {
        if (f.count == 1 && word_is(f.at[0], "*sense:maximize"))
            text_warn(p->in, "this comment does not set the sense; an OBJSENSE section does");
        return true;
    }
    if (f.count <= 2 || p->section < ROWS) {
        section next = heading_of(p, &f, text_is_blank(*line));
        if (next != SECTIONS)
            return enter_section(p, next, &f);
        if ((f.count == 1 || !text_is_blank(*line)) && !refuse_nonlinear(p, f.at[0]))
            return false;
        if (f.count == 1 && p->section >= ROWS && !text_is_blank(*line))
            return text_fail(p->in, "'%.*s' is not a section of an MPS file", SHOWN(f.at[0]));
    }
    if (p->fixed && p->section >= OBJNAME && !mps_split_fixed(line, &f))
        return text_fail(p->in, "names hold spaces, but this line does not keep to the columns of fixed MPS");
    if (f.count == 0)
        return true;
    switch (p->section) {
    case OBJSENSE:
        return read_sense(p, f.at[0]);
    case OBJNAME:
        return read_objective_name(p, f.at[0]);
    case ROWS:
        return read_row(p, &f);
    case COLUMNS:
        return read_column(p, &f);
    case RHS:
    case RANGES:
        return read_row_values(p, &f);
    case BOUNDS:
        return read_bound(p, &f);
    default:
        return text_fail(p->in, "expected NAME or ROWS, not '%.*s'", SHOWN(f.at[0]));
    }
}

static void set_row_limits(mps_parser *p, int64_t i)
{
    draft *d = p->d;
    char type = p->kept[i].type;
    number rhs = numbers_at(&p->rhs, i);
    bool ranged = (p->kept[i].given & HAS_RANGE) && isfinite(rhs.value);
    if (type != 'l' || ranged)
        numbers_set(&d->row_lower, i, rhs);
    if (type != 'g' || ranged)
        numbers_set(&d->row_upper, i, rhs);
    if (!ranged)
        return;
    number range = numbers_at(&p->range, i);
    bool upwards = type == 'g' || (type == 'e' && range.value > 0);
    numbers_add(upwards ? &d->row_upper : &d->row_lower, i,
                upwards == (range.value > 0) ? range : number_negate(range));
}

static void finish(mps_parser *p)
{
    draft *d = p->d;
    for (int64_t i = 0; i < d->row_lower.count; i++)
        set_row_limits(p, i);
    for (int j = 0; j < d->columns; j++)
        if (d->integer[j] && !(p->column_given[j] & HAS_BOUND))
            numbers_set(&d->col_upper, j, PLAIN(1));
    /* Some quadratic models keep their Hessian after ENDATA. */
    bool warned = false;
    word first;
    for (char *line; (line = text_line(p->in));)
        if (text_word(&line, &first) && first.text[0] != '*' && refuse_nonlinear(p, first) && !warned) {
            text_warn(p->in, "the text after ENDATA is left out");
            warned = true;
        }
}

static void parse(draft *d, bool fixed)
{
    mps_parser p = {.d = d, .in = &d->in, .fixed = fixed, .objective = -1};
    p.rhs.keeps_exact = p.range.keeps_exact = d->in.exact;
    for (char *line; p.section != ENDATA && (line = text_line(p.in));)
        read_line(&p, line);
    if (p.section != ENDATA)
        text_fail(p.in, p.in->line == 0 ? "the file is empty"
                                        : "the file ends without ENDATA; it may be truncated");
    if (p.in->status == BOXLP_OK)
        finish(&p);
    name_table_release(&p.rows);
    name_table_release(&p.free_rows);
    numbers_release(&p.rhs);
    numbers_release(&p.range);
    for (int s = 0; s < SECTIONS; s++)
        free(p.set_name[s]);
    free(p.objective_name);
    free(p.types);
    free(p.column_given);
    free(p.kept);
}

void mps_parse_free(draft *d)
{
    parse(d, false);
}

void mps_parse_fixed(draft *d)
{
    parse(d, true);
}
