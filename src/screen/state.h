/* The state of one screening. The status of a row's side is stored by the rank that owns the row, whichever
 * rank tested it; every rank stores those of the columns. */
#ifndef BOXLP_SCREEN_STATE_H
#define BOXLP_SCREEN_STATE_H

#include "src/model/result.h"

struct sparse_route;

typedef struct screen_state {
    boxlp_context *ctx;
    const boxlp_model *model;
    boxlp_result *result;
    checkpointer *checkpoints;
    double tolerance;
    double hull_tolerance; /* the slack below which a side counts as always tight */
    double *norms;         /* of the local rows */
    /* By local row side: finite, and not settled by the cheap tests. Unlike the statuses, it is the same when
     * a run is resumed. */
    bool *needs_test;
    bool *singleton;   /* by local row: it has one non-zero */
    int64_t undecided; /* over all ranks, when the last phase ended */
    bool stopped;      /* agreed by all ranks */
    boxlp_status (*after_hull)(struct sparse_route *route, void *user); /* see screen_to_hull; or NULL */
    void *after_hull_user;
} screen_state;

/* A small number for every side of the columns and of this rank's rows. */
typedef struct side_marks {
    signed char *rows, *columns;
} side_marks;

typedef struct side_update {
    int64_t side, mark;
} side_update;

/* Start from {0}. */
typedef struct update_list {
    side_update *updates;
    int64_t count, capacity;
    bool failed;
} update_list;

void updates_add(update_list *list, int64_t side, int mark);
/* Leaves `from` empty. */
void updates_move(update_list *to, update_list *from);
void updates_release(update_list *list);

static inline side_marks screen_statuses(const screen_state *screen)
{
    return (side_marks){screen->result->screening.row_status, screen->result->screening.col_status};
}

/* NULL for a side of another rank's row. */
static inline signed char *screen_mark(const screen_state *screen, side_marks marks, int64_t side)
{
    int64_t local = side - side_of_row(screen->model->columns, screen->model->first_row, false);
    if (side_row(screen->model->columns, side) < 0)
        return &marks.columns[side];
    return local >= 0 && local < 2 * screen->model->a.rows ? &marks.rows[local] : NULL;
}

static inline bool screen_row_passed_cheap_tests(const screen_state *screen, int64_t local_row)
{
    return screen->needs_test[2 * local_row] || screen->needs_test[2 * local_row + 1];
}

/* Of a side that this rank holds. */
static inline bool screen_is_undecided(const screen_state *screen, int64_t side)
{
    return *screen_mark(screen, screen_statuses(screen), side) == BOXLP_SIDE_UNDECIDED;
}

/* Local; for a verdict that every rank knows. */
void screen_set_status(const screen_state *screen, int64_t side, boxlp_side_status status);

/* Thread-safe, for distinct sides and lists. Sets the status if this rank alone holds the side, and else
 * queues it for screen_deliver. */
void screen_set_or_queue(const screen_state *screen, update_list *list, int64_t side,
                         boxlp_side_status status);

/* Thread-safe. Moves a thread's proofs to the result. */
void screen_file_proofs(const screen_state *screen, proof_list *proofs);

/* Collective. Sends each update to the ranks that hold its side, and empties the list. */
boxlp_status screen_deliver(const screen_state *screen, update_list *list, side_marks marks);

/* Collective. */
int64_t screen_count_undecided(const screen_state *screen);

/* Collective. Records and logs what a phase that began at `since` has settled. */
void screen_close_phase(screen_state *screen, const char *name, double since);

/* How long a round of work should last; and the least, in seconds, so that the exchange of verdicts does not
 * dominate. */
#define SHORTEST_ROUND 0.005
double screen_round_seconds(const screen_state *screen);

/* Collective; between rounds of work. Shows progress, writes a checkpoint if one is due, and notices a
 * request to stop. */
boxlp_status screen_pause(screen_state *screen, const char *phase, int64_t done, int64_t total);

/* Summed over this rank's testers. */
typedef struct test_totals {
    int64_t pivots, fallbacks, failures;
} test_totals;

/* Collective. Adds the totals to the result. `fallback_text` names the methods of a fallback, as "A to B". An
 * error if a tester ran short of memory. */
boxlp_status screen_enter_totals(const screen_state *screen, test_totals totals, const char *fallback_text);

/* A proof with both multipliers and a point, of a side that is still undecided, is pending: the side is
 * weakly redundant if all that the proof cites stays. */
static inline bool proof_is_weak(const proof *item)
{
    return item->multipliers.count > 0 && item->point_kind != POINT_NONE;
}

/* A witness, a point that violates only its side, is pending too while the side is undecided: the side is a
 * facet unless the working set grows. */
static inline bool proof_is_witness(const proof *item)
{
    return item->multipliers.count == 0 && item->point_kind != POINT_NONE;
}

/* For qsort and bsearch on side or row numbers. */
int compare_numbers(const void *a, const void *b);

/* Local. Discards the pending weak proofs of the listed sides (in rising order) or, if `cited`, those that
 * cite one. */
void screen_discard_pending(const screen_state *screen, const int64_t *sides, int64_t count, bool cited);

/* Collective. Sets the mark of every side that has a pending weak proof. */
boxlp_status screen_mark_pending(const screen_state *screen, side_marks marks, int mark);

/* Collective. The pending weak proofs hold: gives their sides status 3, or 8 if no point was sought. */
boxlp_status screen_commit_pending(const screen_state *screen);

/* Local. Undoes that for a stopped run, since the sides that those proofs cite may yet go. */
void screen_reopen_weak_sides(const screen_state *screen);

#endif
