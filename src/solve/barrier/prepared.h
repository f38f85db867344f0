/* A sparse model as the barrier wants it: whole on every rank, presolved and scaled. */
#ifndef BOXLP_SOLVE_BARRIER_PREPARED_H
#define BOXLP_SOLVE_BARRIER_PREPARED_H

#include "kernels/memory.h"
#include "src/model/presolve/presolve.h"

typedef struct prepared_model {
    const boxlp_model *whole;
    presolver *presolver;       /* NULL if there was little to remove */
    const boxlp_model *smaller; /* the presolved model, or else the whole one */
    boxlp_model scaled;
    double *row_factor, *column_factor; /* from the smaller model's entries to the scaled ones */
    arena pool;
} prepared_model;

/* Everything is local, and returns false if memory is short. Borrows `whole`, which is CSR and has no crossed
 * limits. Release after a failure too. */
bool prepared_create(const boxlp_model *whole, prepared_model *out);
void prepared_release(prepared_model *prepared);

/* In place, for x and the duals of all rows: from the scaled model to the smaller one. */
void prepared_unscale(const prepared_model *prepared, solution *found);
/* In place, from the smaller model to the whole one. Without a basis the way back is only approximate. */
bool prepared_postsolve(const prepared_model *prepared, solution *found);
/* In place and approximately, from the whole model to the scaled one. */
void prepared_restrict(const prepared_model *prepared, solution *found);

#endif
