/* One thread's judge of a sparse model's sides: a feasible point, a basis, and the primal simplex method. */
#ifndef BOXLP_SCREEN_SPARSE_WALKER_H
#define BOXLP_SCREEN_SPARSE_WALKER_H

#include "src/screen/batch.h"
#include "src/screen/sparse/edges.h"

/* It points into itself: do not move it. */
typedef struct walker {
    const region *space;
    boxlp_context ctx;
    pivot_basis basis;
    edges slopes;
    double *limits; /* by side: the region's, or infinite while the side is not active */
    /* The same, each drawn towards the centre by a tiny random share of its slack. That leaves no degenerate
     * vertex, and unlike loosened limits it keeps every point feasible. */
    double *walls;
    double *x, *saved_x; /* by variable; those outside the basis need not be at a wall */
    sparse_vector move;  /* by variable: a direction from the centre */
    double *remainder, *terms;
    /* The rays of the members that are expected: by variable, then by member; and scratch by member, then by
     * row. */
    double *rays, *ray_rows;
    int expected[MEMBERS_PER_BLOCK];
    bool clear[MEMBERS_PER_BLOCK]; /* the ray meets its own side first */
    certificate found;
    int64_t pivots, fallbacks; /* the latter: sides left to the general simplex method */
    bool failed;               /* memory ran short */
    arena pool;
} walker;

/* False if memory is short; release it even then. */
bool walker_create(walker *tester, const boxlp_context *ctx, const region *space);
void walker_release(walker *tester);

/* The first tries only rays from the centre, and answers beyond or unknown. */
extern const tester_table walker_by_rays, walker_by_simplex;

/* proving.c. Levels are the values of the side's polar point: 0 at the centre, 1 on the side. */

/* Corrects `move` to hold the equalities, and returns the level that the ray along it reaches among the
 * active sides, each of which may be exceeded by the distance `allowance`. */
double walker_follow_ray(walker *tester, const candidate *side, double allowance);
/* Writes that ray's point at this level as the evidence. */
void walker_write_point(walker *tester, const candidate *side, double level);
/* If the ray along `move` gets far enough, writes the witness. */
bool walker_finds_witness(walker *tester, const candidate *side, query levels);

/* If the hull's vertex lies on the side, writes that as the evidence. */
bool walker_touches_vertex(walker *tester, const candidate *side);

/* Cites the side of the variable that `weight` presses on, in the model's units, unless it is not active. */
void walker_cite(walker *tester, int variable, double weight);
/* The level that the cited sides prove on the unscaled model; infinite if they do not add up to the side. */
double walker_proven_level(walker *tester, const candidate *side);

/* unwall.c. After an LP has ended at its optimum: sets `move` to lead to the optimum of the true limits, as
 * far as pivots that leave the objective alone can get there. */
void walker_aim_at_limits(walker *tester);

/* rays.c */
void walker_expect(void *tester, const int *members, int count);
verdict walker_shoot(void *tester, int member, query asked, const certificate **found);

/* referral.c: by the general simplex method, on the limits as they are. */
verdict walker_refer(walker *tester, const candidate *side, query levels);

#endif
