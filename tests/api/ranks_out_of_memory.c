/* The n-th allocation of one rank fails. All ranks must then get the same out-of-memory error, or else the
 * right answer, where the code has a way that needs less memory. */
#include "tests/api/workflow.h"
#include "tests/io/scratch.h"
#include "tests/support/check.h"
#include "tests/support/fixtures.h"

enum { TRIALS_PER_STEP = 30 };

static boxlp_context *ctx;

/* Collective. */
static int64_t count_allocations(const workflow *flow, workflow_step step, int victim)
{
    bool right;
    memory_fail_at(INT64_MAX);
    boxlp_status status = workflow_repeat(ctx, flow, step, 0, &right);
    int64_t count = INT64_MAX - memory_fail_at(0);
    if (status != BOXLP_OK || !right)
        fail_msg("%s%s", workflow_last_trial(), boxlp_context_message(ctx));
    comm_broadcast(&ctx->group, victim, &count, 1, sizeof count);
    return count;
}

/* Returns whether the step failed. */
static bool fail_allocation(const workflow *flow, workflow_step step, int victim, int64_t n)
{
    bool right;
    memory_fail_at(ctx->group.rank == victim ? n : 0);
    boxlp_status status = workflow_repeat(ctx, flow, step, n, &right);
    memory_fail_at(0);
    bool clean = status == BOXLP_OK || (status == BOXLP_ERROR_MEMORY && strstr(ctx->message, "memory"));
    if (!clean || !right || comm_integer(&ctx->group, COMM_MAX, status) != status)
        fail_msg("%swith rank %d short of memory: status %d, %s", workflow_last_trial(), victim, status,
                 status == BOXLP_OK ? "a wrong answer" : ctx->message);
    return status != BOXLP_OK;
}

static void fail_allocations_of(int victim)
{
    int64_t errors[STEP_COUNT] = {0};
    workflow flow;
    for (int index = 0; workflow_open(ctx, index, &flow); index++) {
        for (workflow_step step = STEP_READ; step < STEP_COUNT; step++) {
            int64_t total = count_allocations(&flow, step, victim);
            for (int64_t n = 1; n <= total; n = workflow_next_trial(n, total, TRIALS_PER_STEP))
                errors[step] += fail_allocation(&flow, step, victim, n);
        }
        workflow_close(&flow);
    }
    for (workflow_step step = STEP_READ; step < STEP_COUNT; step++)
        assert_true(errors[step] > 0);
}

/* Rank 0 has work of its own. */
static void every_step_fails_cleanly(void **state)
{
    (void)state;
    fail_allocations_of(0);
    if (ctx->group.size > 1)
        fail_allocations_of(ctx->group.size - 1);
}

static void a_context_fails_cleanly(void **state)
{
    (void)state;
    bool pending = false;
    for (int64_t n = 1; !pending; n++) {
        boxlp_context *other;
        memory_fail_at(ctx->group.rank == ctx->group.size - 1 ? n : 0);
        boxlp_status status = boxlp_context_create_launched(&other);
        pending = comm_any(&ctx->group, memory_fail_at(0) > 0);
        assert_int_equal(status, comm_integer(&ctx->group, COMM_MAX, status));
        assert_true(status == BOXLP_OK ? n > 1 && other : status == BOXLP_ERROR_MEMORY && !other);
        boxlp_context_destroy(&other);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_context_fails_cleanly),
                                       cmocka_unit_test(every_step_fails_cleanly)};
    boxlp_context world;
    world_open(ctx = &world);
    scratch_open(&world.group);
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    scratch_close(&world.group);
    world_close(&world);
    return failures;
}
