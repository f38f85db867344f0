/* Solves with M = A diag(weight) A' + diag(shift) for a sparse A, by CHOLMOD. Dense columns of A are kept
 * out of the factor and put back in product form. Everything here is local and runs on one thread. */
#ifndef BOXLP_BASIS_SPARSE_CHOLESKY_H
#define BOXLP_BASIS_SPARSE_CHOLESKY_H

#include "src/model/model.h"

typedef struct sparse_cholesky sparse_cholesky;

/* Orders and analyses; M has a->rows rows. `a`, of either layout, is copied. NULL if memory is short. */
sparse_cholesky *sparse_cholesky_create(const matrix *a);
/* Accepts NULL, and clears the handle. */
void sparse_cholesky_destroy(sparse_cholesky **handle);

/* Known from the analysis: the floating-point operations of one factorisation, and the factor's entries. */
double sparse_cholesky_operations(const sparse_cholesky *factor);
double sparse_cholesky_entries(const sparse_cholesky *factor);

/* weight (by column) and shift (by row; NULL for none) are not negative. M may be singular: each diagonal
 * entry is raised by the least fraction of itself, from 1e-14 up, that lets the factorisation through, so
 * refine where the last digits matter. Returns BOXLP_OK, BOXLP_ERROR_MEMORY, or BOXLP_ERROR_NUMERIC if
 * the numbers are not finite; it sets no message. */
boxlp_status sparse_cholesky_factor(sparse_cholesky *factor, const double *weight, const double *shift);

/* In place, for `count` right-hand sides that lie one after another. Several threads may solve with one
 * factor at once. False if memory is short. */
bool sparse_cholesky_solve(const sparse_cholesky *factor, double *vectors, int count);

#endif
