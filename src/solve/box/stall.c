#include "src/solve/box/box.h"
#include <stdlib.h>

enum { WINDOW = 200, TESTS_PER_CONSTRAINT = 20, LEAST_TESTS = 50000, MOST_SPARSE_WORK = 200000000 };
#define LEAST_MEAN_STEP 1e-4

bool box_has_stalled(box_progress *progress, const solve_run *run, const min_weight *chooser, double step,
                     double relative_gain)
{
    bool crawls = false;
    progress->recent_steps += fmin(step, 1);
    if (++progress->iterations % WINDOW == 0) {
        crawls = progress->recent_steps < WINDOW * LEAST_MEAN_STEP;
        progress->recent_steps = 0;
    }
    int64_t n = chooser->basis->n;
    int64_t most_tests = LEAST_TESTS + TESTS_PER_CONSTRAINT * (run->model->rows + run->model->columns) +
                         10 * progress->iterations;
    /* A test takes time in proportion to n, and a pivot of the sparse simplex method does not. */
    if (run->factor == FACTOR_SPARSE)
        most_tests = MIN(most_tests, 2 * n + MOST_SPARSE_WORK / (n + 1));
    return crawls || !(relative_gain > 1e-12 && relative_gain < 1e30) ||
           progress->iterations > 500 + 100 * n || chooser->tests > most_tests;
}
