/* Each LP starts where the last one ended, and ends as soon as its side is decided: when an edge leads beyond
 * the side, or when the reduced costs and the ranges bound it. */
#include "src/screen/sparse/walker.h"

#include "kernels/random.h"

/* With no degenerate vertex, only rounding errors keep the objective from rising. */
enum { MOST_IDLE_PIVOTS = 200 };
static const double WALL_SHARE = 1e-8, LEAST_REDUCED_COST = 1e-12;
/* Above this level the walk may cross the side or its twins, which can come back into force. */
static const double NEAR_THE_SIDE = 0.999;

static void place_wall(walker *tester, int64_t side)
{
    uint64_t seed = (uint64_t)side;
    double limit = tester->limits[side], slack = limit - tester->space->centre[side / 2];
    tester->walls[side] = isfinite(limit) ? limit - WALL_SHARE * (1 + random_uniform(&seed)) * slack : limit;
}

bool walker_create(walker *tester, const boxlp_context *ctx, const region *space)
{
    const scaled_system *system = space->system;
    *tester = (walker){.space = space};
    context_init_local(&tester->ctx, ctx, 1);
    arena *pool = &tester->pool;
    tester->limits = ARENA_NEW(pool, double, 2 * system->variables);
    tester->walls = ARENA_NEW(pool, double, 2 * system->variables);
    double **arrays[] = {&tester->x, &tester->saved_x, &tester->remainder, &tester->terms};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++)
        *arrays[k] = ARENA_NEW(pool, double, system->variables);
    tester->slopes = edges_new(pool, space);
    tester->move = sparse_vector_new(pool, system->variables);
    tester->rays = ARENA_NEW(pool, double, (int64_t)MEMBERS_PER_BLOCK * system->variables);
    tester->ray_rows = ARENA_NEW(pool, double, (int64_t)MEMBERS_PER_BLOCK * system->rows);
    tester->found = certificate_new(pool, system->variables, system->columns);
    if (!pivot_basis_create(system, &space->hull->basis, &tester->basis) || pool->failed)
        return false;
    for (int side = 0; side < 2 * system->variables; side++) {
        bool binds = space->member_of[side] >= 0 || space->fixed[side / 2];
        tester->limits[side] = binds ? space->limits[side] : side_sign(side) * INFINITY;
        place_wall(tester, side);
    }
    COPY(tester->x, space->centre, system->variables);
    COPY(tester->saved_x, space->centre, system->variables);
    return true;
}

void walker_release(walker *tester)
{
    pivot_basis_release(&tester->basis);
    arena_release(&tester->pool);
}

static bool is_outside(const walker *tester, const double *x, int64_t side)
{
    double wall = tester->walls[side];
    return side_sign(side) * (x[side / 2] - wall) > 0.5 * fabs(tester->limits[side] - wall);
}

/* Any feasible point goes with any basis, so going back to an earlier point costs no pivots. */
static void set_active(void *tester, int member, bool active)
{
    walker *self = tester;
    const region *space = self->space;
    int64_t side = space->members[member].side;
    if (space->fixed[side / 2])
        return;
    self->limits[side] = active ? space->limits[side] : side_sign(side) * INFINITY;
    place_wall(self, side);
    if (active && is_outside(self, self->saved_x, side))
        COPY(self->saved_x, space->centre, space->system->variables);
    if (active && is_outside(self, self->x, side))
        COPY(self->x, self->saved_x, space->system->variables);
}

typedef struct choice {
    int entering; /* -1 at the optimum */
    double rate;  /* of the objective, as the entering variable rises */
    double gain;  /* the most that all the variables together could add */
} choice;

static choice price(walker *tester)
{
    const sparse_vector *row = &tester->slopes.rates;
    choice best = {.entering = -1};
    const double *lengths = tester->slopes.lengths, *walls = tester->walls, *x = tester->x;
    double best_score = 0, total = 0;
    /* Which variables gain is erratic, so that takes no branch. */
    for (int e = 0, count = row->count; e < count; e++) {
        int k = row->index[e];
        double rate = row->value[k], gain = rate * (walls[2 * k + (rate > 0)] - x[k]);
        int64_t useful = (gain > 0) & (fabs(rate) > LEAST_REDUCED_COST);
        total += ((double[]){0, gain})[useful];
        double square = rate * rate * (double)useful;
        if (!(square > best_score * lengths[k]))
            continue;
        double score = square / edges_length(&tester->slopes, &tester->basis, k);
        if (score > best_score) {
            best_score = score;
            best = (choice){k, rate, 0};
        }
    }
    best.gain = total;
    return best;
}

/* A tiny rate is taken for a rounding error, unless it is large for a variable with so little room. */
static bool may_block(const walker *tester, int variable, double rate, double edge_length)
{
    return fabs(rate) > 1e-8 ||
           (fabs(rate) > 1e-12 && rate * rate * tester->space->curvatures[variable] > 1e-12 * edge_length);
}

/* Harris's two passes, within half the gap between wall and limit. Returns the position that blocks, or -1 if
 * the entering variable's own wall does. */
static int ratio_test(const walker *tester, int entering, double direction, double *step)
{
    const pivot_basis *basis = &tester->basis;
    const sparse_vector *column = &basis->column;
    double length = tester->slopes.lengths[entering];
    double own = direction * (tester->walls[2 * entering + (direction > 0)] - tester->x[entering]),
           bound = own;
    for (int e = 0; e < column->count; e++) {
        int k = basis->basic[column->index[e]];
        double rate = -direction * column->value[column->index[e]];
        int side = 2 * k + (rate > 0);
        double room =
            (0.75 * tester->walls[side] + 0.25 * tester->limits[side] - tester->x[k]) * (rate > 0 ? 1 : -1);
        if (room < bound * fabs(rate) && may_block(tester, k, rate, length))
            bound = MAX(room, 0) / fabs(rate);
    }
    *step = own;
    int blocking = -1;
    double largest = 0;
    for (int e = 0; e < column->count && bound < own; e++) {
        int k = basis->basic[column->index[e]];
        double rate = -direction * column->value[column->index[e]];
        double room = (tester->walls[2 * k + (rate > 0)] - tester->x[k]) * (rate > 0 ? 1 : -1);
        if (fabs(rate) > largest && room <= bound * fabs(rate) * (1 + 1e-15) &&
            may_block(tester, k, rate, length)) {
            largest = fabs(rate);
            blocking = column->index[e];
            *step = MAX(room, 0) / largest;
        }
    }
    return blocking;
}

static void aim_at_walker(walker *tester)
{
    for (int k = 0; k < tester->space->system->variables; k++)
        tester->move.value[k] = tester->x[k] - tester->space->centre[k];
}

static double bound_by_reduced_costs(walker *tester, const candidate *side)
{
    const sparse_vector *row = &tester->basis.row;
    const double *unit = tester->space->system->unit;
    pivot_basis_express(&tester->basis, (int)(side->side / 2), NULL);
    tester->found.count = 0;
    for (int e = 0; e < row->count; e++) {
        int k = row->index[e];
        walker_cite(tester, k, side_sign(side->side) * row->value[k] * unit[side->side / 2] / unit[k]);
    }
    return walker_proven_level(tester, side);
}

static verdict conclude_at_optimum(walker *tester, const candidate *side, query levels)
{
    double bound = bound_by_reduced_costs(tester, side);
    if (bound < levels.strict)
        return VERDICT_STRICT;
    if (bound <= levels.low && walker_touches_vertex(tester, side))
        return VERDICT_IMPLIED;
    if (bound > levels.low && bound <= levels.high)
        return VERDICT_BETWEEN;
    walker_aim_at_limits(tester);
    if (bound > levels.high)
        return walker_finds_witness(tester, side, levels) ? VERDICT_BEYOND : VERDICT_UNKNOWN;
    double seen = walker_follow_ray(tester, side, tester->space->tolerance / 100);
    if (seen < levels.strict)
        return VERDICT_UNKNOWN;
    walker_write_point(tester, side, MIN(seen, 1));
    return VERDICT_IMPLIED;
}

static verdict walk(walker *tester, const candidate *side, query levels)
{
    const region *space = tester->space;
    pivot_basis *basis = &tester->basis;
    int objective = (int)(side->side / 2), variables = space->system->variables;
    double sign = side_sign(side->side), per_level = side->slack / space->system->unit[objective];
    bool saved = false, stale = true;
    double highest = -INFINITY;
    int idle = 0;
    for (int64_t turn = 0; turn < 1000 + 10 * (int64_t)variables && !basis->failed; turn++) {
        if (turn % 64 == 63 && context_wants_stop(&tester->ctx))
            return VERDICT_NONE;
        double level = sign * (tester->x[objective] - space->centre[objective]) / per_level;
        if (stale)
            edges_aim(&tester->slopes, basis, objective, sign);
        choice next = price(tester);
        if (next.entering < 0 && !stale) { /* updated reduced costs gather errors */
            stale = true;
            continue;
        }
        stale = false;
        idle = level > highest ? 0 : idle + 1;
        highest = MAX(highest, level);
        if (idle > MOST_IDLE_PIVOTS)
            next.entering = -1;
        if (next.entering < 0)
            return conclude_at_optimum(tester, side, levels);
        if (level + next.gain / per_level < levels.strict &&
            bound_by_reduced_costs(tester, side) < levels.strict)
            return VERDICT_STRICT;

        double direction = next.rate > 0 ? 1 : -1, climb = fabs(next.rate) / per_level, step;
        pivot_basis_find_column(basis, next.entering);
        int blocking = ratio_test(tester, next.entering, direction, &step);
        if (level + climb * step > levels.high) {
            aim_at_walker(tester);
            pivot_basis_advance(basis, tester->move.value, next.entering,
                                direction * MIN(step, (2 * levels.high - level) / climb));
            sparse_vector_relist(&tester->move);
            if (walker_finds_witness(tester, side, levels))
                return VERDICT_BEYOND;
            if (level + climb * step > 2 * levels.high)
                break;
        }
        if (!saved && level + climb * step > NEAR_THE_SIDE) {
            COPY(tester->saved_x, tester->x, variables);
            saved = true;
        }
        pivot_basis_advance(basis, tester->x, next.entering, direction * step);
        int stopped = blocking < 0 ? next.entering : basis->basic[blocking];
        bool rising = blocking < 0 ? direction > 0 : direction * basis->column.value[blocking] < 0;
        if (step > 0 || space->fixed[stopped])
            tester->x[stopped] = tester->walls[2 * stopped + rising];
        tester->pivots++;
        if (blocking < 0)
            continue;
        edges_update(&tester->slopes, basis, next.entering, blocking);
        stale = pivot_basis_exchange(basis, next.entering, blocking);
        if (stale)
            pivot_basis_complete(basis, tester->x);
    }
    return VERDICT_UNKNOWN;
}

/* Draws the point towards the centre if rounding errors have carried it past a limit. */
static void recover(walker *tester)
{
    const region *space = tester->space;
    pivot_basis_refactor(&tester->basis);
    for (int side = 0; side < 2 * space->system->variables; side++)
        if (tester->basis.position[side / 2] < 0 && is_outside(tester, tester->x, side))
            tester->x[side / 2] = tester->walls[side];
    pivot_basis_complete(&tester->basis, tester->x);
    double share = 1;
    for (int side = 0; side < 2 * space->system->variables; side++)
        if (!space->fixed[side / 2] && is_outside(tester, tester->x, side))
            share = MIN(share, (tester->walls[side] - space->centre[side / 2]) /
                                   (tester->x[side / 2] - space->centre[side / 2]));
    for (int k = 0; k < space->system->variables && share < 1; k++)
        tester->x[k] = space->centre[k] + share * (tester->x[k] - space->centre[k]);
}

static verdict decide(void *tester, int member, query asked, const certificate **found)
{
    walker *self = tester;
    const candidate *side = &self->space->members[member];
    query levels = query_in_polar(asked, side);
    *found = &self->found;
    verdict decided = walk(self, side, levels);
    if (decided == VERDICT_UNKNOWN && !self->basis.failed) {
        recover(self);
        decided = walk(self, side, levels);
    }
    self->failed = self->failed || self->basis.failed;
    return decided == VERDICT_UNKNOWN && !self->failed ? walker_refer(self, side, levels) : decided;
}

const tester_table walker_by_rays = {set_active, walker_shoot, walker_expect},
                   walker_by_simplex = {set_active, decide, NULL};
