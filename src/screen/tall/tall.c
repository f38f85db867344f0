#include "src/screen/routes.h"

#include "src/screen/minimise.h"
#include "src/screen/tall/clarkson.h"

#include <stdlib.h>

/* Rows with fewer than one entry in this many columns are sparse. */
enum { SPARSE_SHARE = 8 };

static bench_kind choose_bench(const clarkson *state)
{
    const boxlp_model *model = state->book->model;
    if (state->found.boxed)
        return BENCH_BOXED;
    int64_t nonzeros = comm_integer(&state->book->ctx->group, COMM_SUM, matrix_nonzeros(&model->a));
    return nonzeros <= model->rows * model->columns / SPARSE_SHARE && state->found.map.equalities.rows == 0
               ? BENCH_SPARSE
               : BENCH_ROUND;
}

static boxlp_status seat_benches(clarkson *state)
{
    const ledger *book = state->book;
    state->kind = choose_bench(state);
    state->seats = NEW(bench, book->ctx->threads);
    state->judges = NEW(void *, book->ctx->threads);
    bool allocated = state->seats && state->judges;
    for (int thread = 0; allocated && thread < book->ctx->threads; thread++) {
        state->judges[thread] = &state->seats[thread];
        allocated = bench_create(&state->seats[thread], book, &state->found, state->kind);
    }
    return context_agree_memory(book->ctx, allocated);
}

static void mark_side(const survey *found, int64_t side, bool *marks, bool mark)
{
    const int64_t *own =
        bsearch(&side, found->sides, (size_t)found->open_count, sizeof side, compare_numbers);
    if (own)
        marks[own - found->sides] = mark;
}

/* The column bounds, the outer box, and the working sides of a checkpoint. */
static boxlp_status start_working(clarkson *state, bool *marks)
{
    const screening *saved = &state->book->result->screening;
    for (int64_t k = 0; k < state->found.open_count; k++)
        marks[k] = side_row(state->found.map.columns, state->found.sides[k]) < 0;
    for (int64_t side = 0; side < 2 * (int64_t)state->found.map.columns; side++)
        mark_side(&state->found, state->found.box[side].key, marks, true);
    for (int64_t k = 0; k < saved->working_count; k++)
        mark_side(&state->found, saved->working_sides[k], marks, true);
    state->has_witnesses = state->book->result->resumed;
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

/* Which of several twins became a working side was chance, so all of them are heard, except plain copies. */
static boxlp_status add_twins(clarkson *state, bool *marks)
{
    boxlp_context *ctx = state->book->ctx;
    const survey *found = &state->found;
    TRY(context_agree_memory(ctx, twins_mark(state->working, state->working_count, found->open,
                                             found->open_count, ctx->threads, marks)));
    for (int i = 0; i < state->working_count; i++)
        mark_side(found, state->working[i].side, marks, true);
    for (int64_t k = 0; k < found->open_count; k++)
        marks[k] = marks[k] && ledger_is_undecided(state->book, found->sides[k]);
    int64_t count = 0, kept = 0, copies = 0;
    candidate *sides = working_gather(state, marks, &count);
    kinship *kin = NEW(kinship, count);
    int64_t *copy_sides = NEW(int64_t, count);
    boxlp_status status = context_agree_memory(ctx, sides && kin && copy_sides && count < INT32_MAX &&
                                                        twins_group(sides, (int)count, kin));
    for (int64_t k = 0; status == BOXLP_OK && k < count; k++)
        if (kin[k].copy)
            copy_sides[copies++] = sides[k].side;
        else
            sides[kept++] = sides[k];
    if (kept > state->working_count)
        working_note_growth(state);
    if (status == BOXLP_OK) {
        ledger_discard_pending(state->book, copy_sides, copies, true);
        status = replace_working(state, sides, kept, marks);
    }
    free(sides);
    free(kin);
    free(copy_sides);
    return status;
}

static boxlp_status hear_outsiders(void *state, hearing kind)
{
    return sweep(state, kind);
}

static boxlp_status report_benches(const clarkson *state)
{
    ledger *book = state->book;
    judge_totals totals = {0};
    for (int thread = 0; thread < book->ctx->threads; thread++) {
        totals.pivots += state->seats[thread].pivots;
        totals.referred += state->seats[thread].referred;
        totals.failures += state->seats[thread].failed;
    }
    return ledger_enter_totals(book, totals, "the tall route's first judge to a slower one");
}

static boxlp_status judge_sides(clarkson *state, bool *marks)
{
    ledger *book = state->book;
    double began = context_clock();
    TRY(seat_benches(state));
    TRY(start_working(state, marks));
    TRY(sweep(state, HEARING_TRIAL));
    ledger_close_phase(book, state->kind == BENCH_BOXED ? "outer boxes" : "clarkson", began);
    if (!book->stopped) {
        began = context_clock();
        TRY(add_twins(state, marks));
        context_log(book->ctx, BOXLP_LOG_INFO, "%d working sides", state->working_count);
        jury court;
        boxlp_status status = working_open_jury(state, &court);
        if (status == BOXLP_OK)
            status = minimise(&court, hear_outsiders, state);
        jury_close(&court);
        TRY(status);
        ledger_close_phase(book, "facets", began);
    }
    return report_benches(state);
}

boxlp_status screen_tall(ledger *book)
{
    clarkson state = {.book = book};
    double began = context_clock();
    boxlp_status status = survey_rows(book, &state.found);
    bool *marks = NULL;
    if (status == BOXLP_OK && !book->stopped && book->result->outcome != BOXLP_OUTCOME_INFEASIBLE) {
        ledger_close_phase(book, "equalities and centre", began);
        marks = NEW(bool, state.found.open_count);
        status = context_agree_memory(book->ctx, marks != NULL);
        if (status == BOXLP_OK)
            status = judge_sides(&state, marks);
    }
    for (int thread = 0; state.seats && thread < book->ctx->threads; thread++)
        bench_release(&state.seats[thread]);
    free(marks);
    free(state.seats);
    free(state.judges);
    free(state.working);
    survey_release(&state.found);
    return status;
}
