#include "src/screen/tall/trial.h"

#include "kernels/memory.h"

/* Enough sides for a warm start to pay, or a block to fill. */
enum { TRIAL_SIDES = 16 };
/* The mean is over the sides since the last trial, but at most about so many, since hard sides come in runs.
 */
enum { RECENT_SIDES = 1024, LEAST_SIDES = 4 };
/* Between trials, the method in use does this many times the work of the last one. That doubles with each
 * loss, up to a limit, unless the method in use has since become the dearer one. */
enum { LEAST_SPACING = 6, MOST_DOUBLINGS = 4 };
/* A trial must cost less than this share, since its sides may be easy by chance. */
static const double WINNING_SHARE = 0.7;
/* A side usually costs the second method this many times its least. */
enum { USUAL_OVER_LEAST = 2 };
/* One side may take the first method this many times the usual work of a whole trial. */
enum { TRIALS_PER_BUDGET = 4 };

static double mean_of(work_tally tally)
{
    return (double)tally.operations / (double)MAX(tally.sides, 1);
}

static int64_t winning_work(const method_trial *trial)
{
    return (int64_t)(WINNING_SHARE * TRIAL_SIDES * mean_of(trial->in_use));
}

static int64_t first_trial_work(cost_floor second)
{
    return second.setup + TRIAL_SIDES * USUAL_OVER_LEAST * second.per_side;
}

int64_t trial_budget(const method_trial *trial, cost_floor second)
{
    return trial->under_way ? winning_work(trial) - trial->tried.operations
                            : TRIALS_PER_BUDGET * MAX(first_trial_work(second), trial->tried.operations);
}

static void record_in_trial(method_trial *trial, int64_t operations)
{
    trial->tried.sides++;
    trial->tried.operations += operations;
    bool lost = trial->tried.operations >= winning_work(trial);
    if (!lost && trial->tried.sides < TRIAL_SIDES)
        return;
    trial->under_way = false;
    trial->since_trial = 0;
    trial->losses = lost ? trial->losses + 1 : 0;
    trial->second_in_use = trial->second_in_use == lost;
    trial->in_use = lost ? (work_tally){0} : trial->tried;
}

static bool trial_is_due(const method_trial *trial, cost_floor second)
{
    bool overtaken = WINNING_SHARE * mean_of(trial->in_use) > mean_of(trial->tried);
    int64_t spacing = LEAST_SPACING << (overtaken ? 0 : MIN(trial->losses, MOST_DOUBLINGS));
    return trial->in_use.sides >= LEAST_SIDES &&
           trial->since_trial > MAX(spacing * trial->tried.operations, first_trial_work(second)) &&
           (trial->second_in_use || winning_work(trial) > TRIAL_SIDES * USUAL_OVER_LEAST * second.per_side);
}

void trial_record(method_trial *trial, int64_t operations, cost_floor second)
{
    if (trial->under_way) {
        record_in_trial(trial, operations);
        return;
    }
    if (trial->in_use.sides == RECENT_SIDES)
        trial->in_use = (work_tally){RECENT_SIDES / 2, trial->in_use.operations / 2};
    trial->in_use.sides++;
    trial->in_use.operations += operations;
    trial->since_trial += operations;
    if (trial_is_due(trial, second)) {
        trial->under_way = true;
        trial->tried = (work_tally){0};
    }
}
