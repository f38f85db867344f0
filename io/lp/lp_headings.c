#include "io/lp/lp_headings.h"

#include <string.h>

/* Words that spell a heading. */
typedef struct candidate {
    lp_section section;
    word text; /* with its colon */
    bool one_word, has_colon, capitalised;
    bool indented; /* it stands further in than the last heading, or after other words */
} candidate;

static candidate next_candidate(const lp_outline *outline)
{
    lp_scanner *scan = outline->scan;
    char *end = NULL;
    lp_section section = lp_heading(scan, &end);
    if (section == LP_NO_HEADING)
        return (candidate){0};
    word text = {scan->at, (int)(end - scan->at)};
    return (candidate){.section = section,
                       .text = text,
                       .one_word = end[-1] == ':' ? strcspn(text.text, " \t") + 2 >= (size_t)text.length
                                                  : strcspn(text.text, " \t-") >= (size_t)text.length,
                       .has_colon = end[-1] == ':',
                       .capitalised = *text.text >= 'A' && *text.text <= 'Z',
                       .indented = !scan->line_start || scan->indent > outline->indent};
}

static bool enter(lp_outline *outline, candidate next)
{
    outline->section = next.section;
    outline->indent = outline->scan->indent;
    outline->capitalised = next.capitalised;
    outline->has_colon = next.has_colon;
    outline->one_word = next.one_word;
    outline->has_statements = false;
    lp_move_to(outline->scan, next.text.text + next.text.length);
    return true;
}

bool lp_take_sense(lp_outline *outline)
{
    candidate next = next_candidate(outline);
    return (next.section == LP_MINIMISE || next.section == LP_MAXIMISE) && enter(outline, next);
}

static bool lists_columns(lp_section section)
{
    return section == LP_GENERAL || section == LP_BINARY || section == LP_NONLINEAR;
}

bool lp_objective_is_empty(lp_outline *outline)
{
    candidate next = next_candidate(outline);
    return next.section > LP_MAXIMISE && (!next.one_word || (!next.indented && !lists_columns(next.section)));
}

bool lp_heading_after_number(lp_outline *outline)
{
    if (outline->section > LP_MAXIMISE || !outline->scan->line_start)
        return false;
    candidate next = next_candidate(outline);
    return next.section == LP_CONSTRAINTS ||
           (next.section > LP_MAXIMISE && (!next.one_word || !next.indented));
}

/* In a list of columns, where any name could stand. */
static bool ends_list(const lp_outline *outline, candidate next)
{
    text_reader *in = outline->scan->in;
    if (name_table_find(outline->columns, next.text.text, next.text.length) < 0) {
        if (next.indented && outline->scan->line_start && next.section != LP_END && !next.has_colon)
            text_warn(in, "'%.*s' is taken as a heading, since no column has this name", SHOWN(next.text));
        return true;
    }
    if (next.indented || (next.section == LP_END && outline->section != LP_NONLINEAR) ||
        next.section == LP_CONSTRAINTS || next.capitalised != outline->capitalised)
        return false;
    if (next.section == LP_END)
        return true;
    if (!outline->indents_statements)
        return text_fail(in, "'%.*s' may be a heading or a column; indent the columns and not the headings",
                         SHOWN(next.text));
    text_warn(in, "'%.*s' is taken as a heading; indent it if it is the column", SHOWN(next.text));
    return true;
}

static bool is_heading(const lp_outline *outline, candidate next)
{
    if (next.section <= LP_MAXIMISE)
        return false;
    if (!next.one_word || outline->section <= LP_MAXIMISE)
        return true;
    if (lists_columns(outline->section))
        return ends_list(outline, next);
    bool is_label = next.has_colon && next.indented && !outline->has_colon;
    return outline->section != LP_CONSTRAINTS || (next.section != LP_CONSTRAINTS && !is_label);
}

bool lp_take_heading(lp_outline *outline)
{
    candidate next = next_candidate(outline);
    if (!is_heading(outline, next)) {
        outline->has_statements = true;
        outline->indents_statements = outline->scan->indent > outline->indent;
        return false;
    }
    if (next.section == LP_CONSTRAINTS && outline->section == LP_CONSTRAINTS && outline->one_word &&
        !outline->has_statements && !word_is((word){next.text.text, 4}, "lazy"))
        return text_fail(outline->scan->in,
                         "the heading before this one seems to be a column of the objective; "
                         "put it on the line of its coefficient");
    return enter(outline, next);
}
