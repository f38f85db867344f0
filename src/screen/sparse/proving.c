/* Turns what the walker has found into evidence, and checks it on the way. */
#include "src/screen/sparse/walker.h"

#include "src/screen/constraint.h"

static double own_rate(const walker *tester, const candidate *side)
{
    int64_t k = side->side / 2;
    return side_sign(side->side) * tester->move.value[k] * tester->space->system->unit[k] / side->slack;
}

double walker_follow_ray(walker *tester, const candidate *side, double allowance)
{
    const region *space = tester->space;
    pivot_basis_complete_sparse(&tester->basis, &tester->move);
    double top = 0;
    for (int e = 0; e < tester->move.count; e++) {
        int k = tester->move.index[e];
        double move = tester->move.value[k],
               room = fabs(tester->limits[2 * k + (move > 0)] - space->centre[k]);
        if (fabs(move) > top * room) {
            /* A singular basis can make a fixed variable basic, which then moves by rounding errors. */
            room += (space->fixed[k] ? space->tolerance / 100 : allowance) * space->norms[k] /
                    space->system->unit[k];
            top = MAX(top, fabs(move) / room);
        }
    }
    double own = own_rate(tester, side);
    return own > 0 ? own / top : 0;
}

void walker_write_point(walker *tester, const candidate *side, double level)
{
    const scaled_system *system = tester->space->system;
    double stretch = level > 0 ? level / own_rate(tester, side) : 0;
    tester->found.from_interior = true;
    for (int j = 0; j < system->columns; j++)
        tester->found.point[j] = stretch * tester->move.value[j] * system->unit[j];
}

bool walker_finds_witness(walker *tester, const candidate *side, query levels)
{
    double seen = walker_follow_ray(tester, side, 0);
    /* A side that the move hardly affects, in its own terms, may be affected by rounding errors alone. */
    int64_t k = side->side / 2;
    double largest = 0;
    for (int e = 0; seen > levels.high && e < tester->move.count; e++)
        largest = MAX(largest, fabs(tester->move.value[tester->move.index[e]]));
    if (!(seen > levels.high && fabs(tester->move.value[k]) > 1e-11 * largest))
        return false;
    walker_write_point(tester, side, witness_level(seen, levels));
    return true;
}

bool walker_touches_vertex(walker *tester, const candidate *side)
{
    const region *space = tester->space;
    double slack = side_slack(space->model, side->side,
                              constraint_value(space->model, side->side / 2, space->hull->vertex));
    if (!space->vertex_is_feasible || slack > space->tolerance / 100 * side->norm)
        return false;
    tester->found.from_interior = false;
    COPY(tester->found.point, space->hull->vertex, space->model->columns);
    return true;
}

void walker_cite(walker *tester, int variable, double weight)
{
    int64_t side = 2 * (int64_t)variable + (weight > 0), held = hull_kept_side(tester->space->hull, variable);
    if (held >= 0)
        certificate_cite(&tester->found, held, side_sign(held) * weight);
    else if (isfinite(tester->limits[side]))
        certificate_cite(&tester->found, side, fabs(weight));
}

static matrix_row normal_of(const boxlp_model *model, int64_t side, int *column)
{
    static const double one = 1;
    int64_t row = side_row(model->columns, side);
    *column = (int)(side / 2);
    return row < 0 ? (matrix_row){1, column, &one} : matrix_get_row(&model->a, row);
}

static void subtract_side(walker *tester, int64_t side, double weight)
{
    int column;
    matrix_row row = normal_of(tester->space->model, side, &column);
    for (int e = 0; e < row.count; e++) {
        double term = side_sign(side) * weight * row.value[e];
        tester->remainder[row_column(row, e)] -= term;
        tester->terms[row_column(row, e)] += fabs(term);
    }
}

/* Clears the side's columns. Returns what their remainders add to the bound: infinity if one is no rounding
 * error. */
static double clear_side(walker *tester, int64_t side, double mass, double norm)
{
    const region *space = tester->space;
    int column;
    matrix_row row = normal_of(space->model, side, &column);
    double charge = 0;
    for (int e = 0; e < row.count; e++) {
        int j = row_column(row, e);
        double left = tester->remainder[j];
        double most = remainder_is_absorbed(space->model, j, left, mass) ? INFINITY : MOST_NOISE * norm;
        charge +=
            fabs(left) <= MIN(most, MAX(MIN(5e-12 * mass, MOST_NOISE * norm), 5e-10 * tester->terms[j]))
                ? remainder_charge(space->model, j, left, mass, space->centre[j] * space->system->unit[j])
                : INFINITY;
        tester->remainder[j] = tester->terms[j] = 0;
    }
    return charge;
}

double walker_proven_level(walker *tester, const candidate *side)
{
    const region *space = tester->space;
    const certificate *found = &tester->found;
    double bound = 0, mass = side->norm;
    subtract_side(tester, side->side, -1);
    for (int e = 0; e < found->count; e++) {
        int64_t cited = found->sides[e], k = cited / 2;
        subtract_side(tester, cited, found->weights[e]);
        bound +=
            found->weights[e] * side_slack(space->model, cited, space->centre[k] * space->system->unit[k]);
        mass += fabs(found->weights[e]) * space->norms[k];
    }
    for (int e = -1; e < found->count; e++)
        bound += clear_side(tester, e < 0 ? side->side : found->sides[e], mass, side->norm);
    return mass < 5e9 * side->norm ? bound / side->slack : INFINITY;
}
