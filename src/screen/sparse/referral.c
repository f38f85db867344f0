#include "src/screen/sparse/walker.h"

#include "src/screen/constraint.h"
#include "src/solve/simplex/simplex.h"

/* The model with the active limits, the side pushed out, and its normal as the objective. */
static void pose(const walker *tester, const candidate *side, query levels, boxlp_model *lp,
                 signed char *activity)
{
    const region *space = tester->space;
    for (int k = 0; k < space->system->variables; k++) {
        double limits[2] = {tester->limits[2 * k] * space->system->unit[k],
                            tester->limits[2 * k + 1] * space->system->unit[k]};
        if (k == side->side / 2 && !space->fixed[k])
            limits[side->side & 1] = side_limit(space->model, side->side) +
                                     side_sign(side->side) * side->slack * MAX(1, 4 * (levels.high - 1));
        *side_limit_address(lp, 2 * k) = limits[0];
        *side_limit_address(lp, 2 * k + 1) = limits[1];
        bool upper = tester->limits[2 * k + 1] - tester->x[k] < tester->x[k] - tester->limits[2 * k];
        boxlp_activity limit = upper ? BOXLP_AT_UPPER : BOXLP_AT_LOWER;
        activity[k] = (signed char)(tester->basis.position[k] >= 0 ? BOXLP_INACTIVE : limit);
    }
    constraint_add(space->model, side->side / 2, side_sign(side->side) / side->norm, lp->cost);
    lp->maximise = true;
    lp->offset = 0;
}

static verdict read_answer(walker *tester, const candidate *side, query levels, const solution *found)
{
    const region *space = tester->space;
    int n = space->system->columns;
    for (int k = 0; k < space->system->variables; k++)
        tester->move.value[k] =
            space->fixed[k]
                ? 0
                : constraint_value(space->model, k, found->x) / space->system->unit[k] - space->centre[k];
    sparse_vector_relist(&tester->move);
    if (walker_finds_witness(tester, side, levels))
        return VERDICT_BEYOND;
    tester->found.count = 0;
    for (int k = 0; k < space->system->variables; k++) {
        double dual = k < n ? found->col_dual[k] : found->row_dual[k - n];
        if (dual != 0)
            walker_cite(tester, k, dual * side->norm);
    }
    double bound = walker_proven_level(tester, side),
           seen = walker_follow_ray(tester, side, space->tolerance / 100);
    if (bound < levels.strict)
        return VERDICT_STRICT;
    if (bound <= levels.low && seen >= 1 - 1.5 * (1 - levels.strict)) {
        walker_write_point(tester, side, MIN(seen, 1));
        return VERDICT_IMPLIED;
    }
    /* A thin side elsewhere can shrink the ray by more than the optimum is wrong. */
    if (bound > levels.high && seen > levels.high) {
        walker_write_point(tester, side, seen > 2 ? 2 : seen);
        return VERDICT_BEYOND;
    }
    return bound <= levels.high && levels.low < levels.high ? VERDICT_BETWEEN : VERDICT_UNKNOWN;
}

verdict walker_refer(walker *tester, const candidate *side, query levels)
{
    boxlp_model lp = *tester->space->model;
    arena pool = {0};
    lp.col_lower = ARENA_NEW(&pool, double, lp.columns);
    lp.col_upper = ARENA_NEW(&pool, double, lp.columns);
    lp.cost = ARENA_NEW(&pool, double, lp.columns);
    lp.row_lower = ARENA_NEW(&pool, double, lp.a.rows);
    lp.row_upper = ARENA_NEW(&pool, double, lp.a.rows);
    signed char *activity = ARENA_NEW(&pool, signed char, constraint_count(&lp));
    double *point = ARENA_NEW(&pool, double, lp.columns);
    boxlp_status status = pool.failed ? BOXLP_ERROR_MEMORY : BOXLP_OK;
    verdict decided = VERDICT_UNKNOWN;
    if (status == BOXLP_OK)
        pose(tester, side, levels, &lp, activity);
    for (int j = 0; status == BOXLP_OK && j < lp.columns; j++)
        point[j] = tester->x[j] * tester->space->system->unit[j];
    tester->fallbacks++;
    for (int warm = 1; warm >= 0 && status != BOXLP_ERROR_MEMORY && decided == VERDICT_UNKNOWN; warm--) {
        simplex_request request = {.tolerance = MIN(tester->space->tolerance, 1e-7) / 100,
                                   .presolve = true,
                                   .point = warm ? point : NULL,
                                   .col_basis = warm ? activity : NULL,
                                   .row_basis = warm ? activity + lp.columns : NULL};
        simplex_answer answer;
        status = simplex_solve(&tester->ctx, &lp, &request, &answer);
        if (status != BOXLP_OK)
            continue;
        tester->pivots += answer.pivots;
        if (answer.outcome == BOXLP_OUTCOME_OPTIMAL)
            decided = read_answer(tester, side, levels, &answer.found);
        if (answer.outcome == BOXLP_OUTCOME_STOPPED)
            decided = VERDICT_NONE;
        solution_release(&answer.found);
    }
    tester->failed = tester->failed || status == BOXLP_ERROR_MEMORY;
    arena_release(&pool);
    return decided;
}
