/* How many cores a rank may use. Both functions are collective, and give all ranks the same number. */
#ifndef BOXLP_MPI_CORES_H
#define BOXLP_MPI_CORES_H

#include "mpi/comm.h"

/* The fewest cores that any rank has to itself, and at least 1. */
int cores_per_rank(const comm *group);
/* Those cores, or OMP_NUM_THREADS if it is set. */
int cores_default_threads(const comm *group);

#endif
