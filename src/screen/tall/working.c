/* The working set: adding, ordering and dropping sides, alike in every workspace. */
#include "src/screen/tall/clarkson.h"

#include "kernels/random.h"

#include <stdlib.h>

/* Shells in which distances differ by a quarter: wide enough to mix the directions. */
static const double SHELLS_PER_OCTAVE = 3;
static const double LEAST_NEARNESS = 1e-200; /* keeps the logarithms finite */
/* One working side in so many is tested to estimate what pruning would gain. */
enum { MEMBERS_PER_SAMPLE = 32 };

/* The workspace may hold some of the sides already, from `first` on: those that its own thread found. */
static void add_messages(workspace *space, int first, const byte_buffer *messages)
{
    const coordinates *map = space->set.map;
    double *point = NEW(double, map->width);
    space->failed = space->failed || !point;
    for (int64_t offset = 0, end = space->set.count; offset < messages->size && !space->failed;) {
        task next = message_open(messages, &offset, NULL);
        if (first < end && space->set.members[first].side == next.side->side)
            first++;
        else {
            polar_point(map, next.side, next.row, point);
            workspace_add(space, next.side, point);
        }
    }
    free(point);
}

static bool add_to_every_workspace(clarkson *state, int first, const byte_buffer *messages)
{
    int threads = state->screen->ctx->threads;
    bool failed = false;
#pragma omp parallel for num_threads(threads) schedule(static, 1) reduction(|| : failed)
    for (int thread = 0; thread < threads; thread++) {
        add_messages(&state->spaces[thread], first, messages);
        failed = failed || state->spaces[thread].failed;
    }
    return !failed;
}

/* Checkpoints take the list from the result. */
static bool list_in_result(const clarkson *state)
{
    screening *found = &state->screen->result->screening;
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

static bool list_messages(clarkson *state, const byte_buffer *messages)
{
    for (int64_t offset = 0; offset < messages->size;) {
        if (state->working_count >= INT32_MAX / 2 ||
            !RESERVE(state->working, state->working_capacity, state->working_count + 1))
            return false;
        state->working[state->working_count++] = *message_open(messages, &offset, NULL).side;
    }
    return list_in_result(state);
}

boxlp_status working_add(clarkson *state, const byte_buffer *messages, int64_t *added)
{
    boxlp_context *ctx = state->screen->ctx;
    byte_buffer all = {0};
    if (!(all.data = comm_gather_all(&ctx->group, messages->data, messages->size, 1, &all.size)))
        return context_no_memory(ctx);
    int first = state->working_count;
    bool failed = all.size > 0 && !(list_messages(state, &all) && add_to_every_workspace(state, first, &all));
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
            packed = message_pack(&own, task_of_own_side(state->screen->model, &state->found.open[k]), 0);
    int64_t added = 0;
    boxlp_status status = context_agree_memory(state->screen->ctx, packed);
    if (status == BOXLP_OK)
        status = working_add(state, &own, &added);
    free(own.data);
    return status;
}

/* Gives every workspace the order of the working sides. */
static boxlp_status reorder_workspaces(clarkson *state)
{
    boxlp_context *ctx = state->screen->ctx;
    bool failed = !list_in_result(state);
#pragma omp parallel for num_threads(ctx->threads) schedule(static, 1) reduction(|| : failed)
    for (int thread = 0; thread < ctx->threads; thread++)
        failed = !workspace_arrange(&state->spaces[thread], state->working, state->working_count) || failed;
    return context_agree_memory(ctx, !failed);
}

void working_find_facets(const clarkson *state, ranked *index, int64_t *is_facet)
{
    for (int i = 0; i < state->working_count; i++) {
        const signed char *status =
            screen_mark(state->screen, screen_statuses(state->screen), state->working[i].side);
        is_facet[i] = status && *status == BOXLP_SIDE_FACET;
        index[i] = (ranked){(double)state->working[i].side, i};
    }
    comm_reduce_integers(&state->screen->ctx->group, COMM_MAX, is_facet, state->working_count);
    qsort(index, (size_t)state->working_count, sizeof *index, compare_ranked);
}

static int compare_values(const void *a, const void *b)
{
    double first = ((const ranked *)a)->value, second = ((const ranked *)b)->value;
    return (first > second) - (first < second);
}

int working_place_of(const clarkson *state, const ranked *index, int64_t side)
{
    const ranked *found = bsearch(&(ranked){.value = (double)side}, index, (size_t)state->working_count,
                                  sizeof *index, compare_values);
    return found ? (int)found->key : -1;
}

static void discard_pending_witnesses(const clarkson *state, const ranked *index, const int64_t *is_facet)
{
    proof_list *list = &state->screen->result->screening.proofs;
    int64_t kept = 0;
    for (const proof *item = list->proofs; item < list->proofs + list->count; item++) {
        int place = proof_is_witness(item) ? working_place_of(state, index, item->side) : -1;
        if (!proof_is_witness(item) || (place >= 0 && is_facet[place]))
            list->proofs[kept++] = *item;
    }
    list->count = kept;
}

boxlp_status working_note_growth(clarkson *state)
{
    if (!state->has_witnesses)
        return BOXLP_OK;
    state->has_witnesses = false;
    ranked *index = NEW(ranked, state->working_count);
    int64_t *is_facet = NEW(int64_t, state->working_count);
    boxlp_status status = context_agree_memory(state->screen->ctx, index && is_facet);
    if (status == BOXLP_OK) {
        working_find_facets(state, index, is_facet);
        discard_pending_witnesses(state, index, is_facet);
    }
    free(index);
    free(is_facet);
    return status;
}

boxlp_status working_keep(clarkson *state, const candidate *sides, int64_t count)
{
    if (sides != state->working)
        COPY(state->working, sides, count);
    state->working_count = (int)count;
    if (count > 1)
        qsort(state->working, (size_t)count, sizeof *state->working, candidate_compare);
    return reorder_workspaces(state);
}

boxlp_status working_shuffle(clarkson *state)
{
    double nearest = LEAST_NEARNESS;
    for (int i = 0; i < state->working_count; i++)
        nearest = MAX(nearest, state->working[i].nearness);
    ranked *keys = NEW(ranked, state->working_count);
    candidate *before = NEW(candidate, state->working_count);
    boxlp_status status = context_agree_memory(state->screen->ctx, keys && before);
    if (status == BOXLP_OK) {
        for (int i = 0; i < state->working_count; i++) {
            before[i] = state->working[i];
            uint64_t seed = (uint64_t)before[i].side;
            double shell = floor(SHELLS_PER_OCTAVE * log2(nearest / (before[i].nearness + LEAST_NEARNESS)));
            keys[i] = (ranked){shell + random_uniform(&seed), i};
        }
        qsort(keys, (size_t)state->working_count, sizeof *keys, compare_ranked);
        for (int i = 0; i < state->working_count; i++)
            state->working[i] = before[keys[i].key];
        status = reorder_workspaces(state);
    }
    free(keys);
    free(before);
    return status;
}

candidate *working_gather(const clarkson *state, const bool *marks, int64_t *count)
{
    const comm *group = &state->screen->ctx->group;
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

boxlp_status working_open_batch(clarkson *state, bool exhaustive, side_batch *batch)
{
    for (int thread = 0; thread < state->screen->ctx->threads; thread++)
        state->spaces[thread].members = state->working;
    *batch = (side_batch){.screen = state->screen,
                          .members = state->working,
                          .count = state->working_count,
                          .exhaustive = exhaustive,
                          .table = &workspace_as_tester,
                          .testers = state->testers};
    return batch_open(batch);
}

static bool is_redundant(side_class now)
{
    return now == CLASS_STRICT || now == CLASS_IMPLIED;
}

static boxlp_status test_and_prune(clarkson *state, side_batch *batch, double least_share, bool *wanted,
                                   int64_t *dropped)
{
    int sampled = 0, redundant = 0;
    for (int i = 0; i < batch->count; i++)
        wanted[i] = i % MEMBERS_PER_SAMPLE == 0 && batch->classes[i] == CLASS_OPEN;
    TRY(batch_run_pass(batch, PASS_CLARKSON, wanted));
    for (int i = 0; i < batch->count; i += MEMBERS_PER_SAMPLE, sampled++)
        redundant += is_redundant(batch->classes[i]);
    for (int i = 0; i < batch->count; i++)
        wanted[i] = redundant >= least_share * sampled && batch->classes[i] == CLASS_OPEN;
    TRY(batch_run_pass(batch, PASS_CLARKSON, wanted));
    int kept = 0;
    int64_t dropped_count = 0;
    for (int i = 0; i < batch->count; i++)
        if (is_redundant(batch->classes[i]))
            dropped[dropped_count++] = state->working[i].side;
        else
            state->working[kept++] = state->working[i];
    screen_discard_pending(state->screen, dropped, dropped_count, true);
    return working_keep(state, state->working, kept);
}

boxlp_status working_prune(clarkson *state, double least_share)
{
    TRY(working_keep(state, state->working, state->working_count));
    side_batch batch;
    bool *wanted = NEW(bool, state->working_count);
    int64_t *dropped = NEW(int64_t, state->working_count);
    boxlp_status status = working_open_batch(state, false, &batch);
    if (status == BOXLP_OK)
        status = context_agree_memory(state->screen->ctx, wanted && dropped);
    if (status == BOXLP_OK)
        status = test_and_prune(state, &batch, least_share, wanted, dropped);
    batch_close(&batch);
    free(wanted);
    free(dropped);
    return status;
}
