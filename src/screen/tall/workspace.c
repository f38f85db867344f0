#include "src/screen/tall/workspace.h"

#include "src/screen/tall/fallback_lp.h"

/* A side whose slack at the apex is below this share of the tolerance passes through it. */
static const double APEX_SLACK_SHARE = 0.01;
/* A budget that is never spent, and that can be added to. */
static const int64_t UNLIMITED = INT64_MAX / 2;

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
    space->found =
        certificate_new(&space->pool, MAX(2 * map->columns + 2, penalty_test_most_cited(map)), map->columns);
    space->dense = nnls_test_create(&space->set, false);
    if (kind == TEST_DUAL_SIMPLEX)
        space->dual = dual_test_create(&space->set, found->tightest, found->sparse);
    if (kind == TEST_SPARSE_NNLS)
        space->sparse = nnls_test_create(&space->set, true);
    return !space->pool.failed && space->dense && (kind == TEST_NNLS || space->dual || space->sparse);
}

void workspace_release(workspace *space)
{
    dual_test_destroy(&space->dual);
    nnls_test_destroy(&space->sparse);
    nnls_test_destroy(&space->dense);
    penalty_test_destroy(&space->penalty);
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
    nnls_test_clear(space->dense);
    if (space->penalty)
        penalty_test_clear(space->penalty);
    space->expected_count = 0;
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

static verdict run_nnls(workspace *space, nnls_test *tester, tested_side tested, query asked, bool ray_only)
{
    space->failed = space->failed || !nnls_test_catch_up(tester);
    if (space->failed)
        return VERDICT_UNKNOWN;
    bool touching = touches_apex(space->set.map, tested.side, tested.point, asked);
    return nnls_test_decide(tester, tested, asked, touching, ray_only, &space->found);
}

void workspace_expect(workspace *space, const tested_side *sides, int count)
{
    COPY(space->expected, sides, count);
    space->expected_count = count;
}

/* Searches for the side and, the first time, for those that are expected after it. */
static verdict run_penalty_test(workspace *space, tested_side tested, query asked)
{
    int first = 0, count = space->expected_count;
    while (first < count && space->expected[first].side->side != tested.side->side)
        first++;
    space->expected_count = 0;
    if (!space->penalty)
        space->penalty = penalty_test_create(&space->set);
    space->failed = space->failed || !space->penalty ||
                    !penalty_test_search(space->penalty, first < count ? space->expected + first : &tested,
                                         MAX(count - first, 1));
    return space->failed
               ? VERDICT_UNKNOWN
               : penalty_test_decide(space->penalty, tested.side, tested.point, asked, &space->found);
}

static verdict run_dual(workspace *space, tested_side tested, query asked)
{
    space->failed = space->failed || !dual_test_catch_up(space->dual);
    return space->failed ? VERDICT_UNKNOWN
                         : dual_test_decide(space->dual, tested.side, tested.point, asked, &space->found);
}

static verdict run_sparse_nnls(workspace *space, tested_side tested, query asked)
{
    /* A facet's own ray usually shows it far sooner than the sparse test, and facets come in runs. */
    verdict decided =
        space->last_was_beyond ? run_nnls(space, space->dense, tested, asked, true) : VERDICT_UNKNOWN;
    return decided == VERDICT_UNKNOWN ? run_nnls(space, space->sparse, tested, asked, false) : decided;
}

/* Whether the next test should take over. Short tests go on after a stop, for early_facets.h. */
static bool is_open(const workspace *space, verdict decided)
{
    return decided == VERDICT_UNKNOWN && !space->failed && !side_set_over_budget(&space->set);
}

/* Gives up once the budget is spent. */
static verdict run_active_set_tests(workspace *space, tested_side tested, query asked, int64_t budget)
{
    space->effort.limit = space->effort.operations + budget;
    verdict decided = space->dual     ? run_dual(space, tested, asked)
                      : space->sparse ? run_sparse_nnls(space, tested, asked)
                                      : VERDICT_UNKNOWN;
    bool fell_back = false;
    if (is_open(space, decided)) {
        decided = run_nnls(space, space->dense, tested, asked, false);
        fell_back = space->dual && !context_wants_stop(space->set.ctx);
    }
    if (is_open(space, decided) && !context_wants_stop(space->set.ctx)) {
        decided =
            fallback_lp_decide(&space->set, tested.side, tested.point, asked, &space->found, &space->failed);
        fell_back = true;
    }
    space->fallbacks += fell_back;
    return decided;
}

/* `decided` is what the penalty test found beforehand, if anything. */
static verdict run_tests(workspace *space, tested_side tested, query asked, verdict decided,
                         cost_floor of_penalty)
{
    if (decided == VERDICT_NONE && !trial_picks_second(&space->trial)) {
        decided = run_active_set_tests(space, tested, asked, trial_budget(&space->trial, of_penalty));
        if (!side_set_over_budget(&space->set) || (decided != VERDICT_UNKNOWN && decided != VERDICT_BETWEEN))
            return decided;
        decided = VERDICT_NONE;
    }
    space->effort.limit = space->effort.operations + (space->trial.under_way && !space->trial.second_in_use
                                                          ? trial_budget(&space->trial, of_penalty)
                                                          : UNLIMITED);
    if (decided == VERDICT_NONE)
        decided = run_penalty_test(space, tested, asked);
    if (decided == VERDICT_STRICT || decided == VERDICT_BEYOND)
        return decided;
    space->effort.limit = UNLIMITED;
    if (space->penalty)
        penalty_test_suggest(space->penalty, &tested);
    /* Where the penalty test is in use, the dual simplex test needs many pivots. */
    decided = space->dual && !workspace_uses_dual_simplex(space)
                  ? run_nnls(space, space->dense, tested, asked, false)
                  : VERDICT_UNKNOWN;
    return is_open(space, decided) ? run_active_set_tests(space, tested, asked, UNLIMITED) : decided;
}

verdict workspace_decide(workspace *space, tested_side tested, query asked)
{
    int64_t before = space->effort.operations;
    cost_floor of_penalty = {penalty_test_least_cost(&space->set),
                             space->penalty ? 0 : penalty_test_setup_cost(&space->set)};
    verdict earlier =
        space->penalty ? penalty_test_decide(space->penalty, tested.side, tested.point, asked, &space->found)
                       : VERDICT_NONE;
    verdict decided = run_tests(space, tested, asked, earlier, of_penalty);
    /* The rest of a block must not count in favour of the active-set tests. */
    if (earlier == VERDICT_NONE || trial_picks_second(&space->trial))
        trial_record(&space->trial, space->effort.operations - before, of_penalty);
    space->found.untouched = asked.skips_touching;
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
    nnls_test_refresh(space->dense, member);
    if (space->penalty)
        penalty_test_refresh(space->penalty, member);
}

static tested_side tested_member(const workspace *space, int member)
{
    return (tested_side){
        .side = &space->members[member], .point = side_set_point(&space->set, member), .member = member};
}

static void expect_members(void *tester, const int *members, int count)
{
    workspace *space = tester;
    space->expected_count = MIN(count, PENALTY_BLOCK);
    for (int k = 0; k < space->expected_count; k++)
        space->expected[k] = tested_member(space, members[k]);
}

static verdict decide_member(void *tester, int member, query asked, const certificate **found)
{
    workspace *space = tester;
    *found = &space->found;
    return workspace_decide(space, tested_member(space, member), asked);
}

/* The penalty test needs `expect`: on single sides it is several times slower. */
const tester_table workspace_as_tester = {
    .set_active = set_member_active, .decide = decide_member, .expect = expect_members};
