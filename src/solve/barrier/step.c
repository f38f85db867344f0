/* Mehrotra's predictor and corrector, and the centrality correctors of Gondzio, "Multiple Centrality
 * Corrections in a Primal-Dual Method for Linear Programming". */
#include "src/solve/barrier/iterate.h"

#include "kernels/invariant.h"

/* An equality weighs like a side whose multiplier is some ratio times a typical one, and a free constraint
 * like one whose slack is that ratio times its value. Where such a weight would swamp the others in the
 * normal matrix, the ratio is mild. */
#define MILD_RATIO 1e2
#define STRONG_RATIO 1e7
/* A solve that leaves so many times the harmless residual would undo the progress made, so the cap on a
 * column's size falls by a factor. Near the end it is better to stop. */
#define HARMFUL_FACTOR 3000
#define CAP_FACTOR 30
#define LEAST_ERROR_TO_CAP 1e-7
/* Bounds the step to the boundary where nothing blocks. */
#define LEAST_RATE 1e-3
/* The range of the centring parameter. */
#define LEAST_CENTRING 1e-5
#define MOST_CENTRING 0.9
/* Gondzio's corrector aims at a step that is longer by a factor and a term, and at products within a factor
 * of mu. Another is tried if the primal and dual lengths together have grown by LEAST_GAIN, and are not yet
 * enough. */
#define STEP_FACTOR 1.5
#define STEP_TERM 0.1
#define PRODUCT_RANGE 10
#define LEAST_GAIN 0.05
#define ENOUGH_PROGRESS 1.8
/* A step goes at most this share of the way to the boundary; less, by up to MOST_HELD_BACK, while the gap is
 * wide. */
#define STEP_SHARE 0.9995
#define MOST_HELD_BACK 0.05

static void set_weights(barrier_iterate *it)
{
    const newton_system *system = &it->system;
    CLEAR(it->weight, system->count);
    for (int64_t k = 0; k < it->sides; k++)
        it->weight[it->side[k] / 2] += it->dual[k] / it->slack[k];
    for (int64_t c = 0; c < system->count; c++) {
        bool is_column = c < system->n;
        if (iterate_is_equality(it, c)) {
            double typical = it->cost_size / system->norm[c], dual = STRONG_RATIO * typical;
            if (!system->in_rows && !is_column)
                dual = fmin(dual, MILD_RATIO * (fabs(it->y[c]) + typical));
            it->weight[c] = dual * dual / it->mu;
        } else if (it->weight[c] == 0 || is_column) {
            double ratio = system->in_rows && is_column ? MILD_RATIO : STRONG_RATIO;
            double slack =
                ratio * (MIN(fabs(it->value[c]), is_column ? it->size_cap : INFINITY) + system->norm[c]);
            it->weight[c] = MAX(it->weight[c], it->mu / (slack * slack));
        }
    }
}

/* The step that changes each product of slack and multiplier by `target`, to first order. */
static boxlp_status find_step(barrier_iterate *it, barrier_step *step)
{
    newton_system *system = &it->system;
    for (int64_t c = 0; c < system->count; c++)
        it->f[c] = iterate_is_equality(it, c) ? it->weight[c] * (system->lower[c] - it->value[c]) : 0;
    for (int64_t k = 0; k < it->sides; k++)
        it->f[it->side[k] / 2] -=
            side_sign(it->side[k]) * (it->target[k] - it->dual[k] * it->residual[k]) / it->slack[k];
    TRY(newton_solve(system, it->f, it->dual_residual, step->value, step->y));
    double fastest[2] = {LEAST_RATE, LEAST_RATE};
    for (int64_t k = 0; k < it->sides; k++) {
        step->slack[k] = it->residual[k] - side_sign(it->side[k]) * step->value[it->side[k] / 2];
        step->dual[k] = (it->target[k] - it->dual[k] * step->slack[k]) / it->slack[k];
        if (-step->slack[k] > fastest[0] * it->slack[k])
            fastest[0] = -step->slack[k] / it->slack[k];
        if (-step->dual[k] > fastest[1] * it->dual[k])
            fastest[1] = -step->dual[k] / it->dual[k];
    }
    comm_reduce(&system->row_group, COMM_MAX, fastest, 2);
    step->primal_length = 1 / fastest[0];
    step->dual_length = 1 / fastest[1];
    return BOXLP_OK;
}

static inline double product_after(const barrier_iterate *it, int64_t k, double primal, double dual)
{
    return (it->slack[k] + primal * it->step.slack[k]) * (it->dual[k] + dual * it->step.dual[k]);
}

/* Leaves the corrected step, and sets the mu it aims at. */
static boxlp_status predict_and_correct(barrier_iterate *it, double *aim)
{
    for (int64_t k = 0; k < it->sides; k++)
        it->target[k] = -it->slack[k] * it->dual[k];
    TRY(find_step(it, &it->step));
    double primal = fmin(1, it->step.primal_length), dual = fmin(1, it->step.dual_length), sum = 0;
    for (int64_t k = it->own_sides; k < it->sides; k++)
        sum += product_after(it, k, primal, dual);
    double ratio = comm_scalar(&it->system.row_group, COMM_SUM, sum) / fmax(it->side_count, 1) / it->mu;
    *aim = it->mu * fmax(fmin(ratio * ratio * ratio, MOST_CENTRING), LEAST_CENTRING);
    for (int64_t k = 0; k < it->sides; k++)
        it->target[k] += *aim - it->step.slack[k] * it->step.dual[k];
    return find_step(it, &it->step);
}

static double progress_of(const barrier_step *step)
{
    return fmin(1, step->primal_length) + fmin(1, step->dual_length);
}

/* Pulls in the products that would stray at a longer step. Sets *better if the step has grown enough for
 * another try. */
static boxlp_status recentre(barrier_iterate *it, double aim, bool *better)
{
    double primal = fmin(1, STEP_FACTOR * it->step.primal_length + STEP_TERM),
           dual = fmin(1, STEP_FACTOR * it->step.dual_length + STEP_TERM);
    for (int64_t k = 0; k < it->sides; k++) {
        double product = product_after(it, k, primal, dual);
        if (product < aim / PRODUCT_RANGE)
            it->target[k] += aim / PRODUCT_RANGE - product;
        else if (product > PRODUCT_RANGE * aim)
            it->target[k] += MAX(PRODUCT_RANGE * aim - product, -PRODUCT_RANGE * aim);
    }
    TRY(find_step(it, &it->trial));
    double gain = progress_of(&it->trial) - progress_of(&it->step);
    *better = gain > LEAST_GAIN;
    if (gain > 0) {
        barrier_step kept = it->step;
        it->step = it->trial;
        it->trial = kept;
    }
    return BOXLP_OK;
}

static void take_step(barrier_iterate *it)
{
    newton_system *system = &it->system;
    const barrier_step *step = &it->step;
    double share = STEP_SHARE - fmin(MOST_HELD_BACK, it->gap / 2);
    double primal = fmin(1, share * step->primal_length), dual = fmin(1, share * step->dual_length);
    for (int64_t c = 0; c < system->count; c++) {
        it->value[c] += primal * step->value[c];
        it->y[c] += dual * step->y[c];
    }
    for (int64_t k = 0; k < it->sides; k++) {
        it->slack[k] += primal * step->slack[k];
        it->dual[k] += dual * step->dual[k];
        INVARIANT(!(it->slack[k] < 0) && !(it->dual[k] < 0));
    }
    if (system->in_rows)
        newton_multiply(system, it->value, it->value);
}

/* Where the optimal face is unbounded, as with a free variable split in two, some columns run off and swamp
 * the normal matrix. If the last solve shows that, they are held back from now on, and this returns true. */
static bool lower_size_cap(barrier_iterate *it)
{
    const newton_system *system = &it->system;
    double cap = fmin(it->size_cap, it->size) / CAP_FACTOR;
    bool harmful = system->residual > HARMFUL_FACTOR * system->harmless_residual && cap > 1 &&
                   it->primal_error + it->gap > LEAST_ERROR_TO_CAP;
    if (!system->sparse || !system->in_rows || !comm_any(&system->run->ctx->group, harmful))
        return false;
    it->size_cap = cap;
    return true;
}

boxlp_status iterate_advance(barrier_iterate *it, bool rough, int correctors)
{
    double aim = 0;
    do {
        set_weights(it);
        TRY(newton_factor(&it->system, it->weight, rough));
        TRY(predict_and_correct(it, &aim));
    } while (lower_size_cap(it));
    bool better = true;
    for (int k = 0; k < correctors && better && progress_of(&it->step) < ENOUGH_PROGRESS; k++)
        TRY(recentre(it, aim, &better));
    take_step(it);
    return BOXLP_OK;
}

boxlp_status iterate_move_inwards(barrier_iterate *it)
{
    set_weights(it);
    TRY(newton_factor(&it->system, it->weight, false));
    for (int64_t k = 0; k < it->sides; k++)
        it->target[k] = it->mu - it->slack[k] * it->dual[k];
    TRY(find_step(it, &it->step));
    take_step(it);
    return BOXLP_OK;
}
