/* boxlp on the caller's MPI communicator. */
#ifndef BOXLP_MPI_H
#define BOXLP_MPI_H

#include "boxlp.h"

#include <mpi.h>

/* Collective. Works on a duplicate, so no message mixes with the caller's. MPI must be running, at
 * MPI_THREAD_FUNNELED or above, until the context is destroyed. */
static inline boxlp_status boxlp_context_create_mpi(MPI_Comm communicator, boxlp_context **out)
{
    return boxlp_context_create_fortran((int)MPI_Comm_c2f(communicator), out);
}

#endif
