/* A model while a text file is being parsed. Every rank sees all rows and keeps its even share. */
#ifndef BOXLP_IO_TEXT_DRAFT_H
#define BOXLP_IO_TEXT_DRAFT_H

#include "io/text/name_table.h"
#include "io/text/text_reader.h"

typedef struct entry_place {
    int row, column; /* the row is local */
} entry_place;

typedef struct draft {
    const text_source *source;
    text_reader in;
    /* A parser that learns too late how it should have read sets flags of its own here and returns. It then
     * starts again, and the flags are kept. */
    unsigned hints;
    char remark[CONTEXT_MESSAGE_SIZE]; /* for the log, once the file is read */
    /* Rows so far, and those kept here. Until their number is known, one rank keeps all rows and each of
     * several keeps none; the file is then parsed a second time. */
    int64_t rows, first_kept, end_kept;
    bool share_known;
    number_list row_lower, row_upper, col_lower, col_upper, cost, offset;
    name_list row_names;
    name_table col_names;
    unsigned char *integer;
    int64_t integer_capacity;
    bool maximise, generators;
    int *projection, projection_count;

    /* The non-zeros, placed either one by one, or by a bit for each cell of a table. */
    number_list value;
    entry_place *place;
    uint64_t *nonzero;
    int64_t place_capacity, nonzero_capacity;
    bool is_table, sums_repeats;
    int columns;
} draft;

/* Parsers. Each reads draft.in to its end, and leaves a failure in its status. */
typedef void (*draft_parser)(draft *d);
void mps_parse_free(draft *d);
void mps_parse_fixed(draft *d);
void lp_parse(draft *d);
void ine_parse(draft *d);
void ext_parse(draft *d);
void csv_parse(draft *d);

/* Collective. If `parse` refuses the file and there is a `second_choice`, that is tried too, and the
 * error that lies further into the file is reported. */
boxlp_status draft_read(boxlp_context *ctx, const text_source *source, draft_parser parse,
                        draft_parser second_choice, boxlp_model **out);

/* For the parsers; local, and false on failure. */
void draft_expect_rows(draft *d, int64_t total);
/* A column from 0 to infinity, or, in a table, a free one. */
bool draft_add_column(draft *d, word name);
/* Ends row d->rows, whose limits are infinite; the name may be empty. */
bool draft_add_row(draft *d, word name);
/* For a kept row. */
bool draft_add_entry(draft *d, int64_t row, int column, number x);

static inline bool draft_keeps(const draft *d, int64_t row)
{
    return row >= d->first_kept && row < d->end_kept;
}

/* draft_matrix.c. Collective. Moves the entries into the model, whose rows have been numbered. */
boxlp_status draft_build_matrix(draft *d, boxlp_model *model);

#endif
