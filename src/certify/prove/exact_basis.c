/* The rational simplex method's basis. It is factored anew after each exchange: modular factors are cheap
 * beside the lifting of a solution. */
#include "src/certify/prove/prover.h"

#include "kernels/memory.h"

#include <math.h>

#define NEAR 1e-9 /* beside 1 and the terms summed */

void prover_clear_basis(prover *work)
{
    exact_system *system = &work->system;
    for (int i = 0; i < system->count; i++)
        work->basic[system->sides[i]] = false;
    CLEAR(work->basic, 2 * work->model->columns);
    system_clear(system);
}

void prover_offer(prover *work, int64_t side, int tier)
{
    if (side < 0 || side >= work->model->sides || prover_role(work, side) == ROLE_ABSENT ||
        work->basic[side] || work->basic[side ^ 1])
        return;
    work->basic[side] = true;
    if (side / 2 >= work->model->columns) {
        system_add(&work->system, side, tier);
        return;
    }
    work->column_side[side / 2] = side;
    work->system.excluded[side / 2] = true;
}

void prover_begin_basis(prover *work, const double *near)
{
    prover_clear_basis(work);
    for (int j = 0; j < work->model->columns; j++) {
        work->column_side[j] = COLUMN_MOVABLE;
        work->held[j] = near && isfinite(near[j]) ? near[j] : 0;
    }
    for (int64_t side = 0; side < work->model->sides; side++)
        if (work->roles[side] == ROLE_EQUALITY)
            prover_offer(work, side, 0);
}

void prover_offer_near(prover *work, int tier)
{
    for (int64_t side = 0; side < work->model->sides; side++) {
        if (work->roles[side] != ROLE_INEQUALITY)
            continue;
        double error = 0, excess = side_estimate(work->model, side, work->held, AS_POINT, &error);
        if (fabs(excess) <= NEAR + 1e3 * error)
            prover_offer(work, side, tier);
    }
}

static void locate(prover *work)
{
    const fractions *bounds = &work->model->bounds;
    fractions *x = &work->x;
    fractions_clear(x, work->model->columns);
    mpz_set(x->bottom, bounds->bottom);
    for (int j = 0; j < x->count; j++)
        if (work->column_side[j] >= 0)
            mpz_set(x->top[j], bounds->top[work->column_side[j]]);
    for (int j = 0; j < x->count; j++)
        if (work->column_side[j] == COLUMN_HELD)
            fractions_set_double(x, j, work->held[j]);
    system_meet(&work->system, x);
}

/* The block is known to be square and non-singular, so a lower rank is the prime's fault. */
static bool factor_square(prover *work)
{
    exact_system *system = &work->system;
    while (!(work->failed = !system_factor(system, false)) && system->factors.rank < system->count)
        system_change_prime(system);
    return !work->failed;
}

bool prover_settle_basis(prover *work)
{
    exact_system *system = &work->system;
    int movable = 0;
    for (int j = 0; j < work->model->columns; j++)
        movable += !system->excluded[j];
    bool square = movable == system->count;
    if ((work->failed = !system_factor(system, !square)))
        return false;
    if (!square || system->factors.rank < movable) {
        int offered = system->count;
        system->count = 0;
        for (int i = 0; i < offered; i++)
            if ((work->basic[system->sides[i]] = system_row_is_pivot(system, i)))
                system_add(system, system->sides[i], 0);
        for (int j = 0; j < work->model->columns; j++)
            if (!system->excluded[j] && !elimination_column_is_pivot(&system->factors, j)) {
                system->excluded[j] = true;
                work->column_side[j] = COLUMN_HELD;
            }
        if (!factor_square(work))
            return false;
    }
    CLEAR(system->tiers, system->count);
    locate(work);
    return true;
}

bool prover_exchange(prover *work, int64_t leaving, int64_t entering_side, bool moves)
{
    exact_system *system = &work->system;
    if (leaving < system->count) {
        work->basic[system->sides[leaving]] = false;
        system->sides[leaving] = system->sides[--system->count];
    } else {
        int64_t j = leaving - system->count;
        work->basic[2 * j] = work->basic[2 * j + 1] = system->excluded[j] = false;
        work->column_side[j] = COLUMN_MOVABLE;
    }
    prover_offer(work, entering_side, 0);
    work->pivots++;
    if (!factor_square(work))
        return false;
    if (moves)
        locate(work);
    return true;
}
