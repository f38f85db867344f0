/* The tall route: Clarkson's method ("More output-sensitive geometric algorithms"); see docs/tall.md.
 *
 * With an interior point as origin, side i reads p_i.x <= 1. Each side s is tested against a working set W:
 *
 *     v = max p_s.x  subject to  p_i.x <= 1 for i in W.
 *
 * If v <= 1, then W implies s. If not, the ray to the maximiser is shot at the sides of s's chunk. The first
 * that it meets joins W, and s is tested again. Clarkson shoots at all sides, and so always hits a facet;
 * here a few others join too. Even so an LP has about as many sides as there are facets, however many rows
 * the model has.
 *
 * Invariant: W implies every side that has been tested and is not in W.
 * Stops when all sides have been tested. W then defines the feasible set, and `minimise` reduces it to the
 * facets. */
#include "src/screen/routes.h"

#include "src/screen/minimise.h"
#include "src/screen/tall/clarkson.h"
#include "src/screen/tall/early_facets.h"
#include "src/screen/tall/tightest_bounds.h"

#include <stdlib.h>

/* With sparse rows one bound on a column is enough for the dual simplex test: few columns leave it. But in a
 * cone nearly every pivot would be degenerate. */
static test_kind choose_test(const clarkson *state)
{
    const centred_sides *found = &state->found;
    if (found->bounded ||
        (found->sparse && !found->conical && tightest_bounds_cover(state->screen, found->tightest, false)))
        return TEST_DUAL_SIMPLEX;
    return found->sparse && found->map.equalities.rows == 0 ? TEST_SPARSE_NNLS : TEST_NNLS;
}

static boxlp_status create_workspaces(clarkson *state)
{
    const screen_state *screen = state->screen;
    state->kind = choose_test(state);
    state->spaces = NEW(workspace, screen->ctx->threads);
    state->testers = NEW(void *, screen->ctx->threads);
    bool allocated = state->spaces && state->testers;
    for (int thread = 0; allocated && thread < screen->ctx->threads; thread++) {
        state->testers[thread] = &state->spaces[thread];
        allocated = workspace_create(&state->spaces[thread], screen, &state->found, state->kind);
    }
    return context_agree_memory(screen->ctx, allocated);
}

static void mark_side(const centred_sides *found, int64_t side, bool *marks, bool mark)
{
    const int64_t *own =
        bsearch(&side, found->sides, (size_t)found->open_count, sizeof side, compare_numbers);
    if (own)
        marks[own - found->sides] = mark;
}

/* The first working set: the column bounds, the rows that act as bounds, and a checkpoint's facets and
 * working sides. */
static boxlp_status start_working(clarkson *state, bool *marks)
{
    const screening *saved = &state->screen->result->screening;
    for (int64_t k = 0; k < state->found.open_count; k++)
        marks[k] = side_row(state->found.map.columns, state->found.sides[k]) < 0 ||
                   !screen_is_undecided(state->screen, state->found.sides[k]);
    for (int64_t side = 0; side < 2 * (int64_t)state->found.map.columns; side++)
        mark_side(&state->found, state->found.tightest[side].key, marks, true);
    for (int64_t k = 0; k < saved->working_count; k++)
        mark_side(&state->found, saved->working_sides[k], marks, true);
    state->has_witnesses = state->screen->result->resumed;
    return working_add_marked(state, marks);
}

/* Makes these the working sides. `marks` is scratch. */
static boxlp_status replace_working(clarkson *state, const candidate *sides, int64_t count, bool *marks)
{
    CLEAR(marks, state->found.open_count);
    for (int64_t k = 0; k < count; k++)
        mark_side(&state->found, sides[k].side, marks, true);
    for (int i = 0; i < state->working_count; i++)
        mark_side(&state->found, state->working[i].side, marks, false);
    TRY(working_add_marked(state, marks));
    return working_keep(state, sides, count);
}

/* Which of several near duplicates joined the working set depended on timing. So that the result does not,
 * all of them join, except exact copies. */
static boxlp_status add_near_duplicates(clarkson *state, bool *marks)
{
    boxlp_context *ctx = state->screen->ctx;
    const centred_sides *found = &state->found;
    TRY(context_agree_memory(ctx, near_duplicates_mark(state->working, state->working_count, found->open,
                                                       found->open_count, ctx->threads, marks)));
    for (int i = 0; i < state->working_count; i++)
        mark_side(found, state->working[i].side, marks, true);
    for (int64_t k = 0; k < found->open_count; k++)
        marks[k] = marks[k] && side_may_bound(state->screen, found->sides[k]);
    int64_t count = 0, kept = 0, copies = 0;
    candidate *sides = working_gather(state, marks, &count);
    duplicate_link *links = NEW(duplicate_link, count);
    int64_t *copy_sides = NEW(int64_t, count);
    boxlp_status status = context_agree_memory(ctx, sides && links && copy_sides && count < INT32_MAX &&
                                                        near_duplicates_group(sides, (int)count, links));
    for (int64_t k = 0; status == BOXLP_OK && k < count; k++)
        if (links[k].copy)
            copy_sides[copies++] = sides[k].side;
        else
            sides[kept++] = sides[k];
    if (status == BOXLP_OK && kept > state->working_count)
        status = working_note_growth(state);
    if (status == BOXLP_OK) {
        screen_discard_pending(state->screen, copy_sides, copies, true);
        status = replace_working(state, sides, kept, marks);
    }
    free(sides);
    free(links);
    free(copy_sides);
    return status;
}

static boxlp_status test_other_sides(void *user, pass_kind kind)
{
    clarkson *state = user;
    return kind == PASS_STRICT && !state->screen->result->options.classify ? BOXLP_OK : sweep(state, kind);
}

static boxlp_status report_totals(const clarkson *state)
{
    screen_state *screen = state->screen;
    test_totals totals = {0};
    int64_t steps[2] = {0};
    for (int thread = 0; thread < screen->ctx->threads; thread++) {
        totals.pivots += state->spaces[thread].effort.pivots;
        steps[0] += state->spaces[thread].effort.nnls_steps;
        steps[1] += state->spaces[thread].effort.gradient_steps;

        totals.fallbacks += state->spaces[thread].fallbacks;
        totals.failures += state->spaces[thread].failed;
    }
    comm_reduce_integers(&screen->ctx->group, COMM_SUM, steps, 2);
    context_log(screen->ctx, BOXLP_LOG_INFO, "%lld NNLS steps, %lld gradient steps", (long long)steps[0],
                (long long)steps[1]);
    return screen_enter_totals(screen, totals, "the tall route's first test to a slower one");
}

/* Whether no undecided side lies outside the working set. */
static bool working_set_is_all(const clarkson *state, bool *marks)
{
    const centred_sides *found = &state->found;
    for (int64_t k = 0; k < found->open_count; k++)
        marks[k] = screen_is_undecided(state->screen, found->sides[k]);
    for (int i = 0; i < state->working_count; i++)
        mark_side(found, state->working[i].side, marks, false);
    return !comm_any(&state->screen->ctx->group, memchr(marks, true, (size_t)found->open_count) != NULL);
}

static boxlp_status find_facets(clarkson *state, bool *marks)
{
    TRY(add_near_duplicates(state, marks));
    context_log(state->screen->ctx, BOXLP_LOG_INFO, "%d working sides", state->working_count);
    /* Every working side is tested anew, and may have only one proof. */
    const screening *found = &state->screen->result->screening;
    screen_discard_pending(state->screen, found->working_sides, found->working_count, false);
    side_batch batch;
    boxlp_status status = working_open_batch(state, working_set_is_all(state, marks), &batch);
    if (status == BOXLP_OK)
        status = minimise(&batch, test_other_sides, state);
    batch_close(&batch);
    return status;
}

static boxlp_status close_phase(clarkson *state, const char *name, double began)
{
    if (state->screen->stopped)
        TRY(early_facets_find(state));
    screen_close_phase(state->screen, name, began);
    return BOXLP_OK;
}

static boxlp_status test_sides(clarkson *state, bool *marks)
{
    double began = context_clock();
    TRY(create_workspaces(state));
    TRY(start_working(state, marks));
    TRY(sweep(state, PASS_CLARKSON));
    TRY(close_phase(state, state->found.bounded ? "outer boxes" : "clarkson", began));
    if (!state->screen->stopped) {
        began = context_clock();
        TRY(find_facets(state, marks));
        TRY(close_phase(state, "facets", began));
    }
    return report_totals(state);
}

boxlp_status screen_tall(screen_state *screen)
{
    clarkson state = {.screen = screen, .began = context_clock()};
    boxlp_status status = centred_sides_find(screen, &state.found);
    bool *marks = NULL;
    if (status == BOXLP_OK && !screen->stopped && screen->result->outcome != BOXLP_OUTCOME_INFEASIBLE) {
        screen_close_phase(screen, "equalities and centre", state.began);
        marks = NEW(bool, state.found.open_count);
        status = context_agree_memory(screen->ctx, marks != NULL);
        if (status == BOXLP_OK)
            status = test_sides(&state, marks);
    }
    for (int thread = 0; state.spaces && thread < screen->ctx->threads; thread++)
        workspace_release(&state.spaces[thread]);
    free(marks);
    free(state.spaces);
    free(state.testers);
    free(state.working);
    centred_sides_release(&state.found);
    return status;
}
