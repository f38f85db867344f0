/* A minimal representation (Telgen, "Redundancy and Linear Programs", section 4.3): a subset K of the members
 * that defines the same set, in which no side is implied by the rest. With T the tolerance and
 *
 *     r(s, K) = max (g_s.x - h_s) / |g_s|   subject to the equalities and the sides in K other than s,
 *
 * a kept side has r > T and a dropped one r <= T, up to the margins in tolerances.h.
 *
 * 1. In parallel, each member is tested against all but its near duplicates. One with r <= 0 can be dropped
 * in any order, and one with r > T and no near duplicate is a facet whatever else is dropped.
 * 2. The rest, near duplicates and sides with 0 < r <= T, are tested one at a time, the highest number first.
 * 3. Each dropped side that is not strictly redundant gets a proof that cites only K.
 *
 * Invariant: the active members define the feasible set, exactly in step 1 and within the tolerance after it.
 * Stops after step 3, or on request. A side that the arithmetic cannot decide is kept. */
#include "src/screen/minimise.h"

#include <omp.h>
#include <stdlib.h>

/* A guard against cycling in undo_drift. */
enum { MOST_DRIFT_PASSES = 8 };
/* Rechecking a proof is quick: threads pay only for many, taken in blocks. */
enum { PARALLEL_PROOFS = 1000, PROOFS_PER_BLOCK = 64 };

typedef struct minimiser {
    side_batch *batch;
    other_sides_pass test_others;
    void *user;
    bool *wanted;
    int64_t *scratch; /* one for each member */
} minimiser;

static bool stays(side_class now)
{
    return now == CLASS_OPEN || now == CLASS_FACET || now == CLASS_ORDER_DEPENDENT || now == CLASS_UNDECIDED;
}

static void activate_those_that_stay(side_batch *batch, bool with_dominated)
{
    for (int i = 0; i < batch->count; i++)
        batch_set_active(
            batch, i, stays(batch->classes[i]) || (with_dominated && batch->classes[i] == CLASS_DOMINATED));
}

/* Keeps the member if it reaches more than this share of the tolerance beyond the active ones. Returns
 * whether it stays. */
static bool resolve_member(side_batch *batch, int member, double share, bool with_witness)
{
    screen_state *screen = batch->screen;
    const certificate *found = NULL;
    batch_set_active(batch, member, false);
    query asked = {screen->tolerance, share * screen->tolerance, share * screen->tolerance, true};
    verdict decided = batch->table->decide(batch->testers[0], member, asked, &found);
    if ((decided == VERDICT_STRICT && screen->result->options.certificates) ||
        (decided == VERDICT_BEYOND && with_witness))
        certificate_record(found, batch->members[member].side, decided,
                           decided == VERDICT_STRICT ? &screen->result->screening.proofs : &batch->witnesses);
    batch->classes[member] = decided == VERDICT_STRICT    ? CLASS_STRICT
                             : decided == VERDICT_IMPLIED ? CLASS_DOMINATED
                             : decided == VERDICT_BEYOND  ? CLASS_FACET
                                                          : CLASS_UNDECIDED;
    batch_set_active(batch, member, stays(batch->classes[member]));
    return stays(batch->classes[member]);
}

static void flush_witnesses(side_batch *batch)
{
    if (batch->table->flush)
        batch->table->flush(batch->testers[0], &batch->witnesses);
}

/* -1 if none is left. */
static int last_unresolved_in_group(const side_batch *batch, int member)
{
    int last = -1, other = member;
    do {
        if (batch->classes[other] == CLASS_ORDER_DEPENDENT)
            last = MAX(last, other);
        other = batch->links[other].next;
    } while (other != member);
    return last;
}

/* A side that was dropped within the tolerance may reach farther once later ones are dropped too. Such a side
 * is restored, and the kept ones are then tested again, since it may cut off their witnesses. The gap between
 * the two thresholds keeps a side from going back and forth. */
static void undo_drift(side_batch *batch, const int64_t *order, int count)
{
    const boxlp_context *ctx = batch->screen->ctx;
    for (int pass = 0; pass < MOST_DRIFT_PASSES; pass++) {
        bool returned = false;
        for (int k = count - 1; k >= 0 && !context_wants_stop(ctx); k--)
            if (batch->classes[order[k]] == CLASS_DOMINATED)
                returned = resolve_member(batch, (int)order[k], RETURN_SHARE, false) || returned;
        if (!returned)
            return;
        flush_witnesses(batch);
        batch->witnesses.count = 0;
        for (int k = 0; k < count && !context_wants_stop(ctx); k++)
            if (stays(batch->classes[order[k]]))
                resolve_member(batch, (int)order[k], STAY_SHARE, true);
    }
}

/* A group of near duplicates at a time, since its members share an optimal basis. Rank 0 decides for all. */
static void resolve_in_order(side_batch *batch, int64_t *order)
{
    screen_state *screen = batch->screen;
    int count = 0;
    for (int i = batch->count - 1; i >= 0 && screen->ctx->group.rank == 0; i--)
        for (int member = batch->classes[i] == CLASS_ORDER_DEPENDENT ? i : -1;
             member >= 0 && !context_wants_stop(screen->ctx); member = last_unresolved_in_group(batch, i)) {
            order[count++] = member;
            resolve_member(batch, member, 1, true);
            context_progress(screen->ctx, "ordering near-duplicates", count, 0);
        }
    undo_drift(batch, order, count);
    flush_witnesses(batch);
    comm_broadcast(&screen->ctx->group, 0, batch->classes, batch->count, sizeof *batch->classes);
    for (int i = 0; i < batch->count; i++)
        if (batch->classes[i] == CLASS_STRICT)
            batch_set_class(batch, i, CLASS_STRICT);
    screen->stopped = context_agree_stop(screen->ctx);
}

/* Discards the pending proofs that rest, without citing it, on a column bound that has been dropped. */
static void discard_broken_proofs(const side_batch *batch)
{
    proof_list *list = &batch->screen->result->screening.proofs;
    query asked = pass_query(PASS_FINAL, batch->screen->tolerance);
#pragma omp parallel for num_threads(batch->screen->ctx->threads)                                            \
    schedule(dynamic, PROOFS_PER_BLOCK) if (list->count > PARALLEL_PROOFS)
    for (int64_t k = 0; k < list->count; k++) {
        proof *item = &list->proofs[k];
        int member = proof_is_weak(item) ? batch_member_of(batch, item->side) : -1;
        if (member >= 0 && !batch->table->still_holds(batch->testers[omp_get_thread_num()], member, asked,
                                                      list, item->multipliers))
            item->side = -1;
    }
    int64_t kept = 0;
    for (int64_t k = 0; k < list->count; k++)
        if (list->proofs[k].side >= 0)
            list->proofs[kept++] = list->proofs[k];
    list->count = kept;
}

/* Discards the pending proofs of all members or, if `citing_dropped`, those that cite a dropped member. */
static void discard_pending(minimiser *work, bool citing_dropped)
{
    const side_batch *batch = work->batch;
    int64_t count = 0;
    for (int i = 0; i < batch->count; i++)
        if (!citing_dropped || !stays(batch->classes[i]))
            work->scratch[count++] = batch->members[i].side;
    screen_discard_pending(batch->screen, work->scratch, count, citing_dropped);
    if (citing_dropped && count > 0 && batch->table->still_holds)
        discard_broken_proofs(batch);
}

/* Tests the members that are or may be dropped and have no pending proof; then the other sides. */
static boxlp_status review(minimiser *work, pass_kind kind)
{
    side_batch *batch = work->batch;
    batch_find_proofs(batch, proof_is_weak);
    for (int i = 0; i < batch->count; i++) {
        side_class now = batch->classes[i];
        work->wanted[i] = !batch->proved[i] &&
                          (now == CLASS_IMPLIED || now == CLASS_DOMINATED || now == CLASS_ORDER_DEPENDENT);
    }
    TRY(batch_run_pass(batch, kind, work->wanted));
    return work->test_others && !batch->screen->stopped ? work->test_others(work->user, kind) : BOXLP_OK;
}

static boxlp_status commit(side_batch *batch)
{
    screen_state *screen = batch->screen;
    for (int i = 0; i < batch->count; i++)
        if (batch->classes[i] == CLASS_FACET)
            screen_set_status(screen, batch->members[i].side, BOXLP_SIDE_FACET);
    proofs_move(&screen->result->screening.proofs, &batch->witnesses);
    return screen_commit_pending(screen);
}

static boxlp_status run_passes(minimiser *work)
{
    side_batch *batch = work->batch;
    screen_state *screen = batch->screen;
    if (!batch->exhaustive)
        discard_pending(work, false);
    for (int i = 0; i < batch->count; i++)
        work->wanted[i] = batch->classes[i] == CLASS_OPEN;
    TRY(batch_run_pass(batch, PASS_CLASSIFY, work->wanted));
    if (screen->stopped)
        return BOXLP_OK;
    activate_those_that_stay(batch, false);
    if (screen->result->options.strict_only)
        return review(work, PASS_STRICT);

    resolve_in_order(batch, work->scratch);
    bool dominated = false;
    for (int i = 0; i < batch->count; i++)
        dominated = dominated || batch->classes[i] == CLASS_DOMINATED;
    /* Strict redundancy is measured on the set itself, before dropping the dominated sides enlarges it. */
    if (dominated && !screen->stopped) {
        activate_those_that_stay(batch, true);
        TRY(review(work, PASS_STRICT));
    }
    if (screen->stopped)
        return BOXLP_OK;
    activate_those_that_stay(batch, false);
    discard_pending(work, true);
    TRY(review(work, PASS_FINAL));
    return screen->stopped ? BOXLP_OK : commit(batch);
}

/* In a stopped run, commits the proofs that cite no dropped side. Resuming makes them pending again. */
static boxlp_status commit_at_stop(minimiser *work)
{
    side_batch *batch = work->batch;
    if (batch->screen->result->options.strict_only)
        return BOXLP_OK;
    activate_those_that_stay(batch, false);
    discard_pending(work, true);
    return screen_commit_pending(batch->screen);
}

void minimise_resume(side_batch *batch)
{
    batch_find_proofs(batch, proof_is_weak);
    for (int i = 0; i < batch->count; i++)
        if (batch->proved[i] && batch->alone[i])
            batch_set_class(batch, i, CLASS_IMPLIED);
    proof_list *list = &batch->screen->result->screening.proofs;
    int64_t kept = 0;
    for (int64_t k = 0; k < list->count; k++) {
        int member = proof_is_weak(&list->proofs[k]) ? batch_member_of(batch, list->proofs[k].side) : -1;
        if (!proof_is_weak(&list->proofs[k]) || (member >= 0 && batch->alone[member]))
            list->proofs[kept++] = list->proofs[k];
    }
    list->count = kept;
}

boxlp_status minimise(side_batch *batch, other_sides_pass test_others, void *user)
{
    minimiser work = {batch, test_others, user, NEW(bool, batch->count), NEW(int64_t, batch->count)};
    boxlp_status status = context_agree_memory(batch->screen->ctx, work.wanted && work.scratch);
    if (status == BOXLP_OK)
        status = run_passes(&work);
    if (status == BOXLP_OK && batch->screen->stopped && batch->exhaustive)
        status = commit_at_stop(&work);
    free(work.wanted);
    free(work.scratch);
    return status;
}
