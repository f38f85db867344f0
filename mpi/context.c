#include "mpi/context.h"

#include "kernels/blas.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

void context_init(boxlp_context *ctx, comm group)
{
    blas_prepare();
    *ctx = (boxlp_context){
        .group = group, .threads = 1, .isa = cpu_best_instruction_set(), .deadline = INFINITY};
}

void context_init_local(boxlp_context *local, const boxlp_context *parent, int threads)
{
    *local = (boxlp_context){.group = COMM_SERIAL,
                             .threads = threads,
                             .isa = parent->isa,
                             .deadline = parent->deadline,
                             .parent = parent};
}

boxlp_status context_adopt(boxlp_context *ctx, const boxlp_context *local, boxlp_status status)
{
    if (status != BOXLP_OK)
        memcpy(ctx->message, local->message, sizeof ctx->message);
    return status;
}

boxlp_status context_fail(boxlp_context *ctx, boxlp_status status, const char *format, ...)
{
    /* The arguments may include the old message. */
    char text[CONTEXT_MESSAGE_SIZE] = "";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    memcpy(ctx->message, text, sizeof text);
    return status;
}

boxlp_status context_no_memory(boxlp_context *ctx)
{
    return context_fail(ctx, BOXLP_ERROR_MEMORY, "out of memory on rank %d", ctx->group.rank);
}

boxlp_status context_check_mpi(boxlp_context *ctx, boxlp_status status)
{
    const char *failure = comm_failure(&ctx->group);
    return failure ? context_fail(ctx, CONTEXT_ERROR_MPI, "%s", failure) : status;
}

boxlp_status context_agree(boxlp_context *ctx, boxlp_status status)
{
    const comm *group = &ctx->group;
    status = context_check_mpi(ctx, status);
    /* A failure of MPI comes first, since it causes other errors. */
    int64_t ranks = group->size, order = comm_failure(group) ? 0 : status != BOXLP_OK ? 1 : 2;
    int64_t least = comm_integer(group, COMM_MIN, order * ranks + group->rank);
    if (least >= 2 * ranks)
        return BOXLP_OK;
    int first = (int)(least % ranks);
    comm_broadcast(group, first, &status, 1, sizeof status);
    comm_broadcast(group, first, ctx->message, CONTEXT_MESSAGE_SIZE, 1);
    return status;
}

boxlp_status context_agree_memory(boxlp_context *ctx, bool allocated)
{
    return context_agree(ctx, allocated ? BOXLP_OK : context_no_memory(ctx));
}

void context_log(const boxlp_context *ctx, boxlp_log_level level, const char *format, ...)
{
    if (!ctx->log || ctx->group.rank != 0)
        return;
    char line[CONTEXT_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    ctx->log(ctx->log_user, level, line);
}

void context_progress(const boxlp_context *ctx, const char *phase, int64_t done, int64_t total)
{
    if (ctx->progress && ctx->group.rank == 0)
        ctx->progress(ctx->progress_user, phase, done, total);
}

double context_clock(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

bool context_wants_stop(const boxlp_context *ctx)
{
    for (const boxlp_context *at = ctx; at; at = at->parent)
        if (atomic_load(&at->stop_requested))
            return true;
    return isfinite(ctx->deadline) && context_clock() >= ctx->deadline;
}

bool context_agree_stop(const boxlp_context *ctx)
{
    return comm_any(&ctx->group, context_wants_stop(ctx) || comm_failure(&ctx->group));
}
