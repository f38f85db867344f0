/* A ray from the centre that meets a side before all others shows a facet. */
#include "src/screen/sparse/walker.h"

enum { LANES = MEMBERS_PER_BLOCK };

/* Moves one variable outside the basis, and no others but the basic ones. */
static bool edge_ray_escapes(walker *tester, const candidate *side, query levels)
{
    const region *space = tester->space;
    pivot_basis *basis = &tester->basis;
    int k = (int)(side->side / 2);
    double step = side_sign(side->side) * levels.high * side->slack / space->system->unit[k];
    pivot_basis_find_column(basis, k);
    for (int e = 0; e < basis->column.count; e++) {
        int position = basis->column.index[e], other = basis->basic[position];
        double move = -step * basis->column.value[position];
        if (fabs(move) >= fabs(tester->limits[2 * other + (move > 0)] - space->centre[other]))
            return false;
    }
    sparse_vector_clear(&tester->move);
    sparse_vector_push(&tester->move, k, step);
    for (int e = 0; e < basis->column.count; e++)
        sparse_vector_push(&tester->move, basis->basic[basis->column.index[e]],
                           -step * basis->column.value[basis->column.index[e]]);
    return walker_finds_witness(tester, side, levels);
}

/* The moves along the members' normals in the centre's metric, side by side so that they share each pass over
 * A. */
static bool trace_normals(walker *tester, const int *members, int count)
{
    const region *space = tester->space;
    const scaled_system *system = space->system;
    int n = system->columns, m = system->rows;
    CLEAR(tester->ray_rows, (int64_t)count * m);
    for (int r = 0; r < count; r++) {
        int k = (int)(space->members[members[r]].side / 2);
        if (k < n)
            row_add(matrix_get_row(&system->by_column, k), 1, tester->ray_rows + (int64_t)r * m);
        else
            tester->ray_rows[(int64_t)r * m + k - n] = -1;
    }
    if (!sparse_cholesky_solve(space->metric, tester->ray_rows, count))
        return false;
    double(*rays)[LANES] = (double(*)[LANES])tester->rays;
    for (int i = 0; i < m; i++)
        for (int r = 0; r < count; r++)
            rays[n + i][r] = tester->ray_rows[(int64_t)r * m + i];
    for (int j = 0; j < n; j++) {
        double sum[LANES] = {0};
        for (int64_t e = system->by_column.start[j]; e < system->by_column.start[j + 1]; e++)
            for (int r = 0; r < LANES; r++)
                sum[r] -= system->by_column.value[e] * rays[n + system->by_column.index[e]][r];
        for (int r = 0; r < LANES; r++)
            rays[j][r] = space->squares[j] * sum[r];
    }
    for (int k = n; k < system->variables; k++)
        for (int r = 0; r < LANES; r++)
            rays[k][r] *= space->squares[k];
    for (int r = 0; r < count; r++)
        rays[space->members[members[r]].side / 2][r] += 1;
    return true;
}

static void find_clear_rays(walker *tester, const int *members, int count)
{
    const region *space = tester->space;
    const double(*rays)[LANES] = (const double(*)[LANES])tester->rays;
    double signs[LANES] = {0}, top[LANES] = {0};
    for (int r = 0; r < count; r++)
        signs[r] = side_sign(space->members[members[r]].side);
    for (int k = 0; k < space->system->variables; k++) {
        if (space->fixed[k])
            continue;
        double down = 1 / (tester->limits[2 * k] - space->centre[k]),
               up = 1 / (tester->limits[2 * k + 1] - space->centre[k]);
        for (int r = 0; r < LANES; r++) {
            double move = signs[r] * rays[k][r], used = MAX(move * down, move * up);
            top[r] = MAX(top[r], used);
        }
    }
    for (int r = 0; r < count; r++) {
        int64_t side = space->members[members[r]].side;
        double own = rays[side / 2][r] / fabs(tester->limits[side] - space->centre[side / 2]);
        tester->clear[r] = !space->fixed[side / 2] && own > (1 - 1e-12) * top[r];
    }
}

void walker_expect(void *tester, const int *members, int count)
{
    walker *self = tester;
    for (int r = 0; r < LANES; r++) {
        self->expected[r] = r < count ? members[r] : -1;
        self->clear[r] = false;
    }
    if (self->space->metric && trace_normals(self, members, count))
        find_clear_rays(self, members, count);
    else
        self->failed = self->failed || self->space->metric;
}

/* Keeps the moves of the variables outside the basis that are not `negligible`; the basic ones follow
 * exactly. */
static bool normal_ray_escapes(walker *tester, const candidate *side, int lane, double negligible,
                               query levels)
{
    const region *space = tester->space;
    const double(*rays)[LANES] = (const double(*)[LANES])tester->rays;
    double least =
        pow(negligible * rays[side->side / 2][lane] * space->system->unit[side->side / 2] / side->slack, 2);
    sparse_vector_clear(&tester->move);
    for (int place = 0; place < space->system->columns; place++) {
        int k = tester->basis.outside[place];
        if (rays[k][lane] * rays[k][lane] > least * space->squares[k] && !space->fixed[k])
            sparse_vector_push(&tester->move, k, side_sign(side->side) * rays[k][lane]);
    }
    pivot_basis_complete_sparse(&tester->basis, &tester->move);
    return walker_finds_witness(tester, side, levels);
}

verdict walker_shoot(void *tester, int member, query asked, const certificate **found)
{
    walker *self = tester;
    const candidate *side = &self->space->members[member];
    int k = (int)(side->side / 2), lane = 0;
    query levels = query_in_polar(asked, side);
    *found = &self->found;
    while (self->expected[lane] != member)
        lane++;
    bool escapes =
        !self->space->fixed[k] && self->basis.position[k] < 0 && edge_ray_escapes(self, side, levels);
    /* Leaving out the small parts of a ray keeps its witness short. */
    escapes = escapes || (self->clear[lane] && (normal_ray_escapes(self, side, lane, 0.02, levels) ||
                                                normal_ray_escapes(self, side, lane, 1e-4, levels)));
    return escapes ? VERDICT_BEYOND : VERDICT_UNKNOWN;
}
