#include "tests/support/check.h"
#include "tests/support/fixtures.h"

#include "mpi/comm_handle.h"

#include <stdlib.h>

void world_open(boxlp_context *ctx)
{
    /* A failed assertion on one rank must end the job, not leave the others waiting. */
    setenv("CMOCKA_TEST_ABORT", "1", 1);
    int provided = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    comm group;
    if (!comm_open(MPI_Comm_c2f(MPI_COMM_WORLD), &group))
        abort();
    context_init(ctx, group);
}

void world_close(boxlp_context *ctx)
{
    comm_close(&ctx->group);
    MPI_Finalize();
}
