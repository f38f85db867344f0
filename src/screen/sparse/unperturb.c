/* Removing the perturbation: the variables outside the basis go from their perturbed limits to the true ones,
 * and dual pivots on variables of zero reduced cost mend the basic ones that this pushes out. */
#include "src/screen/sparse/tester.h"

enum { MOST_PIVOTS = 100 };
static const double LEAST_PIVOT = 1e-7;
/* A smaller reduced cost counts as zero. */
static const double LEAST_RATE = 1e-11;

/* How far the move can go on in this direction before it passes the limit; negative if it has. */
static double slack_left(const sparse_tester *tester, int variable, bool upwards)
{
    double limit = tester->limits[2 * variable + upwards] - tester->space->centre[variable];
    return side_sign(upwards) * (limit - tester->move.value[variable]);
}

/* The place of the basic variable that is passed by the greatest distance that matters, or -1. */
static int worst_violation(const sparse_tester *tester)
{
    const region *space = tester->space;
    double worst = AIMED_INFEASIBILITY / 2 * space->tolerance;
    int found = -1;
    for (int position = 0; position < space->system.rows; position++) {
        int k = tester->primal.basis.basic[position];
        bool upwards = tester->move.value[k] > 0;
        double beyond = -slack_left(tester, k, upwards);
        if (beyond > worst * space->per_distance[k]) {
            worst = beyond / space->per_distance[k];
            found = 2 * k + upwards;
        }
    }
    return found;
}

/* Brings the variable back by one that the objective does not depend on. False if there is none. */
static bool pivot_back(sparse_tester *tester, int place)
{
    pivot_basis *basis = &tester->primal.basis;
    edges *slopes = &tester->primal.slopes;
    int leaving = place / 2, entering = -1;
    double needed = side_sign(place) * slack_left(tester, leaving, side_is_upper(place)), best = 0,
           change = 0;
    pivot_basis_express(basis, leaving, tester->space->fixed);
    for (int e = 0; e < basis->row.count; e++) {
        int k = basis->row.index[e];
        double rate = basis->row.value[k], slack = slack_left(tester, k, needed * rate > 0);
        double score = fabs(rate) * MIN(slack, sqrt(tester->space->squares[k]));
        if (fabs(rate) > LEAST_PIVOT && fabs(slopes->rates.value[k]) < LEAST_RATE && score > best) {
            best = score;
            entering = k;
            change = needed / rate;
        }
    }
    if (entering < 0)
        return false;
    pivot_basis_find_column(basis, entering);
    pivot_basis_advance(basis, tester->move.value, entering, change);
    edges_update(slopes, basis, entering, basis->position[leaving]);
    pivot_basis_exchange(basis, entering, basis->position[leaving]);
    tester->pivots++;
    return !basis->failed;
}

void primal_aim_at_true_limits(sparse_tester *tester)
{
    const region *space = tester->space;
    primal_simplex *primal = &tester->primal;
    for (int k = 0; k < space->system.variables; k++) {
        int place = 2 * k + (primal->x[k] > space->centre[k]);
        double limit = tester->limits[place], gap = fabs(limit - primal->inner[place]);
        bool at_limit = primal->basis.position[k] < 0 && isfinite(limit) &&
                        side_sign(place) * (limit - primal->x[k]) <= 2 * gap;
        tester->move.value[k] = (at_limit ? limit : primal->x[k]) - space->centre[k];
    }
    pivot_basis_complete(&primal->basis, tester->move.value);
    for (int pivots = 0, place = worst_violation(tester);
         pivots < MOST_PIVOTS && place >= 0 && pivot_back(tester, place); pivots++)
        place = worst_violation(tester);
    sparse_vector_relist(&tester->move);
    tester->work += 8 * space->system.variables;
}
