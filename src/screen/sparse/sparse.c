#include "src/screen/routes.h"

#include "src/screen/constraint.h"
#include "src/screen/minimise.h"
#include "src/screen/sparse/walker.h"

#include <stdlib.h>

/* A side a hundred times farther than the Dikin ellipsoid reaches is seldom met first by its own ray. */
static const double LEAST_NEARNESS_FOR_RAYS = 0.01;

typedef struct route {
    ledger *book;
    const boxlp_model *whole;
    boxlp_model *gathered;
    signed char *statuses; /* by side, as they were when the route began */
    bool *worth_a_look;
    affine_hull hull;
    region space;
    walker *walkers;
    void **judges;
    bool *wanted;
    jury court;
    arena pool;
} route;

static boxlp_status gather(route *work)
{
    const ledger *book = work->book;
    const boxlp_model *model = work->whole = book->model;
    const comm *group = &book->ctx->group;
    if (group->size > 1) {
        TRY(model_gather(book->ctx, model, &work->gathered));
        work->whole = work->gathered;
    }
    int64_t of_columns = 2 * (int64_t)model->columns, of_rows = 0;
    work->statuses = ARENA_NEW(&work->pool, signed char, 2 * constraint_count(work->whole));
    work->worth_a_look = ARENA_NEW(&work->pool, bool, 2 * constraint_count(work->whole));
    signed char *statuses =
        comm_gather_all(group, ledger_statuses(book).rows, 2 * model->a.rows, 1, &of_rows);
    bool *worth = comm_gather_all(group, book->worth_a_look, 2 * model->a.rows, sizeof *worth, &of_rows);
    boxlp_status status = context_agree_memory(book->ctx, statuses && worth && !work->pool.failed);
    if (status == BOXLP_OK) {
        COPY(work->statuses, ledger_statuses(book).columns, of_columns);
        COPY(work->statuses + of_columns, statuses, of_rows);
        memset(work->worth_a_look, true, (size_t)of_columns);
        COPY(work->worth_a_look + of_columns, worth, of_rows);
    }
    free(statuses);
    free(worth);
    return status;
}

/* Every rank repeats this, to the same bits. */
static boxlp_status find_region(route *work, boxlp_context *local)
{
    ledger *book = work->book;
    TRY(hull_find(local, work->whole, book->tolerance, true, &work->hull));
    result_count_iterations(&book->result->iterations.simplex, work->hull.pivots);
    if (work->hull.outcome != BOXLP_OUTCOME_OK)
        return BOXLP_OK;
    return region_create(local, work->whole, &work->hull, book->tolerance, work->statuses, work->worth_a_look,
                         book->result->screening.interior, &work->space);
}

static boxlp_status seat_jury(route *work)
{
    ledger *book = work->book;
    const region *space = &work->space;
    screening *found = &book->result->screening;
    bool fresh = !found->interior;
    if (fresh)
        found->interior = NEW(double, work->whole->columns);
    for (int j = 0; fresh && found->interior && j < work->whole->columns; j++)
        found->interior[j] = space->centre[j] * space->system->unit[j];
    work->walkers = ARENA_NEW(&work->pool, walker, book->ctx->threads);
    work->judges = ARENA_NEW(&work->pool, void *, book->ctx->threads);
    work->wanted = ARENA_NEW(&work->pool, bool, space->member_count);
    bool allocated = found->interior && !work->pool.failed;
    for (int thread = 0; allocated && thread < book->ctx->threads; thread++) {
        work->judges[thread] = &work->walkers[thread];
        allocated = walker_create(&work->walkers[thread], book->ctx, space);
    }
    TRY(context_agree_memory(book->ctx, allocated));
    work->court = (jury){.book = book,
                         .members = space->members,
                         .count = space->member_count,
                         .table = &walker_by_rays,
                         .judges = work->judges,
                         .exhaustive = true};
    return jury_open(&work->court);
}

static boxlp_status shoot_rays(route *work)
{
    jury *court = &work->court;
    for (int i = 0; i < court->count; i++)
        work->wanted[i] = court->standings[i] == STANDING_OPEN && jury_stands_alone(court, i) &&
                          court->members[i].nearness > LEAST_NEARNESS_FOR_RAYS;
    TRY(jury_hear(court, HEARING_SIFT, work->wanted));
    for (int i = 0; i < court->count; i++)
        if (court->standings[i] == STANDING_CONTESTED)
            court->standings[i] = STANDING_OPEN;
    court->table = &walker_by_simplex;
    return BOXLP_OK;
}

static boxlp_status run(route *work)
{
    ledger *book = work->book;
    double began = context_clock();
    TRY(gather(work));
    boxlp_context local;
    context_init_local(&local, book->ctx, 1);
    TRY(context_agree(book->ctx, context_adopt(book->ctx, &local, find_region(work, &local))));
    book->stopped = context_agree_stop(book->ctx);
    if (book->stopped)
        return BOXLP_OK;
    TRY(hull_enter(book, &work->hull, NULL, work->whole->rows));
    if (work->hull.outcome == BOXLP_OUTCOME_INFEASIBLE)
        return BOXLP_OK;
    TRY(seat_jury(work));
    ledger_close_phase(book, "equalities and centre", began);

    began = context_clock();
    TRY(shoot_rays(work));
    ledger_close_phase(book, "rays", began);
    began = context_clock();
    if (!book->stopped)
        TRY(minimise(&work->court, NULL, NULL));
    ledger_close_phase(book, "simplex", began);

    judge_totals totals = {0};
    for (int thread = 0; thread < book->ctx->threads; thread++) {
        const walker *judge = &work->walkers[thread];
        totals.pivots += judge->pivots;
        totals.referred += judge->referred;
        totals.failures += judge->failed;
    }
    return ledger_enter_totals(book, totals, "the warm-started simplex to the general one");
}

boxlp_status screen_sparse(ledger *book)
{
    route work = {.book = book};
    boxlp_status status = run(&work);
    jury_close(&work.court);
    for (int thread = 0; work.walkers && thread < book->ctx->threads; thread++)
        walker_release(&work.walkers[thread]);
    region_release(&work.space);
    hull_release(&work.hull);
    model_destroy(&work.gathered);
    arena_release(&work.pool);
    return status;
}
