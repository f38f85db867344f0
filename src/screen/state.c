#include "src/screen/state.h"

#include "kernels/memory.h"

#include <stdio.h>
#include <stdlib.h>

/* In seconds: short enough that progress shows and a request to stop is met promptly. */
static const double USUAL_ROUND = 0.25;

void updates_add(update_list *list, int64_t side, int mark)
{
    if (RESERVE(list->updates, list->capacity, list->count + 1))
        list->updates[list->count++] = (side_update){side, mark};
    else
        list->failed = true;
}

void updates_move(update_list *to, update_list *from)
{
    for (int64_t k = 0; k < from->count; k++)
        updates_add(to, from->updates[k].side, (int)from->updates[k].mark);
    to->failed = to->failed || from->failed;
    from->count = 0;
}

void updates_release(update_list *list)
{
    free(list->updates);
    *list = (update_list){0};
}

void screen_set_status(const screen_state *screen, int64_t side, boxlp_side_status status)
{
    signed char *mark = screen_mark(screen, screen_statuses(screen), side);
    if (mark)
        *mark = (signed char)status;
}

void screen_set_or_queue(const screen_state *screen, update_list *list, int64_t side,
                         boxlp_side_status status)
{
    if (side_row(screen->model->columns, side) >= 0 && screen_mark(screen, screen_statuses(screen), side))
        screen_set_status(screen, side, status);
    else
        updates_add(list, side, (int)status);
}

void screen_file_proofs(const screen_state *screen, proof_list *proofs)
{
#pragma omp critical(boxlp_proofs)
    proofs_drain(&screen->result->screening.proofs, proofs);
}

static void apply_updates(const screen_state *screen, const side_update *updates, int64_t count,
                          side_marks marks)
{
    for (int64_t k = 0; k < count; k++)
        *screen_mark(screen, marks, updates[k].side) = (signed char)updates[k].mark;
}

int compare_numbers(const void *a, const void *b)
{
    int64_t first = *(const int64_t *)a, second = *(const int64_t *)b;
    return (first > second) - (first < second);
}

/* The rank that holds the side's row; the number of ranks for a column's side, which all hold. */
static int holder_of(const screen_state *screen, const int64_t *first_rows, int64_t side)
{
    int64_t row = side_row(screen->model->columns, side);
    int ranks = screen->ctx->group.size;
    return row < 0 ? ranks : row_owner(first_rows, ranks, row);
}

/* `counts` has room for two items for each holder. */
static boxlp_status send_updates(const screen_state *screen, const update_list *list, side_marks marks,
                                 side_update *sorted, int64_t *counts)
{
    const comm *group = &screen->ctx->group;
    int64_t total = 0, *places = counts + group->size + 1;
    int64_t *first_rows = comm_gather_all(group, &screen->model->first_row, 1, sizeof *first_rows, &total);
    if (!first_rows)
        return context_no_memory(screen->ctx);
    for (int64_t k = 0; k < list->count; k++)
        counts[holder_of(screen, first_rows, list->updates[k].side)]++;
    for (int rank = 0; rank < group->size; rank++)
        places[rank + 1] = places[rank] + counts[rank];
    for (int64_t k = 0; k < list->count; k++)
        sorted[places[holder_of(screen, first_rows, list->updates[k].side)]++] = list->updates[k];
    free(first_rows);

    int64_t of_columns = counts[group->size], *received = places;
    side_update *shared =
        comm_gather_all(group, sorted + list->count - of_columns, of_columns, sizeof *shared, &total);
    side_update *own = comm_exchange(group, sorted, counts, sizeof *own, received);
    bool arrived = shared && own;
    if (arrived) {
        apply_updates(screen, shared, total, marks);
        total = 0;
        for (int rank = 0; rank < group->size; rank++)
            total += received[rank];
        apply_updates(screen, own, total, marks);
    }
    free(shared);
    free(own);
    return arrived ? BOXLP_OK : context_no_memory(screen->ctx);
}

boxlp_status screen_deliver(const screen_state *screen, update_list *list, side_marks marks)
{
    int ranks = screen->ctx->group.size;
    int64_t *counts = NEW(int64_t, 2 * (ranks + 1));
    side_update *sorted = NEW(side_update, ranks > 1 ? list->count : 0);
    boxlp_status status = context_agree_memory(screen->ctx, counts && sorted && !list->failed);
    if (status == BOXLP_OK && ranks == 1)
        apply_updates(screen, list->updates, list->count, marks);
    else if (status == BOXLP_OK)
        status = send_updates(screen, list, marks, sorted, counts);
    free(counts);
    free(sorted);
    list->count = 0;
    return status;
}

static int64_t count_undecided(const signed char *statuses, int64_t count)
{
    int64_t undecided = 0;
    for (int64_t k = 0; k < count; k++)
        undecided += statuses[k] == BOXLP_SIDE_UNDECIDED;
    return undecided;
}

int64_t screen_count_undecided(const screen_state *screen)
{
    side_marks statuses = screen_statuses(screen);
    return count_undecided(statuses.columns, 2 * (int64_t)screen->model->columns) +
           comm_integer(&screen->ctx->group, COMM_SUM,
                        count_undecided(statuses.rows, 2 * screen->model->a.rows));
}

void screen_close_phase(screen_state *screen, const char *name, double since)
{
    int64_t left = screen_count_undecided(screen);
    result_add_phase(screen->result, name, since, screen->undecided - left);
    context_log(screen->ctx, BOXLP_LOG_INFO, "%s: %lld sides settled in %.3f s, %lld open", name,
                (long long)(screen->undecided - left), context_clock() - since, (long long)left);
    screen->undecided = left;
}

double screen_round_seconds(const screen_state *screen)
{
    return screen->checkpoints && screen->checkpoints->save ? MIN(USUAL_ROUND, screen->checkpoints->every)
                                                            : USUAL_ROUND;
}

boxlp_status screen_pause(screen_state *screen, const char *phase, int64_t done, int64_t total)
{
    TRY(context_agree_memory(screen->ctx, !screen->result->screening.proofs.failed));
    context_progress(screen->ctx, phase, done, total);
    screen->stopped = screen->stopped || context_agree_stop(screen->ctx);
    if (!screen->stopped && checkpoint_due(screen->ctx, screen->checkpoints))
        return checkpoint_save(screen->ctx, screen->checkpoints, screen->result);
    return BOXLP_OK;
}

boxlp_status screen_enter_totals(const screen_state *screen, test_totals totals, const char *fallback_text)
{
    const comm *group = &screen->ctx->group;
    result_count_iterations(&screen->result->iterations.simplex,
                            comm_integer(group, COMM_SUM, totals.pivots));
    long long fallbacks = comm_integer(group, COMM_SUM, totals.fallbacks);
    if (fallbacks > 0) {
        screen->result->screening.doubtful = true;
        char text[MAX_FALLBACK_TEXT];
        snprintf(text, sizeof text, "sides that went from %s: %lld", fallback_text, fallbacks);
        result_note_fallback(screen->ctx, screen->result, text);
    }
    return context_agree_memory(screen->ctx, totals.failures == 0);
}

static bool is_listed(int64_t side, const int64_t *sides, int64_t count)
{
    return count > 0 && bsearch(&side, sides, (size_t)count, sizeof side, compare_numbers);
}

void screen_discard_pending(const screen_state *screen, const int64_t *sides, int64_t count, bool cited)
{
    proof_list *list = &screen->result->screening.proofs;
    int64_t kept = 0;
    for (int64_t k = 0; k < list->count; k++) {
        const proof *item = &list->proofs[k];
        bool discard = proof_is_weak(item) && !cited && is_listed(item->side, sides, count);
        for (int64_t e = 0; proof_is_weak(item) && cited && !discard && e < item->multipliers.count; e++)
            discard = is_listed(list->index[item->multipliers.start + e], sides, count);
        if (!discard)
            list->proofs[kept++] = *item;
    }
    list->count = kept;
}

static boxlp_status mark_pending(const screen_state *screen, side_marks marks, int mark, int without_point)
{
    const proof_list *list = &screen->result->screening.proofs;
    update_list updates = {0};
    for (const proof *item = list->proofs; item < list->proofs + list->count; item++)
        if (proof_is_weak(item))
            updates_add(&updates, item->side, item->point_kind == POINT_NOT_SOUGHT ? without_point : mark);
    boxlp_status status = screen_deliver(screen, &updates, marks);
    updates_release(&updates);
    return status;
}

boxlp_status screen_mark_pending(const screen_state *screen, side_marks marks, int mark)
{
    return mark_pending(screen, marks, mark, mark);
}

static void reopen(signed char *statuses, int64_t count)
{
    for (int64_t k = 0; k < count; k++)
        if (statuses[k] == BOXLP_SIDE_WEAKLY_REDUNDANT || statuses[k] == BOXLP_SIDE_REDUNDANT)
            statuses[k] = BOXLP_SIDE_UNDECIDED;
}

void screen_reopen_weak_sides(const screen_state *screen)
{
    reopen(screen_statuses(screen).columns, 2 * (int64_t)screen->model->columns);
    reopen(screen_statuses(screen).rows, 2 * screen->model->a.rows);
}

boxlp_status screen_commit_pending(const screen_state *screen)
{
    proof_list *list = &screen->result->screening.proofs;
    TRY(mark_pending(screen, screen_statuses(screen), BOXLP_SIDE_WEAKLY_REDUNDANT, BOXLP_SIDE_REDUNDANT));
    for (proof *item = list->proofs; item < list->proofs + list->count && !screen->stopped; item++)
        item->point_kind = item->point_kind == POINT_NOT_SOUGHT ? POINT_NONE : item->point_kind;
    return BOXLP_OK;
}
