/* The analytic centre of the sides g_i.x <= h_i, with a weak pull towards an anchor a, which gives
 * cones and sets with lines a centre too:
 *
 *     minimise  |x - a|^2 / (2 R^2) - sum log s_i,   where s_i = h_i - g_i.x.
 *
 * Primal-dual Newton steps solve s_i y_i = 1 and (x - a) / R^2 + sum y_i g_i = 0. With r_i = h_i - g_i.x -
 * s_i, which is zero from a feasible start, the step is
 *
 *     (I / R^2 + sum (y_i / s_i) g_i g_i') dx = (a - x) / R^2 - sum g_i (1 - y_i r_i) / s_i,
 *     ds_i = r_i - g_i.dx,   dy_i = (1 - y_i ds_i) / s_i - y_i.
 *
 * The caller solves for dx, in whatever coordinates and by whatever factor suit it. This file has the step
 * lengths and the loop.
 *
 * Invariant: s > 0 and y > 0. After the first full primal step, r = 0.
 * Stops when both steps are full and no slack changes by more than half. */
#ifndef BOXLP_SCREEN_ANALYTIC_CENTRE_H
#define BOXLP_SCREEN_ANALYTIC_CENTRE_H

#include <stdbool.h>
#include <stdint.h>

/* The arrays are the caller's. A place that holds no side has s = y = 1 and ds = 0. */
typedef struct newton_iterate {
    int64_t count;
    double *slacks, *duals, *slack_moves; /* s, y and ds */
    bool feasible;                        /* r = 0 */
} newton_iterate;

typedef struct newton_table {
    /* Finds dx and writes ds; if the iterate is feasible, it may first recompute s from x. False ends the
     * search: on a request to stop, or if the matrix cannot be factored. */
    bool (*find_step)(void *user, newton_iterate *at);
    /* x += length * dx. `centred` says that this step is the last. */
    void (*take_step)(void *user, double length, bool centred);
} newton_table;

/* Collective if the table is. Returns whether the point ends well centred. */
bool analytic_centre_find(const newton_table *table, void *user, newton_iterate *at);

#endif
