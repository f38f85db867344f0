/* The few rows of a distributed model that some proofs cite, and their sides as inequalities. */
#ifndef BOXLP_CERTIFY_CHECK_FETCHED_ROWS_H
#define BOXLP_CERTIFY_CHECK_FETCHED_ROWS_H

#include "src/model/model.h"

/* sign * row . x <= limit */
typedef struct inequality {
    matrix_row row;
    double sign, limit, norm;
} inequality;

typedef struct fetched_rows {
    const boxlp_model *model;
    boxlp_model *fetched; /* NULL on one rank, where the model itself serves */
    int *slot;            /* by global row: one more than its place among the wanted rows, or 0 */
    int64_t *wanted, count, capacity;
    int *identity;
    double *norm;
    bool alone, failed;
} fetched_rows;

/* Local. Running out of memory here or in fetched_want is reported by fetched_fetch. */
void fetched_open(fetched_rows *part, const boxlp_context *ctx, const boxlp_model *model);
void fetched_release(fetched_rows *part);
void fetched_want(fetched_rows *part, int64_t side);
/* Collective. Makes the wanted sides, and those of all columns, available. */
boxlp_status fetched_fetch(boxlp_context *ctx, fetched_rows *part);
/* Local. Starts a new list of wanted sides. */
void fetched_forget(fetched_rows *part);

inequality fetched_side(const fetched_rows *part, int64_t side);
/* The model that holds a fetched side's row, and the row's number there. */
const boxlp_model *fetched_locate(const fetched_rows *part, int64_t side, int64_t *row);
const char *fetched_name(const fetched_rows *part, int64_t side, char buffer[NAME_BUFFER_SIZE]);

/* How far a point lies beyond a side, times its norm; summed in extended precision. */
typedef struct excess {
    double value;
    double rounding; /* what the rounding of the point's own digits can account for */
} excess;

excess inequality_excess(inequality side, const double *x);

#endif
