/* What a judge is asked about one side, and what it answers. The side's reach is the greatest distance by
 * which a point that satisfies the other active sides gets beyond it; negative if none gets that far. */
#ifndef BOXLP_SCREEN_VERDICT_H
#define BOXLP_SCREEN_VERDICT_H

#include "kernels/memory.h"
#include "src/model/proofs.h"
#include "src/screen/candidate.h"

/* Distances. Each shrinks for a side near the interior point (limit_thinness), and is then widened by the side's noise. */
typedef struct query {
    double strict, low, high; /* the first is the tolerance; low <= high */
} query;

typedef enum verdict {
    VERDICT_NONE,    /* not asked, or stopped */
    VERDICT_STRICT,  /* reach < -strict; with multipliers */
    VERDICT_IMPLIED, /* -strict <= reach <= low; with multipliers and a point that touches the side */
    VERDICT_BETWEEN, /* reach >= -strict, and neither implied nor beyond could be shown */
    VERDICT_BEYOND,  /* reach > high; with a point */
    VERDICT_UNKNOWN  /* the arithmetic settles nothing */
} verdict;

/* The question in the side's polar scale, where it reads p.x <= 1: the values of p.x at the three distances.
 */
static inline query query_in_polar(query asked, const candidate *side)
{
    double scale = side->norm / side->slack, noise = side->noise * scale;
double unit = scale * limit_thinness(asked.strict, 1 / scale);
return (query){1 - asked.strict * unit - noise, 1 + asked.low * unit + noise, 1 + asked.high * unit + noise};
}

/* Where to put a witness on a ray that is feasible up to the level `seen`. Halfway, where there is room, is
 * strictly inside the other sides. */
static inline double witness_level(double seen, query levels)
{
    return MAX(MIN(1 + (seen - 1) / 2, 1.5), MIN(seen, 2 * levels.high - 1));
}

/* What backs a verdict. It belongs to the judge and lasts until the next question. */
typedef struct certificate {
    int count, columns;
    int64_t *sides;
    double *weights;
    double *point;
    bool from_interior; /* the point is given as its offset from the interior point */
} certificate;

/* Test pool->failed before use. */
static inline certificate certificate_new(arena *pool, int64_t most_cited, int columns)
{
    return (certificate){.columns = columns,
                         .sides = ARENA_NEW(pool, int64_t, most_cited),
                         .weights = ARENA_NEW(pool, double, most_cited),
                         .point = ARENA_NEW(pool, double, columns)};
}

static inline void certificate_cite(certificate *found, int64_t side, double weight)
{
    found->sides[found->count] = side;
    found->weights[found->count++] = weight;
}

/* Adds the proof of a strict, implied or beyond verdict. */
void certificate_record(const certificate *found, int64_t side, verdict decided, proof_list *list);

#endif
