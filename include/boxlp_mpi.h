/* boxlp on the caller's MPI communicator. */
#ifndef BOXLP_MPI_H
#define BOXLP_MPI_H

#include "boxlp.h"

#include <mpi.h>

/* Collective. Works on a duplicate, so no message mixes with the caller's. MPI must be running, at
 * MPI_THREAD_FUNNELED or above, until the context is destroyed. MPI_COMM_NULL and intercommunicators are
 * refused with BOXLP_ERROR_ARGUMENT, and boxlp_context_message(NULL) says why.
 *
 * The duplicate keeps the caller's error handler. Under MPI_ERRORS_RETURN, an error of MPI becomes
 * BOXLP_ERROR_OUTPUT, in this call or the next, and the context computes nothing more. MPI leaves its own
 * state undefined after an error: where a message was lost, a rank may still crash or wait. */
static inline boxlp_status boxlp_context_create_mpi(MPI_Comm communicator, boxlp_context **out)
{
    return boxlp_context_create_fortran((int)MPI_Comm_c2f(communicator), out);
}

#endif
