/* The books of one screening: statuses lie with the rank that owns the row, wherever the verdict was reached.
 */
#ifndef BOXLP_SCREEN_LEDGER_H
#define BOXLP_SCREEN_LEDGER_H

#include "src/model/result.h"

typedef struct ledger {
    boxlp_context *ctx;
    const boxlp_model *model;
    boxlp_result *result;
    checkpointer *keeper;
    double tolerance;
    double *norms; /* of the local rows */
    /* By local row side: finite, and not settled by the cheap tests. Unlike the statuses, it is the same when
     * a run is resumed. */
    bool *worth_a_look;
    bool *singleton;   /* by local row: it has one non-zero */
    int64_t undecided; /* over all ranks, when the last phase ended */
    bool stopped;      /* agreed by all ranks */
} ledger;

/* A small number for every side of the columns and of this rank's rows. */
typedef struct side_marks {
    signed char *rows, *columns;
} side_marks;

typedef struct side_note {
    int64_t side, mark;
} side_note;

/* Start from {0}. */
typedef struct note_list {
    side_note *notes;
    int64_t count, capacity;
    bool failed;
} note_list;

void notes_add(note_list *list, int64_t side, int mark);
/* Leaves `from` empty. */
void notes_move(note_list *to, note_list *from);
void notes_release(note_list *list);

static inline side_marks ledger_statuses(const ledger *book)
{
    return (side_marks){book->result->screening.row_status, book->result->screening.col_status};
}

/* NULL for a side of another rank's row. */
static inline signed char *ledger_mark(const ledger *book, side_marks marks, int64_t side)
{
    int64_t local = side - side_of_row(book->model->columns, book->model->first_row, false);
    if (side_row(book->model->columns, side) < 0)
        return &marks.columns[side];
    return local >= 0 && local < 2 * book->model->a.rows ? &marks.rows[local] : NULL;
}

static inline bool ledger_is_worth_a_look(const ledger *book, int64_t local_row)
{
    return book->worth_a_look[2 * local_row] || book->worth_a_look[2 * local_row + 1];
}

/* Of a side that this rank holds. */
static inline bool ledger_is_undecided(const ledger *book, int64_t side)
{
    return *ledger_mark(book, ledger_statuses(book), side) == BOXLP_SIDE_UNDECIDED;
}

/* Local; for a verdict that every rank knows. */
void ledger_set(const ledger *book, int64_t side, boxlp_side_status status);

/* Thread-safe, for distinct sides and lists. Sets the status if this rank alone holds the side, and else
 * notes it for ledger_deliver. */
void ledger_set_or_note(const ledger *book, note_list *list, int64_t side, boxlp_side_status status);

/* Thread-safe. Moves a thread's proofs to the result. */
void ledger_file_proofs(const ledger *book, proof_list *proofs);

/* Collective. Takes each note to those who hold its side, and empties the list. */
boxlp_status ledger_deliver(const ledger *book, note_list *list, side_marks marks);

/* Collective. */
int64_t ledger_count_undecided(const ledger *book);

/* Collective. Records and logs what a phase that began at `since` has settled. */
void ledger_close_phase(ledger *book, const char *name, double since);

/* How long a round of work should last; and the least, where ranks gain from meeting often. */
#define SHORTEST_ROUND 0.005
double ledger_round_seconds(const ledger *book);

/* Collective; between rounds of work. Shows progress, writes a checkpoint if one is due, and notices a
 * request to stop. */
boxlp_status ledger_pause(ledger *book, const char *phase, int64_t done, int64_t total);

/* Of this rank's judges. */
typedef struct judge_totals {
    int64_t pivots, referred, failures;
} judge_totals;

/* Collective. `referral` says from which method to which the referred sides went. An error if a judge ran
 * short of memory. */
boxlp_status ledger_enter_totals(const ledger *book, judge_totals totals, const char *referral);

/* A proof with both multipliers and a point, of a side that is still undecided, is pending: the side is
 * weakly redundant if all that the proof cites stays. */
static inline bool proof_is_weak(const proof *item)
{
    return item->multipliers.count > 0 && item->point_kind != POINT_NONE;
}

/* So is a witness, of a side that is still undecided: the side is a facet unless more working sides come. */
static inline bool proof_is_witness(const proof *item)
{
    return item->multipliers.count == 0 && item->point_kind != POINT_NONE;
}

/* Local. */
void ledger_discard_witnesses(const ledger *book);

/* For qsort and bsearch on side or row numbers. */
int compare_numbers(const void *a, const void *b);

/* Local. Discards the pending weak proofs of the listed sides (in rising order) or, if `cited`, those that
 * cite one. */
void ledger_discard_pending(const ledger *book, const int64_t *sides, int64_t count, bool cited);

/* Collective. Sets the mark of every side that has a pending weak proof. */
boxlp_status ledger_mark_pending(const ledger *book, side_marks marks, int mark);

#endif
