/* A ray from the centre that meets a side before all others shows a facet. */
#include "src/screen/sparse/walker.h"

/* Parts of a ray that use less than this share of the room that the side's own variable uses are left out,
 * which keeps the witness short. */
static const double NEGLIGIBLE = 1e-3;

/* Moves one variable outside the basis, and no others but the basic ones. */
static bool edge_ray_escapes(walker *judge, const candidate *side, question levels)
{
    const region *space = judge->space;
    pivot_basis *basis = &judge->basis;
    int k = (int)(side->side / 2);
    double step = side_sign(side->side) * levels.high * side->slack / space->system->unit[k];
    pivot_basis_find_column(basis, k);
    for (int e = 0; e < basis->column.count; e++) {
        int position = basis->column.index[e], other = basis->basic[position];
        double move = -step * basis->column.value[position];
        if (fabs(move) >= fabs(judge->limits[2 * other + (move > 0)] - space->centre[other]))
            return false;
    }
    CLEAR(judge->move, space->system->variables);
    judge->move[k] = step;
    for (int e = 0; e < basis->column.count; e++)
        judge->move[basis->basic[basis->column.index[e]]] =
            -step * basis->column.value[basis->column.index[e]];
    return walker_finds_witness(judge, side, levels);
}

/* Along the side's normal in the centre's metric. */
static bool normal_ray_escapes(walker *judge, const candidate *side, question levels)
{
    const region *space = judge->space;
    int k = (int)(side->side / 2), variables = space->system->variables;
    double *move = judge->move;
    CLEAR(move, variables);
    CLEAR(judge->residual, space->system->rows);
    move[k] = side_sign(side->side) * sqrt(space->squares[k]);
    if (!region_project(space, move, judge->residual)) {
        judge->failed = true;
        return false;
    }
    double own = side_sign(side->side) * move[k] * space->system->unit[k] / side->slack;
    double least = NEGLIGIBLE * NEGLIGIBLE * own * own;
    for (int other = 0; other < variables; other++)
        if (fabs(move[other]) >
            own * fabs(judge->limits[2 * other + (move[other] > 0)] - space->centre[other]))
            return false;
    for (int other = 0; other < variables; other++)
        if (judge->basis.position[other] >= 0 || move[other] * move[other] < least * space->squares[other])
            move[other] = 0;
    pivot_basis_complete(&judge->basis, move);
    return walker_finds_witness(judge, side, levels);
}

verdict walker_shoot(void *judge, int member, question asked, const evidence **found)
{
    walker *self = judge;
    const candidate *side = &self->space->members[member];
    int k = (int)(side->side / 2);
    question levels = question_in_polar(asked, side);
    *found = &self->found;
    if (region_fixes(self->space, k))
        return VERDICT_UNKNOWN;
    bool escapes = (self->basis.position[k] < 0 && edge_ray_escapes(self, side, levels)) ||
                   (self->space->metric && normal_ray_escapes(self, side, levels));
    return escapes ? VERDICT_BEYOND : VERDICT_UNKNOWN;
}
