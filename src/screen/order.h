/* Ordering sides by direction, so that the optimal basis of one is a good start for the next. */
#ifndef BOXLP_SCREEN_ORDER_H
#define BOXLP_SCREEN_ORDER_H

#include "src/screen/candidate.h"

/* A sketch scaled to length 1, and the caller's number for it. */
typedef struct heading {
    float unit[SKETCH_SIZE];
    float key; /* scratch */
    int item;
} heading;

/* The plane normal.unit = threshold. */
typedef struct split {
    float normal[SKETCH_SIZE];
    float threshold;
} split;

heading heading_of(const candidate *side, int item);

/* Sorts in place, to the order of the leaves of a projection tree. */
void order_by_direction(heading *headings, int count);

/* Builds a complete tree of even splits with 2^depth leaves; the children of node i are 2i and 2i + 1, from
 * node 1. Reorders the sample. */
void order_build_tree(heading *sample, int count, int depth, split *nodes);
/* Several at a time, whose descents overlap. */
void order_find_leaves(const split *nodes, int depth, const heading *sides, int count, int *leaves);

#endif
