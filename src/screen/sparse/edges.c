#include "src/screen/sparse/edges.h"

edges edges_new(arena *pool, const region *space)
{
    return (edges){.space = space,
                   .rates = sparse_vector_new(pool, space->system.variables),
                   .lengths = ARENA_NEW(pool, double, space->system.variables),
                   .overlaps = ARENA_NEW(pool, double, space->system.variables),
                   .work = sparse_vector_new(pool, space->system.rows)};
}

void edges_aim(edges *from, pivot_basis *basis, int variable, double sign)
{
    pivot_basis_express(basis, variable, from->space->fixed);
    sparse_vector_clear(&from->rates);
    for (int e = 0; e < basis->row.count; e++)
        sparse_vector_push(&from->rates, basis->row.index[e], sign * basis->row.value[basis->row.index[e]]);
}

static double length_of_column(const edges *from, const pivot_basis *basis, int variable)
{
    const double *metric = from->space->curvatures;
    double length = metric[variable];
    for (int e = 0; e < basis->column.count; e++) {
        double rate = basis->column.value[basis->column.index[e]];
        length += metric[basis->basic[basis->column.index[e]]] * rate * rate;
    }
    return length;
}

double edges_length(edges *from, pivot_basis *basis, int variable)
{
    if (from->lengths[variable] == 0) {
        pivot_basis_find_column(basis, variable);
        from->lengths[variable] = length_of_column(from, basis, variable);
    }
    return from->lengths[variable];
}

void edges_update(edges *from, pivot_basis *basis, int entering, int position)
{
    const double *metric = from->space->curvatures;
    const sparse_vector *column = &basis->column, *row = &basis->row;
    int leaving = basis->basic[position];
    double pivot = column->value[position], length = length_of_column(from, basis, entering);
    double rate = from->rates.value[entering];
    /* Divided by the length, to keep the solve's numbers near 1. */
    sparse_vector_clear(&from->work);
    for (int e = 0; e < column->count; e++)
        sparse_vector_push(&from->work, column->index[e],
                           column->value[column->index[e]] * metric[basis->basic[column->index[e]]] / length);
    pivot_basis_express_and(basis, leaving, from->space->fixed, &from->work, from->overlaps);
    double per_pivot = -1 / pivot, entering_metric = metric[entering];
    for (int e = 0; e < row->count; e++) {
        int k = row->index[e];
        double ratio = row->value[k] * per_pivot;
        sparse_vector_accumulate(&from->rates, k, -ratio * rate);
        if (from->lengths[k] == 0)
            continue;
        double updated = from->lengths[k] + ratio * length * (ratio - 2 * from->overlaps[k]);
        double least = metric[k] + ratio * ratio * entering_metric;
        from->lengths[k] = MAX(updated, least);
    }
    from->rates.value[entering] = LISTED_ZERO;
    if (!from->space->fixed[leaving])
        sparse_vector_accumulate(&from->rates, leaving, -rate / pivot);
    from->lengths[leaving] = length / (pivot * pivot);
}
