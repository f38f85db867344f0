#include "src/screen/ledger.h"

#include "kernels/memory.h"

#include <stdio.h>
#include <stdlib.h>

void notes_add(note_list *list, int64_t side, int mark)
{
    if (RESERVE(list->notes, list->capacity, list->count + 1))
        list->notes[list->count++] = (side_note){side, mark};
    else
        list->failed = true;
}

void notes_move(note_list *to, note_list *from)
{
    for (int64_t k = 0; k < from->count; k++)
        notes_add(to, from->notes[k].side, (int)from->notes[k].mark);
    to->failed = to->failed || from->failed;
    from->count = 0;
}

void notes_release(note_list *list)
{
    free(list->notes);
    *list = (note_list){0};
}

void ledger_set(const ledger *book, int64_t side, boxlp_side_status status)
{
    signed char *mark = ledger_mark(book, ledger_statuses(book), side);
    if (mark)
        *mark = (signed char)status;
}

void ledger_set_or_note(const ledger *book, note_list *list, int64_t side, boxlp_side_status status)
{
    if (side_row(book->model->columns, side) >= 0 && ledger_mark(book, ledger_statuses(book), side))
        ledger_set(book, side, status);
    else
        notes_add(list, side, (int)status);
}

void ledger_file_proofs(const ledger *book, proof_list *proofs)
{
#pragma omp critical(boxlp_proofs)
    proofs_drain(&book->result->screening.proofs, proofs);
}

static void apply_notes(const ledger *book, const side_note *notes, int64_t count, side_marks marks)
{
    for (int64_t k = 0; k < count; k++)
        *ledger_mark(book, marks, notes[k].side) = (signed char)notes[k].mark;
}

int compare_numbers(const void *a, const void *b)
{
    int64_t first = *(const int64_t *)a, second = *(const int64_t *)b;
    return (first > second) - (first < second);
}

/* The rank that holds the side's row; the number of ranks for a column's side, which all hold. */
static int holder_of(const ledger *book, const int64_t *first_rows, int64_t side)
{
    int64_t row = side_row(book->model->columns, side);
    int ranks = book->ctx->group.size;
    return row < 0 ? ranks : row_owner(first_rows, ranks, row);
}

/* `counts` has room for two items for each holder. */
static boxlp_status send_notes(const ledger *book, const note_list *list, side_marks marks, side_note *sorted,
                               int64_t *counts)
{
    const comm *group = &book->ctx->group;
    int64_t total = 0, *places = counts + group->size + 1;
    int64_t *first_rows = comm_gather_all(group, &book->model->first_row, 1, sizeof *first_rows, &total);
    if (!first_rows)
        return context_no_memory(book->ctx);
    for (int64_t k = 0; k < list->count; k++)
        counts[holder_of(book, first_rows, list->notes[k].side)]++;
    for (int rank = 0; rank < group->size; rank++)
        places[rank + 1] = places[rank] + counts[rank];
    for (int64_t k = 0; k < list->count; k++)
        sorted[places[holder_of(book, first_rows, list->notes[k].side)]++] = list->notes[k];
    free(first_rows);

    int64_t of_columns = counts[group->size], *received = places;
    side_note *shared =
        comm_gather_all(group, sorted + list->count - of_columns, of_columns, sizeof *shared, &total);
    side_note *own = comm_exchange(group, sorted, counts, sizeof *own, received);
    bool arrived = shared && own;
    if (arrived) {
        apply_notes(book, shared, total, marks);
        total = 0;
        for (int rank = 0; rank < group->size; rank++)
            total += received[rank];
        apply_notes(book, own, total, marks);
    }
    free(shared);
    free(own);
    return arrived ? BOXLP_OK : context_no_memory(book->ctx);
}

boxlp_status ledger_deliver(const ledger *book, note_list *list, side_marks marks)
{
    int ranks = book->ctx->group.size;
    int64_t *counts = NEW(int64_t, 2 * (ranks + 1));
    side_note *sorted = NEW(side_note, ranks > 1 ? list->count : 0);
    boxlp_status status = context_agree_memory(book->ctx, counts && sorted && !list->failed);
    if (status == BOXLP_OK && ranks == 1)
        apply_notes(book, list->notes, list->count, marks);
    else if (status == BOXLP_OK)
        status = send_notes(book, list, marks, sorted, counts);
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

int64_t ledger_count_undecided(const ledger *book)
{
    side_marks statuses = ledger_statuses(book);
    return count_undecided(statuses.columns, 2 * (int64_t)book->model->columns) +
           comm_integer(&book->ctx->group, COMM_SUM, count_undecided(statuses.rows, 2 * book->model->a.rows));
}

void ledger_close_phase(ledger *book, const char *name, double since)
{
    int64_t left = ledger_count_undecided(book);
    result_add_phase(book->result, name, since, book->undecided - left);
    context_log(book->ctx, BOXLP_LOG_INFO, "%s: %lld sides settled in %.3f s, %lld open", name,
                (long long)(book->undecided - left), context_clock() - since, (long long)left);
    book->undecided = left;
}

double ledger_round_seconds(const ledger *book)
{
    static const double usual = 0.25;
    return book->keeper && book->keeper->save ? MIN(usual, book->keeper->every) : usual;
}

boxlp_status ledger_pause(ledger *book, const char *phase, int64_t done, int64_t total)
{
    TRY(context_agree_memory(book->ctx, !book->result->screening.proofs.failed));
    context_progress(book->ctx, phase, done, total);
    book->stopped = book->stopped || context_agree_stop(book->ctx);
    if (!book->stopped && checkpoint_due(book->ctx, book->keeper))
        return checkpoint_save(book->ctx, book->keeper, book->result);
    return BOXLP_OK;
}

boxlp_status ledger_enter_totals(const ledger *book, judge_totals totals, const char *referral)
{
    const comm *group = &book->ctx->group;
    result_count_iterations(&book->result->iterations.simplex, comm_integer(group, COMM_SUM, totals.pivots));
    long long referred = comm_integer(group, COMM_SUM, totals.referred);
    if (referred > 0) {
        char text[MAX_FALLBACK_TEXT];
        snprintf(text, sizeof text, "sides that went from %s: %lld", referral, referred);
        result_note_fallback(book->ctx, book->result, text);
    }
    return context_agree_memory(book->ctx, totals.failures == 0);
}

static bool is_listed(int64_t side, const int64_t *sides, int64_t count)
{
    return count > 0 && bsearch(&side, sides, (size_t)count, sizeof side, compare_numbers);
}

void ledger_discard_pending(const ledger *book, const int64_t *sides, int64_t count, bool cited)
{
    proof_list *list = &book->result->screening.proofs;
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

void ledger_discard_witnesses(const ledger *book)
{
    proof_list *list = &book->result->screening.proofs;
    int64_t kept = 0;
    for (int64_t k = 0; k < list->count; k++)
        if (!proof_is_witness(&list->proofs[k]))
            list->proofs[kept++] = list->proofs[k];
    list->count = kept;
}

boxlp_status ledger_mark_pending(const ledger *book, side_marks marks, int mark)
{
    const proof_list *list = &book->result->screening.proofs;
    note_list notes = {0};
    for (int64_t k = 0; k < list->count; k++)
        if (proof_is_weak(&list->proofs[k]))
            notes_add(&notes, list->proofs[k].side, mark);
    boxlp_status status = ledger_deliver(book, &notes, marks);
    notes_release(&notes);
    return status;
}
