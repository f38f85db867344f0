/* The few rows of a distributed model that some proofs cite, and their sides as inequalities. */
#ifndef BOXLP_CERTIFY_EXCERPT_H
#define BOXLP_CERTIFY_EXCERPT_H

#include "src/model/model.h"

/* sign * row . x <= limit */
typedef struct inequality {
    matrix_row row;
    double sign, limit, norm;
} inequality;

typedef struct excerpt {
    const boxlp_model *model;
    boxlp_model *fetched; /* NULL on one rank, where the model itself serves */
    int *slot;            /* by global row: one more than its place among the wanted rows, or 0 */
    int64_t *wanted, count, capacity;
    int *identity;
    double *norm;
    bool alone, failed;
} excerpt;

/* Local. Running out of memory here or in excerpt_want is reported by excerpt_fetch. */
void excerpt_open(excerpt *part, const boxlp_context *ctx, const boxlp_model *model);
void excerpt_release(excerpt *part);
void excerpt_want(excerpt *part, int64_t side);
/* Collective. Makes the wanted sides, and those of all columns, available. */
boxlp_status excerpt_fetch(boxlp_context *ctx, excerpt *part);
/* Local. Starts a new list of wanted sides. */
void excerpt_forget(excerpt *part);

inequality excerpt_side(const excerpt *part, int64_t side);
/* The model that holds a fetched side's row, and the row's number there. */
const boxlp_model *excerpt_locate(const excerpt *part, int64_t side, int64_t *row);
const char *excerpt_name(const excerpt *part, int64_t side, char buffer[NAME_BUFFER_SIZE]);

/* How far a point lies beyond a side, times its norm; summed in extended precision. */
typedef struct excess {
    double value;
    double rounding; /* what the rounding of the point's own digits can account for */
} excess;

excess inequality_excess(inequality side, const double *x);

#endif
