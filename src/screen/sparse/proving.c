/* Turns what the walker has found into evidence, and checks it on the way. */
#include "src/screen/sparse/walker.h"

#include "src/screen/constraint.h"

/* In a remainder, relative to the norm of the side that is proved. */
static const double MOST_NOISE = 5e-7;

static double own_rate(const walker *judge, const candidate *side)
{
    int64_t k = side->side / 2;
    return side_sign(side->side) * judge->move.value[k] * judge->space->system->unit[k] / side->slack;
}

double walker_follow_ray(walker *judge, const candidate *side, double allowance)
{
    const region *space = judge->space;
    pivot_basis_complete_sparse(&judge->basis, &judge->move);
    double top = 0;
    for (int e = 0; e < judge->move.count; e++) {
        int k = judge->move.index[e];
        double move = judge->move.value[k], room = fabs(judge->limits[2 * k + (move > 0)] - space->centre[k]);
        if (fabs(move) > top * room) {
            /* A singular basis can make a fixed variable basic, which then moves by rounding errors. */
            room += (space->fixed[k] ? space->tolerance / 100 : allowance) * space->norms[k] /
                    space->system->unit[k];
            top = MAX(top, fabs(move) / room);
        }
    }
    double own = own_rate(judge, side);
    return own > 0 ? own / top : 0;
}

void walker_write_point(walker *judge, const candidate *side, double level)
{
    const scaled_system *system = judge->space->system;
    double stretch = level > 0 ? level / own_rate(judge, side) : 0;
    judge->found.from_interior = true;
    for (int j = 0; j < system->columns; j++)
        judge->found.point[j] = stretch * judge->move.value[j] * system->unit[j];
}

bool walker_finds_witness(walker *judge, const candidate *side, question levels)
{
    double seen = walker_follow_ray(judge, side, 0);
    /* A side that the move hardly affects, in its own terms, may be affected by rounding errors alone. */
    int64_t k = side->side / 2;
    double largest = 0;
    for (int e = 0; seen > levels.high && e < judge->move.count; e++)
        largest = MAX(largest, fabs(judge->move.value[judge->move.index[e]]));
    if (!(seen > levels.high && fabs(judge->move.value[k]) > 1e-11 * largest))
        return false;
    walker_write_point(judge, side, witness_level(seen, levels));
    return true;
}

bool walker_touches_vertex(walker *judge, const candidate *side)
{
    const region *space = judge->space;
    double slack = side_slack(space->model, side->side,
                              constraint_value(space->model, side->side / 2, space->hull->vertex));
    if (!space->vertex_is_feasible || slack > space->tolerance / 100 * side->norm)
        return false;
    judge->found.from_interior = false;
    COPY(judge->found.point, space->hull->vertex, space->model->columns);
    return true;
}

void walker_cite(walker *judge, int variable, double weight)
{
    int64_t side = 2 * (int64_t)variable + (weight > 0), held = hull_kept_side(judge->space->hull, variable);
    if (held >= 0)
        evidence_cite(&judge->found, held, side_sign(held) * weight);
    else if (isfinite(judge->limits[side]))
        evidence_cite(&judge->found, side, fabs(weight));
}

static matrix_row normal_of(const boxlp_model *model, int64_t side, int *column)
{
    static const double one = 1;
    int64_t row = side_row(model->columns, side);
    *column = (int)(side / 2);
    return row < 0 ? (matrix_row){1, column, &one} : matrix_get_row(&model->a, row);
}

static void subtract_side(walker *judge, int64_t side, double weight)
{
    int column;
    matrix_row row = normal_of(judge->space->model, side, &column);
    for (int e = 0; e < row.count; e++) {
        double term = side_sign(side) * weight * row.value[e];
        judge->remainder[row_column(row, e)] -= term;
        judge->terms[row_column(row, e)] += fabs(term);
    }
}

/* Clears the side's columns. Returns what their remainders add to the bound: infinity if one is no rounding
 * error. */
static double clear_side(walker *judge, int64_t side, double mass, double norm)
{
    const region *space = judge->space;
    int column;
    matrix_row row = normal_of(space->model, side, &column);
    double charge = 0;
    for (int e = 0; e < row.count; e++) {
        int j = row_column(row, e);
        double left = judge->remainder[j];
        double most = remainder_is_absorbed(space->model, j, left, mass) ? INFINITY : MOST_NOISE * norm;
        charge +=
            fabs(left) <= MIN(most, MAX(MIN(5e-12 * mass, MOST_NOISE * norm), 5e-10 * judge->terms[j]))
                ? remainder_charge(space->model, j, left, mass, space->centre[j] * space->system->unit[j])
                : INFINITY;
        judge->remainder[j] = judge->terms[j] = 0;
    }
    return charge;
}

double walker_proven_level(walker *judge, const candidate *side)
{
    const region *space = judge->space;
    const evidence *found = &judge->found;
    double bound = 0, mass = side->norm;
    subtract_side(judge, side->side, -1);
    for (int e = 0; e < found->count; e++) {
        int64_t cited = found->sides[e], k = cited / 2;
        subtract_side(judge, cited, found->weights[e]);
        bound +=
            found->weights[e] * side_slack(space->model, cited, space->centre[k] * space->system->unit[k]);
        mass += fabs(found->weights[e]) * space->norms[k];
    }
    for (int e = -1; e < found->count; e++)
        bound += clear_side(judge, e < 0 ? side->side : found->sides[e], mass, side->norm);
    return mass < 5e9 * side->norm ? bound / side->slack : INFINITY;
}
