/* Ordering sides by direction, so that the optimal basis of one is a good start for the next. */
#ifndef BOXLP_SCREEN_ORDER_H
#define BOXLP_SCREEN_ORDER_H

#include "src/screen/candidate.h"

/* A sketch scaled to length 1, and the caller's number for it. */
typedef struct unit_sketch {
    float unit[SKETCH_SIZE];
    float key; /* scratch */
    int run;   /* scratch */
    int item;
} unit_sketch;

/* The plane normal.unit = threshold. */
typedef struct split {
    float normal[SKETCH_SIZE];
    float threshold;
} split;

unit_sketch unit_sketch_of(const candidate *side, int item);

/* Sorts in place, to the order of the leaves of a projection tree. */
void order_by_direction(unit_sketch *sketches, int count);

/* After that: keeps each run of nearly parallel sides together, and sorts the runs by their lowest item. */
void order_runs_by_item(unit_sketch *sketches, int count);

/* Builds a complete tree of even splits with 2^depth leaves; the children of node i are 2i and 2i + 1, from
 * node 1. Reorders the sample. */
void order_build_tree(unit_sketch *sample, int count, int depth, split *nodes);
/* The leaf of each side, from 0. All descend level by level together, so that their loads overlap. */
void order_find_leaves(const split *nodes, int depth, const unit_sketch *sides, int count, int *leaves);

#endif
