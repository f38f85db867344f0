/* The tall route: Clarkson's method ("More output-sensitive geometric algorithms"); see docs/tall.md.
 *
 * With an interior point as origin, side i reads p_i.x <= 1. Each side s is tested against a working set W:
 *
 *     v = max p_s.x  subject to  p_i.x <= 1 for i in W.
 *
 * If v <= 1, then W implies s. If not, the side that the ray to the maximiser meets first joins W, and s is
 * tested again. So an LP has about as many sides as there are facets, however many rows the model has.
 *
 * Invariant: W implies every side that has been tested and is not in W.
 * Stops when all sides have been tested. W then defines the feasible set, and `minimise` reduces it to the
 * facets. */
#include "src/screen/routes.h"

#include "src/screen/minimise.h"
#include "src/screen/tall/clarkson.h"

#include <stdlib.h>

/* Rows with fewer than one entry in this many columns are sparse. */
enum { SPARSE_SHARE = 8 };

static test_kind choose_test(const clarkson *state)
{
    const boxlp_model *model = state->screen->model;
    if (state->found.bounded)
        return TEST_DUAL_SIMPLEX;
    int64_t nonzeros = comm_integer(&state->screen->ctx->group, COMM_SUM, matrix_nonzeros(&model->a));
    return nonzeros <= model->rows * model->columns / SPARSE_SHARE && state->found.map.equalities.rows == 0
               ? TEST_SPARSE_NNLS
               : TEST_NNLS;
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

/* The first working set: the column bounds, the rows that act as bounds, and that of a checkpoint. */
static boxlp_status start_working(clarkson *state, bool *marks)
{
    const screening *saved = &state->screen->result->screening;
    for (int64_t k = 0; k < state->found.open_count; k++)
        marks[k] = side_row(state->found.map.columns, state->found.sides[k]) < 0;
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
        marks[k] = marks[k] && screen_is_undecided(state->screen, found->sides[k]);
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
    if (kept > state->working_count)
        working_note_growth(state);
    if (status == BOXLP_OK) {
        screen_discard_pending(state->screen, copy_sides, copies, true);
        status = replace_working(state, sides, kept, marks);
    }
    free(sides);
    free(links);
    free(copy_sides);
    return status;
}

static boxlp_status test_other_sides(void *state, pass_kind kind)
{
    return sweep(state, kind);
}

static boxlp_status report_totals(const clarkson *state)
{
    screen_state *screen = state->screen;
    test_totals totals = {0};
    int64_t steps = 0;
    for (int thread = 0; thread < screen->ctx->threads; thread++) {
        totals.pivots += state->spaces[thread].effort.pivots;
        steps += state->spaces[thread].effort.nnls_steps;
        totals.fallbacks += state->spaces[thread].fallbacks;
        totals.failures += state->spaces[thread].failed;
    }
    context_log(screen->ctx, BOXLP_LOG_INFO, "%lld NNLS steps",
                (long long)comm_integer(&screen->ctx->group, COMM_SUM, steps));
    return screen_enter_totals(screen, totals, "the tall route's first judge to a slower one");
}

static boxlp_status test_sides(clarkson *state, bool *marks)
{
    screen_state *screen = state->screen;
    double began = context_clock();
    TRY(create_workspaces(state));
    TRY(start_working(state, marks));
    TRY(sweep(state, PASS_CLARKSON));
    screen_close_phase(screen, state->kind == TEST_DUAL_SIMPLEX ? "outer boxes" : "clarkson", began);
    if (!screen->stopped) {
        began = context_clock();
        TRY(add_near_duplicates(state, marks));
        context_log(screen->ctx, BOXLP_LOG_INFO, "%d working sides", state->working_count);
        side_batch batch;
        boxlp_status status = working_open_batch(state, &batch);
        if (status == BOXLP_OK)
            status = minimise(&batch, test_other_sides, state);
        batch_close(&batch);
        TRY(status);
        screen_close_phase(screen, "facets", began);
    }
    return report_totals(state);
}

boxlp_status screen_tall(screen_state *screen)
{
    clarkson state = {.screen = screen};
    double began = context_clock();
    boxlp_status status = centred_sides_find(screen, &state.found);
    bool *marks = NULL;
    if (status == BOXLP_OK && !screen->stopped && screen->result->outcome != BOXLP_OUTCOME_INFEASIBLE) {
        screen_close_phase(screen, "equalities and centre", began);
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
