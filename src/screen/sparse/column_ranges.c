/* The range of a column over the working rows contains its range over all rows, so its dual solution is a
 * lemma. The LPs come in order of direction, and go to the ranks and threads in blocks. */
#include "src/screen/sparse/route.h"

#include "src/model/lemmas.h"
#include "src/screen/order.h"

#include <omp.h>
#include <stdlib.h>

enum { SIDES_PER_BLOCK = 32 };
/* If none of the first so many ranges shrinks, the columns reach their bounds, and the rest is not worth the
 * LPs. */
enum { TRIAL_SIDES = 64 };

/* The last few percent of a range take most of the pivots, and settle few sides. */
static const double RANGE_SLACK = 0.1;

typedef struct range_round {
    sparse_route *route;
    const double *wanted;
    double *ranges;
    unit_sketch *queue;
    int count;
    _Atomic int next_block; /* among this rank's */
    proof_list found;       /* on this rank; each point is the one entry (column, bound) */
} range_round;

/* The same multipliers may show the column's own bound to be strictly redundant. */
static void settle_own_bound(const screen_state *screen, const certificate *found, int64_t side, double bound,
                             update_list *strict, proof_list *proofs)
{
    double limit = side_sign(side) * side_limit(screen->model, side);
    if (!screen_is_undecided(screen, side) ||
        !(bound < limit - LIMIT_MOST_REACH * screen->tolerance - ROUNDING * fabs(limit)))
        return;
    for (int k = 0; k < found->count; k++)
        if (found->sides[k] == side)
            return;
    updates_add(strict, side, BOXLP_SIDE_STRICTLY_REDUNDANT);
    if (screen->result->options.certificates)
        certificate_record(found, side, VERDICT_STRICT, proofs);
}

static void prove_range(const range_round *work, int64_t side, proof_list *lemmas, update_list *strict,
                        proof_list *proofs)
{
    const screen_state *screen = work->route->screen;
    sparse_tester *tester = &work->route->testers[omp_get_thread_num()];
    double bound = sparse_tester_bound_column(tester, side, work->wanted[side], RANGE_SLACK);
    if (!(bound < work->ranges[side] - screen->tolerance))
        return;
    proof made = {.side = side,
                  .multipliers = proofs_add_entries(lemmas, tester->found.sides, tester->found.weights,
                                                    tester->found.count)};
    made.point = proofs_add_entries(lemmas, (int64_t[]){side / 2}, &bound, 1);
    proofs_add(lemmas, made);
    settle_own_bound(screen, &tester->found, side, bound, strict, proofs);
}

/* Returns whether this rank has blocks left. */
static bool work_until(range_round *work, double deadline, update_list *strict)
{
    const screen_state *screen = work->route->screen;
    const comm *group = &screen->ctx->group;
#pragma omp parallel num_threads(screen->ctx->threads)
    {
        proof_list lemmas = {0}, proofs = {0};
        update_list own = {0};
        for (bool more = true; more; more = more && context_clock() < deadline) {
            int64_t first = ((int64_t)work->next_block++ * group->size + group->rank) * SIDES_PER_BLOCK;
            for (int64_t k = first;
                 k < MIN(first + SIDES_PER_BLOCK, work->count) && !context_wants_stop(screen->ctx); k++)
                prove_range(work, work->queue[k].item, &lemmas, &own, &proofs);
            more = first < work->count;
        }
        screen_file_proofs(screen, &proofs);
#pragma omp critical(boxlp_lemmas)
        {
            proofs_move(&work->found, &lemmas);
            updates_move(strict, &own);
        }
        proofs_release(&proofs);
        updates_release(&own);
    }
    return ((int64_t)work->next_block * group->size + group->rank) * SIDES_PER_BLOCK < work->count;
}

static boxlp_status run_rounds(range_round *work)
{
    screen_state *screen = work->route->screen;
    const comm *group = &screen->ctx->group;
    update_list strict = {0};
    boxlp_status status = BOXLP_OK;
    work->next_block = 0;
    for (bool more = true; more && status == BOXLP_OK && !screen->stopped;) {
        more = comm_any(group, work_until(work, context_clock() + screen_round_seconds(screen), &strict));
        status = screen_deliver(screen, &strict, screen_statuses(screen));
        if (status == BOXLP_OK)
            status = screen_pause(screen, "proving ranges",
                                  MIN((int64_t)work->next_block * group->size * SIDES_PER_BLOCK, work->count),
                                  work->count);
    }
    updates_release(&strict);
    return status;
}

static void copy_lemma(proof_list *to, const proof_list *from, proof lemma)
{
    lemma.multipliers = proofs_add_entries(to, from->index + lemma.multipliers.start,
                                           from->value + lemma.multipliers.start, lemma.multipliers.count);
    lemma.point = proofs_add_entries(to, from->index + lemma.point.start, from->value + lemma.point.start,
                                     lemma.point.count);
    proofs_add(to, lemma);
}

/* Every rank's new lemmas take the place of the old ones. */
static boxlp_status enter_lemmas(range_round *work, bool *gained)
{
    screen_state *screen = work->route->screen;
    proof_list *old = &screen->result->screening.lemmas, fresh = {0}, merged = {0};
    boxlp_status status =
        context_agree_memory(screen->ctx, proofs_gather(&screen->ctx->group, &work->found, &fresh));
    if (status == BOXLP_OK && fresh.count > 0)
        qsort(fresh.proofs, (size_t)fresh.count, sizeof *fresh.proofs, compare_numbers);
    for (int64_t side = 0; status == BOXLP_OK && side < 2 * (int64_t)screen->model->columns; side++) {
        const proof *better = lemma_find(&fresh, side), *lemma = better ? better : lemma_find(old, side);
        if (better)
            work->ranges[side] = fresh.value[better->point.start];
        if (lemma)
            copy_lemma(&merged, better ? &fresh : old, *lemma);
    }
    *gained = fresh.count > 0;
    if (status == BOXLP_OK && (status = context_agree_memory(screen->ctx, !merged.failed)) == BOXLP_OK) {
        proofs_release(old);
        proofs_move(old, &merged);
    }
    proofs_release(&merged);
    proofs_release(&fresh);
    proofs_release(&work->found);
    return status;
}

/* Takes every `stride`-th of the marked sides, or the others. */
static boxlp_status prove_some(range_round *work, int64_t stride, bool others, bool *gained)
{
    const region *space = &work->route->space;
    work->count = 0;
    for (int side = 0, turn = 0; side < 2 * space->system.columns; side++)
        if (work->wanted[side] < work->ranges[side] && (turn++ % stride != 0) == others) {
            candidate direction = region_column_direction(space, side);
            work->queue[work->count++] = unit_sketch_of(&direction, side);
        }
    order_by_direction(work->queue, work->count);
    TRY(run_rounds(work));
    return enter_lemmas(work, gained);
}

boxlp_status route_prove_ranges(sparse_route *route, const double *wanted, double *ranges, bool *gained)
{
    int64_t sides = 2 * (int64_t)route->screen->model->columns, marked = 0;
    for (int64_t side = 0; side < sides; side++)
        marked += wanted[side] < ranges[side];
    range_round work = {
        .route = route, .wanted = wanted, .ranges = ranges, .queue = NEW(unit_sketch, marked)};
    bool more = false;
    boxlp_status status = context_agree_memory(route->screen->ctx, work.queue != NULL);
    if (status == BOXLP_OK)
        status = prove_some(&work, marked / TRIAL_SIDES + 1, false, gained);
    if (status == BOXLP_OK && *gained)
        status = prove_some(&work, marked / TRIAL_SIDES + 1, true, &more);
    proofs_release(&work.found);
    free(work.queue);
    return status;
}
