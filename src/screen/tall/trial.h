/* Chooses between two methods for a stream of sides, by counted work. One method is in use. Now and then the
 * other gets a trial on a few sides, and takes over if they cost clearly less than the recent mean. Trials
 * are spaced by their cost, so that they take a small share of the work. */
#ifndef BOXLP_SCREEN_TALL_TRIAL_H
#define BOXLP_SCREEN_TALL_TRIAL_H

#include <stdbool.h>
#include <stdint.h>

typedef struct work_tally {
    int64_t sides, operations;
} work_tally;

/* Start from {0}, which has the first method in use. */
typedef struct method_trial {
    bool second_in_use, under_way;
    work_tally in_use, tried; /* of recent sides; of the present or the last trial */
    int64_t since_trial;      /* operations */
    int losses;               /* of trials in a row */
} method_trial;

/* Whether the next side goes to the second method. */
static inline bool trial_picks_second(const method_trial *trial)
{
    return trial->second_in_use != trial->under_way;
}

/* What the second method costs at least: for each side, and once before its first. */
typedef struct cost_floor {
    int64_t per_side, setup;
} cost_floor;

/* The work after which the first method should give up on the next side, and let the second try. */
int64_t trial_budget(const method_trial *trial, cost_floor second);

/* Enters the work for one side. */
void trial_record(method_trial *trial, int64_t operations, cost_floor second);

#endif
