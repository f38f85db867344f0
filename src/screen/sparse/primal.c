/* Maximises a variable by the primal simplex method with steepest-edge pricing, from the point and the basis
 * at which the last objective left off.
 *
 * Invariant: x satisfies the rows, and the perturbed limits of all active members.
 * Stops when an edge leads beyond the side, or when the reduced costs d bound the objective low enough:
 * it gains at most sum |d_k| (distance of x_k from the limit that d_k presses on).
 *
 * Every step may settle other sides too (Telgen, "Redundancy and Linear Programs", section 4.2). The side
 * that blocks an edge alone is a facet, and a side that one row implies is weakly redundant once x touches
 * it. */
#include "src/screen/sparse/tester.h"

#include "kernels/invariant.h"
#include "kernels/random.h"

/* With no degenerate vertex, only rounding errors keep the objective from rising. */
enum { MOST_IDLE_PIVOTS = 200, PIVOTS_PER_LOOK_AT_CLOCK = 64 };
/* A limit's gap is this share of its slack; less, where that would add up to the tolerance over some hundred
 * sides; but always well above the rounding of the limit. */
static const double GAP_SHARE = 1e-8, MOST_GAP = 0.005, LEAST_GAP = 1e-12;
static const double LEAST_REDUCED_COST = 1e-12;
/* Smaller entries of a column are rounding errors, unless their variable has very little slack. */
static const double SAFE_PIVOT = 1e-8, LEAST_PIVOT = 1e-12;
/* For a step that is optional. */
static const double GOOD_PIVOT = 1e-2;

static void set_value(primal_simplex *primal, int k, double value)
{
    if (primal->logging && !primal->logged.listed[k]) {
        primal->undo[k] = primal->x[k];
        index_set_add(&primal->logged, k);
    }
    primal->x[k] = value;
    index_set_add(&primal->unrecorded, k);
}

static void stop_logging(primal_simplex *primal)
{
    primal->logging = false;
    index_set_clear(&primal->logged);
}

static void undo_logged(primal_simplex *primal)
{
    for (int e = 0; e < primal->logged.count; e++)
        set_value(primal, primal->logged.index[e], primal->undo[primal->logged.index[e]]);
    stop_logging(primal);
}

static bool is_outside(const sparse_tester *tester, int place)
{
    double inner = tester->primal.inner[place];
    return side_sign(place) * (tester->primal.x[place / 2] - inner) >
           0.5 * fabs(tester->limits[place] - inner);
}

static void draw_towards_centre(sparse_tester *tester, double share)
{
    const region *space = tester->space;
    for (int k = 0; k < space->system.variables; k++)
        set_value(&tester->primal, k, space->centre[k] + share * (tester->primal.x[k] - space->centre[k]));
}

/* Any feasible point goes with any basis, so going back to an earlier point costs no pivots. */
void primal_update_limit(sparse_tester *tester, int place)
{
    const region *space = tester->space;
    double limit = tester->limits[place], slack = fabs(limit - space->centre[place / 2]);
    uint64_t seed = (uint64_t)place;
    double gap = fmin(GAP_SHARE * slack, fmax(MOST_GAP * space->tolerance * space->per_distance[place / 2],
                                              LEAST_GAP * (slack + fabs(limit))));
    tester->primal.inner[place] =
        isfinite(limit) ? limit - side_sign(place) * gap * (1 + random_uniform(&seed)) : limit;
    if (space->fixed[place / 2])
        return;
    if (is_outside(tester, place))
        undo_logged(&tester->primal);
    if (is_outside(tester, place))
        draw_towards_centre(tester, 0);
}

bool primal_create(sparse_tester *tester)
{
    const region *space = tester->space;
    primal_simplex *primal = &tester->primal;
    int variables = space->system.variables;
    primal->slopes = edges_new(&tester->pool, space);
    primal->inner = ARENA_NEW(&tester->pool, double, 2 * variables);
    primal->x = ARENA_NEW(&tester->pool, double, variables);
    primal->undo = ARENA_NEW(&tester->pool, double, variables);
    primal->scratch = ARENA_NEW(&tester->pool, double, variables);
    primal->unrecorded = index_set_new(&tester->pool, variables);
    primal->logged = index_set_new(&tester->pool, variables);
    if (tester->pool.failed)
        return false;
    COPY(primal->x, space->centre, variables);
    return pivot_basis_create(&space->system, space->basis.basic, &primal->basis);
}

/* Corrections too small to matter are left out, since each would have to be recorded. */
static void refresh_values(sparse_tester *tester, double least_share)
{
    const region *space = tester->space;
    primal_simplex *primal = &tester->primal;
    COPY(primal->scratch, primal->x, space->system.variables);
    pivot_basis_complete(&primal->basis, primal->scratch);
    for (int position = 0; position < space->system.rows; position++) {
        int k = primal->basis.basic[position];
        double error = primal->scratch[k] - primal->x[k];
        if (error * error > pow(least_share * LEAST_GAP, 2) * MIN(space->squares[k], 1))
            set_value(primal, k, primal->scratch[k]);
    }
    tester->work += FACTOR_WORK_PER_ROW * space->system.rows + space->system.columns;
}

void primal_recover(sparse_tester *tester)
{
    const region *space = tester->space;
    primal_simplex *primal = &tester->primal;
    undo_logged(primal);
    pivot_basis_refactor(&primal->basis);
    for (int place = 0; place < 2 * space->system.variables; place++)
        if (primal->basis.position[place / 2] < 0 && (space->fixed[place / 2] || is_outside(tester, place)))
            set_value(primal, place / 2, primal->inner[place]);
    refresh_values(tester, 0);
    double share = 1;
    for (int place = 0; place < 2 * space->system.variables; place++)
        if (!space->fixed[place / 2] && is_outside(tester, place))
            share = MIN(share, (primal->inner[place] - space->centre[place / 2]) /
                                   (primal->x[place / 2] - space->centre[place / 2]));
    if (share < 1)
        draw_towards_centre(tester, share);
}

typedef struct choice {
    int entering; /* -1 at the optimum */
    double rate;  /* of the objective, as the entering variable rises */
    double gain;  /* the most that all the variables together could add */
} choice;

static choice price(sparse_tester *tester)
{
    primal_simplex *primal = &tester->primal;
    const sparse_vector *row = &primal->slopes.rates;
    choice best = {.entering = -1};
    const double *lengths = primal->slopes.lengths, *inner = primal->inner, *x = primal->x;
    double best_score = 0, total = 0;
    /* Which variables gain is erratic, so that takes no branch. */
    for (int e = 0, count = row->count; e < count; e++) {
        int k = row->index[e];
        double rate = row->value[k], gain = rate * (inner[2 * k + (rate > 0)] - x[k]);
        int64_t useful = (gain > 0) & (fabs(rate) > LEAST_REDUCED_COST);
        total += ((double[]){0, gain})[useful];
        double square = rate * rate * (double)useful;
        if (!(square > best_score * lengths[k]))
            continue;
        double score = square / edges_length(&primal->slopes, &primal->basis, k);
        if (score > best_score) {
            best_score = score;
            best = (choice){k, rate, 0};
        }
    }
    best.gain = total;
    tester->work += row->count;
    return best;
}

/* The entering variable, whose column is in the basis's workspace, and how far it moves. */
typedef struct edge_step {
    int entering;
    double direction, length;
    int position; /* that blocks, or -1 if the entering variable's own limit does */
    int place;    /* that blocks */
} edge_step;

static bool may_block(const sparse_tester *tester, int variable, double rate, double edge_length)
{
    return fabs(rate) > SAFE_PIVOT ||
           (fabs(rate) > LEAST_PIVOT &&
            rate * rate * tester->space->curvatures[variable] > LEAST_PIVOT * edge_length);
}

/* Harris's two passes, within a quarter of each gap. */
static edge_step ratio_test(sparse_tester *tester, int entering, double direction)
{
    const primal_simplex *primal = &tester->primal;
    const sparse_vector *column = &primal->basis.column;
    double length = primal->slopes.lengths[entering];
    edge_step step = {entering, direction, .position = -1, .place = 2 * entering + (direction > 0)};
    double own = step.length = direction * (primal->inner[step.place] - primal->x[entering]), bound = own;
    for (int e = 0; e < column->count; e++) {
        int k = primal->basis.basic[column->index[e]];
        double rate = -direction * column->value[column->index[e]];
        int place = 2 * k + (rate > 0);
        double slack =
            (0.75 * primal->inner[place] + 0.25 * tester->limits[place] - primal->x[k]) * (rate > 0 ? 1 : -1);
        if (slack < bound * fabs(rate) && may_block(tester, k, rate, length))
            bound = MAX(slack, 0) / fabs(rate);
    }
    double largest = 0;
    for (int e = 0; e < column->count && bound < own; e++) {
        int k = primal->basis.basic[column->index[e]];
        double rate = -direction * column->value[column->index[e]];
        double slack = (primal->inner[2 * k + (rate > 0)] - primal->x[k]) * (rate > 0 ? 1 : -1);
        if (fabs(rate) > largest && slack <= bound * fabs(rate) * (1 + ROUNDING) &&
            may_block(tester, k, rate, length)) {
            largest = fabs(rate);
            step = (edge_step){entering, direction, MAX(slack, 0) / largest, column->index[e],
                               2 * k + (rate > 0)};
        }
    }
    tester->work += 4 * column->count;
    return step;
}

static double rate_along(const primal_simplex *primal, const edge_step *step, int k)
{
    int position = primal->basis.position[k];
    return step->direction * (position >= 0 ? -primal->basis.column.value[position] : k == step->entering);
}

static void advance(primal_simplex *primal, const edge_step *step, double length)
{
    const sparse_vector *column = &primal->basis.column;
    double change = step->direction * length;
    set_value(primal, step->entering, primal->x[step->entering] + change);
    for (int e = 0; e < column->count; e++) {
        int k = primal->basis.basic[column->index[e]];
        set_value(primal, k, primal->x[k] - change * column->value[column->index[e]]);
    }
}

/* How far the edge leads within the active limits; it may give up below `needed`. */
static double free_length(const sparse_tester *tester, const edge_step *step, double needed)
{
    const region *space = tester->space;
    const primal_simplex *primal = &tester->primal;
    const sparse_vector *column = &primal->basis.column;
    double most = step->direction *
                  (tester->limits[2 * step->entering + (step->direction > 0)] - primal->x[step->entering]);
    for (int e = 0; e < column->count && most > needed; e++) {
        int k = primal->basis.basic[column->index[e]];
        double rate = -step->direction * column->value[column->index[e]];
        double slack = (tester->limits[2 * k + (rate > 0)] - primal->x[k]) * (rate > 0 ? 1 : -1);
        if (slack < most * fabs(rate))
            most = MIN(most, (slack + (space->fixed[k]
                                           ? AIMED_INFEASIBILITY * space->tolerance * space->per_distance[k]
                                           : 0)) /
                                 fabs(rate));
    }
    return most;
}

/* Records a witness on the edge, for a side whose limit is out of the way, and leaves x as it is. The edge
 * may be followed for at most `longest`. */
static bool crosses(sparse_tester *tester, const goal *aim, const edge_step *step, double longest)
{
    primal_simplex *primal = &tester->primal;
    const sparse_vector *column = &primal->basis.column;
    int own = aim->place / 2;
    double level = goal_level(tester->space, aim, primal->x[own]);
    double rate = side_sign(aim->place) * rate_along(primal, step, own), climb = rate / aim->rise;
    if (!(rate > LEAST_PIVOT))
        return false;
    double seen =
        level + climb * fmin(longest, free_length(tester, step, (aim->levels.high - level) / climb));
    if (!(seen > aim->levels.high))
        return false;
    double entering_value = primal->x[step->entering];
    for (int e = 0; e < column->count; e++)
        primal->scratch[e] = primal->x[primal->basis.basic[column->index[e]]];
    advance(primal, step, (witness_level(seen, aim->levels) - level) / climb);
    bool recorded = level_is_witness(aim, record_primal_point(tester, aim));
    set_value(primal, step->entering, entering_value);
    for (int e = 0; e < column->count; e++)
        set_value(primal, primal->basis.basic[column->index[e]], primal->scratch[e]);
    return recorded;
}

static int wanted_member(const sparse_tester *tester, int place)
{
    int member = tester->owner[place];
    return member != NO_MEMBER && tester->batch && batch_wants(tester->batch, member) ? member : NO_MEMBER;
}

static void report(sparse_tester *tester, int member, verdict decided)
{
    tester->passing.untouched = false;
    tester->reports += batch_report(tester->batch, member, decided, &tester->passing);
}

/* Before the step. The point must stay feasible for the goal, whose limit is set aside. */
static void try_blocking_side(sparse_tester *tester, const goal *aim, const edge_step *step)
{
    const region *space = tester->space;
    int member = wanted_member(tester, step->place);
    if (member == NO_MEMBER || space->implying[step->place] != NOT_IMPLIED)
        return;
    double climb = side_sign(aim->place) * rate_along(&tester->primal, step, aim->place / 2) / aim->rise;
    double longest = (aim->ceiling - goal_level(space, aim, tester->primal.x[aim->place / 2])) / climb;
    goal blocking = goal_of_member(space, member, tester->batch->asked);
    double limit = tester->limits[step->place];
    tester->limits[step->place] = side_sign(step->place) * INFINITY;
    bool crossed = climb > 0 && crosses(tester, &blocking, step, longest);
    tester->limits[step->place] = limit;
    index_set_add(&tester->points.unchecked, step->place / 2);
    if (crossed)
        report(tester, member, VERDICT_BEYOND);
}

static void try_touched_side(sparse_tester *tester, int place)
{
    int member = wanted_member(tester, place);
    if (member == NO_MEMBER)
        return;
    goal touched = goal_of_member(tester->space, member, tester->batch->asked);
    if (goal_level(tester->space, &touched, tester->primal.x[place / 2]) < touched.levels.strict)
        return;
    tester->owner[place] = NO_MEMBER;
    double bound = prove_by_one_row(tester, &touched, &tester->passing);
    tester->owner[place] = member;
    if (bound >= touched.levels.strict && bound <= touched.levels.low && !tester->rests_on_inactive &&
        level_touches(&touched, record_primal_point(tester, &touched)))
        report(tester, member, VERDICT_IMPLIED);
}

/* After the step. */
static void try_touched_sides(sparse_tester *tester, const edge_step *step)
{
    const region *space = tester->space;
    const primal_simplex *primal = &tester->primal;
    const sparse_vector *column = &primal->basis.column;
    for (int e = -1; e < column->count; e++) {
        int k = e < 0 ? step->entering : primal->basis.basic[column->index[e]];
        int place =
            2 * k + ((e < 0 ? step->direction : -step->direction * column->value[column->index[e]]) > 0);
        if (space->implying[place] != NOT_IMPLIED &&
            fabs(tester->limits[place] - primal->x[k]) <= space->tolerance * space->per_distance[k])
            try_touched_side(tester, place);
    }
}

/* Returns whether the basis was factored anew. */
static bool take_step(sparse_tester *tester, const goal *aim, const edge_step *step, bool with_prices)
{
    primal_simplex *primal = &tester->primal;
    double level =
        goal_level(tester->space, aim,
                   primal->x[aim->place / 2] + step->length * rate_along(primal, step, aim->place / 2));
    if (level < aim->ceiling)
        try_blocking_side(tester, aim, step);
    primal->logging = primal->logging || level > NEAR_THE_SIDE;
    advance(primal, step, step->length);
    if (step->length > 0 || tester->space->fixed[step->place / 2])
        set_value(primal, step->place / 2, primal->inner[step->place]);
    if (level <= aim->ceiling && tester->batch && !aim->levels.skips_touching)
        try_touched_sides(tester, step);
    tester->pivots++;
    if (step->position < 0)
        return false;
    if (with_prices)
        tester->work += edges_update(&primal->slopes, &primal->basis, step->entering, step->position);
    tester->work += pivot_work(&primal->basis);
    if (!pivot_basis_exchange(&primal->basis, step->entering, step->position))
        return false;
    refresh_values(tester, 1);
    return true;
}

verdict primal_try_edge(sparse_tester *tester, const goal *aim)
{
    primal_simplex *primal = &tester->primal;
    int k = aim->place / 2;
    stop_logging(primal);
    if (primal->basis.position[k] >= 0 || tester->space->fixed[k])
        return VERDICT_UNKNOWN;
    pivot_basis_find_column(&primal->basis, k);
    edge_step step = {k, side_sign(aim->place), .position = -1};
    if (crosses(tester, aim, &step, INFINITY))
        return VERDICT_BEYOND;
    /* What blocks may be a facet itself, and once out of the basis it is in no other edge's way. */
    step = ratio_test(tester, k, step.direction);
    if (step.position >= 0 && fabs(primal->basis.column.value[step.position]) > GOOD_PIVOT &&
        goal_level(tester->space, aim, primal->x[k] + step.direction * step.length) < NEAR_THE_SIDE)
        take_step(tester, aim, &step, false);
    return VERDICT_UNKNOWN;
}

static bool touches(sparse_tester *tester, const goal *aim)
{
    return goal_level(tester->space, aim, tester->primal.x[aim->place / 2]) >= aim->levels.strict &&
           level_touches(aim, record_primal_point(tester, aim));
}

static verdict conclude_at_optimum(sparse_tester *tester, const goal *aim)
{
    double bound = prove_by_basis(tester, &tester->primal.basis, aim);
    verdict decided = verdict_of_bound(tester, aim, bound, false);
    if (decided != VERDICT_UNKNOWN)
        return decided;
    if (bound > aim->levels.low && bound <= aim->levels.high && !aim->implied)
        return VERDICT_BETWEEN;
    bool implied = bound <= aim->levels.low || aim->implied;
    if (implied && touches(tester, aim))
        return verdict_of_bound(tester, aim, bound, true);
    primal_aim_at_true_limits(tester);
    if (implied)
        return record_ray_touching(tester, aim) ? verdict_of_bound(tester, aim, bound, true)
                                                : VERDICT_UNKNOWN;
    return record_ray_witness(tester, aim) ? VERDICT_BEYOND : VERDICT_UNKNOWN;
}

verdict primal_test(sparse_tester *tester, const goal *aim, double most_work)
{
    const region *space = tester->space;
    primal_simplex *primal = &tester->primal;
    pivot_basis *basis = &primal->basis;
    query levels = aim->levels;
    int objective = aim->place / 2, idle = 0;
    /* The gaps hide a little of the gain, so a proof that fails is not tried again at the same level. */
    double highest = -INFINITY, worth_a_proof = levels.skips_touching ? levels.low : levels.strict;
    bool stale = true;
    if (goal_level(space, aim, primal->x[objective]) <= NEAR_THE_SIDE || aim->ceiling >= 1)
        stop_logging(primal);
    for (int64_t turn = 1; turn < MOST_IDLE_PIVOTS + 10 * (int64_t)space->system.variables && !basis->failed;
         turn++) {
        if (tester->work > most_work ||
            (turn % PIVOTS_PER_LOOK_AT_CLOCK == 0 && context_wants_stop(&tester->ctx)))
            return VERDICT_NONE;
        if (aim->implied && touches(tester, aim))
            return verdict_of_bound(tester, aim, INFINITY, true);
        double level = goal_level(space, aim, primal->x[objective]);
        if (stale) {
            edges_aim(&primal->slopes, basis, objective, side_sign(aim->place));
            tester->work += 2 * primal->slopes.rates.count + pivot_work(basis);
        }
        choice next = price(tester);
        if (next.entering < 0 && !stale) { /* updated reduced costs gather errors */
            stale = true;
            continue;
        }
        idle = level > highest ? 0 : idle + 1;
        highest = MAX(highest, level);
        if (next.entering < 0 || idle > MOST_IDLE_PIVOTS)
            return conclude_at_optimum(tester, aim);
        double most = level + next.gain / aim->rise;
        if (most < worth_a_proof) {
            verdict decided = verdict_of_bound(tester, aim, prove_by_basis(tester, basis, aim), false);
            if (decided != VERDICT_UNKNOWN)
                return decided;
            worth_a_proof = most - (1 - levels.strict);
        }
        INVARIANT(basis->position[next.entering] < 0 && !space->fixed[next.entering]);
        pivot_basis_find_column(basis, next.entering);
        edge_step step = ratio_test(tester, next.entering, next.rate > 0 ? 1 : -1);
        double ahead = level + fabs(next.rate) / aim->rise * step.length;
        if (ahead > levels.high && crosses(tester, aim, &step, INFINITY))
            return VERDICT_BEYOND;
        if (ahead > 2 * levels.high || isinf(step.length))
            break;
        stale = take_step(tester, aim, &step, true);
    }
    return VERDICT_UNKNOWN;
}
