/* Sparse Gaussian elimination of a rectangular matrix, with Markowitz's rule, that reveals the rank. It works
 * modulo a prime, where a zero is a zero, and carries a floating-point shadow of each entry to steer towards
 * a well-conditioned block; or on the shadows alone. */
#ifndef BOXLP_CERTIFY_ARITHMETIC_ELIMINATION_H
#define BOXLP_CERTIFY_ARITHMETIC_ELIMINATION_H

#include <stdbool.h>
#include <stdint.h>

enum { FLOATING_POINT = 0 }; /* in place of a prime; the rows must then have norm 1 */

typedef struct term {
    int column;
    uint64_t residue;
    double shadow;
} term;

/* Start from {0}. It can be started again and again, and keeps its memory. */
typedef struct elimination {
    uint64_t prime;
    int row_count, column_count, rank;
    struct elimination_row *rows;
    struct elimination_column *columns;
    struct elimination_step *steps;
    struct elimination_update *updates;
    int *heads; /* of the lists of rows, then of columns, by their number of terms */
    int64_t row_capacity, column_capacity, step_capacity, update_count, update_capacity, head_capacity;
    int tier;
    bool failed; /* memory ran short */
} elimination;

void elimination_start(elimination *work, int columns, uint64_t prime);
/* Rows of a lower tier become pivots before those of a higher one. */
void elimination_add_row(elimination *work, int tier);
/* To the last row. */
void elimination_add_term(elimination *work, term entry);
/* If `steady`, no pivot is much smaller than the rest of its row. False if memory ran short. */
bool elimination_run(elimination *work, bool steady);
void elimination_release(elimination *work);

bool elimination_row_is_pivot(const elimination *work, int row);
bool elimination_column_is_pivot(const elimination *work, int column);

/* Modular solves with the block of the pivot rows and columns; the right-hand side is overwritten, and the
 * solution is zero outside the block. */
void elimination_solve(const elimination *work, uint64_t *by_row, uint64_t *by_column);
void elimination_solve_transposed(const elimination *work, uint64_t *by_column, uint64_t *by_row);
/* As elimination_solve, after a run in floating point. */
void elimination_solve_floating(const elimination *work, double *by_row, double *by_column);

#endif
