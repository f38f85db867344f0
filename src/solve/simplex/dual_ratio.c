/* The dual ratio test with bound flipping (Fourer, "Notes on the dual simplex method") and Harris's
 * tolerance. Along the dual step t, reduced cost j changes sign at the breakpoint  t_j = d_j / alpha_j, where
 * alpha is the pivot row. The dual objective is concave in t: its slope starts as the leaving variable's
 * infeasibility, and falls by  |alpha_j| (u_j - l_j)  at each breakpoint. The step ends where the slope turns
 * negative, and the variables before that flip to their other bound. */
#include "src/solve/simplex/engine.h"

/* Updated factors are less accurate, so their pivots must be larger by this factor. */
#define UPDATED_PIVOT_FACTOR 100

/* A pivot gives way to an earlier one that is larger by this factor, unless it is of a safe size. */
#define PIVOT_PREFERENCE 10.0
#define SAFE_PIVOT 0.1
/* Of the dual tolerance. Ties must be much narrower than the perturbation, or they would undo it. */
#define TIE_SHARE 0.1
enum { LONGEST_BATCH = 256 };

static inline void swap(breakpoint *a, breakpoint *b)
{
    breakpoint spare = *a;
    *a = *b;
    *b = spare;
}

/* Notes the places, from `first` to `end` in the pivot row, of the breakpoints up to the step `longest`. It
 * has no branch, because whether a variable can move the right way cannot be predicted. */
static int sift(const engine *e, int first, int end, double sign, double longest, int *places)
{
    _Static_assert(STATE_UPPER == STATE_LOWER + 1 && STATE_FREE > STATE_UPPER, "the test below needs this");
    int count = 0;
    for (int k = first; k < end; k++) {
        int j = e->row_index[k];
        double entry = sign * e->row_value[k];
        int eligible = e->state[j] - (entry > 0) != STATE_LOWER;
        places[count] = k;
        count += eligible & (e->reduced_cost[j] * entry <= longest * entry * entry);
    }
    return count;
}

/* Lists the breakpoints, but for those beyond one that ends the step alone; returns how many. */
static int list_breakpoints(engine *e, double sign, double slope)
{
    double least = e->settings.least_pivot * (sparse_lu_update_count(e->lu) > 0 ? UPDATED_PIVOT_FACTOR : 1),
           longest = INFINITY;
    int count = 0, places[LONGEST_BATCH];
    for (int first = 0, end; first < e->row_count; first = end) {
        end = MIN(first + MIN(first + 8, LONGEST_BATCH), e->row_count);
        for (int k = 0, sifted = sift(e, first, end, sign, longest, places); k < sifted; k++) {
            int j = e->row_index[places[k]];
            double entry = sign * e->row_value[places[k]], size = fabs(entry);
            if (size <= least)
                continue;
            breakpoint point = {e->reduced_cost[j] / entry, size, size * (e->upper[j] - e->lower[j]), j};
            e->breakpoints[count++] = point;
            if (point.capacity >= slope)
                longest = MIN(longest, MAX(point.ratio, 0) + TIE_SHARE * e->dual_tolerance / size);
        }
    }
    int kept = 0;
    for (int k = 0; k < count; k++) {
        breakpoint point = e->breakpoints[k];
        e->breakpoints[kept] = point;
        kept += point.ratio <= longest;
    }
    return kept;
}

/* Rearranges as quickselect does, and returns the place of the breakpoint at which the slope runs out:
 * none before it has a larger ratio, none after it a smaller. The last if the slope outlasts them all. */
static int find_turn(breakpoint *points, int count, double slope)
{
    int first = 0, last = count - 1;
    while (first < last) {
        double split = points[(first + last) / 2].ratio, capacity = 0;
        int low = first - 1, high = last + 1;
        for (;;) {
            while (points[++low].ratio < split)
                ;
            while (points[--high].ratio > split)
                ;
            if (low >= high)
                break;
            swap(&points[low], &points[high]);
        }
        for (int k = first; k <= high; k++)
            capacity += points[k].capacity;
        if (capacity >= slope) {
            last = high;
        } else {
            slope -= capacity;
            first = high + 1;
        }
    }
    return first;
}

/* The largest pivot among those that are tied with the turn, within the tolerance. */
static int choose_at_turn(const breakpoint *points, int count, int turn, double tolerance)
{
    double longest = INFINITY;
    for (int k = turn; k < count; k++)
        longest = MIN(longest, MAX(points[k].ratio, 0) + tolerance / points[k].size);
    int best = turn;
    for (int k = turn + 1; k < count; k++)
        if (points[k].ratio <= longest && points[k].size > points[best].size)
            best = k;
    return best;
}

/* Gives up some of the step for a better pivot: the last one before the turn that is large enough. */
static int back_off(const breakpoint *points, int turn, int chosen)
{
    double wanted = 0;
    for (int k = 0; k < turn; k++)
        wanted = MAX(wanted, points[k].size);
    wanted = MIN(wanted / PIVOT_PREFERENCE, SAFE_PIVOT);
    if (points[chosen].size >= wanted)
        return chosen;
    int best = -1;
    for (int k = 0; k < turn; k++)
        if (points[k].size >= wanted && (best < 0 || points[k].ratio > points[best].ratio))
            best = k;
    return best;
}

dual_step dual_ratio_test(engine *e, double sign, double excess, double slack)
{
    breakpoint *points = e->breakpoints;
    int count = list_breakpoints(e, sign, excess);
    double shortfall = excess;
    for (int k = 0; k < count; k++)
        shortfall -= points[k].capacity;
    if (count == 0 || shortfall > slack)
        return (dual_step){.entering = -1, .shortfall = shortfall};

    int turn = find_turn(points, count, excess);
    int chosen = back_off(points, turn, choose_at_turn(points, count, turn, TIE_SHARE * e->dual_tolerance));
    dual_step step = {.entering = points[chosen].variable};
    double ratio = points[chosen].ratio;
    for (int k = 0; k < turn; k++)
        if (chosen >= turn || points[k].ratio < ratio)
            points[step.flips++] = points[k];
    for (int k = turn; k < count; k++)
        if (points[k].ratio < MAX(ratio, 0) && points[k].variable != step.entering)
            points[step.flips + step.overrun++] = points[k];
    return step;
}
