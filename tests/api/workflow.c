#include "tests/api/workflow.h"

#include "kernels/random.h"
#include "tests/io/scratch.h"
#include "tests/support/check.h"

#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { SECONDS_OF_A_HANG = 120 };

/* A model with a family is generated; the others are in tests/data. */
static const struct {
    const char *file, *method, *family;
    int64_t sizes[2];
} CASES[] = {
    {"shell.h5", "auto", "shell", {400, 4}},
    {"grid.mps.gz", "box", "grid", {8}},
    {"minimax.csv", "barrier", "minimax", {20, 3}},
    {"formats/sample.mps", "barrier", NULL, {0}},
    {"traps/geo_dead_end_flux.lp", "simplex", NULL, {0}},
    {"traps/geo_empty.ine", "auto", NULL, {0}},
};

static const char *const STEP_NAMES[STEP_COUNT] = {"read",
                                                   "solve",
                                                   "verify the solution",
                                                   "screen",
                                                   "verify the screening",
                                                   "write the result",
                                                   "read the result",
                                                   "write text"};

#define assert_ok(call)                                                                                      \
    do {                                                                                                     \
        if ((call) != BOXLP_OK)                                                                              \
            fail_msg("%s", boxlp_context_message(ctx));                                                      \
    } while (0)

bool workflow_open(boxlp_context *ctx, int index, workflow *out)
{
    if (index >= (int)(sizeof CASES / sizeof *CASES))
        return false;
    *out = (workflow){.method = CASES[index].method};
    snprintf(out->path, sizeof out->path, TEST_DATA "/%s", CASES[index].file);
    if (CASES[index].family) {
        const int64_t *sizes = CASES[index].sizes;
        snprintf(out->path, sizeof out->path, "%s", scratch_path(CASES[index].file));
        assert_ok(boxlp_model_generate(ctx, CASES[index].family, sizes, sizes[1] ? 2 : 1, 1, &out->model));
        assert_ok(boxlp_model_write(ctx, out->model, out->path));
        boxlp_model_destroy(&out->model);
    }
    assert_ok(boxlp_options_create(ctx, &out->solving));
    assert_ok(boxlp_options_set(ctx, out->solving, "method", out->method));
    assert_ok(boxlp_model_read(ctx, out->path, NULL, &out->model));
    assert_ok(boxlp_solve(ctx, out->model, out->solving, &out->solved));
    assert_ok(boxlp_screen(ctx, out->model, NULL, &out->screened));
    assert_ok(boxlp_result_write(ctx, out->model, out->screened, scratch_path("result.h5")));
    return true;
}

void workflow_close(workflow *flow)
{
    boxlp_result_destroy(&flow->screened);
    boxlp_result_destroy(&flow->solved);
    boxlp_model_destroy(&flow->model);
    boxlp_options_destroy(&flow->solving);
}

static bool same_answer(const boxlp_result *a, const boxlp_result *b)
{
    double objective = boxlp_result_figure(b, BOXLP_OBJECTIVE);
    if (boxlp_result_outcome(a) != boxlp_result_outcome(b) ||
        fabs(boxlp_result_figure(a, BOXLP_OBJECTIVE) - objective) > 1e-7 * (1 + fabs(objective)))
        return false;
    for (boxlp_codes which = BOXLP_ROW_STATUS; which <= BOXLP_COLUMN_STATUS; which++) {
        int64_t count = 0, expected = 0;
        const signed char *ours = boxlp_result_codes(a, which, &count),
                          *theirs = boxlp_result_codes(b, which, &expected);
        if (count != expected || (count > 0 && memcmp(ours, theirs, (size_t)count) != 0))
            return false;
    }
    return true;
}

static bool same_rows(const boxlp_model *a, const boxlp_model *b)
{
    bool same =
        boxlp_model_rows(a) == boxlp_model_rows(b) && boxlp_model_local_rows(a) == boxlp_model_local_rows(b);
    for (int64_t i = 0; same && i < boxlp_model_local_rows(a); i++) {
        const int *index;
        const double *ours, *theirs;
        int count = boxlp_model_row(a, i, &index, &ours);
        same = count == boxlp_model_row(b, i, &index, &theirs) &&
               boxlp_model_values(a, BOXLP_ROW_UPPER)[i] == boxlp_model_values(b, BOXLP_ROW_UPPER)[i];
        for (int k = 0; same && k < count; k++)
            same = ours[k] == theirs[k];
    }
    return same;
}

static boxlp_status write_text(boxlp_context *ctx, const workflow *flow)
{
    TRY(boxlp_result_write_solution(ctx, flow->model, flow->solved, scratch_path("solution.txt")));
    TRY(boxlp_result_write_report(ctx, flow->model, flow->screened, scratch_path("report.csv")));
    boxlp_model *reduced;
    TRY(boxlp_result_reduce(ctx, flow->model, flow->screened, &reduced));
    boxlp_status status = boxlp_model_write(ctx, reduced, scratch_path("reduced.mps"));
    if (status == BOXLP_OK)
        status = boxlp_model_write(ctx, reduced, scratch_path("reduced.lp"));
    boxlp_model_destroy(&reduced);
    return status;
}

/* What a step may give. */
typedef struct products {
    boxlp_model *model;
    boxlp_result *result;
    int64_t faults;
    char *report;
} products;

static boxlp_status run_step(boxlp_context *ctx, const workflow *flow, workflow_step step, products *out)
{
    switch (step) {
    case STEP_READ:
        return boxlp_model_read(ctx, flow->path, NULL, &out->model);
    case STEP_SOLVE:
        return boxlp_solve(ctx, flow->model, flow->solving, &out->result);
    case STEP_VERIFY_SOLUTION:
        return boxlp_verify(ctx, flow->model, flow->solved, NULL, &out->faults, &out->report);
    case STEP_SCREEN:
        return boxlp_screen(ctx, flow->model, NULL, &out->result);
    case STEP_VERIFY_SCREENING:
        return boxlp_verify(ctx, flow->model, flow->screened, NULL, &out->faults, &out->report);
    case STEP_WRITE_RESULT: /* over the file that the next step reads, which must stay whole */
        return boxlp_result_write(ctx, flow->model, flow->screened, scratch_path("result.h5"));
    case STEP_READ_RESULT:
        return boxlp_result_read(ctx, flow->model, scratch_path("result.h5"), &out->result);
    default:
        return write_text(ctx, flow);
    }
}

static char last_trial[768];

const char *workflow_last_trial(void)
{
    return last_trial;
}

static void name_trial_and_die(int number)
{
    (void)!write(STDERR_FILENO, last_trial, strlen(last_trial));
    signal(number, SIG_DFL);
    raise(number);
}

boxlp_status workflow_repeat(boxlp_context *ctx, const workflow *flow, workflow_step step, int64_t trial,
                             bool *right)
{
    snprintf(last_trial, sizeof last_trial, "%s by %s: %s, trial %" PRId64 "\n", flow->path, flow->method,
             STEP_NAMES[step], trial);
    signal(SIGALRM, name_trial_and_die);
    signal(SIGSEGV, name_trial_and_die);
    alarm(SECONDS_OF_A_HANG);
    products made = {0};
    boxlp_status status = run_step(ctx, flow, step, &made);
    alarm(0);
    if (status != BOXLP_OK)
        *right = !made.model && !made.result;
    else if (step == STEP_READ)
        *right = same_rows(made.model, flow->model);
    else if (step == STEP_SOLVE || step == STEP_SCREEN || step == STEP_READ_RESULT)
        *right = same_answer(made.result, step == STEP_SOLVE ? flow->solved : flow->screened);
    else
        *right = made.faults == 0;
    free(made.report);
    boxlp_result_destroy(&made.result);
    boxlp_model_destroy(&made.model);
    return status;
}

int64_t workflow_next_trial(int64_t trial, int64_t total, int wanted)
{
    uint64_t longest_step = getenv("BOXLP_EVERY_TRIAL") ? 1 : (uint64_t)MAX(1, 2 * total / wanted);
    return trial + 1 + (int64_t)(random_mix((uint64_t)trial + 1) % longest_step);
}
