/* How this process was started, and which cores it may use. */
#ifndef BOXLP_MPI_LAUNCH_H
#define BOXLP_MPI_LAUNCH_H

#include "mpi/comm.h"

/* Whether mpirun or srun started this process as one of several ranks. Ask before MPI starts. */
bool launch_detected(void);
bool launch_mpi_running(void);
/* Starts MPI unless it runs, and returns the Fortran handle of all ranks. */
int launch_start(void);
/* The same for this process by itself. */
int launch_start_alone(void);
void launch_end(void);

/* Collective. The cores that the worst-off rank has to itself, and at least 1. */
int launch_cores(const comm *group);
/* Collective. Those cores, or OMP_NUM_THREADS if it is set. */
int launch_default_threads(const comm *group);

#endif
