#include "src/screen/tall/clarkson.h"

#include "kernels/random.h"

#include <stdlib.h>

static const double SHELLS_PER_OCTAVE = 3;

/* `rows` has a row for each side that is not a column's. The bench may hold a run of the sides already, from
 * `first` on: those that its own thread found. */
static void seat_sides(bench *seat, int first, const candidate *sides, int64_t count, const matrix *rows)
{
    const chart *map = seat->set.map;
    double *point = NEW(double, map->width);
    seat->failed = seat->failed || !point;
    for (int64_t k = 0, row = 0, end = seat->set.count; k < count && !seat->failed; k++) {
        bool is_row = side_row(map->columns, sides[k].side) >= 0;
        if (first < end && seat->set.members[first].side == sides[k].side)
            first++;
        else {
            polar_point(map, &sides[k], is_row ? matrix_get_row(rows, row) : (matrix_row){0}, point);
            bench_add(seat, &sides[k], point);
        }
        row += is_row;
    }
    free(point);
}

/* A checkpoint holds the list. */
static bool list_in_result(const clarkson *state)
{
    screening *found = &state->book->result->screening;
    int64_t *sides = NEW(int64_t, state->working_count);
    if (!sides)
        return false;
    for (int i = 0; i < state->working_count; i++)
        sides[i] = state->working[i].side;
    free(found->working_sides);
    found->working_sides = sides;
    found->working_count = state->working_count;
    return true;
}

/* The working sides from `first` on are new. */
static boxlp_status seat_from(clarkson *state, int first)
{
    boxlp_context *ctx = state->book->ctx;
    const boxlp_model *model = state->book->model;
    const candidate *sides = state->working + first;
    int64_t count = state->working_count - first, row_count = 0, *rows = NEW(int64_t, count);
    for (int64_t k = 0; rows && k < count; k++)
        if (side_row(model->columns, sides[k].side) >= 0)
            rows[row_count++] = side_row(model->columns, sides[k].side);
    boxlp_model *fetched = NULL;
    boxlp_status status = context_agree_memory(ctx, rows && list_in_result(state));
    if (status == BOXLP_OK)
        status = model_fetch_rows(ctx, model, rows, row_count, &fetched);
    free(rows);
    TRY(status);
    bool failed = false;
#pragma omp parallel for num_threads(ctx->threads) schedule(static, 1) reduction(|| : failed)
    for (int thread = 0; thread < ctx->threads; thread++) {
        bench *seat = &state->seats[thread];
        if (first == 0)
            bench_truncate(seat, 0);
        seat_sides(seat, first, sides, count, &fetched->a);
        failed = failed || seat->failed;
    }
    model_destroy(&fetched);
    return context_agree_memory(ctx, !failed);
}

static boxlp_status make_room(clarkson *state, int64_t count)
{
    return context_agree_memory(state->book->ctx,
                                count < INT32_MAX / 2 &&
                                    RESERVE(state->working, state->working_capacity, count + 1));
}

boxlp_status working_add(clarkson *state, const candidate *sides, int64_t count)
{
    TRY(make_room(state, state->working_count + count));
    COPY(state->working + state->working_count, sides, count);
    state->working_count += (int)count;
    return seat_from(state, state->working_count - (int)count);
}

void working_note_growth(clarkson *state)
{
    if (state->has_witnesses)
        ledger_discard_witnesses(state->book);
    state->has_witnesses = false;
}

boxlp_status working_replace(clarkson *state, const candidate *sides, int64_t count)
{
    if (sides != state->working) {
        TRY(make_room(state, count));
        COPY(state->working, sides, count);
    }
    state->working_count = (int)count;
    qsort(state->working, (size_t)count, sizeof *state->working, candidate_compare);
    return seat_from(state, 0);
}

static int compare_shells(const void *a, const void *b, void *nearest)
{
    const candidate *sides[] = {a, b};
    double keys[2];
    for (int k = 0; k < 2; k++) {
        uint64_t draw = (uint64_t)sides[k]->side;
        keys[k] = floor(SHELLS_PER_OCTAVE * log2(*(double *)nearest / (sides[k]->nearness + 1e-200))) +
                  random_uniform(&draw);
    }
    return keys[0] != keys[1] ? (keys[0] < keys[1] ? -1 : 1) : candidate_compare(a, b);
}

boxlp_status working_shuffle(clarkson *state)
{
    double nearest = 1e-200;
    for (int i = 0; i < state->working_count; i++)
        nearest = MAX(nearest, state->working[i].nearness);
    qsort_r(state->working, (size_t)state->working_count, sizeof *state->working, compare_shells, &nearest);
    return seat_from(state, 0);
}

candidate *working_gather(const clarkson *state, const bool *marks, int64_t *count)
{
    const comm *group = &state->book->ctx->group;
    int64_t marked = 0;
    for (int64_t k = 0; k < state->found.open_count; k++)
        marked += marks[k];
    candidate *own = NEW(candidate, marked), *all = NULL;
    marked = 0;
    for (int64_t k = 0; own && k < state->found.open_count; k++)
        if (marks[k])
            own[marked++] = state->found.open[k];
    if (!comm_any(group, !own))
        all = comm_gather_all(group, own, marked, sizeof *own, count);
    free(own);
    return all;
}

boxlp_status working_open_jury(clarkson *state, jury *court)
{
    for (int thread = 0; thread < state->book->ctx->threads; thread++)
        state->seats[thread].members = state->working;
    *court = (jury){.book = state->book,
                    .members = state->working,
                    .count = state->working_count,
                    .table = &bench_as_judge,
                    .judges = state->judges};
    return jury_open(court);
}

static boxlp_status hear_and_prune(clarkson *state, jury *court, bool *wanted, int64_t *dropped)
{
    for (int i = 0; i < court->count; i++)
        wanted[i] = court->standings[i] == STANDING_OPEN;
    TRY(jury_hear(court, HEARING_TRIAL, wanted));
    int kept = 0;
    int64_t dropped_count = 0;
    for (int i = 0; i < court->count; i++)
        if (court->standings[i] == STANDING_STRICT || court->standings[i] == STANDING_SPARE)
            dropped[dropped_count++] = state->working[i].side;
        else
            state->working[kept++] = state->working[i];
    ledger_discard_pending(state->book, dropped, dropped_count, true);
    return working_replace(state, state->working, kept);
}

boxlp_status working_prune(clarkson *state)
{
    TRY(working_replace(state, state->working, state->working_count));
    jury court;
    bool *wanted = NEW(bool, state->working_count);
    int64_t *dropped = NEW(int64_t, state->working_count);
    boxlp_status status = working_open_jury(state, &court);
    if (status == BOXLP_OK)
        status = context_agree_memory(state->book->ctx, wanted && dropped);
    if (status == BOXLP_OK)
        status = hear_and_prune(state, &court, wanted, dropped);
    jury_close(&court);
    free(wanted);
    free(dropped);
    return status;
}
