#include "io/output_file.h"
#include "kernels/blas.h"
#include "kernels/memory.h"
#include "mpi/launch.h"
#include "src/api/api.h"
#include "src/model/capacity.h"

#include <stdlib.h>

enum { MOST_THREADS = 1024 };

/* What a public context is allocated as. */
typedef struct public_context {
    boxlp_context ctx;
    bool ends_mpi;
} public_context;

const char *boxlp_version(void)
{
    return BOXLP_VERSION_TEXT;
}

/* Takes over the group. */
static boxlp_status create(comm group, boxlp_context **out)
{
    public_context *made = NEW(public_context, 1);
    if (comm_any(&group, !made)) {
        free(made);
        comm_close(&group);
        return BOXLP_ERROR_MEMORY;
    }
    int blas_threads = blas_set_threads(1);
    context_init(&made->ctx, group);
    blas_set_threads(blas_threads);
    int threads = launch_default_threads(&group);
    made->ctx.threads = MIN(threads, MOST_THREADS);
    *out = &made->ctx;
    return boxlp_context_set_kernels(*out, "auto");
}

boxlp_status boxlp_context_create(boxlp_context **out)
{
    *out = NULL;
    return create(COMM_SERIAL, out);
}

boxlp_status boxlp_context_create_fortran(int communicator, boxlp_context **out)
{
    comm group;
    *out = NULL;
    if (!launch_mpi_running())
        return BOXLP_ERROR_ARGUMENT;
    return comm_open(communicator, &group) ? create(group, out) : BOXLP_ERROR_MEMORY;
}

boxlp_status boxlp_context_create_launched(boxlp_context **out)
{
    blas_end_threads();
    bool running = launch_mpi_running();
    if (!running && !launch_detected())
        return boxlp_context_create(out);
    boxlp_status status = boxlp_context_create_fortran(launch_start(), out);
    if (status == BOXLP_OK)
        ((public_context *)*out)->ends_mpi = !running;
    else if (!running)
        launch_end();
    return status;
}

boxlp_status boxlp_context_start_mpi(boxlp_context *ctx)
{
    if (ctx->group.link)
        return BOXLP_OK;
    ((public_context *)ctx)->ends_mpi = !launch_mpi_running();
    return comm_open(launch_start_alone(), &ctx->group) ? BOXLP_OK : context_no_memory(ctx);
}

void boxlp_context_destroy(boxlp_context **ctx)
{
    public_context *old = (public_context *)*ctx;
    if (!old)
        return;
    comm_close(&old->ctx.group);
    if (old->ends_mpi)
        launch_end();
    free(old);
    *ctx = NULL;
}

boxlp_status boxlp_context_set_threads(boxlp_context *ctx, int threads)
{
    if (comm_any(&ctx->group, threads < 0 || threads > MOST_THREADS))
        return context_fail(ctx, BOXLP_ERROR_ARGUMENT, "threads is a whole number from 1 to %d",
                            MOST_THREADS);
    int usual = launch_default_threads(&ctx->group), cores = launch_cores(&ctx->group);
    ctx->threads = threads > 0 ? threads : MIN(usual, MOST_THREADS);
    if (ctx->threads > cores)
        context_log(ctx, BOXLP_LOG_WARNING,
                    "%d threads per rank are bound to %d core%s; use fewer, or give each rank more cores "
                    "(mpirun --map-by slot:PE=%d, or srun --cpus-per-task=%d)",
                    ctx->threads, cores, cores == 1 ? "" : "s", ctx->threads, ctx->threads);
    return BOXLP_OK;
}

/* All ranks use the same kernels, so that what they repeat gives the same bits. */
boxlp_status boxlp_context_set_kernels(boxlp_context *ctx, const char *name)
{
    int64_t best = comm_integer(&ctx->group, COMM_MIN, cpu_best_instruction_set());
    for (instruction_set isa = ISA_PORTABLE; isa < ISA_COUNT; isa++) {
        if (strcmp(name, cpu_instruction_set_name(isa)) != 0 && (isa != best || strcmp(name, "auto") != 0))
            continue;
        if (isa > best)
            return context_fail(ctx, BOXLP_ERROR_ARGUMENT, "this CPU cannot run the %s kernels", name);
        ctx->isa = isa;
        return BOXLP_OK;
    }
    return context_fail(ctx, BOXLP_ERROR_ARGUMENT, "kernels is one of auto|portable|avx2|avx512, not '%s'",
                        name);
}

double boxlp_context_peak_memory_mb(const boxlp_context *ctx)
{
    return comm_scalar(&ctx->group, COMM_MAX, capacity_peak_bytes()) / 0x1p20;
}

static boxlp_status check_output(boxlp_context *ctx, const char *path, const char *const *others, int count)
{
    for (int k = 0; k < count; k++)
        if (others[k] && output_same_file(path, others[k]))
            return context_fail(ctx, BOXLP_ERROR_ARGUMENT, "%s: this output would overwrite %s", path,
                                others[k]);
    return output_check(ctx, path);
}

boxlp_status boxlp_context_check_output(boxlp_context *ctx, const char *path, const char *const *others,
                                        int count)
{
    return context_agree(ctx, ctx->group.rank == 0 ? check_output(ctx, path, others, count) : BOXLP_OK);
}

void boxlp_context_set_log(boxlp_context *ctx, boxlp_log_callback callback, void *user)
{
    ctx->log = callback;
    ctx->log_user = user;
}

void boxlp_context_set_progress(boxlp_context *ctx, boxlp_progress_callback callback, void *user)
{
    ctx->progress = callback;
    ctx->progress_user = user;
}

void boxlp_context_request_stop(boxlp_context *ctx)
{
    atomic_store(&ctx->stop_requested, true);
}

const char *boxlp_context_message(const boxlp_context *ctx)
{
    return ctx ? ctx->message : "no context could be made";
}

int boxlp_context_rank(const boxlp_context *ctx)
{
    return ctx->group.rank;
}

int boxlp_context_ranks(const boxlp_context *ctx)
{
    return ctx->group.size;
}

int boxlp_context_threads(const boxlp_context *ctx)
{
    return ctx->threads;
}

const char *boxlp_context_kernels(const boxlp_context *ctx)
{
    return cpu_instruction_set_name(ctx->isa);
}

api_call api_begin(boxlp_context *ctx, const boxlp_options *options)
{
    api_call call = {ctx, options ? *options : OPTIONS_DEFAULT, context_clock(),
                     comm_traffic_so_far(&ctx->group), blas_set_threads(1)};
    blas_prepare();
    ctx->deadline = call.began + call.options.time_limit;
    return call;
}

boxlp_status api_end(api_call *call, boxlp_status status, boxlp_result **result)
{
    boxlp_context *ctx = call->ctx;
    blas_set_threads(call->blas_threads);
    ctx->deadline = INFINITY;
    atomic_store(&ctx->stop_requested, false);
    if (result && status != BOXLP_OK)
        result_destroy(result);
    if (result && *result) {
        comm_traffic now = comm_traffic_so_far(&ctx->group), then = call->traffic;
        (*result)->summary.traffic =
            (comm_traffic){now.calls - then.calls, now.bytes - then.bytes, now.seconds - then.seconds};
        (*result)->summary.seconds = context_clock() - call->began;
    }
    return status;
}
