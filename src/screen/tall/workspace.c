#include "src/screen/tall/workspace.h"

#include "src/screen/tall/fallback_lp.h"

/* A side whose slack at the apex is below this share of the tolerance passes through it. */
static const double APEX_SLACK_SHARE = 0.01;

bool workspace_create(workspace *space, const screen_state *screen, const centred_sides *found,
                      test_kind kind)
{
    const coordinates *map = &found->map;
    *space = (workspace){.set = {.ctx = screen->ctx,
                                 .model = screen->model,
                                 .map = map,
                                 .tolerance = screen->tolerance,
                                 .effort = &space->effort},
                         .last_was_beyond = true};
    space->found = certificate_new(&space->pool, 2 * (int64_t)map->columns + 2, map->columns);
    space->round = nnls_test_create(&space->set, false);
    if (kind == TEST_DUAL_SIMPLEX)
        space->dual = dual_test_create(&space->set, found->tightest);
    if (kind == TEST_SPARSE_NNLS)
        space->sparse = nnls_test_create(&space->set, true);
    return !space->pool.failed && space->round && (kind == TEST_NNLS || space->dual || space->sparse);
}

void workspace_release(workspace *space)
{
    dual_test_destroy(&space->dual);
    nnls_test_destroy(&space->sparse);
    nnls_test_destroy(&space->round);
    side_set_release(&space->set);
    arena_release(&space->pool);
}

void workspace_add(workspace *space, const candidate *side, const double *point)
{
    space->failed = space->failed || !side_set_add(&space->set, side, point);
}

bool workspace_arrange(workspace *space, const candidate *sides, int count)
{
    if (space->dual)
        dual_test_clear(space->dual);
    if (space->sparse)
        nnls_test_clear(space->sparse);
    nnls_test_clear(space->round);
    return side_set_arrange(&space->set, sides, count);
}

static bool touches_apex(const coordinates *map, const candidate *side, const double *point, query asked)
{
    if (!map->apex)
        return false;
    matrix_row row = {map->columns, NULL, point};
    return row_dot(row, map->apex) - row_dot(row, map->origin) >=
           1 - APEX_SLACK_SHARE * asked.strict * side->norm / side->slack;
}

static verdict run_nnls(workspace *space, nnls_test *tester, const candidate *side, const double *point,
                        query asked, bool ray_only)
{
    space->failed = space->failed || !nnls_test_catch_up(tester);
    if (space->failed)
        return VERDICT_UNKNOWN;
    bool touching = touches_apex(space->set.map, side, point, asked);
    return nnls_test_decide(tester, side, point, asked, touching, ray_only, &space->found);
}

verdict workspace_decide(workspace *space, const candidate *side, const double *point, query asked)
{
    verdict decided = VERDICT_UNKNOWN;
    bool fell_back = false;
    /* A facet's own ray usually shows it far sooner than the sparse test, and facets come in runs. */
    if (space->sparse && space->last_was_beyond)
        decided = run_nnls(space, space->round, side, point, asked, true);
    if (space->dual && decided == VERDICT_UNKNOWN) {
        space->failed = space->failed || !dual_test_catch_up(space->dual);
        if (!space->failed)
            decided = dual_test_decide(space->dual, side, point, asked, &space->found);
        fell_back = decided == VERDICT_UNKNOWN;
    }
    if (space->sparse && decided == VERDICT_UNKNOWN)
        decided = run_nnls(space, space->sparse, side, point, asked, false);
    if (decided == VERDICT_UNKNOWN)
        decided = run_nnls(space, space->round, side, point, asked, false);
    if (decided == VERDICT_UNKNOWN && !space->failed) {
        decided = fallback_lp_decide(&space->set, side, point, asked, &space->found, &space->failed);
        fell_back = true;
    }
    space->fallbacks += fell_back;
    space->last_was_beyond = decided == VERDICT_BEYOND;
    return decided == VERDICT_UNKNOWN && context_wants_stop(space->set.ctx) ? VERDICT_NONE : decided;
}

static void set_member_active(void *tester, int member, bool active)
{
    workspace *space = tester;
    space->set.members[member].active = active;
    if (space->dual)
        dual_test_refresh(space->dual, member);
    if (space->sparse)
        nnls_test_refresh(space->sparse, member);
    nnls_test_refresh(space->round, member);
}

static verdict decide_member(void *tester, int member, query asked, const certificate **found)
{
    workspace *space = tester;
    *found = &space->found;
    return workspace_decide(space, &space->members[member], side_set_point(&space->set, member), asked);
}

const tester_table workspace_as_tester = {set_member_active, decide_member, NULL};
