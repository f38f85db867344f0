#include "src/solve/box/pairs.h"

pairs pairs_new(arena *pool, int64_t capacity)
{
    pairs p = {.count = capacity};
    double **arrays[] = {&p.lower, &p.upper, &p.d, &p.excess, &p.norm, &p.rate, &p.weight};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++)
        *arrays[k] = ARENA_NEW(pool, double, capacity);
    return p;
}

void pairs_weigh(pairs *p)
{
    for (int64_t j = 0; j < p->count; j++) {
        double size = fabs(p->d[j]), range = p->upper[j] - p->lower[j];
        if (range == INFINITY && size >= p->excess[j] && isfinite(p->d[j] > 0 ? p->lower[j] : p->upper[j]))
            p->excess[j] = 0;
        p->weight[j] = range > 0 ? (size + p->excess[j]) / p->norm[j] : INFINITY;
    }
}

double pairs_longest_step(const pairs *p)
{
    double step = 1;
    for (int64_t j = 0; j < p->count; j++) {
        double fall = p->excess[j] + copysign(1, p->d[j]) * p->rate[j], slack = fabs(p->d[j]) + p->excess[j];
        if (fall * step > slack && p->lower[j] < p->upper[j])
            step = slack / fall;
    }
    return step;
}

pair_move pair_box_move(double d, double excess, double x, double lower, double upper, double mu)
{
    double at_lower = fmax(d, 0) + excess, at_upper = fmax(-d, 0) + excess;
    pair_move move = {.lower_change = x >= lower ? -at_lower : mu * at_lower,
                      .upper_change = x <= upper ? -at_upper : mu * at_upper,
                      .within_bounds = x >= lower && x <= upper};
    move.fall_of_d = move.upper_change - move.lower_change;
    move.gain = (isfinite(lower) ? (lower - x) * move.lower_change : 0) +
                (isfinite(upper) ? (x - upper) * move.upper_change : 0);
    return move;
}
