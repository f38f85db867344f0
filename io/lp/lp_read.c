/* The CPLEX LP format. docs/formats.md lists the conventions. */
#include "io/lp/lp_headings.h"
#include "io/text/draft.h"

#include <math.h>
#include <string.h>

typedef struct lp_parser {
    draft *d;
    text_reader *in;
    lp_scanner scan;
    lp_outline outline;
    number_list held; /* the number before a relation, and the coefficient 1 */
} lp_parser;

enum { HELD_LIMIT, HELD_UNIT };

static bool expected(lp_parser *p, const char *what)
{
    word next = lp_next_text(&p->scan);
    if (next.text[0] == '[' || next.text[0] == '^' || next.text[0] == '*')
        return text_fail(p->in, "a quadratic term has no place in a linear model");
    if (next.text[0] == ';')
        return text_fail(p->in, "semicolons belong to the format of lp_solve; boxlp reads that of CPLEX");
    const char *quote = p->scan.at ? "'" : "";
    return text_fail(p->in, "expected %s, not %s%.*s%s", what, quote, SHOWN(next), quote);
}

static bool at_heading(lp_parser *p)
{
    char *end;
    return lp_heading(&p->scan, &end) > LP_MAXIMISE;
}

/* The format allows any parenthesis in a name, so 2 (x + y) would pass for the columns "(x" and "y)". */
static bool check_parentheses(lp_parser *p, word name)
{
    int depth = 0;
    for (int k = 0; k < name.length; k++)
        depth += (name.text[k] == '(') - (name.text[k] == ')');
    if (depth > 0 && name.text[0] == '(')
        return text_fail(p->in, "parentheses do not group terms in this format; multiply out");
    if (depth > 0)
        text_warn(p->in, "'%.*s' is taken as a whole name, though its parenthesis stays open", SHOWN(name));
    return true;
}

static bool read_column(lp_parser *p, int *column)
{
    word name;
    if (!lp_take_name(&p->scan, &name))
        return expected(p, "the name of a column");
    if (name.text[name.length - 1] == ';')
        return text_fail(p->in, "semicolons belong to the format of lp_solve; boxlp reads that of CPLEX");
    *column = (int)name_table_find(&p->d->col_names, name.text, name.length);
    if (*column >= 0)
        return true;
    *column = p->d->columns;
    return check_parentheses(p, name) && draft_add_column(p->d, name);
}

/* The sign has been taken. *constant tells that no column follows the number. */
static bool read_factor(lp_parser *p, int sign, number *x, bool *constant)
{
    word digits;
    *constant = false;
    numbers_set(&p->held, HELD_UNIT, PLAIN(1));
    *x = numbers_at(&p->held, HELD_UNIT);
    if (lp_take_digits(&p->scan, &digits)) {
        if (!text_coefficient(p->in, digits, x))
            return false;
        char next = lp_peek(&p->scan);
        if (next == '*')
            lp_move_to(&p->scan, p->scan.at + 1);
        else
            *constant = !next || strchr("+-<>=;", next) || lp_heading_after_number(&p->outline);
    }
    if (sign < 0)
        *x = number_negate(*x);
    return true;
}

static bool read_objective(lp_parser *p)
{
    draft *d = p->d;
    word label;
    if (!lp_objective_is_empty(&p->outline))
        lp_take_label(&p->scan, &label);
    if (lp_objective_is_empty(&p->outline))
        return true;
    for (bool first = true; lp_peek(&p->scan) && (first || !at_heading(p)); first = false) {
        int sign = lp_take_signs(&p->scan), column = 0;
        number x;
        bool constant;
        if (sign == 0 && !first)
            return expected(p, "+, - or Subject To");
        if (!read_factor(p, sign, &x, &constant) || (!constant && !read_column(p, &column)))
            return false;
        number_list *sum = constant ? &d->offset : &d->cost;
        numbers_add(sum, column, x);
        if (isinf(sum->value[column]))
            return text_fail(p->in, "the terms of the objective sum to infinity");
    }
    return true;
}

/* After its sign. */
static bool read_limit(lp_parser *p, int sign, number *out)
{
    word digits;
    *out = PLAIN(INFINITY);
    if (!lp_take_keyword(&p->scan, "inf infinity") &&
        !(lp_take_digits(&p->scan, &digits) ? text_solver_limit(p->in, digits, out)
                                            : expected(p, "a number")))
        return false;
    if (sign < 0)
        *out = number_negate(*out);
    return true;
}

/* Item k of the lists is to stand in this relation to x; k is negative for a row of another rank. */
static bool set_limits(lp_parser *p, number_list *lower, number_list *upper, int64_t k, lp_relation relation,
                       number x)
{
    if ((x.value == INFINITY && relation != LP_AT_MOST) || (x.value == -INFINITY && relation != LP_AT_LEAST))
        return text_fail(p->in, "no value can meet this infinite limit");
    if (k >= 0 && relation != LP_AT_MOST)
        numbers_set(lower, k, x);
    if (k >= 0 && relation != LP_AT_LEAST)
        numbers_set(upper, k, x);
    return true;
}

static lp_relation reversed(lp_relation relation)
{
    return relation == LP_EQUAL ? LP_EQUAL : relation == LP_AT_MOST ? LP_AT_LEAST : LP_AT_MOST;
}

/* Up to the relation after the terms. *before is the relation of a leading limit, which is then held. */
static bool read_terms(lp_parser *p, int64_t row, lp_relation *before, lp_relation *after)
{
    *before = LP_NO_RELATION;
    for (bool first = true; !(*after = lp_take_relation(&p->scan));) {
        int sign = lp_take_signs(&p->scan), column = 0;
        number x = PLAIN(sign < 0 ? -INFINITY : INFINITY);
        bool may_lead = first && !*before,
             constant = may_lead && sign != 0 && lp_take_keyword(&p->scan, "inf infinity");
        if (sign == 0 && !first)
            return expected(p, *before ? "the other limit of the range (a single limit stands on the right)"
                                       : "+, -, <=, >= or =");
        if (!constant && !read_factor(p, sign, &x, &constant))
            return false;
        if (constant && may_lead && (*before = lp_take_relation(&p->scan))) {
            numbers_set(&p->held, HELD_LIMIT,
                        fabs(x.value) < SOLVER_INFINITY ? x : PLAIN(copysign(INFINITY, x.value)));
            continue;
        }
        if (constant)
            return text_fail(p->in,
                             "a constant stands among the terms of a row; move it to the right-hand side");
        if (!read_column(p, &column) || (draft_keeps(p->d, row) && !draft_add_entry(p->d, row, column, x)))
            return false;
        first = false;
    }
    return true;
}

/* "x >= 2 y" must not pass for "x >= 2" and the start of another row. */
static bool check_statement_end(lp_parser *p)
{
    if (!lp_peek(&p->scan) || p->scan.line_start || at_heading(p))
        return true;
    lp_scanner ahead = p->scan;
    word label;
    return lp_take_label(&ahead, &label) || expected(p, "the end of the line after the number on the right");
}

static bool read_constraint(lp_parser *p)
{
    draft *d = p->d;
    word name = {0};
    int64_t row = d->rows, local = draft_keeps(d, row) ? row - d->first_kept : -1;
    lp_relation before, after;
    number x;
    lp_take_label(&p->scan, &name);
    if (!draft_add_row(d, name) || !read_terms(p, row, &before, &after) ||
        !read_limit(p, lp_take_signs(&p->scan), &x))
        return false;
    if (before && (before != after || after == LP_EQUAL))
        return text_fail(p->in, "a range takes <= twice or >= twice");
    return (!before || set_limits(p, &d->row_lower, &d->row_upper, local, reversed(before),
                                  numbers_at(&p->held, HELD_LIMIT))) &&
           set_limits(p, &d->row_lower, &d->row_upper, local, after, x) && check_statement_end(p);
}

static bool at_limit(lp_parser *p)
{
    char next = lp_peek(&p->scan);
    lp_scanner ahead = p->scan;
    return next && (strchr("0123456789.", next) || lp_take_keyword(&ahead, "inf infinity"));
}

static bool read_bound(lp_parser *p)
{
    draft *d = p->d;
    lp_relation before = LP_NO_RELATION;
    number x;
    int sign = lp_take_signs(&p->scan), column = 0;
    if (sign != 0 || at_limit(p)) {
        if (!read_limit(p, sign, &x))
            return false;
        if (!(before = lp_take_relation(&p->scan)))
            return expected(p, "<=, >= or = (a bound holds one column and no coefficient)");
    }
    if (!read_column(p, &column) ||
        (before && !set_limits(p, &d->col_lower, &d->col_upper, column, reversed(before), x)))
        return false;
    if (!before && lp_take_keyword(&p->scan, "free")) {
        numbers_set(&d->col_lower, column, PLAIN(-INFINITY));
        numbers_set(&d->col_upper, column, PLAIN(INFINITY));
        return true;
    }
    lp_relation after = lp_take_relation(&p->scan);
    if (!after)
        return before || expected(p, "<=, >=, = or free");
    if (before && (before != after || after == LP_EQUAL))
        return text_fail(p->in, "two bounds take <= twice or >= twice");
    return read_limit(p, lp_take_signs(&p->scan), &x) &&
           set_limits(p, &d->col_lower, &d->col_upper, column, after, x);
}

static void mark_integer(draft *d, int column, bool binary)
{
    d->integer[column] = 1;
    if (binary && d->col_lower.value[column] < 0)
        numbers_set(&d->col_lower, column, PLAIN(0));
    if (binary && d->col_upper.value[column] > 1)
        numbers_set(&d->col_upper, column, PLAIN(1));
}

/* A column called "end" is told from the heading by the text that follows it. */
static bool read_integer(lp_parser *p, bool binary)
{
    char *end;
    bool may_end = lp_heading(&p->scan, &end) == LP_END;
    int column = 0;
    if (!read_column(p, &column))
        return false;
    if (may_end && !lp_peek(&p->scan))
        p->outline.section = LP_END;
    else
        mark_integer(p->d, column, binary);
    return true;
}

static bool read_statement(lp_parser *p, lp_section section)
{
    switch (section) {
    case LP_CONSTRAINTS:
        return read_constraint(p);
    case LP_BOUNDS:
        return read_bound(p);
    case LP_GENERAL:
    case LP_BINARY:
        return read_integer(p, section == LP_BINARY);
    default:
        return text_fail(p->in, "semi-continuous columns, ordered sets, cuts and general constraints have no "
                                "place in a linear model");
    }
}

static void warn_of_crossed_bounds(lp_parser *p)
{
    const draft *d = p->d;
    for (int j = 0; j < d->columns; j++)
        if (d->col_upper.value[j] < 0 && d->col_lower.value[j] == 0)
            text_warn(p->in, "column '%s' has a negative upper bound and keeps the lower bound 0",
                      name_table_at(&d->col_names, j));
}

static bool read_sections(lp_parser *p)
{
    lp_outline *outline = &p->outline;
    if (!lp_take_sense(outline))
        return expected(p, "Minimize or Maximize");
    p->d->maximise = outline->section == LP_MAXIMISE;
    if (!read_objective(p))
        return false;
    while (outline->section != LP_END) {
        if (!lp_peek(&p->scan))
            return text_fail(p->in, "the file ends without End; it may be truncated");
        if (!lp_take_heading(outline) && !read_statement(p, outline->section))
            return false;
    }
    warn_of_crossed_bounds(p);
    return !lp_peek(&p->scan) || expected(p, "nothing after End");
}

void lp_parse(draft *d)
{
    lp_parser p = {.d = d, .in = &d->in, .scan.in = &d->in, .held.keeps_exact = d->in.exact};
    p.outline = (lp_outline){.scan = &p.scan, .columns = &d->col_names};
    d->sums_repeats = true;
    if (text_allocated(p.in, numbers_resize(&p.held, 2)))
        read_sections(&p);
    numbers_release(&p.held);
}
