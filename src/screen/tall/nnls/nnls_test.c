#include "src/screen/tall/nnls/nnls_test.h"

#include "src/screen/tall/nnls/column_lists.h"
#include "src/screen/tall/nnls/cone_fit.h"
#include "src/screen/tall/nnls/float_tiles.h"

#include <stdlib.h>

enum { ORIGIN = -1, ATOMS_AT_ONCE = 64 };
/* A longer combination is not sparse, and converges faster in the coordinates z. */
enum { MOST_SPARSE_ATOMS = 400 };
/* A fit takes a few steps for each dimension; far more means that rounding errors make it cycle. */
enum { STEPS_PER_DIMENSION = 50, EXTRA_STEPS = 200 };
/* With more atoms in use, a step costs far more than looking for a request to stop. */
enum { LONG_FIT = 64 };
/* In operations: the scalar work in a step. */
enum { STEP_COST = 1000 };
/* The lift is about the length of a facet's polar point in z, and a tenth of that in the model's columns. */
static const double LIFT = 0.3, SPARSE_LIFT = 0.03;
/* The square of the relative residual at which a target counts as fitted. */
static const double CONVERGED = 1e-28;
/* A fit that cannot go on still counts if its square is within this factor of that; its proof is checked. */
static const double NEARLY_CONVERGED = 1e4;
/* The target's product with the residual is the residual's square. An atom's below this share of it is noise.
 */
static const double LEAST_GAIN = 1e-6;
/* Entries of the residual below this share of its length are rounding errors. */
static const double NEGLIGIBLE_ENTRY = 1e-15;
/* The check in the model's columns may lose this share of a threshold that the fit met in z, and a weak proof
 * may exceed its bound by the second. Both are far within what `verify` allows. */
static const double CHECK_LOSS = 0.1, WEAK_PROOF_LOSS = 0.01;
/* A smaller share of the slack may be the rounding error of the weights. */
static const double LEAST_MARGIN = 1e-13;
/* Most sides are proved with this much of their slack to spare, which makes a robust certificate. */
static const double AMPLE_MARGIN = 0.01;

struct nnls_test {
    const side_set *set;
    const coordinates *map;
    bool sparse;
    int depth, count;
    double lift;
    double *atoms;           /* rows as wide as the axes */
    double *inverse_lengths; /* of the atoms, by member */
    int64_t atom_capacity, length_capacity;
    float_tiles tiles;  /* of the atoms without their lift */
    column_lists lists; /* in place of the tiles, if sparse */
    cone_fit fit;
    double *own;
    int *listed; /* scratch for sparse products */
    double *listed_values;
    double *ray, *scratch;
    arena pool;
};

/* The test of one side. */
typedef struct side_test {
    tested_side tested;
    certificate *found;
    int steps_left;
    double error; /* how far rounding errors may have moved the polar point */
    double
        seen; /* the highest level that a feasible point is known to attain; that point is `ray` * stretch */
    double stretch;
} side_test;

typedef enum fit_end { FOUND_PROOF, FOUND_POINT, FOUND_NEITHER } fit_end;

nnls_test *nnls_test_create(const side_set *set, bool sparse)
{
    nnls_test *tester = NEW(nnls_test, 1);
    if (!tester)
        return NULL;
    const coordinates *map = set->map;
    int depth = map->dimension;
    *tester = (nnls_test){.set = set,
                          .map = map,
                          .sparse = sparse,
                          .lists.kernels = map->kernels,
                          .depth = depth,
                          .tiles = {.kernels = map->kernels, .depth = depth}};
    arena *pool = &tester->pool;
    tester->fit =
        cone_fit_new(pool, map->kernels, depth + 1, sparse ? MIN(depth + 1, MOST_SPARSE_ATOMS) : depth + 1);
    tester->own = ARENA_NEW(pool, double, map->axes.width);
    tester->ray = ARENA_NEW(pool, double, map->axes.width);
    tester->listed = ARENA_NEW(pool, int, map->width + 2);
    tester->listed_values = ARENA_NEW(pool, double, map->width + PANEL_PAD);
    tester->scratch = ARENA_NEW(pool, double, 2 * map->width);
    if (pool->failed) {
        nnls_test_destroy(&tester);
        return NULL;
    }

    tester->lift = LIFT;
    if (sparse) {
        matrix_row axes = {map->columns * map->axes.width, NULL, map->axes.value};
        tester->lift = SPARSE_LIFT * sqrt(depth) / row_norm(axes);
    }
    return tester;
}

void nnls_test_destroy(nnls_test **tester)
{
    if (!*tester)
        return;
    free((*tester)->atoms);
    free((*tester)->inverse_lengths);
    column_lists_release(&(*tester)->lists);
    float_tiles_release(&(*tester)->tiles);
    arena_release(&(*tester)->pool);
    free(*tester);
    *tester = NULL;
}

/* Of polar points that lie one after another. */
static void to_coordinates(const nnls_test *tester, const double *points, int count, double *out)
{
    const coordinates *map = tester->map;
    if (!tester->sparse) {
        coordinates_convert_points(map, points, count, out);
        return;
    }
    CLEAR(out, (int64_t)count * map->axes.width);
    for (int64_t i = 0; i < count; i++)
        COPY(out + i * map->axes.width, points + i * map->width, tester->depth);
}

/* The origin's atom comes first, as that of member -1. */
static double *atom_of(const nnls_test *tester, int member)
{
    return tester->atoms + (int64_t)(member + 1) * tester->map->axes.width;
}

void nnls_test_refresh(nnls_test *tester, int member)
{
    if (member >= tester->count)
        return;
    const double *atom = tester->set->members[member].active ? atom_of(tester, member) : NULL;
    if (tester->sparse)
        column_lists_set_scale(&tester->lists, member, atom ? tester->inverse_lengths[member] : 0);
    else
        float_tiles_put(&tester->tiles, member, atom);
}

bool nnls_test_catch_up(nnls_test *tester)
{
    int count = tester->set->count, width = tester->map->axes.width;
    if (count == tester->count && tester->atoms)
        return true;
    if (!RESERVE(tester->atoms, tester->atom_capacity, (int64_t)(count + 1) * width) ||
        !RESERVE(tester->inverse_lengths, tester->length_capacity, count) ||
        (!tester->sparse && !float_tiles_reserve(&tester->tiles, count)))
        return false;
    CLEAR(tester->atoms, width);
    tester->atoms[tester->depth] = tester->lift;
    if (tester->count < count)
        to_coordinates(tester, side_set_point(tester->set, tester->count), count - tester->count,
                       atom_of(tester, tester->count));
    while (tester->count < count) {
        double *atom = atom_of(tester, tester->count);
        atom[tester->depth] = tester->lift;
        tester->inverse_lengths[tester->count] = 1 / sqrt(tester->map->kernels->dot(atom, atom, width));
        if (tester->sparse && !column_lists_add(&tester->lists, atom, tester->depth))
            return false;
        nnls_test_refresh(tester, tester->count++);
    }
    return true;
}

void nnls_test_clear(nnls_test *tester)
{
    column_lists_clear(&tester->lists);
    float_tiles_clear(&tester->tiles);
    tester->count = 0;
}

static pricing price_exactly(nnls_test *tester)
{
    double *direction = tester->listed_values, values[ATOMS_AT_ONCE];
    COPY(direction, tester->fit.residual, tester->fit.head);
    direction[tester->depth] = 0;
    pricing best = {.member = ORIGIN};
    tester->set->effort->operations += (int64_t)tester->count * tester->fit.head;
    for (int first = 0; first < tester->count; first += ATOMS_AT_ONCE) {
        panel atoms = {atom_of(tester, first), MIN(ATOMS_AT_ONCE, tester->count - first), tester->fit.head,
                       tester->fit.head};
        tester->map->kernels->dots(&atoms, direction, values);
        for (int k = 0; k < atoms.rows; k++)
            if (values[k] > best.top && tester->set->members[first + k].active)
                best = (pricing){first + k, values[k], values[k]};
    }
    return best;
}

/* The best of the likely members, by angle. It says nothing of the top. */
static pricing price_likely(const nnls_test *tester, const side_test *at, double floor)
{
    const cone_fit *fit = &tester->fit;
    pricing best = {.member = ORIGIN, .top = INFINITY};
    double most = 0;
    for (int k = 0; k < at->tested.likely_count; k++) {
        int member = at->tested.likely[k];
        double gain = fit->kernels->dot(atom_of(tester, member), fit->residual, fit->head);
        double score = gain * tester->inverse_lengths[member];
        if (score > most && tester->set->members[member].active) {
            most = score;
            best = (pricing){member, gain + floor, INFINITY};
        }
    }
    tester->set->effort->operations += (int64_t)at->tested.likely_count * fit->head;
    return best;
}

/* Any member that blocks the ray before the side does will do, and as they are stored nearest first, one is
 * usually found early. The value is exact, and the top is an upper bound. */
static pricing price_quickly(nnls_test *tester, const side_test *at, double floor, double blocking)
{
    const cone_fit *fit = &tester->fit;
    pricing likely = price_likely(tester, at, floor);
    if (likely.member != ORIGIN && likely.value >= blocking)
        return likely;
    guess best = float_tiles_search(&tester->tiles, tester->count, fit->residual, sqrt(fit->residual_square),
                                    blocking);
    int searched = isfinite(best.bound) ? tester->count : MIN(tester->count, best.place + 2 * FLOAT_TILE);
    tester->set->effort->operations += (int64_t)searched * tester->depth / 2;
    if (best.place < 0)
        return (pricing){ORIGIN, 0, best.bound};
    double value = tester->map->kernels->dot(atom_of(tester, best.place), fit->residual, fit->head) + floor;
    return (pricing){best.place, value, best.bound};
}

static void note_ray(nnls_test *tester, side_test *at, double own, double top, double ceiling)
{
    double surely = own - at->error * sqrt(tester->fit.residual_square);
    double level = top * ceiling > surely ? surely / top : ceiling;
    if (surely > 0 && level > at->seen) {
        at->seen = level;
        at->stretch = level / own;
        COPY(tester->ray, tester->fit.residual, tester->depth);
    }
}

static bool gives_up(const nnls_test *tester)
{
    return side_set_over_budget(tester->set) ||
           (tester->fit.count > LONG_FIT && context_wants_stop(tester->set->ctx));
}

/* Orthogonalising an atom, and dropping one every other step. */
static void count_step(const nnls_test *tester)
{
    const cone_fit *fit = &tester->fit;
    test_effort *effort = tester->set->effort;
    effort->nnls_steps++;
    effort->operations += (int64_t)fit->count * (3 * fit->head + 2 * fit->count) + 8 * fit->head + STEP_COST +
                          (tester->sparse ? tester->count + ENTRY_COST * tester->lists.visited : 0);
}

static void start_fit(nnls_test *tester, const side_test *at, double level)
{
    cone_fit *fit = &tester->fit;
    if (level < 1) /* a proof with a margin needs the origin */
        cone_fit_add(fit, ORIGIN + 1);
    for (int k = 0; k < MIN(at->tested.likely_count, tester->depth) && !tester->sparse && !gives_up(tester);
         k++) {
        int member = at->tested.likely[k];
        if (tester->set->members[member].active &&
            fit->kernels->dot(atom_of(tester, member), fit->residual, fit->head) >
                LEAST_GAIN * fit->residual_square) {
            count_step(tester);
            cone_fit_add(fit, member + 1);
        }
    }
}

/* Looks for a proof that the side stays at or below `level`, or a feasible point above `enough`. */
static fit_end fit_level(nnls_test *tester, side_test *at, double level, double enough, double ceiling)
{
    cone_fit *fit = &tester->fit;
    COPY(fit->target, tester->own, fit->head);
    fit->target[tester->depth] = tester->lift * level;
    cone_fit_set_target(fit);
    if (fit->count == 0)
        start_fit(tester, at, level);
    for (; at->seen <= enough; at->steps_left--) {
        double converged = MAX(CONVERGED * fit->target_square, at->error * at->error);
        if (fit->residual_square <= converged)
            return FOUND_PROOF;
        if (at->steps_left <= 0 || gives_up(tester))
            return FOUND_NEITHER;
        count_step(tester);
        double floor = -tester->lift * fit->residual[tester->depth];

        double noise = LEAST_GAIN * fit->residual_square;
        double own = tester->map->kernels->dot(tester->own, fit->residual, fit->head);
        /* Where the coordinates are not round, the atom nearest in angle keeps the combination short. */
        pricing best = tester->sparse ? column_lists_price(&tester->lists, fit->residual,
                                                           NEGLIGIBLE_ENTRY * sqrt(fit->residual_square),
                                                           floor, MAX(0, -floor / tester->lift))
                                      : price_quickly(tester, at, floor, own / level);
        bool blocked = best.member != ORIGIN && best.value >= own / level && best.value - floor > noise;
        if (tester->sparse || !blocked)
            note_ray(tester, at, own, best.top, ceiling);
        if (!tester->sparse && !blocked && at->seen <= enough) {
            best = price_exactly(tester);
            note_ray(tester, at, own, best.top, ceiling);
        }
        if (at->seen > enough)
            break;
        bool stuck = !(best.value - floor > noise) || !cone_fit_add(fit, best.member + 1);
        if (stuck && !cone_fit_refactor(fit))
            return fit->residual_square <= NEARLY_CONVERGED * converged ? FOUND_PROOF : FOUND_NEITHER;
    }
    return FOUND_POINT;
}

/* Returns the level that the atoms in use prove, or infinity. */
static double write_multipliers(nnls_test *tester, const side_test *at)
{
    const cone_fit *fit = &tester->fit;
    int count = 0;
    for (int k = 0; k < fit->count; k++) {
        tester->listed[count] = fit->labels[k] - 1;
        tester->listed_values[count] = fit->weights[k];
        count += tester->listed[count] != ORIGIN;
    }
    return side_set_prove(tester->set, at->tested.side, at->tested.point, tester->listed,
                          tester->listed_values, count, tester->scratch, at->found);
}

/* The ray's point at this level of the side. Returns the level that it has in the model's own coordinates, or
 * 0 if it is not feasible there. */
static double write_point(const nnls_test *tester, const side_test *at, double level)
{
    const coordinates *map = tester->map;
    double *move = tester->scratch, stretch = at->stretch * level / at->seen;
    CLEAR(move, map->width);
    if (tester->sparse)
        COPY(move, tester->ray, map->columns);
    else
        map->kernels->dots(&map->axes, tester->ray, move);
    map->kernels->add(NULL, stretch, move, map->width, move);
    double error = (tester->sparse ? ROUNDING * map->columns : map->total_error) * stretch *
                   sqrt(map->kernels->dot(tester->ray, tester->ray, map->axes.width));
    return side_set_write_point(tester->set, move, error, at->found)
               ? map->kernels->dot(at->tested.point, move, map->width)
               : 0;
}

static verdict beyond(const nnls_test *tester, const side_test *at, query levels)
{
    double level = write_point(tester, at, witness_level(at->seen, levels));
    return level - 1 > (1 - CHECK_LOSS) * (levels.high - 1) ? VERDICT_BEYOND : VERDICT_UNKNOWN;
}

static verdict implied(nnls_test *tester, const side_test *at, query levels, bool touching)
{
    if (!(write_multipliers(tester, at) <= levels.low + WEAK_PROOF_LOSS * (1 - levels.strict)))
        return VERDICT_UNKNOWN;
    if (levels.skips_touching)
        return VERDICT_IMPLIED;
    if (touching)
        COPY(at->found->point, tester->map->apex, tester->map->columns);
    else if (write_point(tester, at, MIN(at->seen, 1)) < touching_level(levels))
        return VERDICT_UNKNOWN;
    return VERDICT_IMPLIED;
}

verdict nnls_test_decide(nnls_test *tester, tested_side tested, query asked, bool touching, bool ray_only,
                         certificate *found)
{
    query levels = query_in_polar(asked, tested.side);
    double ceiling = ceiling_level(levels), nearly_touching = 1 - (1 + CHECK_LOSS) * (1 - levels.strict);
    side_test at = {.tested = tested, .found = found};
    at.steps_left = ray_only         ? 1
                    : tester->sparse ? 2 * tester->fit.most
                                     : STEPS_PER_DIMENSION * tester->depth + EXTRA_STEPS;
    to_coordinates(tester, tested.point, 1, tester->own);
    for (int j = 0; j < tester->map->columns && !tester->sparse; j++)
        at.error += fabs(tested.point[j]) * tester->map->errors[j];
    cone_fit_start(&tester->fit, (panel){tester->atoms, 0, tester->fit.head, tester->fit.head});

    double margins[] = {MIN(1 - AMPLE_MARGIN, levels.strict), levels.strict};
    for (int k = 0; k < (asked.skips_touching ? 1 : 2) && !touching && !ray_only &&
                    at.seen <= levels.strict && margins[k] > 0;
         k++) {
        fit_end result = fit_level(tester, &at, margins[k], margins[k], ceiling);
        if (result == FOUND_PROOF &&
            write_multipliers(tester, &at) < 1 - MAX((1 - CHECK_LOSS) * (1 - levels.strict), LEAST_MARGIN))
            return VERDICT_STRICT;
        if (result != FOUND_POINT && k == 1 && at.seen < nearly_touching)
            return VERDICT_UNKNOWN;
    }
    fit_end result = fit_level(tester, &at, 1, levels.high, ceiling);
    if (result == FOUND_NEITHER && at.seen <= levels.low)
        result = fit_level(tester, &at, levels.low, levels.low, ceiling);
    if (at.seen > levels.high)
        return beyond(tester, &at, levels);
    if (ray_only)
        return VERDICT_UNKNOWN;
    if (result == FOUND_PROOF && (touching || asked.skips_touching || at.seen >= nearly_touching))
        return implied(tester, &at, levels, touching);
    return at.seen > levels.low && asked.low < asked.strict ? VERDICT_BETWEEN : VERDICT_UNKNOWN;
}
