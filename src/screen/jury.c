#include "src/screen/jury.h"

#include "src/screen/order.h"

#include <omp.h>
#include <stdlib.h>

typedef struct ruling {
    int member;
    verdict decided;
} ruling;

void jury_find_proofs(jury *court, bool (*kind)(const proof *))
{
    const proof_list *list = &court->book->result->screening.proofs;
    CLEAR(court->proved, court->count);
    for (int64_t k = 0; k < list->count && court->count > 0; k++) {
        if (!kind(&list->proofs[k]))
            continue;
        candidate key = {.side = list->proofs[k].side};
        const candidate *member =
            bsearch(&key, court->members, (size_t)court->count, sizeof key, candidate_compare);
        if (member)
            court->proved[member - court->members] = 1;
    }
    comm_reduce_integers(&court->book->ctx->group, COMM_MAX, court->proved, court->count);
}

boxlp_status jury_open(jury *court)
{
    court->kin = NEW(kinship, court->count);
    court->standings = NEW(standing, court->count);
    court->active = NEW(bool, court->count);
    court->proved = NEW(int64_t, court->count);
    TRY(context_agree_memory(court->book->ctx, court->kin && court->standings && court->active &&
                                                   court->proved &&
                                                   twins_group(court->members, court->count, court->kin)));
    jury_find_proofs(court, proof_is_witness);
    for (int i = 0; i < court->count; i++) {
        court->active[i] = true;
        court->standings[i] = court->proved[i] ? STANDING_FACET : STANDING_OPEN;
        if (court->kin[i].copy) {
            court->standings[i] = STANDING_SPARE;
            jury_set_active(court, i, false);
        }
    }
    return BOXLP_OK;
}

void jury_close(jury *court)
{
    free(court->kin);
    free(court->standings);
    free(court->active);
    free(court->proved);
    proofs_release(&court->witnesses);
}

bool jury_stands_alone(const jury *court, int member)
{
    for (int other = court->kin[member].next; other != member; other = court->kin[other].next)
        if (!court->kin[other].copy)
            return false;
    return true;
}

void jury_set_standing(jury *court, int member, standing now)
{
    court->standings[member] = now;
    if (now == STANDING_STRICT)
        ledger_set(court->book, court->members[member].side, BOXLP_SIDE_STRICTLY_REDUNDANT);
    if (now == STANDING_FACET && court->exhaustive && court->kin[member].next == member &&
        !court->book->result->options.strict_only)
        ledger_set(court->book, court->members[member].side, BOXLP_SIDE_FACET);
}

void jury_set_active(jury *court, int member, bool active)
{
    if (court->active[member] == active)
        return;
    court->active[member] = active;
    for (int thread = 0; thread < court->book->ctx->threads; thread++)
        court->table->set_active(court->judges[thread], member, active);
}

question hearing_question(hearing kind, double tolerance)
{
    /* Sides that went one after another, each within the tolerance, may add up to a little more. */
    if (kind == HEARING_FINAL)
        return (question){tolerance, 1.9 * tolerance, 1.9 * tolerance};
    double exact = EXACT_SHARE * tolerance;
    return (question){tolerance, exact, kind == HEARING_STRICT ? exact : tolerance};
}

static void set_aside(const jury *court, void *judge, int member, bool with_family, bool active)
{
    int other = member;
    do {
        if (court->active[other])
            court->table->set_active(judge, other, active);
        other = court->kin[other].next;
    } while (with_family && other != member);
}

static verdict hear_member(const jury *court, void *judge, int member, hearing kind, proof_list *into)
{
    const ledger *book = court->book;
    bool sifting = kind == HEARING_TRIAL || kind == HEARING_SIFT;
    bool alone = !sifting || jury_stands_alone(court, member);
    const evidence *found = NULL;
    set_aside(court, judge, member, sifting, false);
    verdict decided = court->table->decide(judge, member, hearing_question(kind, book->tolerance), &found);
    int64_t side = court->members[member].side;
    if (decided == VERDICT_BEYOND && !alone)
        decided = VERDICT_BETWEEN;
    /* Weak proofs and witnesses steer the later work, so they are kept even if no certificates are wanted. */
    if ((decided == VERDICT_STRICT && book->result->options.certificates) ||
        (decided == VERDICT_IMPLIED && alone && (kind == HEARING_SIFT || kind == HEARING_FINAL)) ||
        (decided == VERDICT_BEYOND && kind == HEARING_SIFT))
        evidence_record(found, side, decided, into);
    set_aside(court, judge, member, sifting, true);
    return decided;
}

static void hear_block(const jury *court, hearing kind, const heading *queue, int count, double deadline,
                       verdict *verdicts, proof_list *into)
{
    void *judge = court->judges[omp_get_thread_num()];
    int members[MEMBERS_PER_BLOCK];
    for (int k = 0; k < count; k++)
        members[k] = queue[k].item;
    if (court->table->expect)
        court->table->expect(judge, members, count);
    for (int k = 0;
         k < count && (k == 0 || context_clock() < deadline) && !context_wants_stop(court->book->ctx); k++)
        verdicts[k] = hear_member(court, judge, members[k], kind, into);
}

/* Each rank takes its own stretch of the queue, until the round's time is up. */
static void hear_round(jury *court, hearing kind, const heading *queue, int count, double seconds,
                       verdict *verdicts)
{
    const boxlp_context *ctx = court->book->ctx;
    int first = (int)comm_share_start(&ctx->group, count, ctx->group.rank);
    int end = (int)comm_share_start(&ctx->group, count, ctx->group.rank + 1);
    double deadline = context_clock() + seconds;
#pragma omp parallel num_threads(ctx->threads)
    {
        proof_list own = {0};
#pragma omp for schedule(dynamic)
        for (int k = first; k < end; k += MEMBERS_PER_BLOCK)
            if (k == first || context_clock() < deadline) {
                hear_block(court, kind, queue + k, MIN(MEMBERS_PER_BLOCK, end - k), deadline, verdicts + k,
                           &own);
                ledger_file_proofs(court->book, &own);
            }
        proofs_release(&own);
    }
}

static void apply_ruling(jury *court, hearing kind, ruling made)
{
    if (made.decided == VERDICT_STRICT)
        jury_set_standing(court, made.member, STANDING_STRICT);
    else if (kind == HEARING_TRIAL || kind == HEARING_SIFT)
        jury_set_standing(court, made.member,
                          made.decided == VERDICT_IMPLIED  ? STANDING_SPARE
                          : made.decided == VERDICT_BEYOND ? STANDING_FACET
                                                           : STANDING_CONTESTED);
}

static boxlp_status share_rulings(jury *court, hearing kind, const heading *queue, int count,
                                  const verdict *verdicts, ruling *own, bool *wanted)
{
    boxlp_context *ctx = court->book->ctx;
    int64_t made = 0;
    for (int k = 0; k < count; k++)
        if (verdicts[k] != VERDICT_NONE)
            own[made++] = (ruling){queue[k].item, verdicts[k]};
    ruling *all = comm_gather_all(&ctx->group, own, made, sizeof *own, &made);
    if (!all)
        return context_no_memory(ctx);
    for (int64_t k = 0; k < made; k++) {
        apply_ruling(court, kind, all[k]);
        wanted[all[k].member] = false;
    }
    free(all);
    return BOXLP_OK;
}

/* Rounds shorten towards the end, so that a rank whose stretch is easy waits little for a new one. */
static double round_seconds(const jury *court, double began, int done, int left)
{
    double usual = ledger_round_seconds(court->book);
    if (court->book->ctx->group.size == 1)
        return usual;
    return MIN(usual, MAX(SHORTEST_ROUND, (context_clock() - began) * MIN(1, 0.5 * left / MAX(done, 1))));
}

boxlp_status jury_hear(jury *court, hearing kind, bool *wanted)
{
    arena pool = {0};
    heading *queue = ARENA_NEW(&pool, heading, court->count);
    verdict *verdicts = ARENA_NEW(&pool, verdict, court->count);
    ruling *rulings = ARENA_NEW(&pool, ruling, court->count);
    boxlp_status status = context_agree_memory(court->book->ctx, !pool.failed);
    int count = 0;
    for (int i = 0; status == BOXLP_OK && i < court->count; i++)
        if (wanted[i])
            queue[count++] = heading_of(&court->members[i], i);
    order_by_direction(queue, count);

    double began = context_clock();
    for (int total = count; status == BOXLP_OK && count > 0 && !court->book->stopped;) {
        CLEAR(verdicts, count);
        hear_round(court, kind, queue, count, round_seconds(court, began, total - count, count), verdicts);
        status = share_rulings(court, kind, queue, count, verdicts, rulings, wanted);
        int left = 0;
        for (int k = 0; k < count; k++)
            if (wanted[queue[k].item])
                queue[left++] = queue[k];
        count = left;
        if (status == BOXLP_OK)
            status = ledger_pause(court->book, kind == HEARING_SIFT ? "testing facets" : "reviewing sides",
                                  total - count, total);
    }
    arena_release(&pool);
    return status;
}
