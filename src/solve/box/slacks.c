#include "src/solve/box/slacks.h"

#include "kernels/invariant.h"
#include "kernels/random.h"

/* Keeps a slack positive where rounding would take it to zero, and its inverse finite. */
#define LEAST_SLACK 1e-200

slacks slacks_new(arena *pool, int64_t capacity)
{
    return (slacks){.rows.count = capacity,
                    .up = ARENA_NEW(pool, double, capacity),
                    .down = ARENA_NEW(pool, double, capacity),
                    .equality = ARENA_NEW(pool, bool, capacity),
                    .norm = ARENA_NEW(pool, double, capacity),
                    .rate = ARENA_NEW(pool, double, capacity),
                    .weight = ARENA_NEW(pool, double, capacity)};
}

double slacks_measure(slacks *r, const double *lower, const double *upper)
{
    double violation = 0;
    for (int64_t i = 0; i < r->rows.count; i++) {
        double up = upper[i] - r->rate[i], down = r->rate[i] - lower[i];
        violation = MAX(violation, -MIN(up, down) / r->norm[i]);
        r->equality[i] = lower[i] == upper[i];
        r->up[i] = r->equality[i] ? INFINITY : up;
        r->down[i] = r->equality[i] ? INFINITY : down;
    }
    return violation;
}

void slacks_widen(slacks *r, double least, int64_t first)
{
    for (int64_t i = 0; i < r->rows.count; i++) {
        uint64_t state = random_mix((uint64_t)(first + i));
        if (r->up[i] < least * r->norm[i])
            r->up[i] = least * r->norm[i] * (1 + random_uniform(&state));
        if (r->down[i] < least * r->norm[i])
            r->down[i] = least * r->norm[i] * (1 + random_uniform(&state));
    }
}

void slacks_weigh(slacks *r)
{
    for (int64_t i = 0; i < r->rows.count; i++)
        r->weight[i] = MIN(r->up[i], r->down[i]) / r->norm[i];
    for (int64_t i = 0; i < r->rows.count; i++)
        if (r->equality[i])
            r->weight[i] = -1;
}

void slacks_advance(slacks *r, double step)
{
    for (int64_t i = 0; i < r->rows.count; i++) {
        INVARIANT(!(r->up[i] <= 0) && !(r->down[i] <= 0));
        double change = step * r->rate[i], up = r->up[i] - change, down = r->down[i] + change;
        r->up[i] = MAX(up, LEAST_SLACK);
        r->down[i] = MAX(down, LEAST_SLACK);
    }
}

void slacks_select(slacks *to, const slacks *from, const int64_t *list, int64_t count)
{
    to->rows = from->rows;
    to->rows.list = list;
    to->rows.count = count;
    for (int64_t k = 0; k < count; k++) {
        to->up[k] = from->up[list[k]];
        to->down[k] = from->down[list[k]];
        to->equality[k] = from->equality[list[k]];
        to->norm[k] = from->norm[list[k]];
    }
}
