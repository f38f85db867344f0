/* What the parts of an explanation share. Every rank writes the same text. */
#ifndef BOXLP_POLYTOPE_NARRATOR_H
#define BOXLP_POLYTOPE_NARRATOR_H

#include "src/certify/excerpt.h"
#include "src/model/result.h"

#include <stdio.h>

typedef struct narrator {
    boxlp_context *ctx;
    const boxlp_model *model;      /* for a V-representation, its cone */
    const boxlp_model *generators; /* that V-representation, or NULL */
    const boxlp_result *result;
    excerpt part;
    FILE *text;
} narrator;

/* The side must have been fetched. Such as "row cap: 2 x + y <= 10", or "point R3: (1, 2)". */
void narrate_side(const narrator *teller, int64_t side);
/* The non-zero coordinates by name, on lines of their own. */
void narrate_point(const narrator *teller, const double *point);
/* The first terms of a linear expression. */
void narrate_expression(const narrator *teller, matrix_row row);

/* explain_side.c. Collective. */
boxlp_status explain_side(narrator *teller, int64_t side);

#endif
