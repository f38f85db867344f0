/* A sparse symmetric matrix whose entries are spread over the ranks, and its MUMPS factors. Vectors are whole
 * on every rank. Everything is collective, and for the main thread alone. */
#ifndef BOXLP_MPI_MUMPS_H
#define BOXLP_MPI_MUMPS_H

#include "boxlp.h"
#include "mpi/comm.h"

typedef struct mumps_solver mumps_solver;

/* Of the lower triangle, numbered from 1. Entries in the same place are added, over all ranks. */
typedef struct mumps_entries {
    int64_t count;
    int *row, *column;
    double *value;
} mumps_entries;

/* Local. Whether this build has MUMPS. */
bool mumps_is_available(void);

/* Analyses the pattern, with the pivots in the rows' own order. Borrows the entries, and the group, which
 * must have a link. NULL if memory is short. */
mumps_solver *mumps_create(const comm *group, int size, bool definite, const mumps_entries *entries);
/* Accepts NULL, and clears the handle. */
void mumps_destroy(mumps_solver **handle);

/* With the present values. Sets no message; BOXLP_ERROR_NUMERIC means that the matrix is singular, or is not
 * positive definite as it was said to be. */
boxlp_status mumps_factor(mumps_solver *solver);
/* In place. False if memory is short. */
bool mumps_solve(mumps_solver *solver, double *vector);

#endif
