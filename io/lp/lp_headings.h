/* Telling the headings of an LP file from columns and rows that are called gen, bin, st or end. The grammar
 * decides where it can, and else the indentation: programs write headings at the margin and indent the rest.
 */
#ifndef BOXLP_IO_LP_LP_HEADINGS_H
#define BOXLP_IO_LP_LP_HEADINGS_H

#include "io/lp/lp_scanner.h"
#include "io/text/name_table.h"

/* Start from {0} with the first two. */
typedef struct lp_outline {
    lp_scanner *scan;
    const name_table *columns;
    lp_section section;
    int indent; /* this and the next three describe the last heading */
    bool capitalised, has_colon, one_word;
    bool has_statements;     /* in this section */
    bool indents_statements; /* the last one stood further in than its heading */
} lp_outline;

/* The first heading. False if it is missing. */
bool lp_take_sense(lp_outline *outline);
/* Before the first term: whether a heading comes next. */
bool lp_objective_is_empty(lp_outline *outline);
/* Whether a heading comes next, so that the number just taken is a constant and no coefficient. */
bool lp_heading_after_number(lp_outline *outline);
/* Between two statements. False if a statement comes next, or after a failure. */
bool lp_take_heading(lp_outline *outline);

#endif
