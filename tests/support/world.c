#include "tests/support/check.h"
#include "tests/support/fixtures.h"

#include "mpi/runtime.h"

#include <stdlib.h>

void world_open(boxlp_context *ctx)
{
    /* A failed assertion on one rank must end the job, not leave the others waiting. */
    setenv("CMOCKA_TEST_ABORT", "1", 1);
    comm group = COMM_SERIAL;
    if (BOXLP_MPI && comm_open(runtime_start(), &group) != COMM_OPENED)
        abort();
    context_init(ctx, group);
}

void world_close(boxlp_context *ctx)
{
    comm_close(&ctx->group);
    runtime_end();
}
