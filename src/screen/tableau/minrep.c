/* MINREP. It is sequential, so rank 0 works and the others receive its verdicts. It keeps no checkpoints. */
#include "src/screen/routes.h"

#include "src/screen/tableau/telgen.h"

#include <stdlib.h>

static const double MOST_TABLEAU_ENTRIES = 1 << 28;

static void run_algorithms(ledger *book, telgen *work)
{
    double began = context_clock();
    telgen_start(work);
    if (telgen_goes_on(work))
        telgen_impleq(work);
    int64_t equalities = 0, inequalities = 0, sides = 2 * constraint_count(work->table.model);
    for (int64_t side = 0; side < sides; side++)
        equalities += work->status[side] != BOXLP_SIDE_UNDECIDED;
    context_log(book->ctx, BOXLP_LOG_INFO, "IMPLEQ: %lld sides are always tight, in %.3f s",
                (long long)equalities, context_clock() - began);
    began = context_clock();
    bool strict_only = book->result->options.strict_only;
    if (telgen_goes_on(work))
        (strict_only ? telgen_stredinq : telgen_redinq)(work);
    for (int64_t side = 0; side < sides; side++)
        inequalities += work->status[side] != BOXLP_SIDE_UNDECIDED;
    context_log(book->ctx, BOXLP_LOG_INFO, "%s: %lld sides in %.3f s", strict_only ? "STREDINQ" : "REDINQ",
                (long long)(inequalities - equalities), context_clock() - began);
}

static boxlp_status publish(ledger *book, telgen *work, int64_t sides)
{
    const comm *group = &book->ctx->group;
    const boxlp_model *model = book->model;
    screening *found = &book->result->screening;
    comm_broadcast(group, 0, &work->outcome, 1, sizeof work->outcome);
    book->stopped = work->outcome == BOXLP_OUTCOME_STOPPED;
    if (work->outcome == BOXLP_OUTCOME_INFEASIBLE) {
        comm_broadcast(group, 0, work->farkas, model->rows, sizeof *work->farkas);
        book->result->outcome = BOXLP_OUTCOME_INFEASIBLE;
        book->result->solution.farkas = NEW(double, model->a.rows);
        TRY(context_agree_memory(book->ctx, book->result->solution.farkas != NULL));
        COPY(book->result->solution.farkas, work->farkas + model->first_row, model->a.rows);
    }
    if (work->outcome != BOXLP_OUTCOME_OK)
        return BOXLP_OK;
    comm_broadcast(group, 0, work->status, sides, 1);
    comm_broadcast(group, 0, work->interior, model->columns, sizeof *work->interior);
    comm_broadcast(group, 0, &work->dimension, 1, sizeof work->dimension);
    for (int64_t side = 0; side < sides; side++)
        if (work->status[side] != BOXLP_SIDE_UNDECIDED)
            ledger_set(book, side, (boxlp_side_status)work->status[side]);
    proofs_release(&found->proofs);
    proofs_move(&found->proofs, &work->proofs);
    found->dimension = work->dimension;
    free(found->interior);
    found->interior = work->interior;
    work->interior = NULL;
    return ledger_enter_totals(book, (judge_totals){.pivots = work->table.pivots}, "");
}

boxlp_status screen_tableau(ledger *book)
{
    const boxlp_model *model = book->model;
    int64_t sides = 2 * (model->columns + model->rows);
    if ((double)sides * model->columns > MOST_TABLEAU_ENTRIES)
        return context_fail(book->ctx, BOXLP_ERROR_ARGUMENT,
                            "the tableau of %lld sides and %d columns is too large; use the method auto",
                            (long long)sides, model->columns);
    double began = context_clock();
    boxlp_model *whole = NULL;
    TRY(model_gather(book->ctx, model, &whole));
    telgen work = {.ctx = book->ctx, .tolerance = book->tolerance, .dimension = model->columns};
    work.status = NEW(signed char, sides);
    work.open = NEW(bool, sides + model->columns);
    work.farkas = NEW(double, model->rows);
    work.interior = NEW(double, model->columns);
    bool leads = book->ctx->group.rank == 0;
    boxlp_status status =
        context_agree_memory(book->ctx, work.status && work.open && work.farkas && work.interior &&
                                            (!leads || tableau_create(book->ctx->isa, whole, &work.table)));
    if (status == BOXLP_OK && leads) {
        memset(work.status, BOXLP_SIDE_UNDECIDED, (size_t)sides);
        run_algorithms(book, &work);
    }
    if (status == BOXLP_OK)
        status = publish(book, &work, sides);
    if (status == BOXLP_OK)
        ledger_close_phase(book, "tableau", began);
    free(work.status);
    free(work.open);
    free(work.farkas);
    free(work.interior);
    proofs_release(&work.proofs);
    arena_release(&work.table.pool);
    model_destroy(&whole);
    return status;
}
