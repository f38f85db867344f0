/* Witnesses and touching points. Each is written as its difference from the one before, so a point costs
 * about as much as the pivots that led to it. It is checked as written: the rows' values are kept up from the
 * columns', without the basis. */
#include "src/screen/sparse/tester.h"

#include <float.h>

/* A chain begins with up to one entry for each column, and whoever wants one point reads it from the start.
 */
enum { CHAIN_ENTRIES_PER_COLUMN = 16, SHORTEST_CHAIN = 4096 };
/* A rate this far below the largest of its ray may be a rounding error. */
static const double LEAST_OWN_RATE = 1e-11;

bool recorder_create(sparse_tester *tester)
{
    const region *space = tester->space;
    recorder *points = &tester->points;
    points->at = ARENA_NEW(&tester->pool, double, space->system.variables);
    points->mass = ARENA_NEW(&tester->pool, double, space->system.variables);
    points->off_centre = index_set_new(&tester->pool, space->system.columns);
    points->unchecked = index_set_new(&tester->pool, space->system.variables);
    if (!tester->pool.failed)
        COPY(points->at, space->centre, space->system.variables);
    return !tester->pool.failed;
}

static void start_chain(sparse_tester *tester)
{
    recorder *points = &tester->points;
    if (points->chain.count == 0 && points->chain.open.count == 0)
        return;
    point_chain_close(&points->chain);
    COPY(points->at, tester->space->centre, tester->space->system.variables);
    CLEAR(points->mass, tester->space->system.variables);
    index_set_clear(&points->off_centre);
    index_set_clear(&points->unchecked);
    points->follows_primal = false;
}

void recorder_flush(sparse_tester *tester, proof_list *into)
{
    start_chain(tester);
    proofs_drain(into, &tester->points.chain.closed);
}

void recorder_trim(sparse_tester *tester)
{
    if (tester->points.chain.count >
        SHORTEST_CHAIN + (int64_t)CHAIN_ENTRIES_PER_COLUMN * tester->space->system.columns)
        start_chain(tester);
}

/* Units are powers of two, so `at` rounds just as the reader's sum will. A long step may need a second entry.
 */
static void set_column(sparse_tester *tester, int j, double value)
{
    const scaled_system *system = &tester->space->system;
    recorder *points = &tester->points;
    double before = points->at[j];
    if (before == value)
        return;
    for (int turn = 0;
         turn == 0 || (turn == 1 && fabs(value - points->at[j]) >
                                        ROUNDING / 10 * fabs(value) + EXACT_SHARE * EXACT_SHARE *
                                                                          tester->space->tolerance *
                                                                          tester->space->per_distance[j]);
         turn++) {
        double step = value - points->at[j];
        point_chain_add(&points->chain, j, step * system->unit[j]);
        points->at[j] += step;
    }
    index_set_add(&points->off_centre, j);
    index_set_add(&points->unchecked, j);
    matrix_row column = matrix_get_row(&system->by_column, j);
    double change = points->at[j] - before;
    for (int e = 0; e < column.count; e++) {
        int k = system->columns + column.index[e];
        points->at[k] += column.value[e] * change;
        points->mass[k] += fabs(column.value[e] * change) + fabs(points->at[k]);
        index_set_add(&points->unchecked, k);
    }
    tester->work += column.count;
}

static bool is_within(const sparse_tester *tester, int k, double allowance)
{
    double value = tester->points.at[k];
    return value >= tester->limits[2 * k] - allowance && value <= tester->limits[2 * k + 1] + allowance;
}

/* Computes a row's value anew, and returns what rounding may have done to it. */
static double refresh_value(sparse_tester *tester, int k)
{
    const scaled_system *system = &tester->space->system;
    double *at = tester->points.at;
    if (k < system->columns)
        return ROUNDING * fabs(at[k]);
    matrix_row row = matrix_get_row(&system->by_row, k - system->columns);
    at[k] = row_dot(row, at);
    tester->points.mass[k] = 0;
    return ROUNDING * row_magnitude(row, at);
}

static double check_point(sparse_tester *tester, const goal *aim)
{
    const region *space = tester->space;
    index_set *due = &tester->points.unchecked;
    double own_rounding = refresh_value(tester, aim->place / 2) / aim->rise;
    double level = goal_level(space, aim, tester->points.at[aim->place / 2]);
    /* A witness must stand out from its own errors. */
    if (level > aim->levels.high && level - 1 < own_rounding)
        return -INFINITY;
    double violation = level > aim->levels.high ? (level - 1) * aim->slack / aim->norm : INFINITY;
    double distance = MOST_INFEASIBILITY * fmin(space->tolerance, violation);
    int left = 0;
    for (int e = 0; e < due->count; e++) {
        int k = due->index[e];
        double allowance = distance * space->per_distance[k];
        due->listed[k] = !is_within(tester, k, allowance - DBL_EPSILON * tester->points.mass[k]);
        if (due->listed[k]) {
            double rounding = refresh_value(tester, k), ceiling = violation / 4 * space->per_distance[k];
            due->listed[k] = rounding > ceiling || !is_within(tester, k, allowance + rounding / 2);
        }
        due->index[left] = k;
        left += due->listed[k];
    }
    due->count = left;
    return left == 0 && !tester->points.chain.open.failed ? level : -INFINITY;
}

double record_primal_point(sparse_tester *tester, const goal *aim)
{
    primal_simplex *primal = &tester->primal;
    int n = tester->space->system.columns;
    bool follows = tester->points.follows_primal;
    for (int e = 0; e < (follows ? primal->unrecorded.count : n); e++) {
        int k = follows ? primal->unrecorded.index[e] : e;
        if (k < n)
            set_column(tester, k, primal->x[k]);
    }
    index_set_clear(&primal->unrecorded);
    tester->points.follows_primal = true;
    return check_point(tester, aim);
}

static double own_rate(const sparse_tester *tester, const goal *aim)
{
    return side_sign(aim->place) * tester->move.value[aim->place / 2] / aim->rise;
}

double ray_level(const sparse_tester *tester, const goal *aim, double allowance)
{
    const region *space = tester->space;
    double top = 0, largest = 0;
    for (int e = 0; e < tester->move.count; e++) {
        int k = tester->move.index[e];
        double move = tester->move.value[k],
               slack = fabs(tester->limits[2 * k + (move > 0)] - space->centre[k]);
        largest = MAX(largest, fabs(move));
        /* A singular basis can make a fixed variable basic, which then moves by rounding errors. */
        if (fabs(move) > top * slack) {
            slack += (space->fixed[k] ? AIMED_INFEASIBILITY * space->tolerance : allowance) *
                     space->per_distance[k];
            top = MAX(top, fabs(move) / slack);
        }
    }
    double own = own_rate(tester, aim);
    return own * aim->rise > LEAST_OWN_RATE * largest ? own / top : 0;
}

static double record_ray_at(sparse_tester *tester, const goal *aim, double level)
{
    const region *space = tester->space;
    const sparse_vector *move = &tester->move;
    index_set *off_centre = &tester->points.off_centre;
    double stretch = level > 0 ? level / own_rate(tester, aim) : 0;
    for (int e = 0; e < off_centre->count; e++)
        if (move->value[off_centre->index[e]] == 0)
            set_column(tester, off_centre->index[e], space->centre[off_centre->index[e]]);
    index_set_clear(off_centre);
    for (int e = 0; e < move->count; e++) {
        int k = move->index[e];
        if (k < space->system.columns && !space->fixed[k]) {
            set_column(tester, k, space->centre[k] + stretch * move->value[k]);
            index_set_add(off_centre, k);
        }
    }
    tester->points.follows_primal = false;
    return check_point(tester, aim);
}

bool record_ray_witness(sparse_tester *tester, const goal *aim)
{
    /* A rounding error in a very thin variable can block the ray early, so the second try allows for one. */
    const double allowances[] = {0, AIMED_INFEASIBILITY * tester->space->tolerance};
    for (int turn = 0; turn < 2; turn++) {
        double seen = ray_level(tester, aim, allowances[turn]);
        if (seen > aim->levels.high &&
            level_is_witness(aim, record_ray_at(tester, aim, witness_level(seen, aim->levels))))
            return true;
    }
    return false;
}

bool record_move_as_witness(sparse_tester *tester, const goal *aim)
{
    return level_is_witness(aim, record_ray_at(tester, aim, own_rate(tester, aim)));
}

bool record_ray_touching(sparse_tester *tester, const goal *aim)
{
    double seen = ray_level(tester, aim, AIMED_INFEASIBILITY * tester->space->tolerance);
    return seen >= aim->levels.strict && level_touches(aim, record_ray_at(tester, aim, MIN(seen, 1)));
}
