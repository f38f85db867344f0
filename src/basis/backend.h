/* The table behind a basis. */
#ifndef BOXLP_BASIS_BACKEND_H
#define BOXLP_BASIS_BACKEND_H

#include "src/basis/basis.h"

/* With rows of unit length, a smaller pivot makes a basis singular. */
#define BASIS_LEAST_PIVOT 1e-11

typedef struct basis_backend {
    /* Sets b->factors, taking plain arrays from b->pool. False if memory is short. */
    bool (*create)(basis *b);
    /* Accepts what a failed create left. */
    void (*destroy)(basis *b);
    /* Cannot fail on the unit rows. */
    basis_health (*factor)(basis *b);
    void (*solve)(basis *b, const double *values, double *x);
    void (*solve_transposed)(basis *b, const double *g, double *y);
    /* Called while the leaving member is still in its slot. False asks for a factorisation. */
    bool (*exchange)(basis *b, int slot, const basis_member *entering, const double *alpha);
} basis_backend;

extern const basis_backend basis_dense, basis_sparse, basis_scalapack;

#endif
