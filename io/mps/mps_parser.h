/* What the files of the MPS parser share. Functions that return bool return false on failure. */
#ifndef BOXLP_IO_MPS_MPS_PARSER_H
#define BOXLP_IO_MPS_MPS_PARSER_H

#include "io/mps/mps_fields.h"
#include "io/text/draft.h"

#include <string.h>

typedef enum section {
    START,
    OBJSENSE,
    OBJNAME,
    ROWS,
    COLUMNS,
    RHS,
    RANGES,
    BOUNDS,
    NONLINEAR, /* allowed if it is empty */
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
    bool set_warned[SECTIONS], in_later_set;
    char nonlinear_heading[16];
    char *types, *column_given;
    int64_t type_capacity, column_capacity;
    row_state *kept;
    number_list rhs, range;
    int column;
    word column_name;
} mps_parser;

static inline bool mps_same_name(word w, const char *text)
{
    return strncmp(text, w.text, (size_t)w.length) == 0 && !text[w.length];
}

/* mps_names.c. A field from `from` on that begins with $ starts a comment, unless a row is named so. */
void mps_drop_comment(const mps_parser *p, mps_fields *f, int from);
bool mps_find_row(mps_parser *p, word name, int64_t *row);
/* Makes it the current column, and adds it if it is new. */
bool mps_enter_column(mps_parser *p, word name);

/* mps_limits.c. A line of RHS or RANGES, and one of BOUNDS. */
bool mps_read_row_values(mps_parser *p, mps_fields *f);
bool mps_read_bound(mps_parser *p, mps_fields *f);
/* Once all sections have been read. */
void mps_settle_limits(mps_parser *p);

#endif
