#include "src/screen/tall/fallback_lp.h"

#include "src/solve/simplex/simplex.h"

/* The LP's tolerance must leave its solution within what a witness may violate. */
static const double LOOSEST_TOLERANCE = 1e-7;

/* Rows of length 1, about the interior point: the members, the equalities, and the side itself, relaxed so
 * that the LP is bounded. */
static boxlp_model *build_lp(const side_set *set, const candidate *side, const double *point, query levels)
{
    const coordinates *map = set->map;
    int n = map->columns, own = set->count + map->equalities.rows;
    boxlp_model *lp = model_create(own + 1, n, MATRIX_DENSE);
    for (int i = 0; lp && i <= own; i++) {
        double *row = lp->a.value + (int64_t)i * n;
        if (i < set->count && set->members[i].active) {
            lp->row_upper[i] = set->members[i].slack / set->members[i].norm;
            row_add((matrix_row){n, NULL, side_set_point(set, i)}, lp->row_upper[i], row);
        } else if (i >= set->count && i < own) {
            COPY(row, panel_row(&map->equalities, i - set->count), n);
            lp->row_lower[i] = lp->row_upper[i] = 0;
        } else if (i == own) {
            row_add((matrix_row){n, NULL, point}, side->slack / side->norm, row);
            lp->row_upper[i] = ceiling_level(levels) * side->slack / side->norm;
            COPY(lp->cost, row, n);
            lp->maximise = true;
        }
    }
    return lp;
}

static verdict read_answer(const side_set *set, const candidate *side, const double *point, query levels,
                           const solution *optimum, arena *pool, certificate *found)
{
    const coordinates *map = set->map;
    double *scratch = ARENA_NEW(pool, double, 2 * map->width), *move = ARENA_NEW(pool, double, map->width);
    double *weights = ARENA_NEW(pool, double, set->count);
    int *listed = ARENA_NEW(pool, int, set->count), count = 0;
    if (pool->failed)
        return VERDICT_UNKNOWN;
    for (int i = 0; i < set->count && count <= map->columns; i++)
        if (optimum->row_dual[i] > 0 && set->members[i].active) {
            listed[count] = i;
            weights[count++] = optimum->row_dual[i] * (set->members[i].slack / set->members[i].norm) *
                               side->norm / side->slack;
        }
    double bound = side_set_prove(set, side, point, listed, weights, count, scratch, found);
    if (bound < levels.strict)
        return VERDICT_STRICT;

    COPY(move, optimum->x, map->columns);
    double own = map->kernels->dot(point, move, map->width);
    double seen = own / MAX(1, side_set_overshoot(set, move, MOST_INFEASIBILITY * set->tolerance));
    bool beyond = seen > levels.high && !(bound <= levels.high);
    for (int j = 0; j < map->columns && seen > 0; j++)
        found->point[j] =
            map->origin[j] + (beyond ? witness_level(seen, levels) : MIN(seen, 1)) / own * move[j];
    if (beyond)
        return VERDICT_BEYOND;
    return bound <= levels.low && seen >= touching_level(levels) ? VERDICT_IMPLIED : VERDICT_UNKNOWN;
}

verdict fallback_lp_decide(const side_set *set, const candidate *side, const double *point, query asked,
                           certificate *found, bool *failed)
{
    query levels = query_in_polar(asked, side);
    boxlp_model *lp = build_lp(set, side, point, levels);
    boxlp_context local;
    context_init_local(&local, set->ctx, 1);
    simplex_answer answer = {0};
    simplex_request request = {.tolerance = AIMED_INFEASIBILITY * MIN(set->tolerance, LOOSEST_TOLERANCE)};
    boxlp_status status = lp ? simplex_solve(&local, lp, &request, &answer) : BOXLP_ERROR_MEMORY;
    arena pool = {0};
    verdict decided = VERDICT_UNKNOWN;
    if (status == BOXLP_OK && answer.outcome == BOXLP_OUTCOME_OPTIMAL)
        decided = read_answer(set, side, point, levels, &answer.found, &pool, found);
    set->effort->pivots += answer.pivots;
    *failed = *failed || status == BOXLP_ERROR_MEMORY || pool.failed;
    arena_release(&pool);
    solution_release(&answer.found);
    model_destroy(&lp);
    return decided;
}
