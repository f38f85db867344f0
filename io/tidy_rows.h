/* CSR rows as people supply them, put into the form that the model promises. */
#ifndef BOXLP_IO_TIDY_ROWS_H
#define BOXLP_IO_TIDY_ROWS_H

#include "io/text/number.h"
#include "src/model/model.h"

/* A column that a row held more than once; the row is -1 if there was none. */
typedef struct row_fault {
    int64_t row;
    int column;
    bool overflows; /* the sum is not finite */
} row_fault;

/* Local. Sorts each row by column, sums repeats and drops zeros, in place. `values` stands for a->value.
 * False if memory is short. */
bool rows_tidy(matrix *a, number_list *values, row_fault *repeat);
/* The same for the CSR rows of a model. */
bool rows_tidy_model(boxlp_model *model, bool *overflows);

#endif
