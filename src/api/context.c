#include "io/output_file.h"
#include "kernels/blas.h"
#include "kernels/memory.h"
#include "mpi/cores.h"
#include "mpi/runtime.h"
#include "src/api/api.h"
#include "src/model/capacity.h"

#include <stdio.h>
#include <stdlib.h>

enum { MOST_THREADS = 1024 };

/* What a public context is allocated as. */
typedef struct public_context {
    boxlp_context ctx;
    bool ends_mpi;
    int copies; /* tasks of srun that could not become ranks, until the log has been told */
} public_context;

/* Why this thread's last context could not be made. */
static _Thread_local char creation_failure[CONTEXT_MESSAGE_SIZE] = "no context could be made";

static boxlp_status fail_to_create(boxlp_status status, const char *cause)
{
    snprintf(creation_failure, sizeof creation_failure, "%s", cause);
    return status;
}

const char *boxlp_version(void)
{
    return BOXLP_VERSION_TEXT;
}

/* The ranks take the least of their counts, since work that they repeat must give the same bits. */
static boxlp_status choose_threads(boxlp_context *ctx, int asked)
{
    int usual = cores_default_threads(&ctx->group), wanted = asked > 0 ? asked : MIN(usual, MOST_THREADS);
    wanted = (int)comm_integer(&ctx->group, COMM_MIN, wanted);
    int possible = blas_reserve(wanted, asked == 0);
    boxlp_status status = BOXLP_OK;
    if (possible == 0)
        status = context_fail(ctx, BOXLP_ERROR_MEMORY,
                              "out of memory: the limit (ulimit -v) leaves no room for BLAS to work in");
    else if (asked > 0 && possible < wanted)
        status = context_fail(ctx, BOXLP_ERROR_MEMORY,
                              "out of memory: the limit (ulimit -v) has room for %d of the %d threads",
                              possible, wanted);
    possible = (int)comm_integer(&ctx->group, COMM_MIN, possible);
    TRY(context_agree(ctx, status));
    ctx->threads = possible;
    return BOXLP_OK;
}

/* Takes over the group. */
static boxlp_status create(comm group, boxlp_context **out)
{
    public_context *made = NEW(public_context, 1);
    if (comm_any(&group, !made) || !made) {
        free(made);
        comm_close(&group);
        return fail_to_create(BOXLP_ERROR_MEMORY, "out of memory");
    }
    int blas_threads = blas_set_threads(1);
    context_init(&made->ctx, group);
    blas_set_threads(blas_threads);
    *out = &made->ctx;
    boxlp_status status = boxlp_context_set_kernels(*out, "auto");
    if (status == BOXLP_OK)
        status = choose_threads(*out, 0);
    if (status != BOXLP_OK) {
        fail_to_create(status, made->ctx.message);
        boxlp_context_destroy(out);
    }
    return status;
}

boxlp_status boxlp_context_create(boxlp_context **out)
{
    *out = NULL;
    return create(COMM_SERIAL, out);
}

static boxlp_status open_group(int communicator, comm *group)
{
    if (!runtime_is_running())
        return fail_to_create(BOXLP_ERROR_ARGUMENT,
                              BOXLP_MPI ? "MPI is not running" : "this boxlp was built without MPI");
    switch (comm_open(communicator, group)) {
    case COMM_OPENED:
        return BOXLP_OK;
    case COMM_NO_MEMORY:
        return fail_to_create(BOXLP_ERROR_MEMORY, "out of memory");
    case COMM_MPI_FAILED:
        return fail_to_create(CONTEXT_ERROR_MPI, "MPI failed to duplicate the communicator");
    default:
        return fail_to_create(BOXLP_ERROR_ARGUMENT,
                              "the communicator is MPI_COMM_NULL, an intercommunicator, or not valid");
    }
}

boxlp_status boxlp_context_create_fortran(int communicator, boxlp_context **out)
{
    comm group;
    *out = NULL;
    TRY(open_group(communicator, &group));
    return create(group, out);
}

static boxlp_status create_on_world(boxlp_context **out)
{
    bool running = runtime_is_running();
    boxlp_status status = boxlp_context_create_fortran(runtime_start(), out);
    if (status == BOXLP_OK)
        ((public_context *)*out)->ends_mpi = !running;
    else if (!running)
        runtime_end();
    return status;
}

/* The launcher started several processes, but each is alone. Tasks of srun may be meant to be. */
static boxlp_status create_as_copy(launch started, boxlp_context **out)
{
    if (started.by == LAUNCHER_SRUN || started.by == LAUNCHER_SRUN_WITHOUT_PMI) {
        TRY(*out ? BOXLP_OK : boxlp_context_create(out));
        ((public_context *)*out)->copies = started.processes;
        return BOXLP_OK;
    }
    boxlp_context_destroy(out);
    return fail_to_create(BOXLP_ERROR_ARGUMENT,
                          BOXLP_MPI
                              ? "this mpiexec belongs to another MPI than boxlp was built with; use that "
                                "one's, or --no-mpi (BOXLP_NO_MPI=1) to run each process by itself"
                              : "this boxlp was built without MPI; run it without mpiexec, or with "
                                "--no-mpi (BOXLP_NO_MPI=1) to run each process by itself");
}

boxlp_status boxlp_context_create_launched(boxlp_context **out)
{
    *out = NULL;
    blas_end_threads();
    if (launch_forbids_mpi())
        return boxlp_context_create(out);
    if (runtime_is_running())
        return create_on_world(out);
    launch started = launch_detect();
    if (started.processes == 1)
        return boxlp_context_create(out);
    if (started.by == LAUNCHER_SRUN_WITHOUT_PMI || !runtime_can_start(started.by))
        return create_as_copy(started, out);
    TRY(create_on_world(out));
    return started.processes > 1 && (*out)->group.size == 1 ? create_as_copy(started, out) : BOXLP_OK;
}

/* Where MPI must not or cannot start, the solver takes another factor, and says so. */
boxlp_status boxlp_context_start_mpi(boxlp_context *ctx)
{
    bool running = runtime_is_running();
    if (ctx->group.link || (!running && (launch_forbids_mpi() || !runtime_can_start(launch_detect().by))))
        return BOXLP_OK;
    ((public_context *)ctx)->ends_mpi = !running;
    boxlp_status status = open_group(runtime_start_alone(), &ctx->group);
    return status == BOXLP_OK ? status : context_fail(ctx, status, "%s", creation_failure);
}

void boxlp_context_destroy(boxlp_context **ctx)
{
    public_context *old = (public_context *)*ctx;
    if (!old)
        return;
    comm_close(&old->ctx.group);
    if (old->ends_mpi)
        runtime_end();
    free(old);
    *ctx = NULL;
}

boxlp_status boxlp_context_set_threads(boxlp_context *ctx, int threads)
{
    if (comm_any(&ctx->group, threads < 0 || threads > MOST_THREADS))
        return context_fail(ctx, BOXLP_ERROR_ARGUMENT, "threads is a whole number from 1 to %d",
                            MOST_THREADS);
    TRY(choose_threads(ctx, threads));
    int cores = cores_per_rank(&ctx->group);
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
    int *copies = &((public_context *)ctx)->copies;
    if (!callback || *copies == 0)
        return;
    context_log(
        ctx, BOXLP_LOG_WARNING,
        "srun started %d tasks that MPI does not join, so each runs by itself; for one run on %d ranks, %s; "
        "for separate runs, add --no-mpi",
        *copies, *copies,
        BOXLP_MPI ? "use srun --mpi=pmix (with MPICH, --mpi=pmi2)" : "build boxlp with MPI");
    *copies = 0;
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
    return ctx ? ctx->message : creation_failure;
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
    api_call call = {ctx,
                     options ? *options : OPTIONS_DEFAULT,
                     context_clock(),
                     comm_traffic_so_far(&ctx->group),
                     blas_set_threads(1),
                     NULL};
    blas_prepare();
    ctx->deadline = call.began + call.options.time_limit;
    return call;
}

boxlp_status api_end(api_call *call, boxlp_status status, boxlp_result **result)
{
    boxlp_context *ctx = call->ctx;
    blas_set_threads(call->blas_threads);
    status = context_check_mpi(ctx, context_agree(ctx, status));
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
