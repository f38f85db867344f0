/* Everything is relative to the chart's origin. A member's missing lower limit is the one that the box
 * implies. */
#include "src/screen/tall/box_judge.h"

#include "kernels/random.h"
#include "src/screen/tall/box_pricing.h"
#include "src/screen/tall/box_proof.h"
#include "src/screen/tall/box_ratio.h"

#include <stdlib.h>

enum { LABEL_OF_BOUND = INT32_MIN, UPDATES_PER_REFACTOR = 200 };

static const double FEASIBLE = 1e-12, MOST_ERROR = 1e-11; /* in polar scale */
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
    box_frame frame;
    box_basis basis;
    box_state state;  /* of the perturbed cost */
    box_proof bound;  /* of the side itself */
    double *feasible; /* the last point that touched a side; it lapses when a member becomes active */
    bool has_feasible;
    int ray_pause, ray_wait;
    double *cost, *jitter, *x, *normal, *equality_values, *in_axes;
    arena pool;
};

box_judge *box_judge_create(const side_set *set, const ranked *box)
{
    box_judge *judge = NEW(box_judge, 1);
    if (!judge)
        return NULL;
    const chart *map = set->map;
    *judge = (box_judge){.set = set, .map = map, .pricing = box_pricing_create(set)};
    arena *pool = &judge->pool;
    judge->basis = box_basis_new(pool, map->kernels, map->columns);
    judge->frame = box_frame_new(pool, set, box);
    judge->state = box_state_new(pool, map->columns, judge->frame.range);
    judge->bound = (box_proof){.frame = &judge->frame, .basis = &judge->basis};
    judge->in_axes = ARENA_NEW(pool, double, map->axes.width);
    double **arrays[] = {&judge->cost,          &judge->jitter,         &judge->x,
                         &judge->feasible,      &judge->normal,         &judge->equality_values,
                         &judge->bound.weights, &judge->bound.remainder};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++)
        *arrays[k] = ARENA_NEW(pool, double, map->width);
    if (pool->failed || !judge->pricing) {
        box_judge_destroy(&judge);
        return NULL;
    }
    uint64_t seed = 1;
    for (int j = 0; j < map->columns; j++)
        judge->jitter[j] = (1 + random_uniform(&seed)) / (judge->frame.range[j] * map->columns);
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

void box_judge_refresh(box_judge *judge, int member)
{
    if (member >= judge->count)
        return;
    bool active = judge->set->members[member].active;
    judge->has_feasible = judge->has_feasible && !active;
    if (judge->place_of[member] < 0) {
        box_frame_set(&judge->frame, -1 - judge->place_of[member], active ? member : STAND_IN);
        return;
    }
    box_pricing_refresh(judge->pricing, judge->place_of[member]);
    for (int slot = 0; slot < judge->basis.size && !active; slot++)
        if (judge->basis.active[slot].label == member)
            box_basis_drop_row(&judge->basis, slot, judge->state.range);
}

bool box_judge_catch_up(box_judge *judge)
{
    for (const side_set *set = judge->set; judge->count < set->count;) {
        int i = judge->count;
        if (!RESERVE(judge->place_of, judge->place_capacity, i + 1))
            return false;
        int64_t bounded = box_frame_place_of(&judge->frame, set->members[i].side);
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
        box_frame_set(&judge->frame, side, STAND_IN);
    judge->count = 0;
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
    double objective = basis->kernels->box_corner(state->reduced, judge->frame.limits[0],
                                                  judge->frame.limits[1], basis->rows.width, x);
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
        double x = judge->x[j], limit = judge->frame.limits[x > 0][j];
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
        row.lower = -box_frame_reach(&judge->frame, judge->normal);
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
    double bound = box_proof_bound(&judge->bound, at->point);
    if (bound < at->levels.strict)
        return box_proof_write(&judge->bound, at->side, at->point, false, at->found) ? VERDICT_STRICT
                                                                                     : VERDICT_UNKNOWN;
    if (!touches(at) || !box_proof_write(&judge->bound, at->side, at->point, true, at->found))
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
        level = MAX(level, ray[j] / judge->frame.limits[ray[j] > 0][j]);
    level = fmax(level, find_broken_equality(judge, ray).level);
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
    double warm = box_proof_bound(&judge->bound, point);
    if (warm < at.levels.strict && box_proof_write(&judge->bound, side, point, false, found))
        return VERDICT_STRICT;
    if (warm <= at.levels.low && is_implied_at_last_point(judge, &at))
        return VERDICT_IMPLIED;
    if (asked.low < asked.high && escapes_along_own_ray(judge, &at))
        return VERDICT_BEYOND;
    double cold = box_frame_reach(&judge->frame, point);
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
