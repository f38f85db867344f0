#include "src/screen/tall/clarkson.h"

#include "kernels/random.h"

#include <stdlib.h>

static const double SHELLS_PER_OCTAVE = 3;
enum { MEMBERS_PER_SAMPLE = 32 };

/* The bench may hold a run of the sides already, from `first` on: those that its own thread found. */
static void seat_parcels(bench *seat, int first, const byte_buffer *parcels)
{
    const chart *map = seat->set.map;
    double *point = NEW(double, map->width);
    seat->failed = seat->failed || !point;
    for (int64_t offset = 0, end = seat->set.count; offset < parcels->size && !seat->failed;) {
        task next = parcel_open(parcels, &offset, NULL);
        if (first < end && seat->set.members[first].side == next.side->side)
            first++;
        else {
            polar_point(map, next.side, next.row, point);
            bench_add(seat, next.side, point);
        }
    }
    free(point);
}

static bool seat_on_every_bench(clarkson *state, int first, const byte_buffer *parcels)
{
    int threads = state->book->ctx->threads;
    bool failed = false;
#pragma omp parallel for num_threads(threads) schedule(static, 1) reduction(|| : failed)
    for (int thread = 0; thread < threads; thread++) {
        seat_parcels(&state->seats[thread], first, parcels);
        failed = failed || state->seats[thread].failed;
    }
    return !failed;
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

static bool list_parcels(clarkson *state, const byte_buffer *parcels)
{
    for (int64_t offset = 0; offset < parcels->size;) {
        if (state->working_count >= INT32_MAX / 2 ||
            !RESERVE(state->working, state->working_capacity, state->working_count + 1))
            return false;
        state->working[state->working_count++] = *parcel_open(parcels, &offset, NULL).side;
    }
    return list_in_result(state);
}

boxlp_status working_add(clarkson *state, const byte_buffer *parcels, int64_t *added)
{
    boxlp_context *ctx = state->book->ctx;
    byte_buffer all = {0};
    if (!(all.data = comm_gather_all(&ctx->group, parcels->data, parcels->size, 1, &all.size)))
        return context_no_memory(ctx);
    int first = state->working_count;
    bool failed = all.size > 0 && !(list_parcels(state, &all) && seat_on_every_bench(state, first, &all));
    free(all.data);
    *added = state->working_count - first;
    return context_agree_memory(ctx, !failed);
}

boxlp_status working_add_marked(clarkson *state, const bool *marks)
{
    byte_buffer own = {0};
    bool packed = true;
    for (int64_t k = 0; k < state->found.open_count && packed; k++)
        if (marks[k])
            packed = parcel_pack(&own, task_of_own_side(state->book->model, &state->found.open[k]), 0);
    int64_t added = 0;
    boxlp_status status = context_agree_memory(state->book->ctx, packed);
    if (status == BOXLP_OK)
        status = working_add(state, &own, &added);
    free(own.data);
    return status;
}

/* Gives every bench the order of the working sides. */
static boxlp_status reseat(clarkson *state)
{
    boxlp_context *ctx = state->book->ctx;
    bool failed = !list_in_result(state);
#pragma omp parallel for num_threads(ctx->threads) schedule(static, 1) reduction(|| : failed)
    for (int thread = 0; thread < ctx->threads; thread++)
        failed = !bench_arrange(&state->seats[thread], state->working, state->working_count) || failed;
    return context_agree_memory(ctx, !failed);
}

void working_note_growth(clarkson *state)
{
    if (state->has_witnesses)
        ledger_discard_witnesses(state->book);
    state->has_witnesses = false;
}

boxlp_status working_keep(clarkson *state, const candidate *sides, int64_t count)
{
    if (sides != state->working)
        COPY(state->working, sides, count);
    state->working_count = (int)count;
    if (count > 1)
        qsort(state->working, (size_t)count, sizeof *state->working, candidate_compare);
    return reseat(state);
}

boxlp_status working_shuffle(clarkson *state)
{
    double nearest = 1e-200;
    for (int i = 0; i < state->working_count; i++)
        nearest = MAX(nearest, state->working[i].nearness);
    ranked *draws = NEW(ranked, state->working_count);
    candidate *before = NEW(candidate, state->working_count);
    boxlp_status status = context_agree_memory(state->book->ctx, draws && before);
    if (status == BOXLP_OK) {
        for (int i = 0; i < state->working_count; i++) {
            before[i] = state->working[i];
            uint64_t seed = (uint64_t)before[i].side;
            double shell = floor(SHELLS_PER_OCTAVE * log2(nearest / (before[i].nearness + 1e-200)));
            draws[i] = (ranked){shell + random_uniform(&seed), i};
        }
        qsort(draws, (size_t)state->working_count, sizeof *draws, compare_ranked);
        for (int i = 0; i < state->working_count; i++)
            state->working[i] = before[draws[i].key];
        status = reseat(state);
    }
    free(draws);
    free(before);
    return status;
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

static bool is_dispensable(standing now)
{
    return now == STANDING_STRICT || now == STANDING_SPARE;
}

static boxlp_status hear_and_prune(clarkson *state, jury *court, double least_share, bool *wanted,
                                   int64_t *dropped)
{
    int sampled = 0, dispensable = 0;
    for (int i = 0; i < court->count; i++)
        wanted[i] = i % MEMBERS_PER_SAMPLE == 0 && court->standings[i] == STANDING_OPEN;
    TRY(jury_hear(court, HEARING_TRIAL, wanted));
    for (int i = 0; i < court->count; i += MEMBERS_PER_SAMPLE, sampled++)
        dispensable += is_dispensable(court->standings[i]);
    for (int i = 0; i < court->count; i++)
        wanted[i] = dispensable >= least_share * sampled && court->standings[i] == STANDING_OPEN;
    TRY(jury_hear(court, HEARING_TRIAL, wanted));
    int kept = 0;
    int64_t dropped_count = 0;
    for (int i = 0; i < court->count; i++)
        if (is_dispensable(court->standings[i]))
            dropped[dropped_count++] = state->working[i].side;
        else
            state->working[kept++] = state->working[i];
    ledger_discard_pending(state->book, dropped, dropped_count, true);
    return working_keep(state, state->working, kept);
}

boxlp_status working_prune(clarkson *state, double least_share)
{
    TRY(working_keep(state, state->working, state->working_count));
    jury court;
    bool *wanted = NEW(bool, state->working_count);
    int64_t *dropped = NEW(int64_t, state->working_count);
    boxlp_status status = working_open_jury(state, &court);
    if (status == BOXLP_OK)
        status = context_agree_memory(state->book->ctx, wanted && dropped);
    if (status == BOXLP_OK)
        status = hear_and_prune(state, &court, least_share, wanted, dropped);
    jury_close(&court);
    free(wanted);
    free(dropped);
    return status;
}
