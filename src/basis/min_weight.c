/* Independent sets of rows form a matroid, so a basis has the least total weight if and only if no outside
 * row
 *
 *     a = sum of alpha_s b_s over the members
 *
 * is lighter than a member with alpha_s != 0. Candidates are tried in rising order of weight, and each
 * replaces the heaviest such member. The members stay independent throughout, and the total weight falls with
 * each exchange. An update stops when no candidate is lighter than the heaviest member. */
#include "src/basis/min_weight.h"

#include "kernels/invariant.h"
#include "kernels/random.h"
#include "src/basis/candidates.h"

#include <stdlib.h>

/* A probe moves no member more than this, or its rounding errors would pass for dependence. */
#define MOST_PROBE_SIZE 1e8
/* A row that depends on a probed member moves by about its length or more; a quarter allows for cancellation.
 */
#define LEAST_PROBE_RESPONSE 0.25
/* The entries assumed for a sparse row when a batch is sized. */
enum { SPARSE_ROW_ENTRIES = 16 };
enum { LEAST_BATCH = 16, PROBE_RUN = 2, MOST_BATCH_ENTRIES = 1 << 21 };

boxlp_status min_weight_start(min_weight *chooser, boxlp_context *ctx, factor_kind kind, int n, int64_t rows,
                              double tolerance, bool rows_last)
{
    *chooser = (min_weight){.ctx = ctx, .tolerance = tolerance};
    chooser->basis = basis_create(&ctx->group, kind, n, rows, !rows_last || ctx->group.size > 1);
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

boxlp_status min_weight_guess(min_weight *chooser, const weighed_rows *weighed)
{
    int n = chooser->basis->n;
    double limit = candidates_nth_weight(chooser, weighed);
    if (isnan(limit))
        return BOXLP_OK;
    batch all;
    basis_member *members = NEW(basis_member, n);
    bool collected = candidates_collect(chooser, weighed, n, limit, &all);
    boxlp_status status = context_agree_memory(chooser->ctx, collected && members);
    if (status == BOXLP_OK) {
        for (int slot = 0; slot < n; slot++)
            members[slot] = all.candidates[all.order[slot].key].member;
        status = context_agree_memory(chooser->ctx, basis_load(chooser->basis, members) != BASIS_NO_MEMORY);
    }
    free(members);
    candidates_release(&all);
    return status;
}

static double *weight_of(const weighed_rows *weighed, int n, int64_t constraint, int64_t place)
{
    if (constraint < n)
        return &weighed->unit_weight[constraint];
    return place >= 0 ? &weighed->weight[place] : NULL;
}

/* Also sets the members' weights among the candidates to NaN, so that none is selected again. */
static void weigh_members(min_weight *chooser, const weighed_rows *weighed)
{
    const basis *b = chooser->basis;
    for (int slot = 0; slot < b->n; slot++) {
        int64_t constraint = b->members[slot].constraint, *place = &chooser->slot_place[slot];
        *place = constraint < b->n ? -1 : candidates_place(weighed, constraint - b->n, *place);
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
            size = MAX(size, MIN(heavy / weight, MOST_PROBE_SIZE));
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
    double blocking_size =
        chooser->spans_rows && next->weight > 0 ? next->weight * next->member.norm : INFINITY;
    int slot = basis_heaviest_slot(b, chooser->alpha, next->member.norm, chooser->slot_weight,
                                   chooser->tolerance, blocking_size);
    *entered = slot >= 0 && chooser->slot_weight[slot] > next->weight;
    if (!*entered)
        return BASIS_SOUND;
    INVARIANT(chooser->alpha[slot] != 0);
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
        if (probing && fabs(basis_member_dot(b, &next->member, chooser->probe)) <
                           LEAST_PROBE_RESPONSE * next->member.norm)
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
    int64_t most = MOST_BATCH_ENTRIES / (weighed->rows.start ? SPARSE_ROW_ENTRIES : n + 1) / group->size;
    int64_t keep = n / group->size, state[2] = {BASIS_SOUND, 1};
    weigh_members(chooser, weighed);
    for (double limit = entry_limit(chooser); state[0] == BASIS_SOUND && state[1]; keep *= 2) {
        keep = MAX(LEAST_BATCH, MIN(keep, most));
        batch all;
        bool collected = candidates_collect(chooser, weighed, keep, limit, &all);
        state[0] = collected ? try_batch(chooser, weighed, &all, &limit) : BASIS_NO_MEMORY;
        state[1] = all.more;
        candidates_release(&all);
        comm_reduce_integers(group, COMM_MAX, state, 2);
    }
    chooser->lost = state[0] != BASIS_SOUND;
    chooser->spans_rows = !chooser->lost;
    return state[0] == BASIS_NO_MEMORY ? context_no_memory(chooser->ctx) : BOXLP_OK;
}
