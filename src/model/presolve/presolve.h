/* Makes a model smaller, and turns a basis of the smaller model into one of the original. An optimal basis
 * becomes an optimal one, up to rounding. Presolve itself passes no verdict: a contradiction or an unbounded
 * column stays in the smaller model, for the solver to find and prove. Everything here is local. */
#ifndef BOXLP_MODEL_PRESOLVE_PRESOLVE_H
#define BOXLP_MODEL_PRESOLVE_PRESOLVE_H

#include "src/model/result.h"

typedef struct presolver presolver;

/* The model is held whole, and none of its limits cross. *out is NULL if too little could be removed to
 * repay the way back. False if memory is short. */
bool presolve_run(const boxlp_model *model, presolver **out);
/* Accepts NULL, and clears the handle. */
void presolve_destroy(presolver **handle);

/* CSR and minimised, without names or offset. It belongs to the presolver. */
const boxlp_model *presolve_smaller_model(const presolver *p);

/* `smaller` has x, duals and a basis, optimal or not. Fills in the same of the original, as if that were
 * minimised too. False if memory is short; release *original either way. */
bool presolve_undo(const presolver *p, const solution *smaller, solution *original);
/* The same for a Farkas vector, into a new array; NULL if memory is short. Rounding may spoil the proof. */
double *presolve_undo_farkas(const presolver *p, const double *farkas);

/* Moves the x and the duals of the rows and columns that are left to the front of their arrays. */
void presolve_restrict(const presolver *p, solution *original);

#endif
