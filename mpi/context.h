/* Where a computation runs, whom it reports to, and how the ranks agree on errors and on stopping. */
#ifndef BOXLP_MPI_CONTEXT_H
#define BOXLP_MPI_CONTEXT_H

#include "boxlp.h"
#include "kernels/cpu.h"
#include "mpi/comm.h"

#include <stdatomic.h>

enum { CONTEXT_MESSAGE_SIZE = 1024 };

/* The status of an error that MPI has returned: like a failed write, it is no fault of the input. */
#define CONTEXT_ERROR_MPI BOXLP_ERROR_OUTPUT

struct boxlp_context {
    comm group;
    int threads; /* for every OpenMP region: num_threads(ctx->threads). BLAS itself runs on one thread */
    instruction_set isa;
    boxlp_log_callback log;
    boxlp_progress_callback progress;
    void *log_user, *progress_user;
    double deadline;             /* on context_clock; infinite without a time limit */
    atomic_bool stop_requested;  /* may be set from a signal handler */
    const boxlp_context *parent; /* of a local context: its stop request counts too */
    char message[CONTEXT_MESSAGE_SIZE];
};

/* One thread, the best kernels, no callbacks, no deadline. Takes over the group. */
void context_init(boxlp_context *ctx, comm group);

/* A silent context of this rank alone, for work on a model that is held whole. It stops when its parent
 * does, and needs no clean-up. Pass its errors on with context_adopt. */
void context_init_local(boxlp_context *local, const boxlp_context *parent, int threads);
boxlp_status context_adopt(boxlp_context *ctx, const boxlp_context *local, boxlp_status status);

/* Local. Keep the message and return the status. */
boxlp_status context_fail(boxlp_context *ctx, boxlp_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
boxlp_status context_no_memory(boxlp_context *ctx);
/* Local. `status`, unless an MPI call of this context has ever failed. */
boxlp_status context_check_mpi(boxlp_context *ctx, boxlp_status status);

/* Collective. Every rank gets the status and message of the first rank that failed, in MPI or otherwise. */
boxlp_status context_agree(boxlp_context *ctx, boxlp_status status);
/* Collective. An out-of-memory error on every rank unless `allocated` holds on all. */
boxlp_status context_agree_memory(boxlp_context *ctx, bool allocated);

/* Local, and heard from rank 0 alone. Not from inside a parallel region. */
void context_log(const boxlp_context *ctx, boxlp_log_level level, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void context_progress(const boxlp_context *ctx, const char *phase, int64_t done, int64_t total);

double context_clock(void);
/* Local and thread-safe: the deadline has passed or a stop was requested. */
bool context_wants_stop(const boxlp_context *ctx);
/* Collective: some rank wants to stop. */
bool context_agree_stop(const boxlp_context *ctx);

/* Only where nothing needs releasing and the status is the same on all ranks. */
#define TRY(call)                                                                                            \
    do {                                                                                                     \
        boxlp_status tried_ = (call);                                                                        \
        if (tried_ != BOXLP_OK)                                                                              \
            return tried_;                                                                                   \
    } while (0)

#endif
