#include "src/screen/minimise.h"

#include <stdlib.h>

/* Shares of the tolerance. A certificate allows 1/2 for a facet, and 2 for a redundant side. */
static const double STAY_SHARE = 0.6, RETURN_SHARE = 1.5;
enum { MOST_DRIFT_PASSES = 8 };

typedef struct session {
    jury *court;
    outsider_hearing outsiders;
    void *user;
    bool *wanted;
    int64_t *scratch; /* one for each member */
} session;

static bool stays(standing now)
{
    return now == STANDING_FACET || now == STANDING_CONTESTED || now == STANDING_DOUBTFUL;
}

static void activate_those_that_stay(jury *court, bool with_outranked)
{
    for (int i = 0; i < court->count; i++)
        jury_set_active(court, i,
                        stays(court->standings[i]) ||
                            (with_outranked && court->standings[i] == STANDING_OUTRANKED));
}

/* Keeps the member if it reaches more than this share of the tolerance beyond the active ones. Returns
 * whether it stays. */
static bool resolve_member(jury *court, int member, double share, bool with_witness)
{
    ledger *book = court->book;
    const evidence *found = NULL;
    jury_set_active(court, member, false);
    question asked = {book->tolerance, share * book->tolerance, share * book->tolerance};
    verdict decided = court->table->decide(court->judges[0], member, asked, &found);
    if ((decided == VERDICT_STRICT && book->result->options.certificates) ||
        (decided == VERDICT_BEYOND && with_witness))
        evidence_record(found, court->members[member].side, decided,
                        decided == VERDICT_STRICT ? &book->result->screening.proofs : &court->witnesses);
    court->standings[member] = decided == VERDICT_STRICT    ? STANDING_STRICT
                               : decided == VERDICT_IMPLIED ? STANDING_OUTRANKED
                               : decided == VERDICT_BEYOND  ? STANDING_FACET
                                                            : STANDING_DOUBTFUL;
    jury_set_active(court, member, stays(court->standings[member]));
    return stays(court->standings[member]);
}

/* -1 if none is left. */
static int last_contested_in_family(const jury *court, int member)
{
    int last = -1, other = member;
    do {
        if (court->standings[other] == STANDING_CONTESTED)
            last = MAX(last, other);
        other = court->kin[other].next;
    } while (other != member);
    return last;
}

/* Sides that went one after another, each within the tolerance, may add up to more. Such a side comes back,
 * and then those that stayed must earn new witnesses. The gap between the two thresholds lets this come to
 * rest. */
static void undo_drift(jury *court, const int64_t *order, int count)
{
    const boxlp_context *ctx = court->book->ctx;
    for (int pass = 0; pass < MOST_DRIFT_PASSES; pass++) {
        bool returned = false;
        for (int k = count - 1; k >= 0 && !context_wants_stop(ctx); k--)
            if (court->standings[order[k]] == STANDING_OUTRANKED)
                returned = resolve_member(court, (int)order[k], RETURN_SHARE, false) || returned;
        if (!returned)
            return;
        court->witnesses.count = 0;
        for (int k = 0; k < count && !context_wants_stop(ctx); k++)
            if (stays(court->standings[order[k]]))
                resolve_member(court, (int)order[k], STAY_SHARE, true);
    }
}

/* A family at a time, since its members share an optimal basis. Rank 0 decides for all. */
static void resolve_contested(jury *court, int64_t *order)
{
    ledger *book = court->book;
    int count = 0;
    for (int i = court->count - 1; i >= 0 && book->ctx->group.rank == 0; i--)
        for (int member = court->standings[i] == STANDING_CONTESTED ? i : -1;
             member >= 0 && !context_wants_stop(book->ctx); member = last_contested_in_family(court, i)) {
            order[count++] = member;
            resolve_member(court, member, 1, true);
        }
    undo_drift(court, order, count);
    comm_broadcast(&book->ctx->group, 0, court->standings, court->count, sizeof *court->standings);
    for (int i = 0; i < court->count; i++)
        if (court->standings[i] == STANDING_STRICT)
            jury_set_standing(court, i, STANDING_STRICT);
    book->stopped = context_agree_stop(book->ctx);
}

static void discard_pending(session *work, bool of_those_that_go)
{
    const jury *court = work->court;
    int64_t count = 0;
    for (int i = 0; i < court->count; i++)
        if (!of_those_that_go || !stays(court->standings[i]))
            work->scratch[count++] = court->members[i].side;
    ledger_discard_pending(court->book, work->scratch, count, of_those_that_go);
}

/* Hears the members that go, or may go, and have no pending proof; then the outsiders. */
static boxlp_status review(session *work, hearing kind)
{
    jury *court = work->court;
    jury_find_proofs(court, proof_is_weak);
    for (int i = 0; i < court->count; i++) {
        standing now = court->standings[i];
        work->wanted[i] = !court->proved[i] &&
                          (now == STANDING_SPARE || now == STANDING_OUTRANKED || now == STANDING_CONTESTED);
    }
    TRY(jury_hear(court, kind, work->wanted));
    return work->outsiders && !court->book->stopped ? work->outsiders(work->user, kind) : BOXLP_OK;
}

static boxlp_status commit(jury *court)
{
    ledger *book = court->book;
    for (int i = 0; i < court->count; i++)
        if (court->standings[i] == STANDING_FACET)
            ledger_set(book, court->members[i].side, BOXLP_SIDE_FACET);
    proofs_move(&book->result->screening.proofs, &court->witnesses);
    return ledger_mark_pending(book, ledger_statuses(book), BOXLP_SIDE_WEAKLY_REDUNDANT);
}

static boxlp_status run_session(session *work)
{
    jury *court = work->court;
    ledger *book = court->book;
    discard_pending(work, false);
    for (int i = 0; i < court->count; i++)
        work->wanted[i] = court->standings[i] == STANDING_OPEN;
    TRY(jury_hear(court, HEARING_SIFT, work->wanted));
    if (book->stopped)
        return BOXLP_OK;
    activate_those_that_stay(court, false);
    if (book->result->options.strict_only)
        return review(work, HEARING_STRICT);

    resolve_contested(court, work->scratch);
    bool outranked = false;
    for (int i = 0; i < court->count; i++)
        outranked = outranked || court->standings[i] == STANDING_OUTRANKED;
    /* Strict redundancy is measured on the set itself, before it grows by what was outranked. */
    if (outranked && !book->stopped) {
        activate_those_that_stay(court, true);
        TRY(review(work, HEARING_STRICT));
    }
    if (book->stopped)
        return BOXLP_OK;
    activate_those_that_stay(court, false);
    discard_pending(work, true);
    TRY(review(work, HEARING_FINAL));
    return book->stopped ? BOXLP_OK : commit(court);
}

boxlp_status minimise(jury *court, outsider_hearing outsiders, void *user)
{
    session work = {court, outsiders, user, NEW(bool, court->count), NEW(int64_t, court->count)};
    boxlp_status status = context_agree_memory(court->book->ctx, work.wanted && work.scratch);
    if (status == BOXLP_OK)
        status = run_session(&work);
    free(work.wanted);
    free(work.scratch);
    return status;
}
