/* A member with the polar point p is the atom (p, lift), and the origin is (0, lift). The side cannot get
 * above `level` exactly if (p, lift * level) lies in the cone of the atoms. */
#include "src/screen/tall/polar_judge.h"

#include "src/screen/tall/column_lists.h"
#include "src/screen/tall/cone_fit.h"
#include "src/screen/tall/float_tiles.h"

#include <stdlib.h>

enum { ORIGIN = -1, ATOMS_AT_ONCE = 64, MOST_SPARSE_ATOMS = 400 };
/* The square of the relative residual at which a target counts as reached. */
static const double REACHED = 1e-28;
/* A smaller share of the slack may be the rounding error of the weights. */
static const double LEAST_MARGIN = 1e-13;
/* Most sides are proved with this much of their slack to spare, which makes a robust certificate. */
static const double AMPLE_MARGIN = 0.01;

struct polar_judge {
    const side_set *set;
    const chart *map;
    bool sparse;
    int depth, count;
    double lift;
    double *atoms; /* rows as wide as the chart's axes */
    int64_t atom_capacity;
    float_tiles tiles;  /* of the atoms without their lift */
    column_lists lists; /* in place of the tiles, if sparse */
    cone_fit fit;
    double *own;
    int *listed; /* scratch for sparse products */
    double *listed_values;
    double *ray, *scratch;
    arena pool;
};

/* One question. */
typedef struct inquiry {
    const candidate *side;
    const double *point;
    evidence *found;
    int steps_left;
    double blur; /* how far rounding errors may have moved the polar point */
    double
        seen; /* the highest level that a feasible point is known to reach; that point is `ray` * stretch */
    double stretch;
} inquiry;

typedef enum finding { FOUND_PROOF, FOUND_POINT, FOUND_NEITHER } finding;

polar_judge *polar_judge_create(const side_set *set, bool sparse)
{
    polar_judge *judge = NEW(polar_judge, 1);
    if (!judge)
        return NULL;
    const chart *map = set->map;
    int depth = map->dimension;
    *judge = (polar_judge){.set = set,
                           .map = map,
                           .sparse = sparse,
                           .lists.kernels = map->kernels,
                           .depth = depth,
                           .tiles = {.kernels = map->kernels, .depth = depth}};
    arena *pool = &judge->pool;
    judge->fit =
        cone_fit_new(pool, map->kernels, depth + 1, sparse ? MIN(depth + 1, MOST_SPARSE_ATOMS) : depth + 1);
    judge->own = ARENA_NEW(pool, double, map->axes.width);
    judge->ray = ARENA_NEW(pool, double, map->axes.width);
    judge->listed = ARENA_NEW(pool, int, map->width + 2);
    judge->listed_values = ARENA_NEW(pool, double, map->width + PANEL_PAD);
    judge->scratch = ARENA_NEW(pool, double, 2 * map->width);
    if (pool->failed) {
        polar_judge_destroy(&judge);
        return NULL;
    }
    /* About the length of a facet's polar point; less where the coordinates are not round. */
    judge->lift = 0.3;
    if (sparse) {
        matrix_row axes = {map->columns * map->axes.width, NULL, map->axes.value};
        judge->lift = 0.03 * sqrt(depth) / row_norm(axes);
    }
    return judge;
}

void polar_judge_destroy(polar_judge **judge)
{
    if (!*judge)
        return;
    free((*judge)->atoms);
    column_lists_release(&(*judge)->lists);
    float_tiles_release(&(*judge)->tiles);
    arena_release(&(*judge)->pool);
    free(*judge);
    *judge = NULL;
}

static int list_nonzeros(polar_judge *judge, const double *values, int length)
{
    int count = 0;
    for (int k = 0; k < length; k++) {
        judge->listed[count] = k;
        judge->listed_values[count] = values[k];
        count += values[k] != 0;
    }
    return count;
}

static void to_coordinates(polar_judge *judge, const double *point, double *out)
{
    panel axes = judge->map->axes;
    if (judge->sparse) {
        CLEAR(out, axes.width);
        COPY(out, point, judge->depth);
        return;
    }
    axes.rows = list_nonzeros(judge, point, axes.rows);
    judge->map->kernels->combine(&axes, judge->listed, judge->listed_values, 1, NULL, out);
}

/* The origin's atom comes first, as that of member -1. */
static double *atom_of(const polar_judge *judge, int member)
{
    return judge->atoms + (int64_t)(member + 1) * judge->map->axes.width;
}

void polar_judge_refresh(polar_judge *judge, int member)
{
    if (member >= judge->count)
        return;
    const double *atom = judge->set->members[member].active ? atom_of(judge, member) : NULL;
    if (judge->sparse)
        column_lists_set_scale(&judge->lists, member,
                               atom ? 1 / row_norm((matrix_row){judge->depth + 1, NULL, atom}) : 0);
    else
        float_tiles_put(&judge->tiles, member, atom);
}

bool polar_judge_catch_up(polar_judge *judge)
{
    int count = judge->set->count, width = judge->map->axes.width;
    if (count == judge->count && judge->atoms)
        return true;
    if (!RESERVE(judge->atoms, judge->atom_capacity, (int64_t)(count + 1) * width) ||
        (!judge->sparse && !float_tiles_reserve(&judge->tiles, count)))
        return false;
    CLEAR(judge->atoms, width);
    judge->atoms[judge->depth] = judge->lift;
    while (judge->count < count) {
        double *atom = atom_of(judge, judge->count);
        to_coordinates(judge, side_set_point(judge->set, judge->count), atom);
        atom[judge->depth] = judge->lift;
        if (judge->sparse && !column_lists_add(&judge->lists, atom, judge->depth))
            return false;
        polar_judge_refresh(judge, judge->count++);
    }
    return true;
}

void polar_judge_clear(polar_judge *judge)
{
    column_lists_clear(&judge->lists);
    float_tiles_clear(&judge->tiles);
    judge->count = 0;
}

static pricing price_exactly(polar_judge *judge)
{
    double *direction = judge->listed_values, values[ATOMS_AT_ONCE];
    COPY(direction, judge->fit.residual, judge->fit.head);
    direction[judge->depth] = 0;
    pricing best = {.member = ORIGIN};
    for (int first = 0; first < judge->count; first += ATOMS_AT_ONCE) {
        panel atoms = {atom_of(judge, first), MIN(ATOMS_AT_ONCE, judge->count - first), judge->fit.head,
                       judge->fit.head};
        judge->map->kernels->dots(&atoms, direction, values);
        for (int k = 0; k < atoms.rows; k++)
            if (values[k] > best.top && judge->set->members[first + k].active)
                best = (pricing){first + k, values[k], values[k]};
    }
    return best;
}

/* Any member that blocks the ray before the side does will do, and as they stand nearest first, one is
 * usually found early. The value is exact, and the top is an upper bound. */
static pricing price_quickly(polar_judge *judge, double floor, double blocking)
{
    const cone_fit *fit = &judge->fit;
    guess best =
        float_tiles_search(&judge->tiles, judge->count, fit->residual, sqrt(fit->residual_square), blocking);
    if (best.place < 0)
        return (pricing){ORIGIN, 0, best.bound};
    double value = judge->map->kernels->dot(atom_of(judge, best.place), fit->residual, fit->head) + floor;
    return (pricing){best.place, value, best.bound};
}

static void note_ray(polar_judge *judge, inquiry *at, double own, double top, double ceiling)
{
    double surely = own - at->blur * sqrt(judge->fit.residual_square);
    double level = top * ceiling > surely ? surely / top : ceiling;
    if (surely > 0 && level > at->seen) {
        at->seen = level;
        at->stretch = level / own;
        COPY(judge->ray, judge->fit.residual, judge->depth);
    }
}

/* Looks for a proof that the side stays at or below `level`, or a feasible point above `enough`. */
static finding seek(polar_judge *judge, inquiry *at, double level, double enough, double ceiling)
{
    cone_fit *fit = &judge->fit;
    COPY(fit->target, judge->own, fit->head);
    fit->target[judge->depth] = judge->lift * level;
    cone_fit_aim(fit);
    if (fit->count == 0 && level < 1) /* a proof with a margin needs the origin */
        cone_fit_add(fit, ORIGIN + 1);
    for (; at->seen <= enough; at->steps_left--) {
        double reached = MAX(REACHED * fit->target_square, at->blur * at->blur);
        if (fit->residual_square <= reached)
            return FOUND_PROOF;
        if (at->steps_left <= 0 || (fit->count > 64 && context_wants_stop(judge->set->ctx)))
            return FOUND_NEITHER;
        double floor = -judge->lift * fit->residual[judge->depth];
        /* The target's product with the residual is the residual's square; far less than that is noise. */
        double noise = 1e-6 * fit->residual_square;
        double own = judge->map->kernels->dot(judge->own, fit->residual, fit->head);
        /* Where the coordinates are not round, the atom nearest in angle keeps the combination short. */
        pricing best = judge->sparse ? column_lists_price(&judge->lists, fit->residual,
                                                          1e-15 * sqrt(fit->residual_square), floor,
                                                          MAX(0, -floor / judge->lift))
                                     : price_quickly(judge, floor, own / level);
        bool blocked = best.member != ORIGIN && best.value >= own / level && best.value - floor > noise;
        if (judge->sparse || !blocked)
            note_ray(judge, at, own, best.top, ceiling);
        if (!judge->sparse && !blocked && at->seen <= enough) {
            best = price_exactly(judge);
            note_ray(judge, at, own, best.top, ceiling);
        }
        if (at->seen > enough)
            break;
        bool stuck = !(best.value - floor > noise) || !cone_fit_add(fit, best.member + 1);
        if (stuck && !cone_fit_renew(fit))
            return fit->residual_square <= 1e4 * reached ? FOUND_PROOF : FOUND_NEITHER;
    }
    return FOUND_POINT;
}

/* Returns the level that the atoms held prove, or infinity. */
static double write_multipliers(polar_judge *judge, const inquiry *at)
{
    const cone_fit *fit = &judge->fit;
    int count = 0;
    for (int k = 0; k < fit->count; k++) {
        judge->listed[count] = fit->labels[k] - 1;
        judge->listed_values[count] = fit->weights[k];
        count += judge->listed[count] != ORIGIN;
    }
    return side_set_prove(judge->set, at->side, at->point, judge->listed, judge->listed_values, count,
                          judge->scratch, at->found);
}

/* The ray's point at this level of the side. Returns the level that it has in the model's own coordinates, or
 * 0 if it is not feasible there. */
static double write_point(const polar_judge *judge, const inquiry *at, double level)
{
    const chart *map = judge->map;
    double *move = judge->scratch, stretch = at->stretch * level / at->seen, blur = 0;
    CLEAR(move, map->width);
    if (judge->sparse)
        COPY(move, judge->ray, map->columns);
    else
        map->kernels->dots(&map->axes, judge->ray, move);
    for (int j = 0; j < map->columns; j++) {
        move[j] *= stretch;
        at->found->point[j] = map->origin[j] + move[j];
        blur += judge->sparse ? ROUNDING : map->blurs[j];
    }
    /* Pricing has shown it feasible, unless the coordinates blur it too much. */
    double allowance = judge->set->tolerance / 50;
    if (blur * stretch * sqrt(map->kernels->dot(judge->ray, judge->ray, map->axes.width)) > allowance &&
        !(side_set_overshoot(judge->set, move, allowance) <= 1))
        return 0;
    return map->kernels->dot(at->point, move, map->width);
}

static verdict beyond(const polar_judge *judge, const inquiry *at, question levels)
{
    double reached = write_point(judge, at, witness_level(at->seen, levels));
    return reached - 1 > 0.9 * (levels.high - 1) ? VERDICT_BEYOND : VERDICT_UNKNOWN;
}

static verdict implied(polar_judge *judge, const inquiry *at, question levels, bool touching)
{
    if (!(write_multipliers(judge, at) <= levels.low + 0.01 * (1 - levels.strict)))
        return VERDICT_UNKNOWN;
    if (touching)
        COPY(at->found->point, judge->map->apex, judge->map->columns);
    else if (write_point(judge, at, MIN(at->seen, 1)) < 1 - 1.5 * (1 - levels.strict))
        return VERDICT_UNKNOWN;
    return VERDICT_IMPLIED;
}

verdict polar_judge_decide(polar_judge *judge, const candidate *side, const double *point, question asked,
                           bool touching, bool ray_only, evidence *found)
{
    question levels = question_in_polar(asked, side);
    double ceiling = 1 + MAX(1, 4 * (levels.high - 1));
    inquiry at = {.side = side, .point = point, .found = found};
    at.steps_left = ray_only ? 1 : judge->sparse ? 2 * judge->fit.most : 50 * judge->depth + 200;
    to_coordinates(judge, point, judge->own);
    for (int j = 0; j < judge->map->columns && !judge->sparse; j++)
        at.blur += fabs(point[j]) * judge->map->blurs[j];
    cone_fit_start(&judge->fit, (panel){judge->atoms, 0, judge->fit.head, judge->fit.head});

    double margins[] = {MIN(1 - AMPLE_MARGIN, levels.strict), levels.strict};
    for (int k = 0; k < 2 && !touching && !ray_only && at.seen <= levels.strict && margins[k] > 0; k++) {
        finding result = seek(judge, &at, margins[k], margins[k], ceiling);
        if (result == FOUND_PROOF &&
            write_multipliers(judge, &at) < 1 - MAX(0.9 * (1 - levels.strict), LEAST_MARGIN))
            return VERDICT_STRICT;
        if (result != FOUND_POINT && k == 1 && at.seen < 1 - 1.1 * (1 - levels.strict))
            return VERDICT_UNKNOWN;
    }
    finding result = seek(judge, &at, 1, levels.high, ceiling);
    if (result == FOUND_NEITHER && at.seen <= levels.low)
        result = seek(judge, &at, levels.low, levels.low, ceiling);
    if (at.seen > levels.high)
        return beyond(judge, &at, levels);
    if (ray_only)
        return VERDICT_UNKNOWN;
    if (result == FOUND_PROOF && (touching || at.seen >= 1 - 1.1 * (1 - levels.strict)))
        return implied(judge, &at, levels, touching);
    return at.seen > levels.low && asked.low < asked.strict ? VERDICT_BETWEEN : VERDICT_UNKNOWN;
}
