#include "src/screen/routes.h"

#include "src/screen/constraint.h"
#include "src/screen/minimise.h"
#include "src/screen/sparse/walker.h"

#include <stdlib.h>

/* A side a hundred times farther than the Dikin ellipsoid reaches is seldom met first by its own ray. */
static const double LEAST_NEARNESS_FOR_RAYS = 0.01;

typedef struct route {
    screen_state *screen;
    const boxlp_model *whole;
    boxlp_model *gathered;
    signed char *statuses; /* by side, as they were when the route began */
    bool *needs_test;
    affine_hull hull;
    region space;
    walker *walkers;
    void **testers;
    bool *wanted;
    side_batch batch;
    arena pool;
} route;

static boxlp_status gather(route *work)
{
    const screen_state *screen = work->screen;
    const boxlp_model *model = work->whole = screen->model;
    const comm *group = &screen->ctx->group;
    if (group->size > 1) {
        TRY(model_gather(screen->ctx, model, &work->gathered));
        work->whole = work->gathered;
    }
    int64_t of_columns = 2 * (int64_t)model->columns, of_rows = 0;
    work->statuses = ARENA_NEW(&work->pool, signed char, 2 * constraint_count(work->whole));
    work->needs_test = ARENA_NEW(&work->pool, bool, 2 * constraint_count(work->whole));
    signed char *statuses =
        comm_gather_all(group, screen_statuses(screen).rows, 2 * model->a.rows, 1, &of_rows);
    bool *worth = comm_gather_all(group, screen->needs_test, 2 * model->a.rows, sizeof *worth, &of_rows);
    boxlp_status status = context_agree_memory(screen->ctx, statuses && worth && !work->pool.failed);
    if (status == BOXLP_OK) {
        COPY(work->statuses, screen_statuses(screen).columns, of_columns);
        COPY(work->statuses + of_columns, statuses, of_rows);
        memset(work->needs_test, true, (size_t)of_columns);
        COPY(work->needs_test + of_columns, worth, of_rows);
    }
    free(statuses);
    free(worth);
    return status;
}

/* Every rank repeats this, to the same bits. */
static boxlp_status find_region(route *work, boxlp_context *local)
{
    screen_state *screen = work->screen;
    TRY(hull_find(local, work->whole, screen->hull_tolerance, true, &work->hull));
    result_count_iterations(&screen->result->iterations.simplex, work->hull.pivots);
    if (work->hull.outcome != BOXLP_OUTCOME_OK)
        return BOXLP_OK;
    return region_create(local, work->whole, &work->hull, screen->tolerance, work->statuses, work->needs_test,
                         screen->result->screening.interior, &work->space);
}

static boxlp_status open_batch(route *work)
{
    screen_state *screen = work->screen;
    const region *space = &work->space;
    screening *found = &screen->result->screening;
    bool fresh = !found->interior;
    if (fresh)
        found->interior = NEW(double, work->whole->columns);
    for (int j = 0; fresh && found->interior && j < work->whole->columns; j++)
        found->interior[j] = space->centre[j] * space->system->unit[j];
    work->walkers = ARENA_NEW(&work->pool, walker, screen->ctx->threads);
    work->testers = ARENA_NEW(&work->pool, void *, screen->ctx->threads);
    work->wanted = ARENA_NEW(&work->pool, bool, space->member_count);
    bool allocated = found->interior && !work->pool.failed;
    for (int thread = 0; allocated && thread < screen->ctx->threads; thread++) {
        work->testers[thread] = &work->walkers[thread];
        allocated = walker_create(&work->walkers[thread], screen->ctx, space);
    }
    TRY(context_agree_memory(screen->ctx, allocated));
    work->batch = (side_batch){.screen = screen,
                               .members = space->members,
                               .count = space->member_count,
                               .table = &walker_by_rays,
                               .testers = work->testers,
                               .exhaustive = true};
    return batch_open(&work->batch);
}

static boxlp_status shoot_rays(route *work)
{
    side_batch *batch = &work->batch;
    for (int i = 0; i < batch->count; i++)
        work->wanted[i] = batch->classes[i] == CLASS_OPEN && batch_has_no_near_duplicate(batch, i) &&
                          batch->members[i].nearness > LEAST_NEARNESS_FOR_RAYS;
    TRY(batch_run_pass(batch, PASS_CLASSIFY, work->wanted));
    for (int i = 0; i < batch->count; i++)
        if (batch->classes[i] == CLASS_ORDER_DEPENDENT)
            batch->classes[i] = CLASS_OPEN;
    batch->table = &walker_by_simplex;
    return BOXLP_OK;
}

static boxlp_status run(route *work)
{
    screen_state *screen = work->screen;
    double began = context_clock();
    TRY(gather(work));
    boxlp_context local;
    context_init_local(&local, screen->ctx, 1);
    TRY(context_agree(screen->ctx, context_adopt(screen->ctx, &local, find_region(work, &local))));
    screen->stopped = context_agree_stop(screen->ctx);
    if (screen->stopped)
        return BOXLP_OK;
    TRY(hull_enter(screen, &work->hull, NULL, work->whole->rows));
    if (work->hull.outcome == BOXLP_OUTCOME_INFEASIBLE)
        return BOXLP_OK;
    TRY(open_batch(work));
    screen_close_phase(screen, "equalities and centre", began);

    began = context_clock();
    TRY(shoot_rays(work));
    screen_close_phase(screen, "rays", began);
    began = context_clock();
    if (!screen->stopped)
        TRY(minimise(&work->batch, NULL, NULL));
    screen_close_phase(screen, "simplex", began);

    test_totals totals = {0};
    for (int thread = 0; thread < screen->ctx->threads; thread++) {
        const walker *tester = &work->walkers[thread];
        totals.pivots += tester->pivots;
        totals.fallbacks += tester->fallbacks;
        totals.failures += tester->failed;
    }
    return screen_enter_totals(screen, totals, "the warm-started simplex to the general one");
}

boxlp_status screen_sparse(screen_state *screen)
{
    route work = {.screen = screen};
    boxlp_status status = run(&work);
    batch_close(&work.batch);
    for (int thread = 0; work.walkers && thread < screen->ctx->threads; thread++)
        walker_release(&work.walkers[thread]);
    region_release(&work.space);
    hull_release(&work.hull);
    model_destroy(&work.gathered);
    arena_release(&work.pool);
    return status;
}
