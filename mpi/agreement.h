/* Checks that all ranks were given the same work. They are collective, and fail on all ranks with
 * BOXLP_ERROR_ARGUMENT, naming the first rank that differs from rank 0. */
#ifndef BOXLP_MPI_AGREEMENT_H
#define BOXLP_MPI_AGREEMENT_H

#include "mpi/context.h"

/* `what` names the text in the message. NULL, for one that is not given, equals the empty text. */
boxlp_status agreement_on_text(boxlp_context *ctx, const char *what, const char *text);

/* The path leads to the same bytes on all ranks, or to no file on any. A pipe or device is not read. */
boxlp_status agreement_on_file(boxlp_context *ctx, const char *path);

#endif
