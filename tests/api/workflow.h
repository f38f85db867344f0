/* The public functions from reading a model to verifying its results, as steps that a test can disturb. */
#ifndef BOXLP_TESTS_WORKFLOW_H
#define BOXLP_TESTS_WORKFLOW_H

#include "mpi/context.h"

typedef enum workflow_step {
    STEP_READ,
    STEP_SOLVE,
    STEP_VERIFY_SOLUTION,
    STEP_SCREEN,
    STEP_VERIFY_SCREENING,
    STEP_WRITE_RESULT, /* from here on, the steps write or read files of their own */
    STEP_READ_RESULT,
    STEP_WRITE_TEXT,
    STEP_COUNT
} workflow_step;

/* A model, and what an undisturbed run makes of it. */
typedef struct workflow {
    char path[512];
    const char *method;
    boxlp_options *solving;
    boxlp_model *model;
    boxlp_result *solved, *screened;
} workflow;

/* Collective. Case `index`, from 0; false past the last. Needs an open scratch folder. */
bool workflow_open(boxlp_context *ctx, int index, workflow *out);
void workflow_close(workflow *flow);

/* Collective. Repeats one step. `right` tells whether a success gave the undisturbed answer, or a failure
 * left no output. The step ends the process, naming `trial`, if it crashes or hangs. */
boxlp_status workflow_repeat(boxlp_context *ctx, const workflow *flow, workflow_step step, int64_t trial,
                             bool *right);
/* The case, step and trial of the last repetition. */
const char *workflow_last_trial(void);

/* The trial after `trial`, so that about `wanted` of 1, ..., total are made; or all, if the environment has
 * BOXLP_EVERY_TRIAL. */
int64_t workflow_next_trial(int64_t trial, int64_t total, int wanted);

#endif
