/* What the parts of an explanation share. Every rank writes the same text. */
#ifndef BOXLP_POLYTOPE_PRINTER_H
#define BOXLP_POLYTOPE_PRINTER_H

#include "src/certify/check/fetched_rows.h"
#include "src/model/result.h"

#include <stdio.h>

typedef struct printer {
    boxlp_context *ctx;
    const boxlp_model *model;      /* for a V-representation, its cone */
    const boxlp_model *generators; /* that V-representation, or NULL */
    const boxlp_result *result;
    fetched_rows part;
    FILE *text;
} printer;

/* The side must have been fetched. Such as "row cap: 2 x + y <= 10", or "point R3: (1, 2)". */
void print_side(const printer *out, int64_t side);
/* The non-zero coordinates by name, on lines of their own. */
void print_point(const printer *out, const double *point);
/* The first terms of a linear expression. */
void print_expression(const printer *out, matrix_row row);

/* explain_side.c. Collective. */
boxlp_status explain_side(printer *out, int64_t side);

/* explain_range.c. Collective. */
boxlp_status explain_range(printer *out, int column);

#endif
