/* The sides that one thread judges against, as dense polar points: each reads p.(x - origin) <= 1. */
#ifndef BOXLP_SCREEN_TALL_SIDE_SET_H
#define BOXLP_SCREEN_TALL_SIDE_SET_H

#include "src/screen/tall/chart.h"
#include "src/screen/verdict.h"

/* For pricing, members lie across tiles of this many: one product gives all their values. */
enum { TILE = 64 };

typedef struct member {
    int64_t side;
    double slack, norm;
    bool active;
} member;

typedef struct side_set {
    const boxlp_context *ctx;
    const chart *map;
    int count;
    member *members;
    double *points;
    int64_t member_capacity, point_capacity;
} side_set;

static inline const double *side_set_point(const side_set *set, int i)
{
    return set->points + (int64_t)i * set->map->width;
}

/* False if memory is short. */
bool side_set_add(side_set *set, const candidate *side, const double *point);
void side_set_release(side_set *set);

/* Writes the polar point of a side, padded. Unless it is a column's, it is made from this row of `rows`. */
void polar_point(const chart *map, const candidate *side, const matrix *rows, int64_t row, double *out);

/* Members' coordinates, transposed in tiles. Start from {0} and set the depth. */
typedef struct tile_stack {
    int depth;
    double *value;
    int64_t capacity;
    void *block;
} tile_stack;

static inline panel tile_at(const tile_stack *tiles, int first)
{
    return (panel){tiles->value + (int64_t)first * tiles->depth, tiles->depth, TILE, TILE};
}

/* False if memory is short. */
bool tiles_reserve(tile_stack *tiles, int count);
/* NULL for zeros, which never bind. */
void tiles_put(tile_stack *tiles, int place, const double *coordinates);

/* Finishes the multipliers of a proof. `remainder` is the side's polar point less the members' shares; what
 * lies in the span of the equalities is cited and taken out. `weights` is scratch for them. */
void cite_equalities(const chart *map, const candidate *side, double *remainder, double *weights,
                     evidence *found);

#endif
