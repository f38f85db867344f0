/* The k x k block M of a basis, and how solves with B come down to solves with M. */
#ifndef BOXLP_BASIS_BLOCK_H
#define BOXLP_BASIS_BLOCK_H

#include "src/basis/basis.h"

typedef struct basis_block {
    int n, size;
    basis_member *rows; /* by row of M */
    int *slot;          /* by row of M */
    int *column;        /* by column of M */
    int *fixing_slot;   /* by column of B: the slot of its unit row, or -1 */
    int *listed;        /* scratch */
    double *work;       /* scratch by column of B */
} basis_block;

/* With room for one row more than the basis's capacity, which an exchange passes through. */
basis_block block_new(basis *b);
/* Reads off the members. False if they are plainly dependent. */
bool block_find(basis_block *block, const basis *b);
/* Row r of M, divided by the length of the whole row. */
void block_scaled_row(basis_block *block, int r, double *out);
/* Makes up for that division in a vector by row of M. */
void block_divide_by_norms(const basis_block *block, double *vector);

/* B x = values: the first sets the fixed columns of x and the right-hand side for M, the second the rest. */
void block_before_solve(basis_block *block, const double *values, double *x, double *right);
void block_after_solve(const basis_block *block, const double *solved, double *x);

/* B' y = g, likewise. */
void block_before_transposed(const basis_block *block, const double *g, double *right);
void block_after_transposed(basis_block *block, const double *g, const double *solved, double *y);

#endif
