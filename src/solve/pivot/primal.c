/* The primal simplex method for  min c.x  over  lower <= G x <= upper,  on a basis B of n active rows of G.
 *
 * Invariant: x is feasible for the limits as perturbed. With c = B' y, an iteration releases a row whose
 * multiplier has the wrong sign, and follows that edge until another row blocks. It stops when all signs are
 * right, or when nothing blocks: the edge is then a ray. Slots that are merely held leave first, each without
 * worsening the cost, which moves a point to a vertex.
 *
 * Pricing and ratio test are those of Harris, "Pivot selection methods of the Devex LP code". */
#include "src/solve/pivot/state.h"

#include "kernels/blas.h"
#include "kernels/random.h"

/* A row blocks unless it is parallel to the edge within this; ignoring it would lose feasibility. */
#define LEAST_BLOCKING_RATE (0.01 * PIVOT_LEAST)
/* Of the tolerance: how far Harris's test may pass a limit. */
#define HARRIS_SHARE 0.5
/* A larger Devex weight has drifted too far to be passed on. */
#define MOST_REFERENCE_WEIGHT 1e6
/* The pivot is computed from its row and from its column; a larger relative difference ends the run. */
#define PIVOT_AGREEMENT 1e-3
/* In tolerances: enough to break ties. */
#define PERTURBATION 1000
/* Degenerate steps in a row before the limits are perturbed. */
enum { STALL_STEPS = 30 };

typedef struct blocker {
    int64_t constraint; /* -1 if nothing blocks */
    double step;
} blocker;

static int choose_slot(const pivot_state *s)
{
    int chosen = -1;
    double best = 0;
    bool held = false;
    for (int slot = 0; slot < s->n; slot++) {
        double violation = pivot_dual_violation(s, slot),
               merit = violation * violation / s->reference_weight[slot];
        bool is_held = s->activity[pivot_constraint(s, slot)] == BOXLP_HELD;
        if (violation > s->dual_tolerance && (is_held == held ? merit > best : is_held)) {
            chosen = slot;
            best = merit;
            held = is_held;
        }
    }
    return chosen;
}

static double slack_ahead(const pivot_state *s, int64_t c, double rate)
{
    return rate > 0 ? s->upper[c] - s->value[c] : s->value[c] - s->lower[c];
}

static void find_edge(pivot_state *s, int slot)
{
    basis_edge(s->basis, slot, s->edge);
    COPY(s->rate, s->edge, s->n);
    rows_multiply(s->team, &s->rows, s->edge, s->rate + s->n);
}

/* Of the constraints that are the first within the tolerance, the one met most squarely. */
static blocker find_blocker(const pivot_state *s, int slot, double sign)
{
    int64_t own = pivot_constraint(s, slot);
    double least = LEAST_BLOCKING_RATE * cblas_dnrm2(s->n, s->edge, 1), longest = INFINITY, squarest = 0;
    for (int64_t c = 0; c < s->count; c++) {
        double speed = fabs(s->rate[c]), slack = slack_ahead(s, c, sign * s->rate[c]);
        slack = MAX(slack, 0) + HARRIS_SHARE * s->primal_tolerance * s->norm[c];
        if (slack < longest * speed && s->activity[c] == BOXLP_INACTIVE && speed > least * s->norm[c])
            longest = slack / speed;
    }
    double own_slack = slack_ahead(s, own, sign);
    if (own_slack <= longest)
        return (blocker){isfinite(own_slack) ? own : -1, own_slack};
    blocker found = {-1, 0};
    for (int64_t c = 0; c < s->count; c++) {
        double speed = fabs(s->rate[c]), slack = slack_ahead(s, c, sign * s->rate[c]);
        if (slack <= longest * speed && s->activity[c] == BOXLP_INACTIVE && speed > squarest * s->norm[c]) {
            squarest = speed / s->norm[c];
            found = (blocker){c, MAX(slack, 0) / speed};
        }
    }
    return found;
}

static void update_reference_weights(pivot_state *s, int slot, int64_t entering)
{
    double pivot = s->alpha[slot] * s->basis->members[slot].norm, own = s->reference_weight[slot];
    if (own > MOST_REFERENCE_WEIGHT)
        own = 1;
    double base = own / (pivot * pivot);
    for (int other = 0; other < s->n; other++) {
        double size = s->alpha[other] * s->basis->members[other].norm;
        s->reference_weight[other] = MAX(s->reference_weight[other], size * size * base);
    }
    s->reference_weight[slot] = MAX(1, s->norm[entering] * s->norm[entering] * base);
}

static pivot_end take_step(pivot_state *s, int slot, double sign, blocker block)
{
    int64_t c = block.constraint;
    pivot_move(s, sign * block.step);
    boxlp_activity activity = sign * s->rate[c] > 0 ? BOXLP_AT_UPPER : BOXLP_AT_LOWER;
    if (c == pivot_constraint(s, slot)) {
        s->activity[c] = (signed char)activity;
        s->level[slot] = s->value[c];
        return PIVOT_GO_ON;
    }
    basis_express(s->basis, pivot_member(s, c), s->alpha);
    if (!(fabs(s->alpha[slot] - s->rate[c]) <= PIVOT_AGREEMENT * fabs(s->rate[c])))
        return PIVOT_FAILED;
    update_reference_weights(s, slot, c);
    return pivot_exchange(s, slot, c, activity);
}

/* Moves the limits that crowd the vertex apart. */
static void perturb_limits(pivot_state *s)
{
    for (int64_t c = 0; c < s->count; c++) {
        if (s->activity[c] != BOXLP_INACTIVE)
            continue;
        double gap = PERTURBATION * s->primal_tolerance * s->norm[c] * (1 + random_uniform(&s->random));
        s->lower[c] = MIN(s->lower[c], s->value[c] - gap);
        s->upper[c] = MAX(s->upper[c], s->value[c] + gap);
    }
}

static pivot_end improve(pivot_state *s)
{
    pivot_end end = PIVOT_GO_ON;
    for (int stalled = 0; end == PIVOT_GO_ON;) {
        int slot = choose_slot(s);
        if (slot < 0 || (end = pivot_count_step(s)) != PIVOT_GO_ON)
            break;
        double sign = s->multiplier[slot] < 0 ? 1 : -1;
        find_edge(s, slot);
        blocker block = find_blocker(s, slot, sign);
        if (block.constraint < 0 && s->basis->updates == 0) {
            cblas_dscal(s->n, sign, s->edge, 1);
            return PIVOT_UNBOUNDED;
        }
        if (block.constraint >= 0)
            end = take_step(s, slot, sign, block);
        else if (basis_refactor(s->basis) != BASIS_SOUND) /* a ray is believed only from fresh factors */
            end = PIVOT_FAILED;
        if (end == PIVOT_GO_ON && s->basis->updates == 0)
            pivot_find_multipliers(s);
        stalled = block.step > s->primal_tolerance * s->basis->members[slot].norm ? 0 : stalled + 1;
        if (stalled % STALL_STEPS == STALL_STEPS - 1)
            perturb_limits(s);
    }
    return end;
}

/* What is still held costs nothing to move, so it goes the shorter way. If neither way ends, it
 * stands for a line, and is held at zero. */
static pivot_end release_held(pivot_state *s)
{
    pivot_end end = PIVOT_GO_ON;
    for (int slot = 0; slot < s->n && end == PIVOT_GO_ON; slot++) {
        if (s->activity[pivot_constraint(s, slot)] != BOXLP_HELD ||
            (end = pivot_count_step(s)) != PIVOT_GO_ON)
            continue;
        find_edge(s, slot);
        blocker up = find_blocker(s, slot, 1), down = find_blocker(s, slot, -1);
        if (up.constraint >= 0 && (down.constraint < 0 || up.step <= down.step))
            end = take_step(s, slot, 1, up);
        else if (down.constraint >= 0)
            end = take_step(s, slot, -1, down);
        else if (s->level[slot] != 0 && pivot_constraint(s, slot) < s->n) {
            pivot_move(s, -s->level[slot]);
            s->level[slot] = 0;
        }
    }
    return end;
}

pivot_end pivot_primal(pivot_state *s)
{
    for (int slot = 0; slot < s->n; slot++)
        s->reference_weight[slot] = 1;
    pivot_end end = improve(s);
    return end == PIVOT_GO_ON ? release_held(s) : end;
}
