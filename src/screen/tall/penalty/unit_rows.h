/* The members of a side set in the coordinates z, in single precision: u_i.z <= d_i, with |u_i| = 1. */
#ifndef BOXLP_SCREEN_TALL_PENALTY_UNIT_ROWS_H
#define BOXLP_SCREEN_TALL_PENALTY_UNIT_ROWS_H

#include "kernels/floats.h"
#include "src/screen/tall/side_set.h"

typedef struct unit_rows {
    const side_set *set;
    const float_kernels *kernels;
    int count, width;
    float *normals, *distances;
    float *limits; /* the distance, or infinity for a member that is not active */
    int64_t normal_capacity, distance_capacity, limit_capacity;
    int *bounds;       /* by column side: the tightest member that bounds it, or -1 */
    int bounded_sides; /* that have one */
    panel converted;   /* scratch */
} unit_rows;

/* Test pool->failed before use. Release the rows as well as the pool. */
unit_rows unit_rows_new(arena *pool, const side_set *set);
void unit_rows_release(unit_rows *rows);

void unit_rows_clear(unit_rows *rows);
/* Takes in the set's new members. False if memory is short. */
bool unit_rows_catch_up(unit_rows *rows);
/* After a member's `active` flag has changed. */
void unit_rows_refresh(unit_rows *rows, int member);

/* Writes u and d for `count` polar points that lie one after another. */
void unit_rows_convert(unit_rows *rows, const double *points, int count, float *normals, float *distances);

/* The listed rows; with NULL, the first `count`. */
static inline float_rows unit_rows_listed(const unit_rows *rows, const int *listed, int count)
{
    return (float_rows){rows->normals, listed, count, rows->width};
}

#endif
