#include "src/screen/tall/agenda.h"

#include "src/screen/tall/scouts.h"

#include <omp.h>

static boxlp_status list_due_sides(const clarkson *state, arena *pool, side_list *due)
{
    const ledger *book = state->book;
    const survey *found = &state->found;
    side_marks busy = {ARENA_NEW(pool, signed char, 2 * book->model->a.rows),
                       ARENA_NEW(pool, signed char, 2 * (int64_t)book->model->columns)};
    *due = (side_list){.found = found, .items = ARENA_NEW(pool, int64_t, found->open_count)};
    TRY(context_agree_memory(book->ctx, !pool->failed));
    TRY(ledger_mark_pending(book, busy, 1));
    for (int i = 0; i < state->working_count; i++)
        if (ledger_mark(book, busy, state->working[i].side))
            *ledger_mark(book, busy, state->working[i].side) = 1;
    for (int64_t k = 0; k < found->open_count; k++)
        if (ledger_is_undecided(book, found->sides[k]) && !*ledger_mark(book, busy, found->sides[k]))
            due->items[due->count++] = k;
    return BOXLP_OK;
}

static double exact_nearness(const clarkson *state, const candidate *side, double *scratch)
{
    const chart *map = &state->found.map;
    task own = task_of_own_side(state->book->model, side);
    if (map->dimension < SKETCH_SIZE || own.row.count == 0)
        return side->nearness;
    panel axes = map->axes;
    axes.rows = own.row.count;
    map->kernels->combine(&axes, own.row.index, own.row.value, 1, NULL, scratch);
    return row_norm((matrix_row){map->dimension, NULL, scratch}) / side->slack;
}

static boxlp_status plan_shells(const clarkson *state, arena *pool, side_list due, bucket_plan *out)
{
    boxlp_context *ctx = state->book->ctx;
    int64_t width = state->found.map.axes.width;
    double *nearness = ARENA_NEW(pool, double, due.count),
           *scratch = ARENA_NEW(pool, double, ctx->threads *width);
    TRY(context_agree_memory(ctx, !pool->failed));
#pragma omp parallel for num_threads(ctx->threads)
    for (int64_t k = 0; k < due.count; k++)
        nearness[k] = exact_nearness(state, side_list_at(&due, k), scratch + omp_get_thread_num() * width);
    return buckets_by_nearness(ctx, due, nearness, out);
}

boxlp_status agenda_draw_up(const clarkson *state, hearing kind, bucket_plan *out)
{
    boxlp_context *ctx = state->book->ctx;
    arena pool = {0};
    side_list due;
    int64_t scouts = 0;
    boxlp_status status = list_due_sides(state, &pool, &due);
    if (status == BOXLP_OK && state->kind == BENCH_BOXED && kind == HEARING_TRIAL)
        status = scouts_put_first(ctx, due, &scouts);
    if (status == BOXLP_OK)
        status = state->kind == BENCH_BOXED ? buckets_by_direction(ctx, due, scouts, out)
                                            : plan_shells(state, &pool, due, out);
    arena_release(&pool);
    return status;
}
