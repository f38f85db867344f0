/* MINREP (Telgen, "Redundancy and Linear Programs", section 4.3): find a feasible basis, make the implicit
 * equalities explicit (impleq.c), then drop the redundant inequalities (redinq.c). What is left has no
 * implicit equality and no redundant constraint, and is therefore minimal.
 *
 * It is sequential, so rank 0 works and the others receive its verdicts. It keeps no checkpoints. */
#include "src/screen/routes.h"

#include "src/screen/tableau/telgen.h"

#include <stdlib.h>

static const double MOST_TABLEAU_ENTRIES = 1 << 28; /* 2 GB */

static void run_algorithms(screen_state *screen, telgen *work)
{
    double began = context_clock();
    telgen_start(work);
    if (telgen_continues(work))
        telgen_impleq(work);
    int64_t equalities = 0, inequalities = 0, sides = 2 * constraint_count(work->table.model);
    for (int64_t side = 0; side < sides; side++)
        equalities += work->status[side] != BOXLP_SIDE_UNDECIDED;
    context_log(screen->ctx, BOXLP_LOG_INFO, "IMPLEQ: %lld sides are always tight, in %.3f s",
                (long long)equalities, context_clock() - began);
    began = context_clock();
    bool strict_only = screen->result->options.strict_only;
    if (telgen_continues(work))
        (strict_only ? telgen_stredinq : telgen_redinq)(work);
    for (int64_t side = 0; side < sides; side++)
        inequalities += work->status[side] != BOXLP_SIDE_UNDECIDED;
    context_log(screen->ctx, BOXLP_LOG_INFO, "%s: %lld sides in %.3f s", strict_only ? "STREDINQ" : "REDINQ",
                (long long)(inequalities - equalities), context_clock() - began);
}

static boxlp_status publish(screen_state *screen, telgen *work, int64_t sides)
{
    const comm *group = &screen->ctx->group;
    const boxlp_model *model = screen->model;
    screening *found = &screen->result->screening;
    comm_broadcast(group, 0, &work->outcome, 1, sizeof work->outcome);
    screen->stopped = work->outcome == BOXLP_OUTCOME_STOPPED;
    if (work->outcome == BOXLP_OUTCOME_INFEASIBLE) {
        comm_broadcast(group, 0, work->farkas, model->rows, sizeof *work->farkas);
        screen->result->outcome = BOXLP_OUTCOME_INFEASIBLE;
        screen->result->solution.farkas = NEW(double, model->a.rows);
        TRY(context_agree_memory(screen->ctx, screen->result->solution.farkas != NULL));
        COPY(screen->result->solution.farkas, work->farkas + model->first_row, model->a.rows);
    }
    if (work->outcome != BOXLP_OUTCOME_OK)
        return BOXLP_OK;
    comm_broadcast(group, 0, work->status, sides, 1);
    comm_broadcast(group, 0, work->interior, model->columns, sizeof *work->interior);
    comm_broadcast(group, 0, &work->dimension, 1, sizeof work->dimension);
    for (int64_t side = 0; side < sides; side++)
        if (work->status[side] != BOXLP_SIDE_UNDECIDED)
            screen_set_status(screen, side, (boxlp_side_status)work->status[side]);
    proofs_release(&found->proofs);
    proofs_move(&found->proofs, &work->proofs);
    found->dimension = work->dimension;
    free(found->interior);
    found->interior = work->interior;
    work->interior = NULL;
    return screen_enter_totals(screen, (test_totals){.pivots = work->table.pivots}, "");
}

boxlp_status screen_tableau(screen_state *screen)
{
    const boxlp_model *model = screen->model;
    int64_t sides = 2 * (model->columns + model->rows);
    if ((double)sides * model->columns > MOST_TABLEAU_ENTRIES)
        return context_fail(screen->ctx, BOXLP_ERROR_ARGUMENT,
                            "the tableau of %lld sides and %d columns is too large; use the method auto",
                            (long long)sides, model->columns);
    double began = context_clock();
    boxlp_model *whole = NULL;
    TRY(model_gather(screen->ctx, model, &whole));
    telgen work = {.ctx = screen->ctx, .tolerance = screen->tolerance, .dimension = model->columns};
    work.status = NEW(signed char, sides);
    work.open = NEW(bool, sides + model->columns);
    work.farkas = NEW(double, model->rows);
    work.interior = NEW(double, model->columns);
    bool is_root = screen->ctx->group.rank == 0;
    boxlp_status status = context_agree_memory(
        screen->ctx, work.status && work.open && work.farkas && work.interior &&
                         (!is_root || tableau_create(screen->ctx->isa, whole, &work.table)));
    if (status == BOXLP_OK && is_root) {
        memset(work.status, BOXLP_SIDE_UNDECIDED, (size_t)sides);
        run_algorithms(screen, &work);
    }
    if (status == BOXLP_OK)
        status = publish(screen, &work, sides);
    if (status == BOXLP_OK)
        screen_close_phase(screen, "tableau", began);
    free(work.status);
    free(work.open);
    free(work.farkas);
    free(work.interior);
    proofs_release(&work.proofs);
    arena_release(&work.table.pool);
    model_destroy(&whole);
    return status;
}
