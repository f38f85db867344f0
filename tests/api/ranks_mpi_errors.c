/* A caller whose communicator returns errors, as mpi4py's does. MPI's profiling interface makes calls fail.
 */
#include "boxlp_mpi.h"
#include "tests/api/workflow.h"
#include "tests/io/scratch.h"
#include "tests/support/check.h"
#include "tests/support/fixtures.h"

enum { TRIALS_PER_STEP = 20 };

static boxlp_context world;
static int64_t calls, failing_call; /* counted from 1; 0 for none */

/* Either one rank gets an error in a collective that took place, or from some call on none takes place.
 */
static bool network_is_lost;

#define DISTURBED(call)                                                                                      \
    (++calls >= failing_call && failing_call > 0 && network_is_lost ? MPI_ERR_OTHER : or_error(call))

static int or_error(int code)
{
    return calls == failing_call ? MPI_ERR_OTHER : code;
}

int MPI_Allreduce(const void *sendbuf, void *recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
                  MPI_Comm comm)
{
    return DISTURBED(PMPI_Allreduce(sendbuf, recvbuf, count, datatype, op, comm));
}

int MPI_Bcast(void *buffer, int count, MPI_Datatype datatype, int root, MPI_Comm comm)
{
    return DISTURBED(PMPI_Bcast(buffer, count, datatype, root, comm));
}

int MPI_Allgather(const void *sendbuf, int sendcount, MPI_Datatype sendtype, void *recvbuf, int recvcount,
                  MPI_Datatype recvtype, MPI_Comm comm)
{
    return DISTURBED(PMPI_Allgather(sendbuf, sendcount, sendtype, recvbuf, recvcount, recvtype, comm));
}

static void a_null_communicator_is_refused(void **state)
{
    (void)state;
    boxlp_context *ctx = &world;
    assert_int_equal(boxlp_context_create_mpi(MPI_COMM_NULL, &ctx), BOXLP_ERROR_ARGUMENT);
    assert_null(ctx);
    assert_non_null(strstr(boxlp_context_message(NULL), "MPI_COMM_NULL"));
    assert_int_equal(boxlp_context_create_fortran(12345, &ctx), BOXLP_ERROR_ARGUMENT);
}

static void an_error_makes_no_context(void **state)
{
    (void)state;
    boxlp_context *ctx;
    calls = 0;
    failing_call = 1;
    assert_int_equal(boxlp_context_create_mpi(MPI_COMM_WORLD, &ctx), BOXLP_ERROR_OUTPUT);
    failing_call = 0;
    assert_null(ctx);
}

/* Fails the n-th call, or none. Returns how many calls the last rank made in the step. */
static int64_t fail_call(const workflow *flow, workflow_step step, int64_t n)
{
    boxlp_context *ctx;
    assert_int_equal(boxlp_context_create_mpi(MPI_COMM_WORLD, &ctx), BOXLP_OK);
    assert_int_equal(boxlp_context_set_threads(ctx, 1), BOXLP_OK);
    int victim = world.group.size - 1;
    bool right;
    calls = 0;
    failing_call = world.group.rank == victim || network_is_lost ? n : 0;
    boxlp_status status = workflow_repeat(ctx, flow, step, n, &right);
    int64_t made = calls;
    failing_call = 0;
    comm_broadcast(&world.group, victim, &made, 1, sizeof made);
    if (!right || (status != BOXLP_OK && !strstr(ctx->message, "failed on rank")))
        fail_msg("%sstatus %d, %s", workflow_last_trial(), status, ctx->message);

    /* Whether or not that step could still tell, no later one succeeds. */
    if (n > 0 && n <= made) {
        assert_int_equal(workflow_repeat(ctx, flow, STEP_SOLVE, n, &right), BOXLP_ERROR_OUTPUT);
        assert_non_null(strstr(ctx->message, "MPI_"));
    }
    boxlp_context_destroy(&ctx);
    return made;
}

static void an_error_on_one_rank_reaches_all(void **state)
{
    (void)state;
    workflow flow;
    for (int index = 0; workflow_open(&world, index, &flow); index++) {
        for (workflow_step step = STEP_READ; step < STEP_WRITE_RESULT; step++) {
            int64_t total = fail_call(&flow, step, 0);
            assert_true(total > 0 || world.group.size == 1);
            for (int64_t n = 1; n <= total; n = workflow_next_trial(n, total, TRIALS_PER_STEP))
                fail_call(&flow, step, n);
        }
        workflow_close(&flow);
    }
}

static void a_lost_network_gives_no_answer(void **state)
{
    (void)state;
    network_is_lost = true;
    workflow flow;
    for (int index = 0; workflow_open(&world, index, &flow); index++) {
        for (workflow_step step = STEP_READ; step < STEP_WRITE_RESULT; step++)
            fail_call(&flow, step, 1);
        workflow_close(&flow);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_null_communicator_is_refused), cmocka_unit_test(an_error_makes_no_context),
        cmocka_unit_test(an_error_on_one_rank_reaches_all), cmocka_unit_test(a_lost_network_gives_no_answer)};
    world_open(&world);
    MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_RETURN);
    MPI_Comm_set_errhandler(MPI_COMM_SELF, MPI_ERRORS_RETURN);
    scratch_open(&world.group);
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    scratch_close(&world.group);
    world_close(&world);
    return failures;
}
