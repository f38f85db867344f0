#include "src/screen/tall/cone_fit.h"

cone_fit cone_fit_new(arena *pool, const panel_kernels *kernels, int length, int most)
{
    cone_fit fit = {.kernels = kernels, .length = length, .most = most, .q = panel_new(pool, most, length)};
    fit.q.rows = 0;
    fit.r = ARENA_NEW(pool, double, (int64_t)most *most);
    fit.target = ARENA_NEW(pool, double, fit.q.width);
    fit.residual = ARENA_NEW(pool, double, fit.q.width);
    fit.labels = ARENA_NEW(pool, int, most);
    double **short_arrays[] = {&fit.pivots, &fit.along, &fit.weights, &fit.trial, &fit.scratch};
    for (size_t k = 0; k < sizeof short_arrays / sizeof *short_arrays; k++)
        *short_arrays[k] = ARENA_NEW(pool, double, most);
    return fit;
}

static double dot(const cone_fit *fit, double *a, const double *b)
{
    double product;
    fit->kernels->dots(&(panel){a, 1, fit->q.width, 0}, b, &product);
    return product;
}

static void add_scaled(const cone_fit *fit, double *row, double scale, double *to)
{
    fit->kernels->combine(&(panel){row, 1, fit->q.width, 0}, NULL, &scale, 1, to, to);
}

/* Takes the span of q out of `from`, leaving the rest in `to` and the coordinates in `along`. */
static void project(const cone_fit *fit, const double *from, double *along, double *to)
{
    fit->kernels->dots(&fit->q, from, along);
    fit->kernels->combine(&fit->q, NULL, along, -1, from, to);
}

static void rotate(double *a, double *b, int64_t step, int count, double cosine, double sine)
{
    for (int64_t k = 0; k < count * step; k += step) {
        double first = a[k], second = b[k];
        a[k] = cosine * first + sine * second;
        b[k] = cosine * second - sine * first;
    }
}

static void let_go(cone_fit *fit, int gone)
{
    int last = fit->q.rows - 1;
    for (int k = gone; k < last; k++) {
        COPY(fit->r + (int64_t)k * fit->most, fit->r + (int64_t)(k + 1) * fit->most, k + 2);
        fit->labels[k] = fit->labels[k + 1];
        fit->weights[k] = fit->weights[k + 1];
    }
    for (int k = gone; k < last; k++) {
        double *corner = fit->r + (int64_t)k * fit->most + k;
        fit->pivots[k] = 1 / sqrt(corner[0] * corner[0] + corner[1] * corner[1]);
        double cosine = corner[0] * fit->pivots[k], sine = corner[1] * fit->pivots[k];
        rotate(corner, corner + 1, fit->most, last - k, cosine, sine);
        rotate(panel_row(&fit->q, k), panel_row(&fit->q, k + 1), 1, fit->length, cosine, sine);
        rotate(fit->along + k, fit->along + k + 1, 1, 1, cosine, sine);
    }
    add_scaled(fit, panel_row(&fit->q, last), fit->along[last], fit->residual);
    fit->q.rows = last;
}

static void solve_trial(cone_fit *fit)
{
    double *restrict trial = fit->trial;
    COPY(trial, fit->along, fit->q.rows);
    for (int k = fit->q.rows - 1; k >= 0; k--) {
        const double *restrict column = fit->r + (int64_t)k * fit->most;
        double weight = trial[k] *= fit->pivots[k];
        for (int i = 0; i < k; i++)
            trial[i] -= weight * column[i];
    }
}

/* Moves the weights towards the least-squares ones, and lets go of each that reaches zero on the way. */
static void settle(cone_fit *fit)
{
    for (;;) {
        solve_trial(fit);
        int first = -1;
        double step = INFINITY;
        for (int k = 0; k < fit->q.rows; k++)
            if (!(fit->trial[k] > 0)) {
                double reach = fit->weights[k] > 0 ? fit->weights[k] / (fit->weights[k] - fit->trial[k]) : 0;
                if (!(reach >= step)) {
                    step = reach;
                    first = k;
                }
            }
        if (first < 0)
            break;
        for (int k = 0; k < fit->q.rows; k++)
            fit->weights[k] += step * (fit->trial[k] - fit->weights[k]);
        let_go(fit, first);
    }
    COPY(fit->weights, fit->trial, fit->q.rows);
    fit->residual_square = dot(fit, fit->residual, fit->residual);
    /* A small residual is mostly the rounding error of larger ones, but its direction must be true. */
    if (fit->residual_square < 1e-6 * fit->target_square) {
        project(fit, fit->residual, fit->scratch, fit->residual);
        fit->residual_square = dot(fit, fit->residual, fit->residual);
    }
}

void cone_fit_aim(cone_fit *fit)
{
    fit->target_square = dot(fit, fit->target, fit->target);
    project(fit, fit->target, fit->along, fit->residual);
    settle(fit);
}

bool cone_fit_add(cone_fit *fit, const double *vector, int label)
{
    int k = fit->q.rows;
    if (k == fit->most)
        return false;
    double *fresh = panel_row(&fit->q, k), *column = fit->r + (int64_t)k * fit->most, explained = 0;
    project(fit, vector, column, fresh);
    double square = dot(fit, fresh, fresh);
    for (int i = 0; i < k; i++)
        explained += column[i] * column[i];
    if (square < 0.02 * explained) { /* twice is enough */
        project(fit, fresh, fit->scratch, fresh);
        for (int i = 0; i < k; i++)
            column[i] += fit->scratch[i];
        square = dot(fit, fresh, fresh);
    }
    double gain = dot(fit, fresh, fit->residual);
    if (!(square > 1e-28 * explained && gain > 0))
        return false;
    column[k] = sqrt(square);
    fit->pivots[k] = 1 / column[k];
    fit->kernels->combine(&(panel){fresh, 1, fit->q.width, 0}, NULL, &fit->pivots[k], 1, NULL, fresh);
    fit->along[k] = gain * fit->pivots[k];
    add_scaled(fit, fresh, -fit->along[k], fit->residual);
    fit->labels[k] = label;
    fit->weights[k] = 0;
    fit->q.rows++;
    settle(fit);
    return true;
}
