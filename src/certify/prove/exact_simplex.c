/* The simplex method in rationals, from any basis. Dual steps reach a feasible point, guided by a surrogate
 * objective for which that basis is optimal, perturbed and close to the real one; primal steps then finish.
 * A run of steps that gain nothing turns on Bland's rule. */
#include "src/certify/prove/prover.h"

#include "kernels/memory.h"
#include "kernels/random.h"

#include <math.h>
#include <omp.h>

enum { NONE = -1, STEPS_BEFORE_BLAND = 60, SURROGATE_BITS = 44, PERTURBATION = 255 };
#define CLEARANCE 1e-5

/* A member of the basis, and the sign of its weight in a combination. */
typedef struct member {
    int64_t side; /* COLUMN_HELD for a held column */
    bool may_leave;
    int sign;
    long bits; /* of its row */
} member;

static member member_at(const prover *work, const fractions *combination, int64_t k)
{
    int rows = work->system.count;
    int64_t side = k < rows ? work->system.sides[k] : work->column_side[k - rows];
    member found = {.side = side, .sign = mpz_sgn(combination->top[k]), .bits = 1};
    found.may_leave = side == COLUMN_HELD || (side >= 0 && work->roles[side] == ROLE_INEQUALITY);
    if (k < rows)
        found.bits = work->model->bits[side / 2];
    else if (side >= 0 && !side_is_upper(side))
        found.sign = -found.sign;
    return found;
}

static double log_size(const mpz_t value)
{
    long exponent = 0;
    double mantissa = mpz_get_d_2exp(&exponent, value);
    return (double)exponent + log2(fabs(mantissa));
}

/* The sign of |a / b| - |c / d|. */
static int compare_ratios(const mpz_t a, const mpz_t b, const mpz_t c, const mpz_t d)
{
    if (mpz_sgn(a) == 0 || mpz_sgn(c) == 0)
        return (mpz_sgn(a) != 0) - (mpz_sgn(c) != 0);
    double difference = log_size(a) - log_size(b) - log_size(c) + log_size(d);
    if (fabs(difference) > 1e-6)
        return difference > 0 ? 1 : -1;
    mpz_t left, right;
    mpz_inits(left, right, NULL);
    mpz_mul(left, a, d);
    mpz_mul(right, c, b);
    int order = mpz_cmpabs(left, right);
    mpz_clears(left, right, NULL);
    return order;
}

static void express(prover *work, mpz_t *vector, fractions *combination)
{
    fractions_clear(combination, work->system.count + work->model->columns);
    system_balance(&work->system, vector, combination);
}

/* The side that x violates most, or the first; `sign` is that of its excess. */
static int64_t find_violated(const prover *work, bool bland, int *sign)
{
    int64_t best = NONE;
    double most = -1;
    for (int64_t side = 0; side < work->model->sides && !(bland && best != NONE); side++) {
        side_role role = prover_role(work, side);
        if (role == ROLE_ABSENT || work->basic[side])
            continue;
        double error = 0, excess = side_estimate(work->model, side, work->x.shadow, AS_POINT, &error);
        if ((role == ROLE_INEQUALITY && excess < -error) || (best != NONE && !(fabs(excess) > most)))
            continue;
        int order = side_order(work->model, side, &work->x, AS_POINT);
        if (order > 0 || (order < 0 && role == ROLE_EQUALITY)) {
            best = side;
            most = fabs(excess);
            *sign = order;
        }
    }
    return best;
}

/* Gives every inequality in the basis a positive weight: its real one, rounded, if that is positive. */
static void make_surrogate(prover *work)
{
    const fractions *weights = &work->weights;
    double largest = -INFINITY;
    long most_bits = 1;
    for (int64_t k = 0; k < weights->count; k++) {
        member item = member_at(work, weights, k);
        if (item.may_leave && item.sign > 0)
            largest = fmax(largest, log_size(weights->top[k]) + (double)item.bits);
        most_bits = MAX(most_bits, item.bits);
    }
    integers_zero(work->surrogate, work->model->columns);
    mpz_t weight;
    mpz_init(weight);
    for (int64_t k = 0; k < weights->count; k++) {
        member item = member_at(work, weights, k);
        if (!item.may_leave || item.side < 0)
            continue;
        double share = item.sign > 0 ? exp2(log_size(weights->top[k]) + (double)item.bits - largest) : 0;
        mpz_set_d(weight, ldexp(share, SURROGATE_BITS) + 1 +
                              (double)(random_mix((uint64_t)item.side) & PERTURBATION));
        mpz_mul_2exp(weight, weight, (mp_bitcnt_t)(most_bits - item.bits));
        if (k < work->system.count)
            side_accumulate(work->model, item.side, weight, work->surrogate);
        else
            (side_is_upper(item.side) ? mpz_set : mpz_neg)(work->surrogate[item.side / 2], weight);
    }
    mpz_clear(weight);
}

/* A held column that can give way; it has no weight in the surrogate, so it is the first to leave. */
static int64_t find_held_to_leave(const prover *work)
{
    const fractions *row = &work->pivot_row;
    int64_t best = NONE;
    for (int64_t k = work->system.count; k < row->count; k++)
        if (work->column_side[k - work->system.count] == COLUMN_HELD && mpz_sgn(row->top[k]) != 0 &&
            (best == NONE || mpz_cmpabs(row->top[k], row->top[best]) > 0))
            best = k;
    return best;
}

static int64_t dual_ratio_test(prover *work)
{
    const fractions *row = &work->pivot_row, *weights = &work->weights;
    int64_t best = NONE, best_side = 0;
    for (int64_t k = 0; k < row->count; k++) {
        member item = member_at(work, row, k);
        if (!item.may_leave || item.sign <= 0)
            continue;
        if (best == NONE)
            express(work, work->surrogate, &work->weights);
        int order = best == NONE
                        ? -1
                        : compare_ratios(weights->top[k], row->top[k], weights->top[best], row->top[best]);
        if (order < 0 || (order == 0 && item.side < best_side)) {
            best = k;
            best_side = item.side;
        }
    }
    return best;
}

/* The violated side less its expression in the basis is a contradiction. */
static void form_contradiction(prover *work, int64_t violated, int sign)
{
    exact_system *system = &work->system;
    int rows = system->count;
    fractions_clear(&work->weights, rows + 1 + work->model->columns);
    for (int i = 0; i < rows; i++)
        mpz_neg(work->weights.top[i], work->pivot_row.top[i]);
    mpz_mul_si(work->weights.top[rows], work->pivot_row.bottom, sign);
    mpz_set(work->weights.bottom, work->pivot_row.bottom);
    system_add(system, violated, 0);
}

static bool is_stopped(const prover *work)
{
    if (omp_get_level() == 0)
        context_progress(work->ctx, "rational solves", work->system.solves, 0);
    return context_wants_stop(work->ctx);
}

static lp_end become_feasible(prover *work, int64_t violated, int sign)
{
    mpz_t unit;
    make_surrogate(work);
    for (int stalled = 0; violated != NONE;
         violated = find_violated(work, stalled > STEPS_BEFORE_BLAND, &sign)) {
        if (is_stopped(work))
            return LP_ABANDONED;
        integers_zero(work->scratch, work->model->columns);
        mpz_init_set_si(unit, sign);
        side_accumulate(work->model, violated, unit, work->scratch);
        mpz_clear(unit);
        express(work, work->scratch, &work->pivot_row);
        if (is_stopped(work))
            return LP_ABANDONED;
        int64_t leaving = find_held_to_leave(work);
        if (leaving == NONE) {
            if ((leaving = dual_ratio_test(work)) == NONE) {
                form_contradiction(work, violated, sign);
                return LP_INFEASIBLE;
            }
            stalled = mpz_sgn(work->weights.top[leaving]) == 0 ? stalled + 1 : 0;
        }
        if (!prover_exchange(work, leaving, violated, true))
            return LP_ABANDONED;
    }
    return LP_OPTIMAL;
}

/* The member whose release gains most, or the lowest that gains; held columns go first. */
static int64_t find_improving(const prover *work, bool bland)
{
    int64_t best = NONE;
    double most = -INFINITY;
    for (int64_t k = 0; k < work->weights.count; k++) {
        member item = member_at(work, &work->weights, k);
        if (!item.may_leave || item.sign == 0 || (item.sign > 0 && item.side != COLUMN_HELD))
            continue;
        double merit = bland ? -(double)item.side : log_size(work->weights.top[k]) + (double)item.bits;
        if (merit > most) {
            best = k;
            most = merit;
        }
    }
    return best;
}

/* The edge on which member k is released; a column moves in the direction of `sign`. */
static void follow_edge(prover *work, int64_t k, int sign)
{
    int rows = work->system.count;
    fractions_clear(&work->direction, work->model->columns);
    if (k >= rows)
        mpz_set_si(work->direction.top[k - rows], sign);
    system_move(&work->system, k < rows ? (int)k : NONE, -1, &work->direction);
}

/* The side that blocks the edge first. Ties go to the steepest, or under Bland's rule to the lowest. */
static int64_t primal_ratio_test(const prover *work, bool bland, bool *moves)
{
    const integer_model *model = work->model;
    int64_t best = NONE;
    double steepest = 0;
    mpz_t slack, rate, best_slack, best_rate;
    mpz_inits(slack, rate, best_slack, best_rate, NULL);
    for (int64_t side = 0; side < model->sides; side++) {
        side_role role = prover_role(work, side);
        int order = role == ROLE_ABSENT || work->basic[side]
                        ? 0
                        : side_order(model, side, &work->direction, AS_DIRECTION);
        if (order == 0 || (order < 0 && role != ROLE_EQUALITY))
            continue;
        side_excess(slack, model, side, &work->x, AS_POINT);
        side_excess(rate, model, side, &work->direction, AS_DIRECTION);
        long bits = model->bits[side / 2];
        double steepness = log_size(rate) - (double)bits;
        order = best == NONE ? -1 : compare_ratios(slack, rate, best_slack, best_rate);
        if (order < 0 || (order == 0 && !bland && steepness > steepest)) {
            best = side;
            steepest = steepness;
            mpz_swap(slack, best_slack);
            mpz_swap(rate, best_rate);
        }
    }
    *moves = mpz_sgn(best_slack) != 0;
    mpz_clears(slack, rate, best_slack, best_rate, NULL);
    return best;
}

static int target_order(const prover *work)
{
    return work->target == NO_TARGET ? 0 : side_order(work->model, work->target, &work->x, AS_POINT);
}

/* Any violation would do, but one that survives rounding to doubles serves more readers. */
static bool is_clearly_beyond(const prover *work)
{
    double error = 0;
    return work->target != NO_TARGET &&
           side_estimate(work->model, work->target, work->x.shadow, AS_POINT, &error) > CLEARANCE + error;
}

lp_end prover_maximise(prover *work)
{
    express(work, work->objective, &work->weights);
    if (target_order(work) < 0 && find_improving(work, false) == NONE)
        return LP_SHORT;
    int sign = 0;
    int64_t violated = find_violated(work, false, &sign);
    if (violated != NONE) {
        lp_end end = become_feasible(work, violated, sign);
        if (end != LP_OPTIMAL)
            return end;
        express(work, work->objective, &work->weights);
    }
    for (int stalled = 0; !is_clearly_beyond(work);) {
        bool bland = stalled > STEPS_BEFORE_BLAND, moves = false;
        int64_t leaving = find_improving(work, bland);
        if (leaving == NONE) {
            int order = target_order(work);
            return order < 0 ? LP_SHORT : order > 0 ? LP_ESCAPED : LP_OPTIMAL;
        }
        follow_edge(work, leaving, mpz_sgn(work->weights.top[leaving]));
        int64_t entering = primal_ratio_test(work, bland, &moves);
        if (entering == NONE)
            return LP_UNBOUNDED;
        if (is_stopped(work) || !prover_exchange(work, leaving, entering, moves))
            return LP_ABANDONED;
        stalled = moves ? 0 : stalled + 1;
        express(work, work->objective, &work->weights);
    }
    return LP_ESCAPED;
}

lp_end prover_reach_vertex(prover *work)
{
    int64_t before = work->pivots;
    for (int j = 0; j < work->model->columns; j++)
        for (int sign = -1; sign <= 1 && work->column_side[j] == COLUMN_HELD; sign += 2) {
            bool moves = false;
            follow_edge(work, work->system.count + j, sign);
            int64_t entering = primal_ratio_test(work, false, &moves);
            if (is_stopped(work) ||
                (entering != NONE && !prover_exchange(work, work->system.count + j, entering, moves)))
                return LP_ABANDONED;
        }
    if (work->pivots > before)
        express(work, work->objective, &work->weights);
    return LP_OPTIMAL;
}
