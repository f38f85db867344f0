/* When the Box method hands over to the simplex method short of the optimum. */
#include "src/solve/box/box.h"
#include <stdlib.h>

enum { WINDOW = 200, TESTS_PER_CONSTRAINT = 20, LEAST_TESTS = 50000, MOST_SPARSE_WORK = 200000000 };
/* As a share of the box, over a window: at this pace the simplex method is faster. */
#define LEAST_MEAN_STEP 1e-4
/* Of the objective. A smaller gain is a rounding error, and a larger one shows that the point runs off. */
#define LEAST_GAIN 1e-12
#define MOST_GAIN 1e30
/* Several times what the method takes where it converges. */
enum { LEAST_ITERATIONS = 500, ITERATIONS_PER_COLUMN = 100, TESTS_PER_ITERATION = 10 };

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
                         TESTS_PER_ITERATION * progress->iterations;
    /* A test takes time in proportion to n, and a pivot of the sparse simplex method does not. */
    if (run->factor == FACTOR_SPARSE)
        most_tests = MIN(most_tests, 2 * n + MOST_SPARSE_WORK / (n + 1));
    return crawls || !(relative_gain > LEAST_GAIN && relative_gain < MOST_GAIN) ||
           progress->iterations > LEAST_ITERATIONS + ITERATIONS_PER_COLUMN * n || chooser->tests > most_tests;
}
