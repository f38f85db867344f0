/* The last resort of the sparse route: the general simplex method, with its more careful attempts, on the
 * active limits as they are. */
#include "src/screen/sparse/tester.h"

#include "src/solve/simplex/simplex.h"

static const double PUSH_IN_TOLERANCES = 100;

/* The system with the active limits, the side pushed out, and its variable as the objective. */
static void pose(const sparse_tester *tester, const goal *aim, boxlp_model *lp, signed char *activity)
{
    const region *space = tester->space;
    const double *limits = tester->limits, *x = tester->primal.x;
    for (int k = 0; k < space->system.variables; k++) {
        *side_limit_address(lp, 2 * k) = limits[2 * k];
        *side_limit_address(lp, 2 * k + 1) = limits[2 * k + 1];
        boxlp_activity nearer =
            limits[2 * k + 1] - x[k] < x[k] - limits[2 * k] ? BOXLP_AT_UPPER : BOXLP_AT_LOWER;
        activity[k] = (signed char)(tester->primal.basis.position[k] >= 0 ? BOXLP_INACTIVE : nearer);
    }
    /* If the centre nearly touches the side, a witness at its own slack would drown in rounding errors. */
    double least_push = PUSH_IN_TOLERANCES * space->tolerance * aim->norm / aim->slack;
    double sign = side_sign(aim->place), level = 1 + MAX(MAX(1, 4 * (aim->levels.high - 1)), least_push);
    if (isinf(limits[aim->place]))
        *side_limit_address(lp, aim->place) = space->centre[aim->place / 2] + sign * level * aim->rise;
    constraint_add(lp, aim->place / 2, sign, lp->cost);
}

static verdict read_answer(sparse_tester *tester, const goal *aim, const boxlp_model *lp,
                           const solution *found)
{
    const region *space = tester->space;
    for (int k = 0; k < space->system.variables; k++)
        tester->move.value[k] = space->fixed[k] ? 0 : constraint_value(lp, k, found->x) - space->centre[k];
    sparse_vector_relist(&tester->move);
    pivot_basis_complete_sparse(&tester->primal.basis, &tester->move);
    if (record_ray_witness(tester, aim) || record_move_as_witness(tester, aim))
        return VERDICT_BEYOND;
    sparse_vector *duals = &tester->dual.flips;
    for (int i = 0; i < space->system.rows; i++)
        duals->value[i] = side_sign(aim->place) * found->row_dual[i];
    sparse_vector_relist(duals);
    double bound = prove_by_duals(tester, duals, aim);
    verdict decided = verdict_of_bound(tester, aim, bound, false);
    if (decided == VERDICT_UNKNOWN && (bound <= aim->levels.low || aim->implied) &&
        record_ray_touching(tester, aim))
        decided = verdict_of_bound(tester, aim, bound, true);
    if (decided == VERDICT_UNKNOWN && bound <= aim->levels.high && aim->levels.low < aim->levels.high)
        return VERDICT_BETWEEN;
    return decided;
}

verdict sparse_fallback_test(sparse_tester *tester, const goal *aim)
{
    const scaled_system *system = &tester->space->system;
    boxlp_model lp = {
        .rows = system->rows, .columns = system->columns, .a = system->by_row, .maximise = true};
    arena pool = {0};
    lp.col_lower = ARENA_NEW(&pool, double, lp.columns);
    lp.col_upper = ARENA_NEW(&pool, double, lp.columns);
    lp.cost = ARENA_NEW(&pool, double, lp.columns);
    lp.row_lower = ARENA_NEW(&pool, double, lp.rows);
    lp.row_upper = ARENA_NEW(&pool, double, lp.rows);
    signed char *activity = ARENA_NEW(&pool, signed char, system->variables);
    boxlp_status status = pool.failed ? BOXLP_ERROR_MEMORY : BOXLP_OK;
    verdict decided = VERDICT_UNKNOWN;
    if (status == BOXLP_OK)
        pose(tester, aim, &lp, activity);
    tester->fallbacks++;
    for (int warm = 1; warm >= 0 && status != BOXLP_ERROR_MEMORY && decided == VERDICT_UNKNOWN; warm--) {
        simplex_request request = {.tolerance = AIMED_INFEASIBILITY *
                                                MIN(tester->space->tolerance, OPTIONS_DEFAULT.tolerance),
                                   .presolve = true,
                                   .point = warm ? tester->primal.x : NULL,
                                   .col_basis = warm ? activity : NULL,
                                   .row_basis = warm ? activity + lp.columns : NULL};
        simplex_answer answer;
        status = simplex_solve(&tester->ctx, &lp, &request, &answer);
        if (status != BOXLP_OK)
            continue;
        tester->pivots += answer.pivots;
        if (answer.outcome == BOXLP_OUTCOME_OPTIMAL)
            decided = read_answer(tester, aim, &lp, &answer.found);
        if (answer.outcome == BOXLP_OUTCOME_STOPPED)
            decided = VERDICT_NONE;
        solution_release(&answer.found);
    }
    tester->failed = tester->failed || status == BOXLP_ERROR_MEMORY;
    arena_release(&pool);
    return decided;
}
