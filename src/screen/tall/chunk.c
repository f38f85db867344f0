#include "src/screen/tall/chunk.h"

#include <stdlib.h>

enum { SIDES_PER_LOOK_AT_CLOCK = 16 };

bool clerk_create(clerk *worker, const clarkson *state, int thread)
{
    *worker = (clerk){.state = state, .seat = &state->seats[thread]};
    worker->points = panel_new(&worker->pool, MOST_PER_CHUNK, state->found.map.columns);
    worker->order = ARENA_NEW(&worker->pool, heading, MOST_PER_CHUNK);
    worker->values = ARENA_NEW(&worker->pool, double, MOST_PER_CHUNK);
    worker->done = ARENA_NEW(&worker->pool, bool, MOST_PER_CHUNK);
    worker->ray = ARENA_NEW(&worker->pool, double, worker->points.width);
    worker->points.rows = 0;
    return !worker->pool.failed;
}

void clerk_release(clerk *worker)
{
    proofs_release(&worker->proofs);
    notes_release(&worker->strict);
    free(worker->newcomers.data);
    arena_release(&worker->pool);
}

/* Clarkson's step, within the chunk: of its sides, the one that the ray to the escaped point meets first is
 * the likeliest facet. */
static int first_hit(clerk *worker, int escaped)
{
    const chart *map = &worker->state->found.map;
    for (int j = 0; j < map->columns; j++)
        worker->ray[j] = worker->seat->found.point[j] - map->origin[j];
    map->kernels->dots(&worker->points, worker->ray, worker->values);
    int hit = escaped;
    for (int k = 0; k < worker->points.rows; k++)
        if (!worker->done[k] && worker->values[k] > worker->values[hit])
            hit = k;
    return hit;
}

static void admit(clerk *worker, const task *tasks, int k)
{
    worker->done[k] = true;
    bench_add(worker->seat, tasks[k].side, panel_row(&worker->points, k));
    if (!parcel_pack(&worker->newcomers, tasks[k], 0))
        worker->seat->failed = true;
}

static bool is_apex(const chart *map, const double *point)
{
    for (int j = 0; j < map->columns && map->apex; j++)
        if (point[j] != map->apex[j])
            return false;
    return map->apex != NULL;
}

static void judge_side(clerk *worker, const task *tasks, int k, hearing kind)
{
    const ledger *book = worker->state->book;
    const candidate *side = tasks[k].side;
    const evidence *found = &worker->seat->found;
    question asked = hearing_question(kind, book->tolerance);
    if (kind == HEARING_TRIAL)
        asked.high = asked.low;
    verdict decided = bench_decide(worker->seat, side, panel_row(&worker->points, k), asked);
    if (kind == HEARING_TRIAL && decided != VERDICT_NONE && decided != VERDICT_STRICT &&
        decided != VERDICT_IMPLIED) {
        admit(worker, tasks, decided == VERDICT_BEYOND ? first_hit(worker, k) : k);
        return;
    }
    worker->done[k] = true;
    worker->implied_count += decided == VERDICT_IMPLIED;
    if (decided == VERDICT_STRICT)
        ledger_set_or_note(book, &worker->strict, side->side, BOXLP_SIDE_STRICTLY_REDUNDANT);
    /* While the working sides grow, no point but the apex is known to be feasible. */
    bool touches = decided == VERDICT_IMPLIED &&
                   (kind == HEARING_FINAL ||
                    (kind == HEARING_TRIAL && is_apex(&worker->state->found.map, found->point)));
    if (touches || (decided == VERDICT_STRICT && book->result->options.certificates))
        evidence_record(found, side->side, decided, &worker->proofs);
}

void clerk_take(clerk *worker, const task *tasks, int count)
{
    const clarkson *state = worker->state;
    worker->tasks = tasks;
    worker->position = 0;
    worker->points.rows = count;
    for (int k = 0; k < count; k++) {
        if (k + 2 < count)
            task_prefetch(tasks[k + 2]);
        polar_point(&state->found.map, tasks[k].side, tasks[k].row, panel_row(&worker->points, k));
        worker->order[k] = state->kind == BENCH_BOXED ? heading_of(tasks[k].side, k) : (heading){.item = k};
        worker->done[k] = false;
    }
    if (state->kind == BENCH_BOXED)
        order_by_direction(worker->order, count);
}

static bool judge_until(clerk *worker, hearing kind, double deadline)
{
    for (int turn = 1; !clerk_is_idle(worker); turn++) {
        int k = worker->order[worker->position].item;
        int64_t pivots = worker->seat->pivots;
        if (!worker->done[k])
            judge_side(worker, worker->tasks, k, kind);
        worker->position += worker->done[k];
        worker->judged_count += worker->done[k];
        if ((turn % SIDES_PER_LOOK_AT_CLOCK == 0 || worker->seat->pivots != pivots) &&
            (context_clock() >= deadline || context_wants_stop(worker->state->book->ctx)))
            return false;
    }
    return context_clock() < deadline;
}

bool clerk_judge(clerk *worker, hearing kind, double deadline)
{
    bool in_time = judge_until(worker, kind, deadline);
    ledger_file_proofs(worker->state->book, &worker->proofs);
    return in_time;
}
