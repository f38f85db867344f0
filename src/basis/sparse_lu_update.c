/* Replacing a column of B = L R U puts the spike  inverse(L R) a  into U. Its row and column move to the end,
 * and one more row operation in R clears that row, so U is triangular again. After Forrest and Tomlin,
 * "Updated triangular factors of the basis to maintain sparsity in the product form simplex method". */
#include "src/basis/sparse_lu_sweeps.h"

/* The update computes the pivot again. A larger relative difference shows that accuracy has been lost. */
#define UPDATE_TOLERANCE 1e-8

/* What sparse_lu_solve_leaving stages, without the rest of its solve. */
static void stage_eta(sparse_lu *lu, int slot)
{
    const lu_mode mode = {true, 1};
    lu->work[slot] = lu->inverse_pivot[slot];
    lu_set_bit(lu->marks, slot);
    solve_u_transposed(lu, mode);
    lu->leaving_count = stage_line(lu, &lu->etas, lu->updates, mode);
    for (int k = list_marked(lu, lu->marked) - 1; k >= 0; k--) {
        lu->work[lu->marked[k]] = 0;
        lu->marks[lu->marked[k] / 64] = 0;
    }
}

/* The staged eta times the staged column: the pivot, by another route. */
static double staged_product(sparse_lu *lu)
{
    const lu_lines *u = &lu->u_columns;
    int slot = lu->size + lu->updates;
    for (int64_t e = u->start[slot]; e < u->start[slot + 1]; e++)
        lu->work[u->index[e]] = u->value[e];
    double product = dot_line(&lu->etas, lu->updates, lu->work);
    for (int64_t e = u->start[slot]; e < u->start[slot + 1]; e++)
        lu->work[u->index[e]] = 0;
    return product;
}

static void scale_line(lu_lines *lines, int line, double factor)
{
    for (int64_t e = lines->start[line]; e < lines->start[line + 1]; e++)
        lines->value[e] *= factor;
}

/* Factoring pays once a pivot's share of the updates costs more than the mean pivot since the last time. */
static bool note_update_work(sparse_lu *lu)
{
    const int64_t *u_start = lu->u_columns.start + lu->size;
    double entries = (double)(lu->etas.start[lu->updates] + u_start[lu->updates] - u_start[0]);
    double work = WORK_PER_UPDATE_ENTRY * entries + WORK_PER_UPDATE * lu->updates;
    lu->update_work += work;
    return lu->updates == lu->update_limit || work * lu->updates > lu->factor_work + lu->update_work;
}

sparse_lu_state sparse_lu_update(sparse_lu *lu, int position, double pivot)
{
    int t = lu->updates, old = lu->slot_of_position[position], slot = lu->size + t;
    int entering_count = lu->entering_count;
    if (lu->leaving_slot != old)
        stage_eta(lu, old);
    lu->entering_count = lu->leaving_slot = -1;
    if (t == lu->update_limit || entering_count < 0 || lu->leaving_count < 0)
        return SPARSE_LU_REFUSED;
    lu->etas.start[t + 1] = lu->etas.start[t] + lu->leaving_count;
    lu->u_columns.start[slot + 1] = lu->u_columns.start[slot] + entering_count;
    double product = staged_product(lu);
    if (!(fabs(product - pivot) < UPDATE_TOLERANCE * fabs(pivot)))
        return SPARSE_LU_REFUSED;

    scale_line(&lu->etas, t, 1 / lu->inverse_pivot[old]);
    lu->inverse_pivot[slot] = lu->inverse_pivot[old] / product;
    scale_line(&lu->u_columns, slot, lu->inverse_pivot[slot]);
    lu_set_bit(lu->u_columns.in_use, slot);
    lu->position_of_slot[slot] = position;
    lu->slot_of_position[position] = slot;

    lu->retired[t] = old;
    lu->inverse_pivot[old] = 0;
    lu_clear_bit(lu->u_columns.in_use, old);
    lu_clear_bit(lu->u_rows.in_use, old);
    lu->updates++;
    return note_update_work(lu) ? SPARSE_LU_STALE : SPARSE_LU_READY;
}
