#include "src/screen/tall/dual/dual_pricing.h"

#include "src/screen/tall/column_entries.h"
#include "src/screen/tall/dual/tiles.h"

#include <float.h>
#include <stdlib.h>

/* Partial pricing: the watched rows are at most an eighth of all, and few enough to stay in cache. One full
 * pricing replaces only some of them. */
enum { MOST_WATCHED = 4 * TILE, ROWS_PER_WATCHED = 8, MOST_NEWLY_WATCHED = 32, NOWHERE = -1 };
/* Past this bound on their error, the values are computed anew, unless that would gain little. */
static const double MOST_DRIFT = 1e-7, LEAST_GAIN = 16;
/* Two updated values and a direct product can each be off by that bound. */
static const double DRIFTS_APART = 3;

/* Rows with their values at one point. A place that is empty or inactive has the value minus infinity, which
 * no update changes. */
typedef struct row_values {
    tile_stack tiles;
    int count;
    double *values, *at;
} row_values;

typedef struct priced_row {
    int member, watched_at;
} priced_row;

struct dual_pricing {
    const side_set *set;
    const panel_kernels *kernels;
    int width;
    row_values all, watched;
    bool sparse;
    column_entries entries; /* of all rows, in place of their tiles, if sparse */
    priced_row *rows;
    double *tops; /* by tile */
    int64_t row_capacity, value_capacity, top_capacity;
    double *sizes[2]; /* by column: minus and plus the largest entry that a row has had */
    double drift;     /* bounds the error in the values of all rows */
    int watched_rows[MOST_WATCHED];
    int64_t last_violated[MOST_WATCHED], clock;
    int *changed;
    double *moves;
    arena pool;
};

static int tile_count(const row_values *rows)
{
    return (rows->count + TILE - 1) / TILE;
}

static void mark_empty(double *values, int count)
{
    for (int k = 0; k < count; k++)
        values[k] = -INFINITY;
}

dual_pricing *dual_pricing_create(const side_set *set, bool sparse)
{
    dual_pricing *pricing = NEW(dual_pricing, 1);
    if (!pricing)
        return NULL;
    const coordinates *map = set->map;
    *pricing = (dual_pricing){.set = set, .kernels = map->kernels, .width = map->width, .sparse = sparse};
    pricing->all.tiles.depth = pricing->watched.tiles.depth = map->columns;
    double **arrays[] = {&pricing->all.at, &pricing->watched.at, pricing->sizes, pricing->sizes + 1,
                         &pricing->moves};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++)
        *arrays[k] = ARENA_NEW(&pricing->pool, double, map->width);
    pricing->changed = ARENA_NEW(&pricing->pool, int, map->width);
    pricing->watched.values = ARENA_NEW(&pricing->pool, double, MOST_WATCHED);
    if (pricing->pool.failed || !tiles_reserve(&pricing->watched.tiles, MOST_WATCHED))
        dual_pricing_destroy(&pricing);
    else
        mark_empty(pricing->watched.values, MOST_WATCHED);
    return pricing;
}

void dual_pricing_destroy(dual_pricing **pricing)
{
    if (!*pricing)
        return;
    arena_release(&(*pricing)->all.tiles.pool);
    free((*pricing)->all.values);
    arena_release(&(*pricing)->watched.tiles.pool);
    column_entries_release(&(*pricing)->entries);
    free((*pricing)->rows);
    free((*pricing)->tops);
    arena_release(&(*pricing)->pool);
    free(*pricing);
    *pricing = NULL;
}

static bool is_active(const dual_pricing *pricing, int place)
{
    return pricing->set->members[pricing->rows[place].member].active;
}

static double value_at(const dual_pricing *pricing, int place, const double *x)
{
    return pricing->kernels->dot(side_set_point(pricing->set, pricing->rows[place].member), x,
                                 pricing->width);
}

/* Of one product with x, or of the share of an update that is due to x. */
static double rounding_at(const dual_pricing *pricing, const double *x)
{
    return 2 * DBL_EPSILON * pricing->width *
           pricing->kernels->box_bound(x, pricing->sizes[0], pricing->sizes[1], pricing->width);
}

int dual_pricing_append(dual_pricing *pricing, int member)
{
    row_values *all = &pricing->all;
    int place = all->count;
    const double *point = side_set_point(pricing->set, member);
    if (!RESERVE(pricing->rows, pricing->row_capacity, place + 1) ||
        !RESERVE(all->values, pricing->value_capacity, place + TILE) ||
        !RESERVE(pricing->tops, pricing->top_capacity, place / TILE + 1 + PANEL_PAD) ||
        !(pricing->sparse ? column_entries_add(&pricing->entries, place, point, all->tiles.depth)
                          : tiles_reserve(&all->tiles, place + 1)))
        return -1;
    if (place % TILE == 0)
        mark_empty(all->values + place, TILE);
    if (!pricing->sparse)
        tiles_put(&all->tiles, place, point);
    for (int j = 0; j < pricing->width; j++) {
        pricing->sizes[1][j] = MAX(pricing->sizes[1][j], fabs(point[j]));
        pricing->sizes[0][j] = -pricing->sizes[1][j];
    }
    pricing->rows[place] = (priced_row){member, NOWHERE};
    pricing->drift = MAX(pricing->drift, rounding_at(pricing, all->at));
    return all->count++;
}

void dual_pricing_clear(dual_pricing *pricing)
{
    pricing->all.count = pricing->watched.count = 0;
    column_entries_clear(&pricing->entries);
    mark_empty(pricing->watched.values, MOST_WATCHED);
}

void dual_pricing_refresh(dual_pricing *pricing, int place)
{
    const priced_row *row = &pricing->rows[place];
    bool active = is_active(pricing, place);
    pricing->all.values[place] = active ? value_at(pricing, place, pricing->all.at) : -INFINITY;
    if (row->watched_at != NOWHERE)
        pricing->watched.values[row->watched_at] =
            active ? value_at(pricing, place, pricing->watched.at) : -INFINITY;
}

static void update_values(dual_pricing *pricing, row_values *rows, const double *x)
{
    int changes = pricing->kernels->follow(x, rows->at, pricing->width, pricing->changed, pricing->moves);
    if (pricing->sparse && rows == &pricing->all) {
        for (int k = 0; k < changes; k++) {
            const column_list *list = &pricing->entries.lists[pricing->changed[k]];
            for (const column_entry *entry = list->entries; entry < list->entries + list->count; entry++)
                rows->values[entry->row] += pricing->moves[k] * entry->value;
            pricing->set->effort->operations += ENTRY_COST * list->count;
        }
        pricing->set->effort->operations += rows->count;
        return;
    }
    pricing->set->effort->operations += (int64_t)(changes + 1) * rows->count;
    for (int first = 0; first < rows->count && changes > 0; first += TILE) {
        panel tile = tile_at(&rows->tiles, first);
        tile.rows = changes;
        pricing->kernels->combine(&tile, pricing->changed, pricing->moves, 1, rows->values + first,
                                  rows->values + first);
    }
}

priced dual_pricing_watched(dual_pricing *pricing, const double *x)
{
    if (pricing->sparse)
        return dual_pricing_all(pricing, x);
    row_values *watched = &pricing->watched;
    update_values(pricing, watched, x);
    int width = panel_width(watched->count);
    double top = width > 0 ? pricing->kernels->largest(watched->values, width) : 0;
    int slot = top > 1 ? pricing->kernels->find(watched->values, width, top) : width;
    if (slot >= watched->count)
        return (priced){-1, 1};
    int place = pricing->watched_rows[slot];
    pricing->last_violated[slot] = ++pricing->clock;
    return (priced){pricing->rows[place].member, value_at(pricing, place, x)};
}

/* Once the list is full, in place of the row that was violated longest ago. */
static void watch(dual_pricing *pricing, int place)
{
    row_values *watched = &pricing->watched;
    priced_row *row = &pricing->rows[place];
    if (row->watched_at == NOWHERE) {
        int slot = 0;
        if (watched->count < MIN(MOST_WATCHED, (pricing->all.count / ROWS_PER_WATCHED / TILE + 1) * TILE))
            slot = watched->count++;
        else {
            for (int k = 1; k < watched->count; k++)
                slot = pricing->last_violated[k] < pricing->last_violated[slot] ? k : slot;
            pricing->rows[pricing->watched_rows[slot]].watched_at = NOWHERE;
        }
        pricing->watched_rows[slot] = place;
        row->watched_at = slot;
        tiles_put(&watched->tiles, slot, side_set_point(pricing->set, row->member));
    }
    pricing->last_violated[row->watched_at] = ++pricing->clock;
}

static void update_all_values(dual_pricing *pricing, const double *x)
{
    row_values *all = &pricing->all;
    double fresh = rounding_at(pricing, x);
    pricing->drift += rounding_at(pricing, all->at) + fresh;
    if (!(pricing->drift <= MAX(MOST_DRIFT, LEAST_GAIN * fresh))) {
        CLEAR(all->at, pricing->width);
        mark_empty(all->values, tile_count(all) * TILE);
        for (int place = 0; place < all->count; place++)
            if (is_active(pricing, place))
                all->values[place] = 0;
        pricing->drift = fresh;
    }
    update_values(pricing, all, x);
}

/* The updated values only choose the rows that may be highest; a direct product decides among those. */
static priced highest_from(const dual_pricing *pricing, const double *x, double level)
{
    priced highest = {-1, 1};
    const row_values *all = &pricing->all;
    for (int first = 0; first < all->count; first += TILE)
        for (int place = first;
             !(pricing->tops[first / TILE] < level) && place < MIN(first + TILE, all->count); place++) {
            double value =
                all->values[place] < level || !is_active(pricing, place) ? 0 : value_at(pricing, place, x);
            if (value > highest.value)
                highest = (priced){pricing->rows[place].member, value};
        }
    return highest;
}

priced dual_pricing_all(dual_pricing *pricing, const double *x)
{
    const panel_kernels *kernels = pricing->kernels;
    const row_values *all = &pricing->all;
    int tiles = tile_count(all), width = panel_width(tiles);
    if (tiles == 0)
        return (priced){-1, 1};
    update_all_values(pricing, x);
    double *tops = pricing->tops;
    CLEAR(tops, width);
    for (int t = 0; t < tiles; t++)
        tops[t] = kernels->largest(all->values + (int64_t)t * TILE, TILE);
    priced highest =
        highest_from(pricing, x, MAX(kernels->largest(tops, width), 1) - DRIFTS_APART * pricing->drift);
    if (pricing->sparse)
        return highest;
    for (int taken = 0; taken < MIN(tiles, MOST_NEWLY_WATCHED) && isfinite(pricing->drift); taken++) {
        double value = kernels->largest(tops, width);
        if (!(value > 1))
            break;
        int t = kernels->find(tops, width, value);
        watch(pricing, t * TILE + kernels->find(all->values + (int64_t)t * TILE, TILE, value));
        tops[t] = 0;
    }
    COPY(pricing->watched.at, x, pricing->width);
    for (int slot = 0; slot < pricing->watched.count; slot++)
        pricing->watched.values[slot] = all->values[pricing->watched_rows[slot]];
    return highest;
}
