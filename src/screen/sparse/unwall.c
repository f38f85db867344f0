#include "src/screen/sparse/walker.h"

enum { MOST_REPAIRS = 100 };
static const double LEAST_PIVOT = 1e-7, LEAST_RATE = 1e-11;

/* How far the move can go on in this direction before it passes the limit; negative if it has. */
static double room_left(const walker *tester, int variable, bool upwards)
{
    double limit = tester->limits[2 * variable + upwards] - tester->space->centre[variable];
    return side_sign(upwards) * (limit - tester->move.value[variable]);
}

/* The side of the basic variable that is passed by the greatest distance that matters, or -1. */
static int worst_breach(const walker *tester)
{
    const region *space = tester->space;
    double worst = space->tolerance / 200;
    int found = -1;
    for (int position = 0; position < space->system->rows; position++) {
        int k = tester->basis.basic[position];
        bool upwards = tester->move.value[k] > 0;
        double beyond = -room_left(tester, k, upwards) * space->system->unit[k];
        if (beyond > worst * space->norms[k]) {
            worst = beyond / space->norms[k];
            found = 2 * k + upwards;
        }
    }
    return found;
}

/* Brings the side back by a variable that the objective does not depend on. False if there is none. */
static bool repair(walker *tester, int side)
{
    pivot_basis *basis = &tester->basis;
    int leaving = side / 2, entering = -1;
    double needed = side_sign(side) * room_left(tester, leaving, side_is_upper(side)), best = 0, change = 0;
    pivot_basis_express(basis, leaving, tester->space->fixed);
    for (int e = 0; e < basis->row.count; e++) {
        int k = basis->row.index[e];
        double rate = basis->row.value[k], room = room_left(tester, k, needed * rate > 0);
        double score = fabs(rate) * MIN(room, sqrt(tester->space->squares[k]));
        if (fabs(rate) > LEAST_PIVOT && fabs(tester->slopes.rates.value[k]) < LEAST_RATE && score > best) {
            best = score;
            entering = k;
            change = needed / rate;
        }
    }
    if (entering < 0)
        return false;
    pivot_basis_find_column(basis, entering);
    pivot_basis_advance(basis, tester->move.value, entering, change);
    edges_update(&tester->slopes, basis, entering, basis->position[leaving]);
    pivot_basis_exchange(basis, entering, basis->position[leaving]);
    tester->pivots++;
    return !basis->failed;
}

void walker_aim_at_limits(walker *tester)
{
    const region *space = tester->space;
    for (int k = 0; k < space->system->variables; k++) {
        bool upwards = tester->x[k] > space->centre[k];
        double limit = tester->limits[2 * k + upwards], gap = fabs(limit - tester->walls[2 * k + upwards]);
        bool at_wall = tester->basis.position[k] < 0 && isfinite(limit) &&
                       side_sign(upwards) * (limit - tester->x[k]) <= 2 * gap;
        tester->move.value[k] = (at_wall ? limit : tester->x[k]) - space->centre[k];
    }
    pivot_basis_complete(&tester->basis, tester->move.value);
    for (int repairs = 0, side = worst_breach(tester);
         repairs < MOST_REPAIRS && side >= 0 && repair(tester, side); repairs++)
        side = worst_breach(tester);
    sparse_vector_relist(&tester->move);
}
