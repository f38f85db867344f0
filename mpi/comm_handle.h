/* The MPI communicator itself, for the libraries that need it: ScaLAPACK and HDF5. */
#ifndef BOXLP_MPI_COMM_HANDLE_H
#define BOXLP_MPI_COMM_HANDLE_H

#include "mpi/comm.h"

#if BOXLP_MPI
#include <mpi.h>

/* Only for a group with a link. */
MPI_Comm comm_handle(const comm *group);
#endif

#endif
