/* Everything is relative to the chart's origin. A column bound that is missing or inactive is stood in for by
 * a looser one, on which no proof may rest. A member's missing lower limit is the one that the box implies.
 */
#include "src/screen/tall/box_judge.h"

#include "kernels/random.h"
#include "src/screen/constraint.h"
#include "src/screen/tall/box_basis.h"
#include "src/screen/tall/box_pricing.h"
#include "src/screen/tall/box_ratio.h"

#include <stdlib.h>

/* The label of an active row is its member's number, or that of equality e, or of a column's bound. */
#define LABEL_OF_EQUALITY(e) (-1 - (e))
enum { NONE = -1 };
enum { LABEL_OF_BOUND = INT32_MIN, UPDATES_PER_REFACTOR = 200 };

static const double FEASIBLE = 1e-12, MOST_ERROR = 1e-11; /* in polar scale */
static const double STAND_IN_IN_AXES = 1e3;
/* Breaks the many ties among reduced costs, relative to the side's own range over the box. The next is tried
 * only where the last left the side undecided; a larger one starts afresh. */
static const double PERTURBATIONS[] = {1e-6, 1e-9, 1e-12, 1e-4, 1e-7, 1e-10};
enum { MOST_IDLE_PIVOTS = 20, LONGEST_RAY_PAUSE = 127 };

struct box_judge {
    const side_set *set;
    const chart *map;
    int count;
    int *place_of; /* by member: its place in the pricing, or -1 less its column side for a bound */
    int64_t place_capacity;
    box_pricing *pricing;
    double *limits[2], *stand_ins[2]; /* lower, upper */
    const ranked *box;
    int *bounds;                   /* by column side: the member that is its bound, or NONE */
    int *unstated, unstated_count; /* the columns with a limit that is not the model's own bound */
    box_basis basis;
    box_state state;
    double *proof_weights, *proof_remainder; /* of the side itself; the state's are of the perturbed cost */
    double *feasible; /* the last point that touched a side; it lapses when a member becomes active */
    bool has_feasible;
    int ray_pause, ray_wait;
    double *cost, *jitter, *x, *normal, *equality_values, *in_axes;
    arena pool;
};

static bool is_stated_as_bound(const box_judge *judge, int member)
{
    return member != NONE && side_row(judge->map->columns, judge->set->members[member].side) < 0;
}

static bool has_stated_bounds(const box_judge *judge, int column)
{
    return is_stated_as_bound(judge, judge->bounds[side_of_column(column, false)]) &&
           is_stated_as_bound(judge, judge->bounds[side_of_column(column, true)]);
}

static void set_bound(box_judge *judge, int64_t side, int member)
{
    int j = (int)(side / 2);
    bool was_stated = has_stated_bounds(judge, j);
    judge->bounds[side] = member;
    if (was_stated && !has_stated_bounds(judge, j))
        judge->unstated[judge->unstated_count++] = j;
    for (int k = 0; !was_stated && has_stated_bounds(judge, j) && k < judge->unstated_count; k++)
        if (judge->unstated[k] == j)
            judge->unstated[k] = judge->unstated[--judge->unstated_count];
    judge->limits[side & 1][j] =
        member != NONE ? 1 / side_set_point(judge->set, member)[j] : judge->stand_ins[side & 1][j];
    judge->state.range[j] = judge->limits[1][j] - judge->limits[0][j];
}

static void place_stand_ins(box_judge *judge)
{
    const chart *map = judge->map;
    uint64_t seed = 1;
    for (int j = 0; j < map->columns; j++) {
        judge->unstated[judge->unstated_count++] = j;
        judge->bounds[side_of_column(j, false)] = judge->bounds[side_of_column(j, true)] = NONE;
        double slacks[2] = {judge->box[2 * j].value + map->origin[j],
                            judge->box[2 * j + 1].value - map->origin[j]};
        for (int upper = 0; upper < 2; upper++) {
            double room = slacks[upper] < 10 * hull_far_distance(judge->set->tolerance)
                              ? 2 * MAX(slacks[upper], 0)
                              : STAND_IN_IN_AXES * map->extents[j];
            judge->stand_ins[upper][j] =
                side_sign(upper) * (room + 100 * judge->set->tolerance + 1e-12 * map->magnitudes[j]);
            set_bound(judge, side_of_column(j, upper), NONE);
        }
        judge->jitter[j] = (1 + random_uniform(&seed)) / (judge->state.range[j] * map->columns);
    }
}

box_judge *box_judge_create(const side_set *set, const ranked *box)
{
    box_judge *judge = NEW(box_judge, 1);
    if (!judge)
        return NULL;
    const chart *map = set->map;
    *judge = (box_judge){.set = set, .map = map, .box = box, .pricing = box_pricing_create(set)};
    arena *pool = &judge->pool;
    judge->basis = box_basis_new(pool, map->kernels, map->columns);
    judge->state = box_state_new(pool, map->columns);
    judge->bounds = ARENA_NEW(pool, int, 2 * (int64_t)map->columns);
    judge->in_axes = ARENA_NEW(pool, double, map->axes.width);
    judge->unstated = ARENA_NEW(pool, int, map->columns);
    double **arrays[] = {judge->limits,
                         judge->limits + 1,
                         judge->stand_ins,
                         judge->stand_ins + 1,
                         &judge->cost,
                         &judge->jitter,
                         &judge->x,
                         &judge->feasible,
                         &judge->normal,
                         &judge->equality_values,
                         &judge->proof_weights,
                         &judge->proof_remainder};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++)
        *arrays[k] = ARENA_NEW(pool, double, map->width);
    if (pool->failed || !judge->pricing)
        box_judge_destroy(&judge);
    else
        place_stand_ins(judge);
    return judge;
}

void box_judge_destroy(box_judge **judge)
{
    if (!*judge)
        return;
    free((*judge)->place_of);
    box_pricing_destroy(&(*judge)->pricing);
    arena_release(&(*judge)->pool);
    free(*judge);
    *judge = NULL;
}

static void apply_member(box_judge *judge, int i, bool active)
{
    judge->has_feasible = judge->has_feasible && !active;
    if (judge->place_of[i] < 0) {
        set_bound(judge, -1 - judge->place_of[i], active ? i : NONE);
        return;
    }
    box_pricing_set_active(judge->pricing, judge->place_of[i], active);
    for (int slot = 0; slot < judge->basis.size && !active; slot++)
        if (judge->basis.active[slot].label == i)
            box_basis_drop_row(&judge->basis, slot, judge->state.range);
}

void box_judge_refresh(box_judge *judge, int member)
{
    if (member < judge->count)
        apply_member(judge, member, judge->set->members[member].active);
}

/* -1 unless the side is part of the outer box, and near enough to be of use there. */
static int64_t column_side_bounded_by(const box_judge *judge, int64_t side)
{
    for (int64_t k = 0; k < 2 * (int64_t)judge->map->columns; k++)
        if (judge->box[k].key == side)
            return side_sign(k) * (judge->stand_ins[k & 1][k / 2] + judge->map->origin[k / 2]) >
                           judge->box[k].value
                       ? k
                       : -1;
    return -1;
}

bool box_judge_catch_up(box_judge *judge)
{
    for (const side_set *set = judge->set; judge->count < set->count;) {
        int i = judge->count;
        if (!RESERVE(judge->place_of, judge->place_capacity, i + 1))
            return false;
        int64_t bounded = column_side_bounded_by(judge, set->members[i].side);
        judge->place_of[i] = bounded >= 0 ? -1 - (int)bounded : box_pricing_append(judge->pricing, i);
        if (bounded < 0 && judge->place_of[i] < 0)
            return false;
        box_judge_refresh(judge, judge->count++);
    }
    return true;
}

void box_judge_clear(box_judge *judge)
{
    box_basis_clear(&judge->basis);
    box_pricing_clear(judge->pricing);
    for (int64_t side = 0; side < 2 * (int64_t)judge->map->columns; side++)
        set_bound(judge, side, NONE);
    judge->count = 0;
}

static double over_box(const box_judge *judge, const double *v)
{
    return judge->map->kernels->box_bound(v, judge->limits[0], judge->limits[1], judge->map->width);
}

/* The level that the basis proves for the side. It holds however inaccurate the inverse is, since the box
 * absorbs whatever the weights leave. */
static double bound_by_basis(box_judge *judge, const double *point)
{
    const box_basis *basis = &judge->basis;
    double *weights = judge->proof_weights, level = 0;
    box_basis_weights(basis, point, weights);
    for (int i = 0; i < basis->size; i++)
        if (basis->active[i].label >= 0)
            level += weights[i] = MAX(weights[i], 0);
    box_basis_remainder(basis, point, weights, judge->proof_remainder);
    return level + over_box(judge, judge->proof_remainder);
}

/* After bound_by_basis. A weak proof names the bounds that it rests on, since they might not stay. False if
 * it rests on a stand-in. */
static bool write_multipliers(const box_judge *judge, const candidate *side, const double *point,
                              bool name_bounds, evidence *found)
{
    const box_basis *basis = &judge->basis;
    double mass = side->norm, drift = 0, tolerance = judge->set->tolerance * side->norm;
    found->count = 0;
    for (int i = 0; i < basis->size; i++) {
        int label = basis->active[i].label;
        double weight = judge->proof_weights[i] * side->slack;
        const member *cited = label >= 0 ? &judge->set->members[label] : NULL;
        double share = cited ? weight * cited->norm / cited->slack : fabs(weight);
        mass += share;
        if (share > 1e-15 * side->norm && cited)
            evidence_cite(found, cited->side, weight / cited->slack);
        else if (share > 1e-15 * side->norm)
            evidence_cite(found, judge->map->equality_sides[-1 - label],
                          weight / judge->map->equality_norms[-1 - label]);
    }
    int count = name_bounds ? judge->map->columns : judge->unstated_count;
    for (int k = 0; k < count; k++) {
        int j = name_bounds ? k : judge->unstated[k];
        double left = judge->proof_remainder[j] * side->slack;
        int absorbing = judge->bounds[side_of_column(j, left > 0)];
        if (absorbing == NONE &&
            (fabs(left) > 5e-12 * mass ||
             remainder_charge(judge->set->model, j, left, mass, judge->map->origin[j]) > tolerance / 100))
            return false;
        double at_origin = left * judge->map->origin[j];
        drift += absorbing == NONE ? at_origin : 0;
        if (absorbing != NONE && (fabs(left) > 1e-14 * mass || fabs(at_origin) > tolerance / 1000) &&
            (name_bounds || !is_stated_as_bound(judge, absorbing)))
            evidence_cite(found, judge->set->members[absorbing].side,
                          fabs(left) / judge->set->members[absorbing].norm);
    }
    return mass < 1e7 * side->norm &&
           (drift >= 0 || drift_charge(drift, chart_limit_of(judge->map, side, point), tolerance) == 0);
}

/* Into weights and reduced costs. Returns what the latter, which should vanish in the basic columns, amount
 * to there. */
static double split_cost(box_judge *judge)
{
    const box_basis *basis = &judge->basis;
    box_state *state = &judge->state;
    box_basis_weights(basis, judge->cost, state->weights);
    box_basis_remainder(basis, judge->cost, state->weights, state->reduced);
    double error = 0;
    for (int f = 0; f < basis->size; f++)
        error += fabs(state->reduced[basis->basic[f]]) * state->range[basis->basic[f]];
    return error;
}

/* Puts every row and column at the limit that its reduced cost asks for. Returns the objective there. */
static double move_to_dual_vertex(box_judge *judge)
{
    box_basis *basis = &judge->basis;
    box_state *state = &judge->state;
    double error = split_cost(judge);
    if (error > MOST_ERROR && basis->updates > 0) {
        box_basis_refactor(basis);
        error = split_cost(judge);
    }
    for (int f = 0; f < basis->size; f++)
        state->reduced[basis->basic[f]] = 0;
    double *x = judge->x;
    double objective =
        basis->kernels->box_corner(state->reduced, judge->limits[0], judge->limits[1], basis->rows.width, x);
    for (int i = 0; i < basis->size; i++) {
        active_row *row = &basis->active[i];
        row->at_upper = state->weights[i] >= 0;
        objective += state->weights[i] * (row->at_upper ? row->upper : row->lower);
    }
    for (int f = 0; f < basis->size; f++)
        x[basis->basic[f]] = 0;
    box_basis_complete(basis, x);
    if (error > MOST_ERROR / 1000)
        box_basis_complete(basis, x);
    return objective;
}

/* What the ray from the origin to x meets first. */
typedef struct breach {
    double level; /* 1 if nothing before x; infinite off the equalities */
    double excess;
    int label, column;
} breach;

static breach worse(breach known, priced row)
{
    return row.value > known.level ? (breach){row.value, row.value - 1, row.member, 0} : known;
}

static breach find_broken_equality(const box_judge *judge, const double *x)
{
    const chart *map = judge->map;
    breach worst = {.level = 1};
    if (map->equalities.rows == 0)
        return worst;
    double length = sqrt(map->kernels->dot(x, x, map->width));
    double scale = MIN(1e-11 * length, MAX(judge->set->tolerance / 100, 1e-15 * length));
    map->kernels->dots(&map->equalities, x, judge->equality_values);
    for (int e = 0; e < map->equalities.rows; e++)
        if (fabs(judge->equality_values[e]) > MAX(scale, fabs(worst.excess)))
            worst = (breach){INFINITY, judge->equality_values[e], LABEL_OF_EQUALITY(e), 0};
    return worst;
}

/* Among the equalities, the basic columns and the watched rows. */
static breach find_near_breach(box_judge *judge)
{
    breach worst = find_broken_equality(judge, judge->x);
    for (int f = 0; f < judge->basis.size; f++) {
        int j = judge->basis.basic[f];
        double x = judge->x[j], limit = judge->limits[x > 0][j];
        if (fabs(x) > worst.level * fabs(limit))
            worst = (breach){x / limit, x - limit, LABEL_OF_BOUND, j};
    }
    return worse(worst, box_pricing_watched(judge->pricing, judge->x));
}

/* False if the breach cannot be mended, which only rounding errors can cause. */
static bool mend(box_judge *judge, breach worst)
{
    const double *normal = judge->normal;
    active_row row = {.label = worst.label, .at_upper = true};
    if (worst.label == LABEL_OF_BOUND) {
        CLEAR(judge->normal, judge->map->width);
        judge->normal[worst.column] = 1;
    } else if (worst.label < 0)
        normal = panel_row(&judge->map->equalities, -1 - worst.label);
    else {
        normal = side_set_point(judge->set, worst.label);
        row.upper = 1;
        judge->map->kernels->add(NULL, -1, normal, judge->map->width, judge->normal);
        row.lower = -over_box(judge, judge->normal);
    }
    for (int i = 0; i < judge->basis.size; i++)
        if (judge->basis.active[i].label == worst.label)
            return false;
    int slot = box_pivot(&judge->basis, &judge->state, normal, row, worst.excess);
    if (slot >= 0 && worst.label == LABEL_OF_BOUND)
        box_basis_fix_column(&judge->basis, slot, worst.column);
    if (judge->basis.updates >= UPDATES_PER_REFACTOR + judge->basis.size)
        box_basis_refactor(&judge->basis);
    return slot >= 0;
}

static void write_point(const box_judge *judge, const double *x, double stretch, evidence *found)
{
    for (int j = 0; j < judge->map->columns; j++)
        found->point[j] = judge->map->origin[j] + stretch * x[j];
}

/* What the attempts at one side have shown so far. */
typedef struct attempt {
    const candidate *side;
    const double *point;
    question levels;
    evidence *found;
    double seen;  /* the highest level of a feasible point, which is the evidence's */
    double bound; /* the lowest level proved */
    int64_t pivots;
} attempt;

static bool touches(const attempt *at)
{
    return at->seen >= at->levels.strict - 1e-3 * (1 - at->levels.strict);
}

/* By the basis as it stands. */
static verdict conclude(box_judge *judge, attempt *at)
{
    double bound = bound_by_basis(judge, at->point);
    if (bound < at->levels.strict)
        return write_multipliers(judge, at->side, at->point, false, at->found) ? VERDICT_STRICT
                                                                               : VERDICT_UNKNOWN;
    if (!touches(at) || !write_multipliers(judge, at->side, at->point, true, at->found))
        return VERDICT_UNKNOWN;
    at->bound = MIN(at->bound, bound);
    return bound <= at->levels.low ? VERDICT_IMPLIED : VERDICT_UNKNOWN;
}

static verdict optimise(box_judge *judge, attempt *at)
{
    question levels = at->levels;
    double lowest = INFINITY;
    for (int idle = 0;; at->pivots++) {
        double objective = move_to_dual_vertex(judge);
        verdict decided = objective < levels.strict || (touches(at) && objective < levels.low)
                              ? conclude(judge, at)
                              : VERDICT_UNKNOWN;
        if (decided != VERDICT_UNKNOWN)
            return decided;
        idle = objective < lowest ? 0 : idle + 1;
        lowest = MIN(lowest, objective);
        double own = judge->map->kernels->dot(at->point, judge->x, judge->map->width);
        breach worst = find_near_breach(judge);
        bool blocked = worst.level > MAX(own / levels.high, 1 + FEASIBLE);
        if (blocked && idle < MOST_IDLE_PIVOTS && mend(judge, worst))
            continue;
        worst = worse(worst, box_pricing_all(judge->pricing, judge->x));
        double seen = own / worst.level;
        if (seen > levels.high) {
            write_point(judge, judge->x, witness_level(seen, levels) / own, at->found);
            return VERDICT_BEYOND;
        }
        if (seen > at->seen) {
            at->seen = seen;
            write_point(judge, judge->x, 1 / worst.level, at->found);
            if (touches(at)) {
                judge->map->kernels->add(NULL, 1 / worst.level, judge->x, judge->map->width, judge->feasible);
                judge->has_feasible = true;
            }
        }
        if (worst.level <= 1 + FEASIBLE || idle >= MOST_IDLE_PIVOTS || !mend(judge, worst))
            return conclude(judge, at);
    }
}

/* The copies of a side come one after another, and one point serves them all. */
static bool is_implied_at_last_point(box_judge *judge, attempt *at)
{
    if (!judge->has_feasible)
        return false;
    attempt again = *at;
    again.seen = judge->map->kernels->dot(at->point, judge->feasible, judge->map->width);
    if (!touches(&again) || conclude(judge, &again) != VERDICT_IMPLIED)
        return false;
    write_point(judge, judge->feasible, 1, at->found);
    return true;
}

/* Where most members are facets, a member's own ray shows it with no pivot. Elsewhere rays mostly fail, so
 * each failure doubles the number of members that go without. */
static bool escapes_along_own_ray(box_judge *judge, const attempt *at)
{
    const chart *map = judge->map;
    if (side_row(map->columns, at->side->side) < 0 || judge->ray_wait-- > 0)
        return false;
    double *ray = judge->normal, level = 1;
    map->kernels->combine(&map->axes, NULL, at->point, 1, NULL, judge->in_axes);
    map->kernels->dots(&map->axes, judge->in_axes, ray);
    map->kernels->add(NULL, 2 / map->kernels->dot(at->point, ray, map->width), ray, map->width, ray);
    for (int j = 0; j < map->columns; j++)
        level = MAX(level, ray[j] / judge->limits[ray[j] > 0][j]);
    level = worse(find_broken_equality(judge, ray), (priced){-1, level}).level;
    double own = map->kernels->dot(at->point, ray, map->width);
    if (own / level > at->levels.high)
        level = MAX(level, box_pricing_all(judge->pricing, ray).value);
    bool escapes = own / level > at->levels.high;
    if (escapes)
        write_point(judge, ray, witness_level(own / level, at->levels) / own, at->found);
    judge->ray_pause = escapes ? 0 : MIN(2 * judge->ray_pause + 1, LONGEST_RAY_PAUSE);
    judge->ray_wait = judge->ray_pause / 2;
    return escapes;
}

/* It does no harm to deny that a side is implied exactly. */
static bool only_exactness_is_open(const attempt *at, question asked)
{
    return asked.low < asked.strict && at->bound <= 2 - at->levels.strict;
}

verdict box_judge_decide(box_judge *judge, const candidate *side, const double *point, question asked,
                         evidence *found, int64_t *pivots)
{
    attempt at = {.side = side,
                  .point = point,
                  .levels = question_in_polar(asked, side),
                  .found = found,
                  .bound = INFINITY};
    double warm = bound_by_basis(judge, point);
    if (warm < at.levels.strict && write_multipliers(judge, side, point, false, found))
        return VERDICT_STRICT;
    if (warm <= at.levels.low && is_implied_at_last_point(judge, &at))
        return VERDICT_IMPLIED;
    if (asked.low < asked.high && escapes_along_own_ray(judge, &at))
        return VERDICT_BEYOND;
    double cold = over_box(judge, point);
    if (!(warm <= cold))
        box_basis_clear(&judge->basis);
    verdict decided = VERDICT_UNKNOWN;
    for (size_t k = 0; k < sizeof PERTURBATIONS / sizeof *PERTURBATIONS && decided == VERDICT_UNKNOWN; k++) {
        bool afresh = k > 0 && PERTURBATIONS[k] > PERTURBATIONS[k - 1];
        if (afresh && only_exactness_is_open(&at, asked))
            break;
        if (afresh)
            box_basis_clear(&judge->basis);
        else if (k > 0)
            box_basis_refactor(&judge->basis);
        for (int j = 0; j < judge->map->columns; j++)
            judge->cost[j] = point[j] + copysign(PERTURBATIONS[k] * cold * judge->jitter[j], judge->x[j]);
        decided = optimise(judge, &at);
    }
    *pivots += at.pivots;
    return decided == VERDICT_UNKNOWN && only_exactness_is_open(&at, asked) ? VERDICT_BETWEEN : decided;
}
