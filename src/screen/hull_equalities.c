/* A largest independent subset of the equalities, by Gaussian elimination on a sparse basis; stated
 * equalities come first. The tableau row of a basic equality e expresses it in the nonbasic variables:
 *
 *     g_e = sum_k t_k g_k.
 *
 * If some k with t_k != 0 is not a chosen equality, a pivot makes e nonbasic and it is chosen. Otherwise e is
 * dependent, and the t_k are its proof (Telgen, "Redundancy and Linear Programs", section 4.3).
 *
 * Invariant: the chosen equalities are nonbasic ("held"), and dimension = columns - their number.
 * Stops when every equality has been considered once. */
#include "src/screen/hull.h"

#include "src/screen/constraint.h"

#include <stdlib.h>

/* A smaller pivot is taken for a rounding error. Relative to the largest entry of the tableau row, or to 1.
 */
static const double LEAST_PIVOT = 1e-10;
/* A pivot may be this much below the best if its column is shorter, which keeps the factors sparse. */
static const double PIVOT_THRESHOLD = 0.1;

typedef struct chooser {
    affine_hull *hull;
    int64_t *held; /* by variable: 1 + the side at which it is held, or 0 */
    proof_list dependent;
} chooser;

static int column_length(const scaled_system *system, int variable)
{
    return variable < system->columns ? matrix_get_row(&system->by_column, variable).count : 1;
}

/* -1 if only held variables are in the row. */
static int choose_entering(const chooser *work)
{
    const sparse_vector *row = &work->hull->basis.row;
    double best = 0, largest = 1;
    for (int e = 0; e < row->count; e++) {
        double size = fabs(row->value[row->index[e]]);
        largest = MAX(largest, size);
        best = work->held[row->index[e]] ? best : MAX(best, size);
    }
    int entering = -1;
    double least_cost = INFINITY;
    for (int e = 0; e < row->count && best > LEAST_PIVOT * largest; e++) {
        int k = row->index[e];
        double size = fabs(row->value[k]), cost = column_length(&work->hull->system, k) * sqrt(best / size);
        if (!work->held[k] && size >= PIVOT_THRESHOLD * best && cost < least_cost) {
            least_cost = cost;
            entering = k;
        }
    }
    return entering;
}

static void mark_dependent(chooser *work, int64_t side, const sparse_vector *row)
{
    const double *unit = work->hull->system.unit;
    span cited = {work->dependent.entries, 0};
    for (int e = 0; e < row->count; e++) {
        int k = row->index[e];
        int64_t other = work->held[k] - 1;
        double weight = side_sign(side) * side_sign(other) * row->value[k] * unit[side / 2] / unit[k];
        if (work->held[k])
            cited.count += proofs_add_entries(&work->dependent, &other, &weight, 1).count;
    }
    work->hull->status[side] = BOXLP_SIDE_DEPENDENT;
    proofs_add(&work->dependent, (proof){.side = side, .multipliers = cited});
}

/* `side` is always tight; the constraint's other side may be so too. */
static void choose(chooser *work, int64_t side)
{
    affine_hull *hull = work->hull;
    pivot_basis *basis = &hull->basis;
    int k = (int)(side / 2);
    bool both = hull->status[side ^ 1] == hull->status[side];
    if (basis->position[k] >= 0) {
        pivot_basis_express(basis, k, NULL);
        int entering = choose_entering(work);
        if (entering < 0) {
            mark_dependent(work, side, &basis->row);
            if (both)
                mark_dependent(work, side ^ 1, &basis->row);
            return;
        }
        pivot_basis_find_column(basis, entering);
        pivot_basis_exchange(basis, entering, basis->position[k]);
    }
    work->held[k] = 1 + side;
    hull->dimension--;
    if (both && hull->status[side] == BOXLP_SIDE_IMPLICIT_EQUALITY) {
        pivot_basis_express(basis, k, NULL);
        mark_dependent(work, side ^ 1, &basis->row);
    }
}

bool hull_choose_equalities(const boxlp_model *model, affine_hull *hull)
{
    if (!scaled_system_create(model, &hull->system) || !pivot_basis_create(&hull->system, NULL, &hull->basis))
        return false;
    chooser work = {.hull = hull, .held = NEW(int64_t, constraint_count(model))};
    if (!work.held)
        return false;
    static const int stated_first[] = {BOXLP_SIDE_EQUALITY, BOXLP_SIDE_IMPLICIT_EQUALITY};
    for (int pass = 0; pass < 2; pass++)
        for (int64_t side = 0; side < 2 * constraint_count(model) && !hull->basis.failed; side++)
            if (hull->status[side] == stated_first[pass] && !work.held[side / 2])
                choose(&work, side);

    proof_list *proofs = &hull->proofs;
    int64_t kept = 0;
    for (int64_t k = 0; k < proofs->count; k++)
        if (hull->status[proofs->proofs[k].side] == BOXLP_SIDE_IMPLICIT_EQUALITY)
            proofs->proofs[kept++] = proofs->proofs[k];
    proofs->count = kept;
    proofs_move(proofs, &work.dependent);
    free(work.held);
    return !hull->basis.failed;
}

static int64_t global_side(int columns, const int64_t *global_rows, int64_t side)
{
    int64_t row = side_row(columns, side);
    return row < 0 || !global_rows ? side : side_of_row(columns, global_rows[row], side_is_upper(side));
}

static boxlp_status enter_farkas(screen_state *screen, const affine_hull *hull, const int64_t *global_rows,
                                 int64_t row_count)
{
    const boxlp_model *model = screen->model;
    double *farkas = screen->result->solution.farkas = NEW(double, model->a.rows);
    TRY(context_agree_memory(screen->ctx, farkas != NULL));
    for (int64_t i = 0; i < row_count; i++) {
        int64_t local = (global_rows ? global_rows[i] : i) - model->first_row;
        if (local >= 0 && local < model->a.rows)
            farkas[local] = hull->farkas[i];
    }
    screen->result->outcome = BOXLP_OUTCOME_INFEASIBLE;
    return BOXLP_OK;
}

boxlp_status hull_enter(screen_state *screen, affine_hull *hull, const int64_t *global_rows,
                        int64_t row_count)
{
    if (hull->outcome == BOXLP_OUTCOME_INFEASIBLE)
        return enter_farkas(screen, hull, global_rows, row_count);
    screening *found = &screen->result->screening;
    int n = screen->model->columns;
    for (int64_t side = 0; side < 2 * (n + row_count); side++)
        if (hull->status[side] != BOXLP_SIDE_INFINITE && hull->status[side] != BOXLP_SIDE_UNDECIDED)
            screen_set_status(screen, global_side(n, global_rows, side),
                              (boxlp_side_status)hull->status[side]);
    bool in_checkpoint = found->dimension >= 0;
    found->dimension = hull->dimension;
    if (screen->ctx->group.rank == 0 && !in_checkpoint) {
        proof_list *proofs = &hull->proofs;
        for (int64_t k = 0; k < proofs->count; k++)
            proofs->proofs[k].side = global_side(n, global_rows, proofs->proofs[k].side);
        for (int64_t e = 0; e < proofs->entries; e++)
            proofs->index[e] = global_side(n, global_rows, proofs->index[e]);
        proofs_move(&found->proofs, proofs);
    }
    return context_agree_memory(screen->ctx, !found->proofs.failed);
}
