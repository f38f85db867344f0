/* What the words in a table mean: its headings, its senses, and what stands in place of a number. */
#ifndef BOXLP_IO_CSV_CSV_WORDS_H
#define BOXLP_IO_CSV_CSV_WORDS_H

#include "io/text/text_reader.h"

typedef enum csv_heading {
    HEADS_OTHER,
    HEADS_LIMIT, /* b, rhs, limit, ram */
    HEADS_LOWER,
    HEADS_UPPER,
    HEADS_MIN,
    HEADS_MAX,
    HEADS_SENSE,
    HEADS_KIND,  /* type, direction: senses or a label */
    HEADS_NAME,  /* name, id */
    HEADS_INDEX, /* none, or one that pandas or R made up */
    HEADS_KEY,   /* line, branch: a label, but a variable may be called so */
    HEADS_TIME,  /* the same, for hours and scenarios */
    HEADS_NOTE,
    HEADS_DERIVED, /* total, fmax: numbers that are seldom coefficients */
    /* The rest are ordinary variables before a column headed b. */
    HEADS_CAPACITY,   /* the limit if nothing else is */
    HEADS_LIKE_LOWER, /* min_flow */
    HEADS_LIKE_UPPER, /* flow_limit */
    HEADS_LOW,        /* l, low: like a lower limit, if there is also a ... */
    HEADS_HIGH,       /* ... u or high */
    HEADS_RESULT,     /* slack, price: no coefficients if they follow the limit */
    HEADS_PTDF
} csv_heading;

/* Letter case, separators and a unit in brackets do not matter. A leading apostrophe gives HEADS_OTHER. */
csv_heading csv_classify(word heading);
/* Whether the heading is one of the keywords, in the same loose sense. */
bool csv_heading_among(word heading, const char *keywords);

typedef enum csv_sense { SENSE_UNKNOWN, SENSE_AT_MOST, SENSE_AT_LEAST, SENSE_EQUAL } csv_sense;

/* Of a sign such as <=; with `words`, also of L, geq, "at most" and the like. */
csv_sense csv_sense_of(word cell, bool words);

/* NA, NaN and the like. */
bool csv_is_missing(word cell);

static inline bool csv_is_absent(word cell)
{
    return cell.length == 0 || csv_is_missing(cell);
}

/* #DIV/0! and the like, in any language. */
bool csv_is_error(word cell);
/* A number, or a missing or error value in its place. */
bool csv_is_numeric(word cell);

/* Without the apostrophe that tells a spreadsheet "this is text", which boxlp writes before a formula. */
word csv_unguarded(word cell);

#endif
