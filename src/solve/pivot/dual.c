/* The dual simplex method for  min c.x  over  lower <= G x <= upper,  on a basis B of n active rows of G.
 *
 * Invariant: c = B' y, and each multiplier y has the sign that its limit allows. The multipliers define the
 * cost here, so shifting the cost is just changing one of them. An iteration brings in the violated row  g =
 * B' alpha with the largest  violation^2 / edge weight.  As its multiplier t grows, y falls by  t alpha; rows
 * with two limits flip as theirs pass zero, and the first that cannot leaves. It stops when no row is
 * violated, or when none can leave: alpha is then a Farkas vector.
 *
 * After Forrest and Goldfarb, "Steepest-edge simplex algorithms for linear programming", with Harris's ratio
 * test. */
#include "src/solve/pivot/state.h"

#include "kernels/invariant.h"
#include "kernels/random.h"

/* Of the largest cost: a thousand times the dual tolerance, so that it breaks ties. */
#define PERTURBATION 1e-8
/* An edge weight of zero means "not computed". */
#define LEAST_WEIGHT 1e-300
/* An update that shrinks a weight by more has lost its digits to cancellation. */
#define MOST_SHRINKAGE 1e-6

/* Keeps a multiplier clear of zero by a random margin, against cycling. */
static void perturb_multiplier(pivot_state *s, int slot)
{
    int64_t c = pivot_constraint(s, slot);
    if (s->activity[c] == BOXLP_HELD)
        s->multiplier[slot] = 0;
    else if (pivot_dual_violation(s, slot) > -s->dual_tolerance) {
        double margin = PERTURBATION * s->cost_size * (1 + random_uniform(&s->random)) / s->norm[c];
        s->multiplier[slot] = s->activity[c] == BOXLP_AT_LOWER ? margin : -margin;
    }
}

static void flip(pivot_state *s, int slot)
{
    int64_t c = pivot_constraint(s, slot);
    bool rises = s->activity[c] == BOXLP_AT_LOWER;
    s->activity[c] = rises ? BOXLP_AT_UPPER : BOXLP_AT_LOWER;
    s->level[slot] = rises ? s->upper[c] : s->lower[c];
}

static double range_of(const pivot_state *s, int slot)
{
    int64_t c = pivot_constraint(s, slot);
    return s->activity[c] == BOXLP_HELD ? INFINITY : s->upper[c] - s->lower[c];
}

static void make_dual_feasible(pivot_state *s)
{
    bool flipped = false;
    for (int slot = 0; slot < s->n; slot++) {
        if (pivot_dual_violation(s, slot) > s->dual_tolerance && isfinite(range_of(s, slot))) {
            flip(s, slot);
            flipped = true;
        }
        perturb_multiplier(s, slot);
    }
    if (flipped)
        pivot_find_point(s);
    CLEAR(s->edge_weight, s->count);
}

/* Edges are measured in the slacks of the general rows, which makes them blind to a change of variables. */
static double reference(const pivot_state *s, int64_t constraint)
{
    return constraint < s->n ? 0 : s->norm[constraint] * s->norm[constraint];
}

/* Sets alpha, scaled_alpha and the exact edge weight of a constraint. */
static void express(pivot_state *s, int64_t constraint)
{
    basis_express(s->basis, pivot_member(s, constraint), s->alpha);
    double weight = reference(s, constraint);
    for (int slot = 0; slot < s->n; slot++) {
        s->scaled_alpha[slot] = s->alpha[slot] * reference(s, pivot_constraint(s, slot));
        weight += s->scaled_alpha[slot] * s->alpha[slot];
    }
    s->edge_weight[constraint] = MAX(weight, LEAST_WEIGHT);
}

static int64_t choose_violated(pivot_state *s)
{
    /* Listing first avoids a branch that cannot be predicted. */
    int count = 0, *violated = s->violated;
    for (int c = 0, end = (int)s->count; c < end; c++) {
        violated[count] = c;
        count += pivot_violation(s, c) > s->primal_tolerance * s->norm[c];
    }
    int64_t chosen = -1;
    double best = -1;
    for (int k = 0; k < count; k++) {
        int c = violated[k];
        if (s->activity[c] != BOXLP_INACTIVE)
            continue;
        if (s->edge_weight[c] == 0)
            express(s, c);
        double excess = pivot_violation(s, c), merit = excess * excess / s->edge_weight[c];
        chosen = merit > best ? c : chosen;
        best = MAX(merit, best);
    }
    return chosen;
}

/* Lists the slots whose multipliers longest zero as that of the entering side grows, with the steps at which
 * they do. `sign` is 1 if it enters at its lower limit. */
static int list_breakpoints(pivot_state *s, int64_t entering, double sign)
{
    int count = 0;
    double least = PIVOT_LEAST * s->norm[entering];
    for (int slot = 0; slot < s->n; slot++) {
        int64_t c = pivot_constraint(s, slot);
        double fall = sign * s->alpha[slot];
        bool blocks = (s->activity[c] == BOXLP_HELD) | ((s->activity[c] == BOXLP_AT_LOWER) == (fall > 0));
        s->breakpoints[count] = (weighted){s->multiplier[slot] / fall, slot};
        count += blocks & (fabs(fall) * s->norm[c] > least) & (s->lower[c] != s->upper[c]);
    }
    return count;
}

static double flip_gain(const pivot_state *s, weighted breakpoint)
{
    return fabs(s->alpha[breakpoint.key]) * range_of(s, (int)breakpoint.key);
}

/* Moves to the front the earliest breakpoints whose flips together leave some of the excess, and returns how
 * many they are. Halving finds them in linear time. */
static int choose_flips(pivot_state *s, int count, double excess)
{
    weighted *points = s->breakpoints;
    int first = 0;
    for (int k = 1; k < count; k++)
        first = points[k].weight < points[first].weight ? k : first;
    if (count == 0 || flip_gain(s, points[first]) >= excess)
        return 0;
    int passed = 0;
    for (int half = MIN(count, 16); count > 0; half = (count + 1) / 2) {
        weighted_partition(points + passed, count, half);
        double gain = 0;
        for (int k = 0; k < half; k++)
            gain += flip_gain(s, points[passed + k]);
        if (gain < excess) {
            excess -= gain;
            passed += half;
            count -= half;
        } else
            count = half - 1;
    }
    return passed;
}

/* Of the breakpoints that are the first within the tolerance, the one with the largest pivot. */
static int choose_leaving(const pivot_state *s, const weighted *points, int count)
{
    double longest = INFINITY, largest = 0;
    for (int k = 0; k < count; k++)
        if (points[k].weight < longest) {
            double size = fabs(s->alpha[points[k].key]) * s->basis->members[points[k].key].norm;
            longest = MIN(longest, points[k].weight + s->dual_tolerance / size);
        }
    int chosen = -1;
    for (int k = 0; k < count; k++)
        if (points[k].weight <= longest) {
            double size = fabs(s->alpha[points[k].key]) * s->basis->members[points[k].key].norm;
            chosen = size > largest ? (int)points[k].key : chosen;
            largest = MAX(largest, size);
        }
    return chosen;
}

static void apply_flips(pivot_state *s, int count)
{
    for (int k = 0; k < count; k++)
        flip(s, (int)s->breakpoints[k].key);
    basis_solve(s->basis, s->level, s->x);
    COPY(s->value, s->x, s->n);
    rows_multiply(s->team, &s->rows, s->x, s->value + s->n);
}

/* Sets the edge of the leaving slot and its rates, and updates the edge weights for the exchange. */
static void follow_edge(pivot_state *s, int slot, int64_t entering)
{
    basis_edge(s->basis, slot, s->edge);
    basis_solve(s->basis, s->scaled_alpha, s->weight_edge);
    COPY(s->rate, s->edge, s->n);
    COPY(s->weight_rate, s->weight_edge, s->n);
    rows_multiply_two(s->team, &s->rows, s->edge, s->weight_edge, s->rate + s->n, s->weight_rate + s->n);
    double inverse = 1 / s->alpha[slot], entering_weight = s->edge_weight[entering], *weight = s->edge_weight;
#pragma omp simd
    for (int64_t c = 0; c < s->count; c++) {
        double ratio = s->rate[c] * inverse;
        double updated = weight[c] + ratio * (ratio * entering_weight - 2 * s->weight_rate[c]);
        /* A weight that cancellation has spoilt is computed afresh when it is needed. */
        weight[c] = ((weight[c] > 0) & (updated > MOST_SHRINKAGE * weight[c])) ? updated : 0;
    }
    weight[pivot_constraint(s, slot)] = entering_weight * inverse * inverse;
}

static pivot_end enter(pivot_state *s, int64_t entering)
{
    INVARIANT(pivot_is_violated(s, entering));
    bool below = s->value[entering] < s->lower[entering];
    express(s, entering);
    int count = list_breakpoints(s, entering, below ? 1 : -1);
    int flips =
        choose_flips(s, count, pivot_violation(s, entering) - s->primal_tolerance * s->norm[entering]);
    int slot = choose_leaving(s, s->breakpoints + flips, count - flips);
    if (slot < 0) {
        s->entering = entering;
        return PIVOT_INFEASIBLE;
    }
    if (flips > 0)
        apply_flips(s, flips);
    if (pivot_dual_violation(s, slot) > 0)
        s->multiplier[slot] = 0;
    follow_edge(s, slot, entering);
    double limit = below ? s->lower[entering] : s->upper[entering];
    pivot_move(s, (limit - s->value[entering]) / s->alpha[slot]);
    s->value[entering] = limit;
    pivot_end end = pivot_exchange(s, slot, entering, below ? BOXLP_AT_LOWER : BOXLP_AT_UPPER);
    if (end == PIVOT_GO_ON)
        perturb_multiplier(s, slot);
    return end;
}

pivot_end pivot_dual(pivot_state *s)
{
    make_dual_feasible(s);
    pivot_end end = PIVOT_GO_ON;
    while (end == PIVOT_GO_ON) {
        int64_t entering = choose_violated(s);
        if (entering < 0)
            break;
        end = pivot_count_step(s);
        if (end == PIVOT_GO_ON)
            end = enter(s, entering);
        /* A proof should not rest on the errors that updates pile up. */
        if (end == PIVOT_INFEASIBLE && s->basis->updates > 0) {
            if (basis_refactor(s->basis) != BASIS_SOUND)
                return PIVOT_FAILED;
            pivot_find_point(s);
            end = PIVOT_GO_ON;
        }
    }
    return end;
}
