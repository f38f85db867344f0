/* Rows of big integers in homogeneous form, the same on every rank. An inequality a.x <= b is (a, b); a point
 * v is a positive multiple of (v, -1), and a ray is (r, 0). A generator thus satisfies an inequality if their
 * product is not positive. */
#ifndef BOXLP_POLYTOPE_TABLE_H
#define BOXLP_POLYTOPE_TABLE_H

#include "src/certify/arithmetic/fractions.h"
#include "src/model/result.h"

/* Start from {.width = columns + 1}. */
typedef struct table {
    int width;
    bool generators;
    bool rounded; /* the numbers stand for others nearby, so coincidences hold only within the tolerance */
    int64_t rows, capacity, initialised, linear_capacity;
    mpz_t *entries;
    bool *linear; /* by row: an equality, or a line */
} table;

static inline mpz_t *table_row(const table *rows, int64_t i)
{
    return rows->entries + i * rows->width;
}

/* New rows are zero and not linear. False if memory is short. */
bool table_resize(table *rows, int64_t count);
/* Moves a row, which must not be of this table, to the end; the source is left zero. */
bool table_append(table *rows, mpz_t *source, bool linear);
void table_release(table *rows);
/* Drops the rows that are not marked, keeping the order. */
void table_keep(table *rows, const bool *marked);

void vector_product(mpz_t out, mpz_t *left, mpz_t *right, int width);
/* The row in doubles, divided by a power of two that brings its largest entry near 1. */
void vector_shadow(mpz_t *row, int width, double *out);
/* The log2 of the length by which a row is divided to make products distances: for a point its weight, for a
 * ray its norm, for an inequality the norm of its normal. */
double vector_log_norm(mpz_t *row, int width, bool generator);
/* value / 2^log_norm */
double integer_over(const mpz_t value, double log_norm);

/* table_model.c; all collective. */

/* Screens a model, and reads the sides or generators that stay. Unless options.exact is set, numbers are read
 * as the short decimals or fractions that they round, if they all are such; then, with `exact_if_short`, the
 * screening is exact too. *screened is shaped for the model and has lost its statuses; the table is filled
 * only if its outcome is OK. Release both even on failure. */
boxlp_status table_read_minimal(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                                bool exact_if_short, table *out, boxlp_result **screened);

/* This rank's even share of the rows, in the listed columns, or in all if that is NULL. The columns take
 * their names from `named`, unless that is NULL. */
boxlp_status table_to_model(boxlp_context *ctx, const table *rows, const int *columns, int column_count,
                            bool exact, const boxlp_model *named, boxlp_model **out);

#endif
