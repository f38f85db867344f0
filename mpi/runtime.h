/* Starting and ending MPI itself. */
#ifndef BOXLP_MPI_RUNTIME_H
#define BOXLP_MPI_RUNTIME_H

#include "mpi/launch.h"

bool runtime_is_running(void);
/* False where it is known that MPI cannot start under this launcher; trying would abort the process. */
bool runtime_can_start(launcher by);
/* Starts MPI unless it runs, and returns the Fortran handle of all ranks. */
int runtime_start(void);
/* The same for this process by itself. */
int runtime_start_alone(void);
void runtime_end(void);

#endif
