#include "src/basis/min_weight.h"

#include "kernels/random.h"

#include <float.h>
#include <stdlib.h>

enum { LEAST_BATCH = 16, PROBE_RUN = 2, MOST_BATCH_ENTRIES = 1 << 21 };

typedef struct candidate {
    double weight;
    basis_member member;
    int64_t place; /* among this rank's rows; else -1 */
} candidate;

/* How a candidate travels: this, then the values, then any indices, all counted in doubles. */
typedef struct parcel {
    double weight, norm;
    int64_t constraint;
    int count, indexed;
} parcel;

/* The lightest candidates of all ranks, in rising order. */
typedef struct batch {
    candidate *candidates;
    weighted *order; /* keys index the candidates */
    int64_t count;
    double *parcels;
    bool more; /* this rank has others within the limit */
} batch;

boxlp_status min_weight_start(min_weight *chooser, boxlp_context *ctx, factor_kind kind, int n, int64_t rows,
                              double tolerance)
{
    *chooser = (min_weight){.ctx = ctx, .tolerance = tolerance};
    chooser->basis = basis_create(&ctx->group, kind, n, rows, true);
    chooser->slot_weight = ARENA_NEW(&chooser->pool, double, n);
    chooser->slot_place = ARENA_NEW(&chooser->pool, int64_t, n);
    chooser->alpha = ARENA_NEW(&chooser->pool, double, n);
    chooser->probe = ARENA_NEW(&chooser->pool, double, n);
    return context_agree_memory(ctx, chooser->basis && !chooser->pool.failed);
}

void min_weight_release(min_weight *chooser)
{
    basis_destroy(&chooser->basis);
    arena_release(&chooser->pool);
}

static int64_t number_at(const weighed_rows *weighed, int64_t place)
{
    return weighed->numbers ? weighed->numbers[place]
                            : weighed->first_number + row_block_row(&weighed->rows, place);
}

static int64_t place_of(const weighed_rows *weighed, int64_t number, int64_t guess)
{
    int64_t low = 0, high = weighed->rows.count - 1;
    if (high < 0 || number < number_at(weighed, low) || number > number_at(weighed, high))
        return -1;
    if (guess >= 0 && guess <= high && number_at(weighed, guess) == number)
        return guess;
    while (low < high) {
        int64_t middle = (low + high) / 2;
        if (number_at(weighed, middle) < number)
            low = middle + 1;
        else
            high = middle;
    }
    return number_at(weighed, low) == number ? low : -1;
}

/* Keys below n are unit rows, which rank 0 puts forward; the others are n + a place. */
static selection select_lightest(const min_weight *chooser, const weighed_rows *weighed, weighted *items,
                                 int64_t keep, double limit)
{
    int n = chooser->basis->n;
    kernel_team team = context_team(chooser->ctx);
    selection chosen = selection_start(items, keep, limit);
    if (chooser->ctx->group.rank == 0)
        selection_offer(team, &chosen, weighed->unit_weight, n, NULL, 0);
    selection_offer(team, &chosen, weighed->weight, weighed->rows.count, NULL, n);
    selection_trim(&chosen);
    weighted_sort(items, chosen.count);
    return chosen;
}

static candidate candidate_of(const weighed_rows *weighed, int n, weighted item)
{
    if (item.key < n)
        return (candidate){item.weight, basis_unit((int)item.key), -1};
    int64_t place = item.key - n;
    basis_member member = {n + number_at(weighed, place), block_row_at(&weighed->rows, place),
                           weighed->norm[place]};
    return (candidate){item.weight, member, place};
}

static int64_t parcel_length(int count, bool indexed)
{
    return (int64_t)(sizeof(parcel) / sizeof(double)) + count + (indexed ? (count + 1) / 2 : 0);
}

static double *pack(const candidate *candidates, int64_t count, int64_t *length)
{
    *length = 0;
    for (int64_t k = 0; k < count; k++)
        *length += parcel_length(candidates[k].member.row.count, candidates[k].member.row.index);
    double *packed = NEW(double, *length), *at = packed;
    for (int64_t k = 0; packed && k < count; k++) {
        const basis_member *member = &candidates[k].member;
        matrix_row row = member->row;
        parcel head = {candidates[k].weight, member->norm, member->constraint, row.count, row.index != NULL};
        double *values = at + parcel_length(0, false);
        memcpy(at, &head, sizeof head);
        COPY(values, row.value, row.count);
        memory_copy(values + row.count, row.index, row.index ? row.count : 0, sizeof(int));
        at += parcel_length(row.count, row.index);
    }
    return packed;
}

static bool unpack(batch *all, int64_t length, const weighed_rows *weighed, int n)
{
    int64_t capacity = all->count;
    all->count = 0;
    for (int64_t at = 0; at < length;) {
        parcel head;
        memcpy(&head, all->parcels + at, sizeof head);
        const double *values = all->parcels + at + parcel_length(0, false);
        matrix_row row = {head.count, head.indexed ? (const int *)(values + head.count) : NULL, values};
        if (!RESERVE(all->candidates, capacity, all->count + 1))
            return false;
        all->candidates[all->count++] = (candidate){
            head.weight, {head.constraint, row, head.norm}, place_of(weighed, head.constraint - n, -1)};
        at += parcel_length(head.count, head.indexed);
    }
    return true;
}

/* Replaces this rank's candidates by those of all ranks, merged into one order. */
static bool share(const comm *group, batch *all, const weighed_rows *weighed, int n, bool ready)
{
    int64_t length = 0;
    double *packed = ready ? pack(all->candidates, all->count, &length) : NULL;
    all->parcels = comm_gather_all(group, packed, packed ? length : 0, sizeof(double), &length);
    ready = packed && all->parcels && unpack(all, length, weighed, n);
    free(packed);
    free(all->order);
    all->order = NEW(weighted, all->count);
    if (comm_any(group, !ready || !all->order) || !all->order)
        return false;
    for (int64_t k = 0; k < all->count; k++)
        all->order[k] = (weighted){all->candidates[k].weight, k};
    weighted_sort(all->order, all->count);
    return true;
}

/* Each rank gives up to `keep` candidates. False on all if memory is short; release the batch either way. */
static bool collect(const min_weight *chooser, const weighed_rows *weighed, int64_t keep, double limit,
                    batch *all)
{
    int n = chooser->basis->n;
    *all = (batch){.order = NEW(weighted, selection_room(keep))};
    if (all->order) {
        all->count = select_lightest(chooser, weighed, all->order, keep, limit).count;
        all->more = all->count == keep;
        all->candidates = NEW(candidate, all->count);
    }
    for (int64_t k = 0; all->candidates && k < all->count; k++) {
        all->candidates[k] = candidate_of(weighed, n, all->order[k]);
        all->order[k].key = k;
    }
    const comm *group = &chooser->ctx->group;
    return group->size == 1 ? all->candidates != NULL
                            : share(group, all, weighed, n, all->candidates != NULL);
}

static void release_batch(batch *all)
{
    free(all->candidates);
    free(all->order);
    free(all->parcels);
}

/* The n-th least weight over all ranks, or NaN. */
static double nth_weight(const min_weight *chooser, const weighed_rows *weighed)
{
    int n = chooser->basis->n;
    int64_t total = 0;
    weighted *mine = NEW(weighted, selection_room(n));
    int64_t count = mine ? select_lightest(chooser, weighed, mine, n, DBL_MAX).count : 0;
    weighted *all = comm_gather_all(&chooser->ctx->group, mine, count, sizeof *mine, &total);
    double weight = NAN;
    if (all && total >= n && n > 0) {
        weighted_partition(all, total, n);
        weight = all[n - 1].weight;
    }
    free(mine);
    free(all);
    return weight;
}

boxlp_status min_weight_guess(min_weight *chooser, const weighed_rows *weighed)
{
    int n = chooser->basis->n;
    double limit = nth_weight(chooser, weighed);
    if (isnan(limit))
        return BOXLP_OK;
    batch all;
    basis_member *members = NEW(basis_member, n);
    bool collected = collect(chooser, weighed, n, limit, &all);
    boxlp_status status = context_agree_memory(chooser->ctx, collected && members);
    if (status == BOXLP_OK) {
        for (int slot = 0; slot < n; slot++)
            members[slot] = all.candidates[all.order[slot].key].member;
        status = context_agree_memory(chooser->ctx, basis_load(chooser->basis, members) != BASIS_NO_MEMORY);
    }
    free(members);
    release_batch(&all);
    return status;
}

static double *weight_of(const weighed_rows *weighed, int n, int64_t constraint, int64_t place)
{
    if (constraint < n)
        return &weighed->unit_weight[constraint];
    return place >= 0 ? &weighed->weight[place] : NULL;
}

/* Also takes the members out of the running, by spoiling their weights. */
static void weigh_members(min_weight *chooser, const weighed_rows *weighed)
{
    const basis *b = chooser->basis;
    for (int slot = 0; slot < b->n; slot++) {
        int64_t constraint = b->members[slot].constraint, *place = &chooser->slot_place[slot];
        *place = constraint < b->n ? -1 : place_of(weighed, constraint - b->n, *place);
        double *weight = weight_of(weighed, b->n, constraint, *place);
        chooser->slot_weight[slot] = weight ? *weight : INFINITY;
        if (weight)
            *weight = NAN;
    }
    comm_reduce(&chooser->ctx->group, COMM_MIN, chooser->slot_weight, b->n);
}

/* The greatest weight with which a constraint may still enter. */
static double entry_limit(const min_weight *chooser)
{
    double heaviest = -INFINITY;
    for (int slot = 0; slot < chooser->basis->n; slot++) {
        double weight = chooser->slot_weight[slot];
        if (weight > heaviest && (weight < INFINITY || !chooser->spans_rows))
            heaviest = weight;
    }
    return nextafter(heaviest, -INFINITY);
}

/* The least weight of a member above this one. */
static double next_weight_above(const min_weight *chooser, double weight)
{
    double next = INFINITY;
    for (int slot = 0; slot < chooser->basis->n; slot++)
        if (chooser->slot_weight[slot] > weight && chooser->slot_weight[slot] < next)
            next = chooser->slot_weight[slot];
    return next;
}

/* A random direction that moves only the members above this weight, each enough to show in any row that
 * depends on it. So one product rules a candidate out, where expressing it would take a solve. */
static void aim_probe(min_weight *chooser, double weight)
{
    basis *b = chooser->basis;
    for (int slot = 0; slot < b->n; slot++) {
        double heavy = chooser->slot_weight[slot], size = 1 / chooser->tolerance;
        if (chooser->spans_rows && weight > 0)
            size = MAX(size, MIN(heavy / weight, 1e8));
        uint64_t bits = random_bits(&chooser->random);
        size *= (bits & 1 ? 1 : -1) * (1 + (double)(bits >> 11) * 0x1p-53);
        chooser->alpha[slot] = heavy > weight ? size * b->members[slot].norm : 0;
    }
    chooser->tests++;
    basis_solve(b, chooser->alpha, chooser->probe);
}

/* Sets *entered if the candidate replaces a member. */
static basis_health try_candidate(min_weight *chooser, const candidate *next, bool *entered)
{
    basis *b = chooser->basis;
    chooser->tests++;
    basis_express(b, next->member, chooser->alpha);
    /* A row that is nearly dependent would still block a step as long as the heavy member allows. */
    double reach = chooser->spans_rows && next->weight > 0 ? next->weight * next->member.norm : INFINITY;
    int slot = basis_heaviest_slot(b, chooser->alpha, next->member.norm, chooser->slot_weight,
                                   chooser->tolerance, reach);
    *entered = slot >= 0 && chooser->slot_weight[slot] > next->weight;
    if (!*entered)
        return BASIS_SOUND;
    chooser->slot_weight[slot] = next->weight;
    chooser->slot_place[slot] = next->place;
    return basis_exchange(b, slot, next->member, chooser->alpha);
}

static basis_health try_batch(min_weight *chooser, const weighed_rows *weighed, const batch *all,
                              double *limit)
{
    basis *b = chooser->basis;
    double probed_below = -INFINITY; /* the weights for which the probe is sharp */
    bool probing = false, entered = true;
    for (int64_t k = 0; k < all->count && all->order[k].weight <= *limit; k++) {
        const candidate *next = &all->candidates[all->order[k].key];
        double *weight = weight_of(weighed, b->n, next->member.constraint, next->place);
        if (weight)
            *weight = NAN;
        /* A probe pays where candidates are being turned down, several between two members. */
        if (!entered && next->weight >= probed_below && k + PROBE_RUN < all->count) {
            double above = next_weight_above(chooser, next->weight);
            if (all->order[k + PROBE_RUN].weight < above) {
                aim_probe(chooser, next->weight);
                probed_below = above;
                probing = true;
            }
        }
        if (probing && fabs(basis_member_dot(b, &next->member, chooser->probe)) < 0.25 * next->member.norm)
            continue;
        basis_health health = try_candidate(chooser, next, &entered);
        if (health != BASIS_SOUND)
            return health;
        if (entered) {
            *limit = entry_limit(chooser);
            probed_below = -INFINITY;
        }
    }
    return BASIS_SOUND;
}

boxlp_status min_weight_update(min_weight *chooser, const weighed_rows *weighed)
{
    const comm *group = &chooser->ctx->group;
    int n = chooser->basis->n;
    int64_t most = MOST_BATCH_ENTRIES / (weighed->rows.start ? 16 : n + 1) / group->size;
    int64_t keep = n / group->size, state[2] = {BASIS_SOUND, 1};
    weigh_members(chooser, weighed);
    for (double limit = entry_limit(chooser); state[0] == BASIS_SOUND && state[1]; keep *= 2) {
        keep = MAX(LEAST_BATCH, MIN(keep, most));
        batch all;
        bool collected = collect(chooser, weighed, keep, limit, &all);
        state[0] = collected ? try_batch(chooser, weighed, &all, &limit) : BASIS_NO_MEMORY;
        state[1] = all.more;
        release_batch(&all);
        comm_reduce_integers(group, COMM_MAX, state, 2);
    }
    chooser->lost = state[0] != BASIS_SOUND;
    chooser->spans_rows = !chooser->lost;
    return state[0] == BASIS_NO_MEMORY ? context_no_memory(chooser->ctx) : BOXLP_OK;
}
