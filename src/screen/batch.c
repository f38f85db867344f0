#include "src/screen/batch.h"

#include "src/screen/order.h"

#include <omp.h>
#include <stdlib.h>

/* A side whose tolerance shrinks by so much has verdicts near the accuracy of the tests. */
static const double VERY_THIN = 1e-3;

typedef struct member_verdict {
    int member;
    verdict decided;
} member_verdict;

void batch_find_proofs(side_batch *batch, bool (*kind)(const proof *))
{
    const proof_list *list = &batch->screen->result->screening.proofs;
    CLEAR(batch->proved, batch->count);
    for (int64_t k = 0; k < list->count && batch->count > 0; k++) {
        if (!kind(&list->proofs[k]))
            continue;
        candidate key = {.side = list->proofs[k].side};
        const candidate *member =
            bsearch(&key, batch->members, (size_t)batch->count, sizeof key, candidate_compare);
        if (member)
            batch->proved[member - batch->members] = 1;
    }
    comm_reduce_integers(&batch->screen->ctx->group, COMM_MAX, batch->proved, batch->count);
}

boxlp_status batch_open(side_batch *batch)
{
    batch->links = NEW(duplicate_link, batch->count);
    batch->classes = NEW(side_class, batch->count);
    batch->active = NEW(bool, batch->count);
    batch->proved = NEW(int64_t, batch->count);
    TRY(context_agree_memory(batch->screen->ctx,
                             batch->links && batch->classes && batch->active && batch->proved &&
                                 near_duplicates_group(batch->members, batch->count, batch->links)));
    batch_find_proofs(batch, proof_is_witness);
    for (int i = 0; i < batch->count; i++) {
        batch->active[i] = true;
        if (limit_thinness(batch->screen->tolerance, batch->members[i].slack / batch->members[i].norm) <
            VERY_THIN)
            batch->screen->result->screening.doubtful = true;
        batch->classes[i] = batch->proved[i] ? CLASS_FACET : CLASS_OPEN;
        if (batch->links[i].copy) {
            batch->classes[i] = CLASS_IMPLIED;
            batch_set_active(batch, i, false);
        }
    }
    return BOXLP_OK;
}

void batch_close(side_batch *batch)
{
    free(batch->links);
    free(batch->classes);
    free(batch->active);
    free(batch->proved);
    proofs_release(&batch->witnesses);
}

bool batch_has_no_near_duplicate(const side_batch *batch, int member)
{
    for (int other = batch->links[member].next; other != member; other = batch->links[other].next)
        if (!batch->links[other].copy)
            return false;
    return true;
}

void batch_set_class(side_batch *batch, int member, side_class now)
{
    batch->classes[member] = now;
    if (now == CLASS_STRICT)
        screen_set_status(batch->screen, batch->members[member].side, BOXLP_SIDE_STRICTLY_REDUNDANT);
    if (now == CLASS_FACET && batch->exhaustive && batch->links[member].next == member &&
        !batch->screen->result->options.strict_only)
        screen_set_status(batch->screen, batch->members[member].side, BOXLP_SIDE_FACET);
}

void batch_set_active(side_batch *batch, int member, bool active)
{
    if (batch->active[member] == active)
        return;
    batch->active[member] = active;
    for (int thread = 0; thread < batch->screen->ctx->threads; thread++)
        batch->table->set_active(batch->testers[thread], member, active);
}

query pass_query(pass_kind kind, double tolerance)
{
    /* Sides that went one after another, each within the tolerance, may add up to a little more. */
    if (kind == PASS_FINAL)
        return (query){tolerance, FINAL_SHARE * tolerance, FINAL_SHARE * tolerance};
    double exact = EXACT_SHARE * tolerance;
    return (query){tolerance, exact, kind == PASS_STRICT ? exact : tolerance};
}

static void set_aside(const side_batch *batch, void *tester, int member, bool with_group, bool active)
{
    int other = member;
    do {
        if (batch->active[other])
            batch->table->set_active(tester, other, active);
        other = batch->links[other].next;
    } while (with_group && other != member);
}

static verdict test_member(const side_batch *batch, void *tester, int member, pass_kind kind,
                           proof_list *into)
{
    const screen_state *screen = batch->screen;
    bool sifting = kind == PASS_CLARKSON || kind == PASS_CLASSIFY;
    bool alone = !sifting || batch_has_no_near_duplicate(batch, member);
    const certificate *found = NULL;
    set_aside(batch, tester, member, sifting, false);
    verdict decided = batch->table->decide(tester, member, pass_query(kind, screen->tolerance), &found);
    int64_t side = batch->members[member].side;
    if (decided == VERDICT_BEYOND && !alone)
        decided = VERDICT_BETWEEN;
    /* Weak proofs and witnesses steer the later work, so they are kept even if no certificates are wanted. */
    if ((decided == VERDICT_STRICT && screen->result->options.certificates) ||
        (decided == VERDICT_IMPLIED && alone && (kind == PASS_CLASSIFY || kind == PASS_FINAL)) ||
        (decided == VERDICT_BEYOND && kind == PASS_CLASSIFY))
        certificate_record(found, side, decided, into);
    set_aside(batch, tester, member, sifting, true);
    return decided;
}

static void test_block(const side_batch *batch, pass_kind kind, const unit_sketch *queue, int count,
                       double deadline, verdict *verdicts, proof_list *into)
{
    void *tester = batch->testers[omp_get_thread_num()];
    int members[MEMBERS_PER_BLOCK];
    for (int k = 0; k < count; k++)
        members[k] = queue[k].item;
    if (batch->table->expect)
        batch->table->expect(tester, members, count);
    for (int k = 0;
         k < count && (k == 0 || context_clock() < deadline) && !context_wants_stop(batch->screen->ctx); k++)
        verdicts[k] = test_member(batch, tester, members[k], kind, into);
}

/* Each rank takes its own stretch of the queue, until the round's time is up. */
static void test_round(side_batch *batch, pass_kind kind, const unit_sketch *queue, int count, double seconds,
                       verdict *verdicts)
{
    const boxlp_context *ctx = batch->screen->ctx;
    int first = (int)comm_share_start(&ctx->group, count, ctx->group.rank);
    int end = (int)comm_share_start(&ctx->group, count, ctx->group.rank + 1);
    double deadline = context_clock() + seconds;
#pragma omp parallel num_threads(ctx->threads)
    {
        proof_list own = {0};
#pragma omp for schedule(dynamic)
        for (int k = first; k < end; k += MEMBERS_PER_BLOCK)
            if (k == first || context_clock() < deadline) {
                test_block(batch, kind, queue + k, MIN(MEMBERS_PER_BLOCK, end - k), deadline, verdicts + k,
                           &own);
                screen_file_proofs(batch->screen, &own);
            }
        proofs_release(&own);
    }
}

static void apply_verdict(side_batch *batch, pass_kind kind, member_verdict made)
{
    if (made.decided == VERDICT_STRICT)
        batch_set_class(batch, made.member, CLASS_STRICT);
    else if (kind == PASS_CLARKSON || kind == PASS_CLASSIFY)
        batch_set_class(batch, made.member,
                        made.decided == VERDICT_IMPLIED  ? CLASS_IMPLIED
                        : made.decided == VERDICT_BEYOND ? CLASS_FACET
                                                         : CLASS_ORDER_DEPENDENT);
}

static boxlp_status share_verdicts(side_batch *batch, pass_kind kind, const unit_sketch *queue, int count,
                                   const verdict *verdicts, member_verdict *own, bool *wanted)
{
    boxlp_context *ctx = batch->screen->ctx;
    int64_t made = 0;
    for (int k = 0; k < count; k++)
        if (verdicts[k] != VERDICT_NONE)
            own[made++] = (member_verdict){queue[k].item, verdicts[k]};
    member_verdict *all = comm_gather_all(&ctx->group, own, made, sizeof *own, &made);
    if (!all)
        return context_no_memory(ctx);
    for (int64_t k = 0; k < made; k++) {
        apply_verdict(batch, kind, all[k]);
        wanted[all[k].member] = false;
    }
    free(all);
    return BOXLP_OK;
}

/* Rounds shorten towards the end, so that a rank whose stretch is easy waits little for a new one. */
static double round_seconds(const side_batch *batch, double began, int done, int left)
{
    double usual = screen_round_seconds(batch->screen);
    if (batch->screen->ctx->group.size == 1)
        return usual;
    return MIN(usual, MAX(SHORTEST_ROUND, (context_clock() - began) * MIN(1, 0.5 * left / MAX(done, 1))));
}

boxlp_status batch_run_pass(side_batch *batch, pass_kind kind, bool *wanted)
{
    arena pool = {0};
    unit_sketch *queue = ARENA_NEW(&pool, unit_sketch, batch->count);
    verdict *verdicts = ARENA_NEW(&pool, verdict, batch->count);
    member_verdict *reached = ARENA_NEW(&pool, member_verdict, batch->count);
    boxlp_status status = context_agree_memory(batch->screen->ctx, !pool.failed);
    int count = 0;
    for (int i = 0; status == BOXLP_OK && i < batch->count; i++)
        if (wanted[i])
            queue[count++] = unit_sketch_of(&batch->members[i], i);
    order_by_direction(queue, count);

    double began = context_clock();
    for (int total = count; status == BOXLP_OK && count > 0 && !batch->screen->stopped;) {
        CLEAR(verdicts, count);
        test_round(batch, kind, queue, count, round_seconds(batch, began, total - count, count), verdicts);
        status = share_verdicts(batch, kind, queue, count, verdicts, reached, wanted);
        int left = 0;
        for (int k = 0; k < count; k++)
            if (wanted[queue[k].item])
                queue[left++] = queue[k];
        count = left;
        if (status == BOXLP_OK)
            status = screen_pause(batch->screen, kind == PASS_CLASSIFY ? "testing facets" : "reviewing sides",
                                  total - count, total);
    }
    arena_release(&pool);
    return status;
}
