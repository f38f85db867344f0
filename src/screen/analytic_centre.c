#include "src/screen/analytic_centre.h"

#include "kernels/invariant.h"
#include "kernels/memory.h"

#include <math.h>

/* A step can double a slack, so 80 span any range of doubles that the tolerance leaves. A start that is still
 * infeasible after 30 usually means a set without interior, which an LP settles sooner. */
enum { MOST_STEPS = 80, MOST_INFEASIBLE_STEPS = 30 };
/* The share of a slack or a dual that one step may use up. */
static const double TO_BOUNDARY = 0.95;
/* Within this relative change of the slacks, Newton's method converges quadratically. */
static const double CENTRED_CHANGE = 0.5;

typedef struct step_lengths {
    double primal, dual;
    bool centred;
} step_lengths;

static double dual_move(const newton_iterate *at, int64_t i)
{
    return (1 - at->duals[i] * at->slack_moves[i]) / at->slacks[i] - at->duals[i];
}

static double shorten(double length, double value, double move)
{
    return length * move < -TO_BOUNDARY * value ? -TO_BOUNDARY * value / move : length;
}

static step_lengths choose_lengths(const newton_iterate *at)
{
    double primal = 1, dual = 1, change = 0;
    for (int64_t i = 0; i < at->count; i++) {
        INVARIANT(!(at->slacks[i] < 0) && !(at->duals[i] < 0));
        change = MAX(change, fabs(at->slack_moves[i]) / at->slacks[i]);
        primal = shorten(primal, at->slacks[i], at->slack_moves[i]);
        dual = shorten(dual, at->duals[i], dual_move(at, i));
    }
    return (step_lengths){primal, dual, primal == 1 && dual == 1 && change < CENTRED_CHANGE};
}

bool analytic_centre_find(const newton_table *table, void *user, newton_iterate *at)
{
    for (int steps = 0; steps < (at->feasible ? MOST_STEPS : MOST_INFEASIBLE_STEPS); steps++) {
        if (!table->find_step(user, at))
            return false;
        step_lengths step = choose_lengths(at);
        for (int64_t i = 0; i < at->count; i++) {
            at->duals[i] += step.dual * dual_move(at, i);
            at->slacks[i] += step.primal * at->slack_moves[i];
        }
        at->feasible = at->feasible || step.primal == 1;
        table->take_step(user, step.primal, step.centred);
        if (step.centred)
            return true;
    }
    return false;
}
