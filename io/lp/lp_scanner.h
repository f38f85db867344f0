/* The words of a CPLEX LP file. Line ends count as blanks. A `take` that returns false has taken nothing. */
#ifndef BOXLP_IO_LP_LP_SCANNER_H
#define BOXLP_IO_LP_LP_SCANNER_H

#include "io/text/text_reader.h"

typedef struct lp_scanner {
    text_reader *in;
    char *at;        /* in the current line; NULL before the first and after the last */
    bool line_start; /* nothing has been taken from this line */
    int indent;      /* of this line */
} lp_scanner;

typedef enum lp_section {
    LP_NO_HEADING,
    LP_MINIMISE,
    LP_MAXIMISE,
    LP_CONSTRAINTS,
    LP_BOUNDS,
    LP_GENERAL,
    LP_BINARY,
    LP_NONLINEAR,
    LP_END
} lp_section;

typedef enum lp_relation { LP_NO_RELATION, LP_AT_MOST, LP_AT_LEAST, LP_EQUAL } lp_relation;

/* The next character; 0 at the end of the file, or after a failure. Words taken earlier may lapse. */
char lp_peek(lp_scanner *scan);
/* What comes next, for a message. */
word lp_next_text(lp_scanner *scan);
/* The heading that the next words spell, if any, though a column may have that name; *end is where it stops.
 */
lp_section lp_heading(lp_scanner *scan, char **end);
void lp_move_to(lp_scanner *scan, char *end);

/* A name and its colon. */
bool lp_take_label(lp_scanner *scan, word *out);
bool lp_take_name(lp_scanner *scan, word *out);
bool lp_take_keyword(lp_scanner *scan, const char *keywords);
bool lp_take_digits(lp_scanner *scan, word *out);
/* 1 or -1 for a run of signs; 0 if there is none. */
int lp_take_signs(lp_scanner *scan);
lp_relation lp_take_relation(lp_scanner *scan);

#endif
