#include "src/screen/tall/schedule/schedule.h"

#include "src/screen/tall/schedule/seeds.h"

#include <omp.h>

static boxlp_status list_due_sides(const clarkson *state, arena *pool, side_list *due)
{
    const screen_state *screen = state->screen;
    const centred_sides *found = &state->found;
    side_marks busy = {ARENA_NEW(pool, signed char, 2 * screen->model->a.rows),
                       ARENA_NEW(pool, signed char, 2 * (int64_t)screen->model->columns)};
    *due = (side_list){.found = found, .items = ARENA_NEW(pool, int64_t, found->open_count)};
    TRY(context_agree_memory(screen->ctx, !pool->failed));
    TRY(screen_mark_pending(screen, busy, 1));
    for (int i = 0; i < state->working_count; i++)
        if (screen_mark(screen, busy, state->working[i].side))
            *screen_mark(screen, busy, state->working[i].side) = 1;
    for (int64_t k = 0; k < found->open_count; k++)
        if (screen_is_undecided(screen, found->sides[k]) && !*screen_mark(screen, busy, found->sides[k]))
            due->items[due->count++] = k;
    return BOXLP_OK;
}

static double exact_nearness(const clarkson *state, const candidate *side, double *scratch)
{
    const coordinates *map = &state->found.map;
    task own = task_of_own_side(state->screen->model, side);
    if (map->dimension < SKETCH_SIZE || own.row.count == 0)
        return side->nearness;
    panel axes = map->axes;
    axes.rows = own.row.count;
    map->kernels->combine(&axes, own.row.index, own.row.value, 1, NULL, scratch);
    return row_norm((matrix_row){map->dimension, NULL, scratch}) / side->slack;
}

static boxlp_status plan_shells(const clarkson *state, arena *pool, side_list due, bucket_plan *out)
{
    boxlp_context *ctx = state->screen->ctx;
    int64_t width = state->found.map.axes.width;
    double *nearness = ARENA_NEW(pool, double, due.count),
           *scratch = ARENA_NEW(pool, double, ctx->threads *width);
    TRY(context_agree_memory(ctx, !pool->failed));
#pragma omp parallel for num_threads(ctx->threads)
    for (int64_t k = 0; k < due.count; k++)
        nearness[k] = exact_nearness(state, side_list_at(&due, k), scratch + omp_get_thread_num() * width);
    return buckets_by_nearness(ctx, due, nearness, out);
}

boxlp_status schedule_sides(const clarkson *state, pass_kind kind, bucket_plan *out)
{
    boxlp_context *ctx = state->screen->ctx;
    arena pool = {0};
    side_list due;
    int64_t seeds = 0;
    boxlp_status status = list_due_sides(state, &pool, &due);
    if (status == BOXLP_OK && state->kind == TEST_DUAL_SIMPLEX && kind == PASS_CLARKSON)
        status = seeds_put_first(ctx, due, &seeds);
    if (status == BOXLP_OK)
        status = state->kind == TEST_DUAL_SIMPLEX ? buckets_by_direction(ctx, due, seeds, out)
                                                  : plan_shells(state, &pool, due, out);
    arena_release(&pool);
    return status;
}
