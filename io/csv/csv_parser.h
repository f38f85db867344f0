/* What the files of the table reader share. docs/formats.md lists the conventions. Functions that return bool
 * return false on failure. */
#ifndef BOXLP_IO_CSV_CSV_PARSER_H
#define BOXLP_IO_CSV_CSV_PARSER_H

#include "io/csv/csv_cells.h"
#include "io/csv/csv_words.h"
#include "io/text/draft.h"

/* What an earlier pass has found; see draft.hints. */
enum { HINT_NO_HEADER = 1, HINT_INDEX = 2 };

typedef enum csv_role {
    ROLE_OPEN, /* not yet decided */
    ROLE_COEFFICIENT,
    ROLE_LIMIT, /* the upper one, unless a sense says otherwise */
    ROLE_LOWER,
    ROLE_UPPER,
    ROLE_SENSE,
    ROLE_NAME,
    ROLE_LABEL, /* left out */
    ROLE_BLANK, /* must stay empty */
    ROLE_COUNT
} csv_role;

/* What a guessed role rests on, and every row must bear out. */
typedef enum csv_premise { PREMISE_NONE, PREMISE_TEXT, PREMISE_WHOLE, PREMISE_COUNTS } csv_premise;

typedef struct csv_column {
    csv_role role;
    csv_heading heading;
    csv_premise premise;
    bool wanted; /* a pattern of csv-columns fits it */
} csv_column;

typedef struct csv_parser {
    draft *d;
    text_reader *in;
    const table_options *options;
    char delimiter;
    csv_cells row, header; /* the header may be empty */
    int64_t first_line, header_line;
    bool lacks_corner; /* as R writes it: the row names have no heading, and `header` has got an empty one */
    char *joined;      /* a record of several lines */
    int64_t joined_capacity;

    csv_column *columns;
    int width;
    int at[ROLE_COUNT]; /* the first column of each role, or -1 */
    bool is_flow_based;
} csv_parser;

/* csv_start.c. A line, or several if a quoted cell holds line breaks, which become spaces. NULL at the end.
 */
char *csv_next_record(csv_parser *p);
/* Reads up to the first row, which is returned, and sets the delimiter, the header and `row`. NULL if there
 * is no row, after a failure, or if the hints have changed. */
char *csv_find_start(csv_parser *p);

/* csv_flags.c. Whether the options name a cell of this line. */
bool csv_flags_fit(const table_options *options, const csv_cells *line);
/* Gives the columns the roles that the options name. */
bool csv_apply_flags(csv_parser *p);

/* csv_layout.c. Gives every column its role, from the header and the first row. */
bool csv_assign_roles(csv_parser *p);

/* csv_describe.c. A column in a message: its heading, or else its number. */
enum { CSV_TITLE_SIZE = 80 };
const char *csv_column_title(const csv_parser *p, int k, char buffer[CSV_TITLE_SIZE]);
/* Which columns were taken as what, into the draft's remark. */
void csv_describe(csv_parser *p);

#endif
