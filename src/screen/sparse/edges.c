#include "src/screen/sparse/edges.h"

/* A smaller entry of the pivot row is a rounding error. */
static const double NEGLIGIBLE = 1e-14;
/* Rows with more than this share of the entries are multiplied by columns. */
static const double DENSE_SHARE = 0.15;
/* The weight of one pivot in the running means. */
static const double SMOOTHING = 0.03;
/* A solve costs as much as so many entries before it meets any. About this share of the lengths that a pivot
 * changes is needed again before the next change. */
static const double SOLVE_OVERHEAD = 40, NEEDED_SHARE = 0.3;

edges edges_new(arena *pool, const region *space)
{
    return (edges){.space = space,
                   .rates = sparse_vector_new(pool, space->system.variables),
                   .lengths = ARENA_NEW(pool, double, space->system.variables),
                   .changed = ARENA_NEW(pool, int, space->system.variables + 1),
                   .work = sparse_vector_new(pool, space->system.rows),
                   .by_row = ARENA_NEW(pool, double_pair, space->system.rows),
                   .products = ARENA_NEW(pool, double_pair, space->slices.count + SLICE)};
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

/* With r the ratio of a variable's entry in the pivot row to the pivot, its edge becomes itself less r times
 * the entering edge. */
typedef struct exchange {
    double per_pivot, rate, length, metric; /* the last three: of the entering variable */
} exchange;

static inline void update_variable(edges *from, exchange with, int k, double entry, double overlap)
{
    double ratio = entry * with.per_pivot, before = from->lengths[k];
    sparse_vector_accumulate(&from->rates, k, -ratio * with.rate);
    double updated = before + ratio * with.length * (ratio - 2 * overlap);
    double least = from->space->curvatures[k] + ratio * ratio * with.metric;
    from->lengths[k] = before > 0 ? MAX(updated, least) : 0;
}

static double update_by_columns(edges *from, pivot_basis *basis, exchange with)
{
    const sliced_columns *slices = &from->space->slices;
    for (int i = 0; i < basis->system->rows; i++)
        from->by_row[i] = (double_pair){-basis->work.value[i], from->work.value[i]};
    sliced_columns_multiply(slices, from->by_row, from->products);
    int *changed = from->changed, count = 0;
    for (int e = 0; e < slices->count; e++) {
        changed[count] = e;
        count += (fabs(from->products[e][0]) > NEGLIGIBLE) & (basis->position[slices->variable[e]] < 0);
    }
    for (int e = 0; e < count; e++)
        update_variable(from, with, slices->variable[changed[e]], from->products[changed[e]][0],
                        from->products[changed[e]][1]);
    from->row_count = count;
    return (double)slices->entries / 4 + 2 * count;
}

static double update_by_rows(edges *from, pivot_basis *basis, exchange with)
{
    const sparse_vector *row = &basis->row;
    pivot_basis_combine_rows(basis, from->space->fixed);
    for (int e = 0; e < row->count; e++) {
        int k = row->index[e];
        update_variable(from, with, k, row->value[k],
                        from->lengths[k] > 0 ? row_dot(pivot_basis_column_of(basis, k), from->work.value)
                                             : 0);
    }
    from->row_count = row->count;
    return 6 * row->count;
}

static double update_lengths(edges *from, pivot_basis *basis, int position, exchange with)
{
    const sparse_vector *column = &basis->column;
    /* Divided by the length, to keep the solve's numbers near 1. */
    sparse_vector_clear(&from->work);
    for (int e = 0; e < column->count; e++)
        sparse_vector_push(&from->work, column->index[e],
                           column->value[column->index[e]] *
                               from->space->curvatures[basis->basic[column->index[e]]] / with.length);
    sparse_lu_solve_leaving_and(basis->lu, position, &basis->work, &from->work);
    from->update_cost += SMOOTHING * (from->work.count - from->update_cost);
    double entries = 0;
    for (int e = 0; e < basis->work.count; e++)
        entries += matrix_get_row(&basis->system->by_row, basis->work.index[e]).count;
    bool dense = entries > DENSE_SHARE * (double)from->space->slices.entries;
    return 2 * from->work.count + (dense ? update_by_columns : update_by_rows)(from, basis, with);
}

/* Where the pivot row and the edges are short, the solve for the update is far denser than both. */
static double forget_lengths(edges *from, pivot_basis *basis, int position, exchange with)
{
    const sparse_vector *row = &basis->row;
    pivot_basis_express(basis, basis->basic[position], from->space->fixed);
    for (int e = 0; e < row->count; e++) {
        sparse_vector_accumulate(&from->rates, row->index[e],
                                 -row->value[row->index[e]] * with.per_pivot * with.rate);
        from->lengths[row->index[e]] = 0;
    }
    from->row_count = row->count;
    return 3 * row->count + from->fresh_cost;
}

double edges_update(edges *from, pivot_basis *basis, int entering, int position)
{
    int leaving = basis->basic[position];
    double pivot = basis->column.value[position];
    exchange with = {-1 / pivot, from->rates.value[entering], length_of_column(from, basis, entering),
                     from->space->curvatures[entering]};
    double work =
        (from->fresh_cost < from->update_cost ? forget_lengths : update_lengths)(from, basis, position, with);
    from->fresh_cost += SMOOTHING * (NEEDED_SHARE * from->row_count * (basis->column.count + SOLVE_OVERHEAD) -
                                     from->fresh_cost);
    from->rates.value[entering] = LISTED_ZERO;
    if (!from->space->fixed[leaving])
        sparse_vector_accumulate(&from->rates, leaving, -with.rate / pivot);
    from->lengths[leaving] = with.length / (pivot * pivot);
    return work + 2 * basis->work.count;
}
