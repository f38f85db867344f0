/* Maximises a variable by the dual simplex method with bound flipping, from the basis at which the last
 * objective left off. It suits sets whose variables mostly have two limits: a new objective sends hundreds of
 * them across their range in one solve, where the primal method takes a step for each.
 *
 * The vertex is kept as a move from the centre. A variable outside the basis stays at the centre until its
 * reduced cost exceeds a tiny random price, as if moving it cost that much. That breaks the ties among the
 * many zero reduced costs, and keeps the move as sparse as the objective allows.
 *
 * Invariant: every other variable outside the basis is at the limit that its reduced cost presses on, so the
 * objective at the vertex bounds the maximum. Where a limit is missing, an artificial one stands in.
 * Stops when that bound is low enough; when the ray to the vertex passes the side before it meets another; or
 * when the vertex is feasible. */
#include "src/screen/sparse/tester.h"

#include "kernels/invariant.h"
#include "kernels/random.h"

enum { PIVOTS_PER_LOOK_AT_CLOCK = 64, MOST_IDLE_PIVOTS = 1000 };
/* The price of moving a variable by its usual slack, in levels. */
static const double PRICE = 1e-8;
/* An artificial limit lies at twice the distance of a true one that is set aside, or this many usual slacks
 * away. */
static const double ARTIFICIAL_SLACKS = 100;
static const double FEASIBLE_LEVEL = 1 + 1e-11;
/* Of the pivot row: absolute, and relative to the largest entry that the step passes. */
static const double LEAST_PIVOT = 1e-9, LEAST_PIVOT_SHARE = 1e-4;

bool dual_create(sparse_tester *tester)
{
    const region *space = tester->space;
    dual_simplex *dual = &tester->dual;
    int variables = space->system.variables;
    dual->costs = sparse_vector_new(&tester->pool, variables);
    dual->flips = sparse_vector_new(&tester->pool, space->system.rows);
    dual->ends = ARENA_NEW(&tester->pool, double, 2 * variables);
    dual->inverses = ARENA_NEW(&tester->pool, double, 2 * variables);
    dual->breakpoints = ARENA_NEW(&tester->pool, dual_breakpoint, space->system.columns + 1);
    return !tester->pool.failed && pivot_basis_create(&space->system, space->basis.basic, &dual->basis) &&
           pivot_basis_create(&space->system, space->basis.basic, &dual->first);
}

void dual_update_limit(sparse_tester *tester, int place)
{
    const region *space = tester->space;
    int k = place / 2;
    double sign = side_sign(place), end = tester->limits[place] - space->centre[k];
    if (space->fixed[k])
        end = sign * AIMED_INFEASIBILITY * space->tolerance * space->per_distance[k];
    tester->dual.inverses[place] = 1 / end;
    double stated = isfinite(space->limits[place]) ? space->limits[place] : space->stated[place];
    if (isinf(end))
        end = isfinite(stated) ? 2 * (stated - space->centre[k])
                               : sign * ARTIFICIAL_SLACKS * sqrt(space->squares[k]);
    tester->dual.ends[place] = end;
}

static double price_of(const region *space, const goal *aim, int k)
{
    return PRICE * aim->rise * sqrt(space->curvatures[k]) *
           (1 + (double)((uint32_t)k * 2654435761U) * 0x1p-32);
}

static void set_move(sparse_vector *move, int k, double value)
{
    if (move->value[k] == 0)
        move->index[move->count++] = k;
    move->value[k] = value != 0 ? value : LISTED_ZERO;
}

static void flip(sparse_tester *tester, int place)
{
    dual_simplex *dual = &tester->dual;
    double change = dual->ends[place] - tester->move.value[place / 2];
    matrix_row column = pivot_basis_column_of(&dual->basis, place / 2);
    for (int e = 0; e < column.count; e++)
        sparse_vector_accumulate(&dual->flips, column.index[e], column.value[e] * change);
    set_move(&tester->move, place / 2, dual->ends[place]);
    tester->work += column.count;
}

/* Lowers the basic variables by `scale` times a solved column. */
static void move_basics(sparse_tester *tester, const sparse_vector *solved, double scale)
{
    const int *basic = tester->dual.basis.basic;
    for (int e = 0; e < solved->count; e++)
        sparse_vector_accumulate(&tester->move, basic[solved->index[e]],
                                 -scale * solved->value[solved->index[e]]);
    tester->work += 3 * solved->count;
}

/* The level at the vertex that a basis gives the objective. */
static double level_of_basis(sparse_tester *tester, pivot_basis *basis, const goal *aim)
{
    pivot_basis_express(basis, aim->place / 2, tester->space->fixed);
    double rise = 0;
    for (int e = 0; e < basis->row.count; e++) {
        int k = basis->row.index[e];
        double cost = side_sign(aim->place) * basis->row.value[k];
        rise += cost * tester->dual.ends[2 * k + (cost > 0)];
    }
    tester->work += 2 * basis->row.count + pivot_work(basis);
    return rise / aim->rise;
}

/* A basis that suits another direction takes longer to undo than the first takes to build on. Leaves the
 * objective in the basis's row. */
static void choose_basis(sparse_tester *tester, const goal *aim)
{
    dual_simplex *dual = &tester->dual;
    double warm = level_of_basis(tester, &dual->basis, aim),
           cost = FACTOR_WORK_PER_ROW * tester->space->system.rows;
    if (!dual->has_moved || warm < aim->levels.strict ||
        cost > 2 * usual_cost(&tester->records[DUAL_SIMPLEX]) ||
        warm <= level_of_basis(tester, &dual->first, aim))
        return;
    pivot_basis_reset(&dual->basis, dual->first.basic);
    pivot_basis_express(&dual->basis, aim->place / 2, tester->space->fixed);
    dual->has_moved = false;
    tester->work += cost;
}

static void start(sparse_tester *tester, const goal *aim)
{
    dual_simplex *dual = &tester->dual;
    const sparse_vector *row = &dual->basis.row;
    choose_basis(tester, aim);
    sparse_vector_clear(&dual->costs);
    sparse_vector_clear(&dual->flips);
    sparse_vector_clear(&tester->move);
    for (int e = 0; e < row->count; e++) {
        int k = row->index[e];
        double cost = side_sign(aim->place) * row->value[k];
        sparse_vector_push(&dual->costs, k, cost);
        if (fabs(cost) > price_of(tester->space, aim, k))
            flip(tester, 2 * k + (cost > 0));
    }
    sparse_lu_solve(dual->basis.lu, &dual->flips);
    move_basics(tester, &dual->flips, 1);
}

/* What the ray from the centre to the vertex meets first. */
typedef struct violation {
    int variable;
    double level;
} violation;

static violation find_violation(sparse_tester *tester)
{
    const sparse_vector *move = &tester->move;
    const double *inverses = tester->dual.inverses;
    violation worst = {-1, FEASIBLE_LEVEL};
    for (int e = 0; e < move->count; e++) {
        int k = move->index[e];
        double down = move->value[k] * inverses[2 * k], up = move->value[k] * inverses[2 * k + 1],
               level = MAX(down, up);
        if (level > worst.level)
            worst = (violation){k, level};
    }
    tester->work += move->count;
    return worst;
}

/* `sign` is that of the change that the leaving variable needs. */
static int list_breakpoints(sparse_tester *tester, const goal *aim, double sign)
{
    dual_simplex *dual = &tester->dual;
    const sparse_vector *row = &dual->basis.row;
    const double *move = tester->move.value;
    int count = 0;
    for (int e = 0; e < row->count; e++) {
        int k = row->index[e];
        double rate = sign * row->value[k];
        int place = 2 * k + (rate > 0);
        if (move[k] == dual->ends[place] || fabs(rate) < LEAST_PIVOT)
            continue;
        double loss = rate > 0 ? -dual->costs.value[k] : dual->costs.value[k];
        loss += move[k] == 0 ? price_of(tester->space, aim, k) : 0;
        dual->breakpoints[count++] = (dual_breakpoint){MAX(loss, 0) / fabs(rate), fabs(rate), place};
    }
    return count;
}

static void sift_down(dual_breakpoint *heap, int count, int at)
{
    dual_breakpoint item = heap[at];
    for (int child = 2 * at + 1; child < count; at = child, child = 2 * at + 1) {
        child += child + 1 < count && heap[child + 1].step < heap[child].step;
        if (!(heap[child].step < item.step))
            break;
        heap[at] = heap[child];
    }
    heap[at] = item;
}

/* Passes breakpoints, the nearest first, until their flips would remove the excess. Those passed are left at
 * the end of the array in reverse order. Returns the index of the one to enter, or -1. */
static int choose_entering(sparse_tester *tester, int count, double excess)
{
    dual_breakpoint *heap = tester->dual.breakpoints;
    int chosen = -1;
    double largest = 0;
    for (int at = count / 2 - 1; at >= 0; at--)
        sift_down(heap, count, at);
    while (count > 0 && excess > 0) {
        dual_breakpoint next = heap[0];
        heap[0] = heap[--count];
        sift_down(heap, count, 0);
        heap[count] = next;
        excess -= next.rate * fabs(tester->dual.ends[next.place] - tester->move.value[next.place / 2]);
        largest = MAX(largest, next.rate);
        if (next.rate >= LEAST_PIVOT_SHARE * largest)
            chosen = count;
    }
    return chosen;
}

/* Brings the variable back to the limit that it has passed. False if nothing can give way, which only
 * rounding errors can cause. */
static bool pivot(sparse_tester *tester, const goal *aim, int leaving)
{
    dual_simplex *dual = &tester->dual;
    pivot_basis *basis = &dual->basis;
    const sparse_vector *row = &basis->row;
    int place = 2 * leaving + (tester->move.value[leaving] > 0), position = basis->position[leaving];
    double target = tester->space->fixed[leaving] ? 0 : dual->ends[place], sign = -side_sign(place);
    if (position < 0)
        return false;
    pivot_basis_express(basis, leaving, tester->space->fixed);
    int count = list_breakpoints(tester, aim, sign);
    int chosen = choose_entering(tester, count, fabs(tester->move.value[leaving] - target));
    if (chosen < 0)
        return false;
    int entering = dual->breakpoints[chosen].place / 2;
    double step = sign * dual->breakpoints[chosen].step;
    INVARIANT(basis->position[entering] < 0 && sign * step >= 0);
    for (int e = 0; e < row->count; e++)
        sparse_vector_accumulate(&dual->costs, row->index[e], step * row->value[row->index[e]]);
    dual->costs.value[entering] = LISTED_ZERO;
    sparse_vector_accumulate(&dual->costs, leaving, -step);

    sparse_vector_clear(&dual->flips);
    for (int passed = chosen + 1; passed < count; passed++)
        flip(tester, dual->breakpoints[passed].place);
    pivot_basis_find_column_and(basis, entering, &dual->flips);
    move_basics(tester, &dual->flips, 1);
    if (!(fabs(basis->column.value[position]) > LEAST_PIVOT / 2))
        return false;
    double change = (tester->move.value[leaving] - target) / basis->column.value[position];
    move_basics(tester, &basis->column, change);
    set_move(&tester->move, entering, tester->move.value[entering] + change);
    set_move(&tester->move, leaving, target);
    tester->pivots++;
    dual->has_moved = true;
    tester->work += 4 * row->count + 2 * basis->work.count + pivot_work(&dual->basis);
    if (pivot_basis_exchange(basis, entering, position)) {
        pivot_basis_complete_sparse(basis, &tester->move);
        tester->work += FACTOR_WORK_PER_ROW * tester->space->system.rows;
    }
    return !basis->failed;
}

static verdict conclude_at_optimum(sparse_tester *tester, const goal *aim)
{
    pivot_basis *basis = &tester->dual.basis;
    double bound = prove_by_basis(tester, basis, aim);
    verdict decided = verdict_of_bound(tester, aim, bound, false);
    if (decided != VERDICT_UNKNOWN)
        return decided;
    if (bound <= aim->levels.low || aim->implied) {
        pivot_basis_complete_sparse(basis, &tester->move);
        return record_ray_touching(tester, aim) ? verdict_of_bound(tester, aim, bound, true)
                                                : VERDICT_UNKNOWN;
    }
    return isinf(aim->levels.high) && isfinite(bound) ? VERDICT_BETWEEN : VERDICT_UNKNOWN;
}

static bool finds_witness(sparse_tester *tester, const goal *aim)
{
    if (record_ray_witness(tester, aim))
        return true;
    pivot_basis_complete_sparse(&tester->dual.basis, &tester->move);
    return record_ray_witness(tester, aim);
}

verdict dual_test(sparse_tester *tester, const goal *aim, double most_work)
{
    query levels = aim->levels;
    double worth_a_proof = levels.skips_touching ? levels.low : levels.strict, lowest = INFINITY;
    start(tester, aim);
    for (int turn = 1, idle = 0; idle < MOST_IDLE_PIVOTS; turn++) {
        double own = side_sign(aim->place) * tester->move.value[aim->place / 2] / aim->rise;
        if (own < worth_a_proof) {
            verdict decided =
                verdict_of_bound(tester, aim, prove_by_basis(tester, &tester->dual.basis, aim), false);
            if (decided != VERDICT_UNKNOWN)
                return decided;
            /* Artificial limits or prices hide part of the bound. */
            worth_a_proof = own - fmax(1 - own, 1 - levels.strict);
        }
        violation worst = find_violation(tester);
        if (own > levels.high * worst.level)
            return finds_witness(tester, aim) ? VERDICT_BEYOND : VERDICT_UNKNOWN;
        if (worst.variable < 0 || worst.level < aim->near_enough)
            return conclude_at_optimum(tester, aim);
        if (tester->work > most_work ||
            (turn % PIVOTS_PER_LOOK_AT_CLOCK == 0 && context_wants_stop(&tester->ctx)))
            return VERDICT_NONE;
        idle = own < lowest ? 0 : idle + 1;
        lowest = MIN(lowest, own);
        if (!pivot(tester, aim, worst.variable))
            break;
    }
    pivot_basis_refactor(&tester->dual.basis);
    return VERDICT_UNKNOWN;
}
