/* The sides that one thread tests against, as dense polar points: each reads p.(x - origin) <= 1. */
#ifndef BOXLP_SCREEN_TALL_SIDE_SET_H
#define BOXLP_SCREEN_TALL_SIDE_SET_H

#include "src/screen/tall/coordinates.h"
#include "src/screen/verdict.h"

/* A term of a proof below this share of the side's norm is lost in the sum, and is not cited. */
#define LEAST_CITED 1e-15
/* The lowest level at which a point counts as touching the side. */
static inline double touching_level(query levels)
{
    return 1 - TOUCHING_SHARE * (1 - levels.strict);
}

/* A ray that nothing blocks is followed this far, which is well beyond any witness. */
static inline double ceiling_level(query levels)
{
    return 1 + MAX(1, 4 * (levels.high - 1));
}

typedef struct member {
    int64_t side;
    double slack, norm;
    bool active;
} member;

/* What one thread's tests have done. */
typedef struct test_effort {
    int64_t pivots, nnls_steps, gradient_steps;
    /* An estimate of the time, in multiply-adds on doubles that come from the second-level cache. */
    int64_t operations;
    int64_t limit; /* on the operations: past it, a test gives up */
} test_effort;

typedef struct side_set {
    const boxlp_context *ctx;
    const boxlp_model *model; /* for its column bounds */
    const coordinates *map;
    double tolerance;
    test_effort *effort;
    int count;
    member *members;
    double *points;
    int64_t member_capacity, point_capacity;
} side_set;

static inline bool side_set_over_budget(const side_set *set)
{
    return set->effort->operations > set->effort->limit;
}

/* A side to be tested. */
typedef struct tested_side {
    const candidate *side;
    const double *point; /* polar */
    int member;          /* its number in the set, or -1 */
    const int *likely;   /* members that are likely to bound it, likeliest first; may be NULL */
    int likely_count;
} tested_side;

static inline const double *side_set_point(const side_set *set, int i)
{
    return set->points + (int64_t)i * set->map->width;
}

/* False if memory is short. */
bool side_set_add(side_set *set, const candidate *side, const double *point);
/* Keeps only these members, in this order and all active. False if memory is short. */
bool side_set_arrange(side_set *set, const candidate *sides, int count);
void side_set_release(side_set *set);

/* Writes the polar point of a side, padded. Unless it is a column's, it is made from `row`. */
void polar_point(const coordinates *map, const candidate *side, matrix_row row, double *out);

/* Checks in the model's own coordinates, for tests that work in others. */

/* Writes the certificate that the side's polar point is this combination of the listed members' and of the
 * equalities. Returns the level that this proves, or infinity if it does not add up. `scratch` holds twice
 * the padded number of columns. */
double side_set_prove(const side_set *set, const candidate *side, const double *point, const int *listed,
                      const double *weights, int count, double *scratch, certificate *found);

/* How many times the padded `move` exceeds what the active members allow, less the distance `allowance`;
 * infinite if it leaves an equality by more. */
double side_set_overshoot(const side_set *set, const double *move, double allowance);

/* Writes the point at the padded `move` from the origin, which was found feasible in other coordinates. If
 * its `error` from the change of coordinates could matter, it is checked; false if it then fails. */
bool side_set_write_point(const side_set *set, const double *move, double error, certificate *found);

#endif
