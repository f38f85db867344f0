/* The algorithms of Telgen, "Redundancy and Linear Programs", chapter 4, on one rank. */
#ifndef BOXLP_SCREEN_TABLEAU_TELGEN_H
#define BOXLP_SCREEN_TABLEAU_TELGEN_H

#include "src/screen/tableau/tableau.h"

typedef struct telgen {
    const boxlp_context *ctx;
    tableau table;
    double tolerance;
    signed char *status; /* by side */
    bool *open;          /* by variable: Telgen's set G, H or E */
    proof_list proofs;
    double *farkas;   /* by row */
    double *interior; /* the sum of the points met, until IMPLEQ ends */
    int64_t point_count;
    boxlp_outcome outcome;
    int dimension;
} telgen;

/* Pivots for one objective after which Bland's rule takes over. */
enum { PIVOTS_BEFORE_BLAND = 100 };

/* False once the work should end; the outcome then says why. */
static inline bool telgen_continues(telgen *work)
{
    if (work->outcome == BOXLP_OUTCOME_OK && context_wants_stop(work->ctx))
        work->outcome = BOXLP_OUTCOME_STOPPED;
    return work->outcome == BOXLP_OUTCOME_OK;
}

/* Step 1 of MINREP: a basic feasible solution, with the dependent stated equalities removed. */
void telgen_start(telgen *work);
/* IMPLEQ; then the implicit equalities become explicit, and the dependent ones are removed. */
void telgen_impleq(telgen *work);
/* REDINQ, the highest side first. */
void telgen_redinq(telgen *work);
void telgen_stredinq(telgen *work);

#endif
