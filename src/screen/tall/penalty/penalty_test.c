#include "src/screen/tall/penalty/penalty_test.h"

#include "kernels/blas.h"
#include "src/screen/tall/penalty/polish.h"

#include <stdlib.h>

/* A minimum of f has up to about twice as many violated members as dimensions. */
enum { LISTED_PER_DIMENSION = 8, EXTRA_LISTED = 64 };
/* A ray must pass its side by this share of the slack. Closer calls are left to the active-set tests. */
static const double LEAST_PASSING = 1e-4;
/* In z, the centre's ellipsoid has radius 1. Outside this range of distances, single precision sees too
 * little. */
static const float NEAREST = 1e-3F, FARTHEST = 1e6F;
/* After weights failed to give a proof, the next must have a residual that is this much smaller. */
static const float RESIDUAL_SHRINKAGE = 0.3F;
/* Of the attempts at a proof, only the first few try the correction, which costs as much as dozens of steps.
 */
enum { MOST_POLISHES = 6, MOST_CORRECTIONS = 3 };
/* A matrix product does this many operations in the time of one elsewhere; twice as many in single precision.
 */
enum { PRODUCT_SPEED = 2, SIDE_COST = 5000 };

typedef enum finding { FINDING_OPEN, FINDING_RAY, FINDING_PROOF, FINDING_NOTHING, FINDING_USED } finding;

typedef struct block_item {
    int64_t side;
    int member; /* or -1 */
    descent search;
    finding found;
    int polishes;
    double top; /* of a ray: bounds the members' levels at z */
    combination proof;
} block_item;

struct penalty_test {
    const side_set *set;
    unit_rows rows;
    descent_scratch scratch;
    polisher polish;
    block_item items[PENALTY_BLOCK];
    int count;
    int searched_members; /* the set's count at the last search */
    bool *was_active;     /* by member, then */
    int64_t was_active_capacity, value_capacity;
    float *normals, *packed, *values; /* by item; the last two by open item */
    panel points, rays, moves;        /* by item: the polar point; z; and the same in the model's columns */
    double *proof_scratch;
    ranked *order;
    arena pool;
};

static int most_listed(const coordinates *map)
{
    return LISTED_PER_DIMENSION * map->dimension + EXTRA_LISTED;
}

int penalty_test_most_cited(const coordinates *map)
{
    return most_listed(map) + map->columns + map->equalities.rows;
}

int64_t penalty_test_least_cost(const side_set *set)
{
    return (int64_t)set->map->axes.width * (set->count / 2 + set->map->columns) / PRODUCT_SPEED + SIDE_COST;
}

int64_t penalty_test_setup_cost(const side_set *set)
{
    return (int64_t)set->count * set->map->columns * set->map->axes.width / PRODUCT_SPEED;
}

static void allocate_block(penalty_test *tester)
{
    const coordinates *map = tester->set->map;
    arena *pool = &tester->pool;
    int width = map->axes.width, most = most_listed(map);
    tester->normals = ARENA_NEW(pool, float, (int64_t)PENALTY_BLOCK *width);
    tester->packed = ARENA_NEW(pool, float, (int64_t)PENALTY_BLOCK *width);
    tester->points = panel_new(pool, PENALTY_BLOCK, map->columns);
    tester->moves = panel_new(pool, PENALTY_BLOCK, map->columns);
    tester->rays = panel_new(pool, PENALTY_BLOCK, width);
    for (block_item *item = tester->items; item < tester->items + PENALTY_BLOCK; item++) {
        item->search.z = ARENA_NEW(pool, float, width);
        item->search.listed = ARENA_NEW(pool, int, most);
        item->search.values = ARENA_NEW(pool, float, most);
        item->proof.members = ARENA_NEW(pool, int, most + map->columns);
        item->proof.weights = ARENA_NEW(pool, double, most + map->columns);
    }
}

penalty_test *penalty_test_create(const side_set *set)
{
    penalty_test *tester = NEW(penalty_test, 1);
    if (!tester)
        return NULL;
    tester->set = set;
    tester->rows = unit_rows_new(&tester->pool, set);
    tester->scratch = descent_scratch_new(&tester->pool, &tester->rows, most_listed(set->map));
    tester->polish = polisher_new(&tester->pool, &tester->scratch);
    tester->proof_scratch = ARENA_NEW(&tester->pool, double, 2 * set->map->width);
    tester->order = ARENA_NEW(&tester->pool, ranked, most_listed(set->map));
    allocate_block(tester);
    if (tester->pool.failed)
        penalty_test_destroy(&tester);
    return tester;
}

void penalty_test_destroy(penalty_test **tester)
{
    if (!*tester)
        return;
    unit_rows_release(&(*tester)->rows);
    free((*tester)->was_active);
    free((*tester)->values);
    arena_release(&(*tester)->pool);
    free(*tester);
    *tester = NULL;
}

void penalty_test_clear(penalty_test *tester)
{
    unit_rows_clear(&tester->rows);
    tester->count = tester->searched_members = 0;
}

void penalty_test_refresh(penalty_test *tester, int member)
{
    unit_rows_refresh(&tester->rows, member);
    if (member >= tester->searched_members || tester->was_active[member] ||
        !tester->set->members[member].active)
        return;
    for (block_item *item = tester->items; item < tester->items + tester->count; item++)
        if (item->found == FINDING_RAY && item->member != member)
            item->found = FINDING_USED;
}

/* Bounds the level u_i.z / d_i of every active member. */
static double highest_level(const unit_rows *rows, const float *values, double length)
{
    float top = 0, error = (float)(float_product_error(rows->width) * length);
    const float *limits = rows->limits;
#pragma omp simd reduction(max : top)
    for (int i = 0; i < rows->count; i++) {
        float level = (values[i] + error) / limits[i];
        top = level > top ? level : top;
    }
    return top * (1 + 4 * FLT_EPSILON);
}

static finding try_proof(penalty_test *tester, block_item *item)
{
    const descent_scratch *scratch = &tester->scratch;
    descent *search = &item->search;
    const double *point = panel_row(&tester->points, (int)(item - tester->items));
    if (polish_with_bounds(&tester->polish, scratch, search,
                           (tested_side){.point = point, .member = item->member}, &item->proof) ||
        (item->polishes < MOST_CORRECTIONS &&
         polish_by_correction(&tester->polish, scratch, search, point, &item->proof)))
        return FINDING_PROOF;
    search->proof_residual *= RESIDUAL_SHRINKAGE;
    return ++item->polishes < MOST_POLISHES ? FINDING_OPEN : FINDING_NOTHING;
}

/* Given the values of all members at the item's z. */
static finding advance(penalty_test *tester, block_item *item, float *values)
{
    descent *search = &item->search;
    double *ray = panel_row(&tester->rays, (int)(item - tester->items));
    for (int k = 0; k < tester->rows.width; k++)
        ray[k] = search->z[k];
    double length = sqrt(tester->set->map->kernels->dot(ray, ray, tester->rows.width));
    if (!(length < 2 * FARTHEST))
        return FINDING_NOTHING;
    if (item->member >= 0)
        values[item->member] = -INFINITY;
    item->top = highest_level(&tester->rows, values, length);
    if (item->top < 1 - LEAST_PASSING)
        return FINDING_RAY;
    descent_choose_members(search, &tester->scratch, values);
    descent_end end = descent_run(search, &tester->scratch);
    return end == DESCENT_PROOF   ? try_proof(tester, item)
           : end == DESCENT_PRICE ? FINDING_OPEN
                                  : FINDING_NOTHING;
}

/* False if no item was open. */
static bool advance_block(penalty_test *tester)
{
    const unit_rows *rows = &tester->rows;
    block_item *open[PENALTY_BLOCK];
    int count = 0;
    for (block_item *item = tester->items; item < tester->items + tester->count; item++)
        if (item->found == FINDING_OPEN) {
            COPY(tester->packed + (int64_t)count * rows->width, item->search.z, rows->width);
            open[count++] = item;
        }
    if (count == 0)
        return false;
    rows->kernels->products(unit_rows_listed(rows, NULL, rows->count), tester->packed, count, tester->values,
                            rows->count);
    tester->set->effort->operations += (int64_t)(count + 1) * rows->count * rows->width / (2 * PRODUCT_SPEED);
    for (int k = 0; k < count; k++)
        open[k]->found = advance(tester, open[k], tester->values + (int64_t)k * rows->count);
    return true;
}

static void start_block(penalty_test *tester, const tested_side *sides, int count)
{
    unit_rows *rows = &tester->rows;
    float distances[PENALTY_BLOCK];
    for (int k = 0; k < count; k++)
        COPY(panel_row(&tester->points, k), sides[k].point, tester->points.width);
    bool all_members = true;
    for (int k = 0; k < count; k++)
        all_members = all_members && sides[k].member >= 0;
    if (!all_members)
        unit_rows_convert(rows, tester->points.value, count, tester->normals, distances);
    tester->count = count;
    for (int k = 0; k < count; k++) {
        block_item *item = &tester->items[k];
        item->side = sides[k].side->side;
        item->member = sides[k].member;
        item->polishes = 0;
        item->search.distance = all_members ? rows->distances[item->member] : distances[k];
        item->search.normal = all_members ? rows->normals + (int64_t)item->member * rows->width
                                          : tester->normals + (int64_t)k * rows->width;
        item->found = item->search.distance > NEAREST && item->search.distance < FARTHEST ? FINDING_OPEN
                                                                                          : FINDING_NOTHING;
        descent_start(&item->search, rows);
    }
}

static void convert_rays(penalty_test *tester)
{
    const coordinates *map = tester->set->map;
    int end = 0;
    for (int k = 0; k < tester->count; k++)
        end = tester->items[k].found == FINDING_RAY ? k + 1 : end;
    if (end > 0)
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, end, map->columns, map->dimension, 1,
                    tester->rays.value, tester->rays.width, map->axes.value, map->axes.width, 0,
                    tester->moves.value, map->width);
    tester->set->effort->operations += tester->count * ((int64_t)map->columns * map->dimension + SIDE_COST);
}

bool penalty_test_search(penalty_test *tester, const tested_side *sides, int count)
{
    const side_set *set = tester->set;
    if (!unit_rows_catch_up(&tester->rows) ||
        !RESERVE(tester->values, tester->value_capacity, (int64_t)PENALTY_BLOCK * set->count + 1) ||
        !RESERVE(tester->was_active, tester->was_active_capacity, set->count))
        return false;
    tester->searched_members = set->count;
    /* The first side may be set aside for its own test, but the rays of the others must respect it. */
    int first = sides[0].member;
    if (first >= 0)
        tester->rows.limits[first] = tester->rows.distances[first];
    for (int i = 0; i < set->count; i++)
        tester->was_active[i] = isfinite(tester->rows.limits[i]);
    start_block(tester, sides, count);
    while (advance_block(tester) && !side_set_over_budget(set) && !context_wants_stop(set->ctx))
        continue;
    convert_rays(tester);
    if (first >= 0)
        unit_rows_refresh(&tester->rows, first);
    return true;
}

static verdict decide_by_ray(penalty_test *tester, int place, const double *point, query levels,
                             certificate *found)
{
    const side_set *set = tester->set;
    const coordinates *map = set->map;
    double *move = panel_row(&tester->moves, place), top = tester->items[place].top;
    double own = map->kernels->dot(point, move, map->width), ceiling = ceiling_level(levels);
    if (!(own > levels.high * top))
        return VERDICT_UNKNOWN;
    for (int i = tester->searched_members; i < set->count; i++)
        top = MAX(top, map->kernels->dot(side_set_point(set, i), move, map->width));
    if (!(own > levels.high * top))
        return VERDICT_NONE;
    double stretch = witness_level(top * ceiling > own ? own / top : ceiling, levels) / own;
    const double *ray = panel_row(&tester->rays, place);
    map->kernels->add(NULL, stretch, move, map->width, move);
    double error = map->total_error * stretch * sqrt(map->kernels->dot(ray, ray, tester->rays.width));
    return side_set_write_point(set, move, error, found) ? VERDICT_BEYOND : VERDICT_UNKNOWN;
}

verdict penalty_test_decide(penalty_test *tester, const candidate *side, const double *point, query asked,
                            certificate *found)
{
    block_item *item = tester->items, *end = item + tester->count;
    while (item < end && (item->side != side->side || item->found == FINDING_USED))
        item++;
    if (item == end) {
        tester->count = 0; /* the tests have moved on */
        return VERDICT_NONE;
    }
    finding made = item->found;
    item->found = FINDING_USED;
    query levels = query_in_polar(asked, side);
    if (made == FINDING_RAY)
        return decide_by_ray(tester, (int)(item - tester->items), point, levels, found);
    bool strict =
        made == FINDING_PROOF &&
        side_set_prove(tester->set, side, point, item->proof.members, item->proof.weights, item->proof.count,
                       tester->proof_scratch, found) < MIN(levels.strict, 1 - LEAST_PASSING);
    return strict ? VERDICT_STRICT : VERDICT_UNKNOWN;
}

void penalty_test_suggest(penalty_test *tester, tested_side *tested)
{
    for (block_item *item = tester->items; item < tester->items + tester->count; item++) {
        if (item->side != tested->side->side)
            continue;
        descent *search = &item->search;
        for (int k = 0; k < search->count; k++)
            tester->order[k] =
                (ranked){(1 - search->margin) * tester->rows.distances[search->listed[k]] - search->values[k],
                         search->listed[k]};
        qsort(tester->order, (size_t)search->count, sizeof *tester->order, compare_ranked);
        for (int k = 0; k < search->count; k++)
            search->listed[k] = (int)tester->order[k].key;
        tested->likely = search->listed;
        tested->likely_count = search->count;
    }
}
