/* Rows and bounds as the formats without ranges state them: one inequality or equation at a time. */
#ifndef BOXLP_IO_TEXT_ONE_SIDED_H
#define BOXLP_IO_TEXT_ONE_SIDED_H

#include "io/text/text_writer.h"

/* sign * a.x <= sign * limit, or an equation. */
typedef struct statement {
    const boxlp_model *model;
    int64_t row; /* local; negative for a bound */
    int column;
    int sign; /* 1 for an upper limit or an equation, -1 for a lower limit */
    bool equation;
    const char *suffix; /* sets its name apart from that of the other side */
} statement;

/* Each gives up to two, and returns how many. Without `equations`, an equality gives two inequalities. */
int statements_of_row(const boxlp_model *model, int64_t local_row, bool equations, statement out[2]);
int statements_of_column(const boxlp_model *model, int column, bool equations, statement out[2]);

const char *statement_name(const statement *item, char buffer[NAME_BUFFER_SIZE]);
/* The limit, times `sign`. */
void statement_put_limit(text_writer *out, const statement *item, int sign);
/* All n coefficients, times `sign`, each after the separator. */
void statement_put_coefficients(text_writer *out, const statement *item, int sign, const char *separator);

#endif
