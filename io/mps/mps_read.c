/* MPS, free or fixed. docs/formats.md lists the conventions. */
#include "io/mps/mps_parser.h"

#include "kernels/memory.h"

#include <stdio.h>
#include <stdlib.h>

static word whole(const char *text)
{
    return (word){(char *)text, (int)strlen(text)};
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

static bool read_row(mps_parser *p, mps_fields *f)
{
    mps_drop_comment(p, f, 2);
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
        if (!p->has_objective && (!p->objective_name || mps_same_name(name, p->objective_name))) {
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

static bool read_entry(mps_parser *p, word row_name, word spelling)
{
    draft *d = p->d;
    int64_t row;
    number x;
    if (!mps_find_row(p, row_name, &row))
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

static bool read_column(mps_parser *p, mps_fields *f, const char *line)
{
    if (f->count >= 2 && f->at[f->count - 2].text[0] == '\'' && word_is(f->at[f->count - 2], "'marker'")) {
        word kind = f->at[f->count - 1];
        p->in_integers = word_is(kind, "'intorg'");
        return p->in_integers || word_is(kind, "'intend'") ||
               text_fail(p->in, "the marker %.*s has no place in a linear model", SHOWN(kind));
    }
    mps_drop_comment(p, f, 1);
    /* In the fixed format, a blank name repeats the last. */
    int named = f->count % 2;
    bool repeats = p->column_name.length > 0 && strspn(line, " ") >= MPS_NAME_END;
    if (f->count < 2 || f->count > 5 || (!named && !repeats))
        return text_fail(p->in,
                         "a line of COLUMNS holds a column, then one or two pairs of a row and a number");
    return (!named || mps_enter_column(p, f->at[0])) && read_entry(p, f->at[named], f->at[named + 1]) &&
           (f->count < 4 || read_entry(p, f->at[named + 2], f->at[named + 3]));
}

/* Some of these headings name a row or a cone. */
static bool is_nonlinear_heading(const mps_fields *f, bool indented)
{
    return ((f->count == 1 || (f->count == 2 && !indented)) &&
            word_among(f->at[0], "quadobj qmatrix qsection qcmatrix sos sets indicators gencons pwlobj")) ||
           (!indented && word_is(f->at[0], "csection"));
}

static void enter_nonlinear(mps_parser *p, word heading)
{
    p->section = NONLINEAR;
    snprintf(p->nonlinear_heading, sizeof p->nonlinear_heading, "%.*s", heading.length, heading.text);
}

static bool refuse_nonlinear(mps_parser *p)
{
    return text_fail(p->in, "the section %s has no place in a linear model", p->nonlinear_heading);
}

/* SECTIONS for a line of data. Free files need not indent their data, nor hand-made ones outdent headings. */
static section heading_of(const mps_parser *p, const mps_fields *f, bool indented)
{
    static const char *const headings[SECTIONS] = {
        "name",   "objsense objsens", "objname", "rows lazycons", "columns", "rhs",
        "ranges", "bounds",           "",        "endata"};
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
    p->in_later_set = false;
    p->in_integers &= next == COLUMNS;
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
    if (is_nonlinear_heading(&f, text_is_blank(*line))) {
        bool entered = enter_section(p, NONLINEAR, &f);
        enter_nonlinear(p, f.at[0]);
        return entered;
    }
    if (f.count <= 2 || p->section < ROWS) {
        section next = heading_of(p, &f, text_is_blank(*line));
        if (next != SECTIONS)
            return enter_section(p, next, &f);
        if (f.count == 1 && p->section >= ROWS && !text_is_blank(*line))
            return text_fail(p->in, "'%.*s' is not a section of an MPS file", SHOWN(f.at[0]));
    }
    if (p->section == NONLINEAR)
        return refuse_nonlinear(p);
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
        return read_column(p, &f, line);
    case RHS:
    case RANGES:
        return mps_read_row_values(p, &f);
    case BOUNDS:
        return mps_read_bound(p, &f);
    default:
        return text_fail(p->in, "expected NAME or ROWS, not '%.*s'", SHOWN(f.at[0]));
    }
}

static void finish(mps_parser *p)
{
    mps_settle_limits(p);
    /* Some quadratic models keep their Hessian after ENDATA. */
    bool warned = false;
    mps_fields f;
    for (char *line; (line = text_line(p->in));) {
        mps_split_free(line, &f);
        if (f.count == 0 || f.at[0].text[0] == '*')
            continue;
        if (is_nonlinear_heading(&f, false))
            enter_nonlinear(p, f.at[0]);
        else if (word_is(f.at[0], "endata"))
            p->section = ENDATA;
        else if (p->section == NONLINEAR)
            refuse_nonlinear(p);
        else if (!warned) {
            text_warn(p->in, "the text after ENDATA is left out");
            warned = true;
        }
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
