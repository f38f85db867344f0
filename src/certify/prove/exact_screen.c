/* Exact screening. Within the affine hull, and with all but the first of each set of equal sides put aside,
 * every side that the others imply can go at once. So the sides are decided independently, in three rounds
 * that are distributed over the ranks and threads. */
#include "src/certify/exact.h"

#include "kernels/memory.h"
#include "src/certify/arithmetic/modular.h"
#include "src/certify/prove/exact_sides.h"

#include <omp.h>
#include <stdlib.h>

typedef enum round_kind {
    ROUND_MULTIPLIERS, /* drops what the hint's multipliers can */
    ROUND_FACETS,      /* decides all that remain */
    ROUND_REST         /* gives a proof from the facets to every dropped side that lacks one */
} round_kind;

typedef struct exact_screening {
    exact_job job;
    signed char *status;
    bool *proved;   /* by side: this rank holds its proof of weak redundancy */
    int64_t *found; /* by side: the status from the present round, or 0 */
    int64_t pivots;
    fractions interior, generic;
} exact_screening;

static uint64_t modular_slack(const integer_model *model, int64_t side, const uint64_t *x)
{
    uint64_t sum = 0;
    for (int64_t e = model->start[side / 2]; e < model->start[side / 2 + 1]; e++)
        sum = modular_less_product(sum, mpz_fdiv_ui(model->value[e], FIRST_PRIME), x[model->index[e]],
                                   FIRST_PRIME);
    if (!side_is_upper(side))
        sum = modular_less_product(0, sum, 1, FIRST_PRIME);
    return modular_less_product(sum, mpz_cdiv_ui(model->limit[side], FIRST_PRIME), x[model->columns],
                                FIRST_PRIME);
}

static void take_residues(const fractions *x, uint64_t *residues)
{
    for (int64_t j = 0; j < x->count; j++)
        residues[j] = mpz_fdiv_ui(x->top[j], FIRST_PRIME);
    residues[x->count] = mpz_fdiv_ui(x->bottom, FIRST_PRIME);
}

typedef struct keyed_side {
    uint64_t key;
    int64_t side;
} keyed_side;

static int compare_keyed(const void *left, const void *right)
{
    const keyed_side *a = left, *b = right;
    if (a->key != b->key)
        return a->key < b->key ? -1 : 1;
    return (a->side > b->side) - (a->side < b->side);
}

/* Two sides are equal on the hull if their slacks are in one ratio everywhere, so the ratio of a side's
 * slacks at two points is a hash. A false match cannot pass unseen: the last round would find no proof. */
static bool put_copies_aside(exact_screening *state)
{
    const integer_model *model = &state->job.model;
    arena pool = {0};
    keyed_side *keys = ARENA_NEW(&pool, keyed_side, model->sides);
    uint64_t *inside = ARENA_NEW(&pool, uint64_t, model->columns + 1);
    uint64_t *generic = ARENA_NEW(&pool, uint64_t, model->columns + 1);
    bool allocated = !pool.failed;
    int64_t count = 0;
    if (allocated) {
        take_residues(&state->interior, inside);
        take_residues(&state->generic, generic);
    }
    for (int64_t side = 0; allocated && side < model->sides; side++) {
        if (state->status[side] != BOXLP_SIDE_UNDECIDED)
            continue;
        uint64_t slack = modular_slack(model, side, inside), other = modular_slack(model, side, generic);
        uint64_t key =
            slack ? modular_product(other, modular_inverse(slack, FIRST_PRIME), FIRST_PRIME) : FIRST_PRIME;
        keys[count++] = (keyed_side){key, side};
    }
    if (count > 0)
        qsort(keys, (size_t)count, sizeof *keys, compare_keyed);
    for (int64_t k = 1; k < count; k++)
        if (keys[k].key == keys[k - 1].key) {
            state->job.roles[keys[k].side] = ROLE_ABSENT;
            state->status[keys[k].side] = BOXLP_SIDE_WEAKLY_REDUNDANT;
        }
    arena_release(&pool);
    return allocated;
}

static boxlp_side_status test_side(const exact_screening *state, exact_tester *tester, round_kind round,
                                   int64_t side)
{
    bool open = state->status[side] == BOXLP_SIDE_UNDECIDED;
    bool dropped = state->status[side] == BOXLP_SIDE_WEAKLY_REDUNDANT && !state->proved[side];
    if (round == ROUND_MULTIPLIERS ? !open && !dropped : round == ROUND_FACETS ? !open : !dropped)
        return 0;
    if (tester->work.failed || context_wants_stop(state->job.ctx))
        return BOXLP_SIDE_UNDECIDED;
    if (omp_get_thread_num() == 0)
        context_progress(state->job.ctx, "rational proofs", side, state->job.model.sides);
    if (round != ROUND_MULTIPLIERS)
        return exact_test_fully(tester, side);
    boxlp_side_status status = exact_test_by_multipliers(tester, side);
    return status == BOXLP_SIDE_UNDECIDED ? 0 : status;
}

static void test_own_sides(exact_screening *state, round_kind round)
{
    exact_job *job = &state->job;
    const comm *group = &job->ctx->group;
#pragma omp parallel num_threads(job->ctx->threads) if (job->model.sides > 200)
    {
        exact_tester tester;
        tester.work.failed = !exact_tester_create(&tester, job, &state->interior);
        /* Whole constraints are distributed, since in many models only the upper sides are finite. */
#pragma omp for schedule(dynamic, 8)
        for (int64_t k = group->rank; k < job->model.sides / 2; k += group->size)
            for (int64_t side = 2 * k; side < 2 * k + 2; side++)
                state->found[side] = test_side(state, &tester, round, side);
#pragma omp critical(boxlp_exact_proofs)
        {
            job->work.failed = job->work.failed || tester.work.failed;
            state->pivots += tester.work.pivots;
            proofs_move(&job->result->screening.proofs, &tester.proofs);
        }
        exact_tester_release(&tester);
    }
}

/* Collective. False if some side was abandoned. */
static bool run_round(exact_screening *state, round_kind round)
{
    exact_job *job = &state->job;
    CLEAR(state->found, job->model.sides);
    test_own_sides(state, round);
    comm_reduce_integers(&job->ctx->group, COMM_MAX, state->found, job->model.sides);

    bool complete = true;
    for (int64_t side = 0; side < job->model.sides; side++) {
        int64_t found = state->found[side];
        if (found != 0)
            state->status[side] = (signed char)found;
        if (found == BOXLP_SIDE_STRICTLY_REDUNDANT || found == BOXLP_SIDE_WEAKLY_REDUNDANT)
            job->roles[side] = ROLE_ABSENT;
        complete =
            complete && found != BOXLP_SIDE_UNDECIDED && !(round == ROUND_REST && found == BOXLP_SIDE_FACET);
    }
    return complete;
}

/* Discards the proofs of weak redundancy that cite a side which has gone since. */
static void sift_weak_proofs(exact_screening *state)
{
    proof_list *list = &state->job.result->screening.proofs;
    int64_t kept = 0;
    for (int64_t k = 0; k < list->count; k++) {
        proof record = list->proofs[k];
        bool weak = state->status[record.side] == BOXLP_SIDE_WEAKLY_REDUNDANT, holds = true;
        for (int64_t e = 0; weak && e < record.multipliers.count; e++) {
            int64_t cited = list->index[record.multipliers.start + e];
            holds = holds &&
                    (state->job.roles[cited] != ROLE_ABSENT || state->status[cited] == BOXLP_SIDE_EQUALITY);
        }
        state->proved[record.side] = holds;
        if (holds)
            list->proofs[kept++] = record;
    }
    list->count = kept;
}

static bool export_screening(exact_screening *state)
{
    boxlp_result *result = state->job.result;
    screening *found = &result->screening;
    int n = result->columns;
    found->dimension = n;
    for (int64_t side = 0; side < state->job.model.sides; side++) {
        signed char *status = &state->status[side];
        found->dimension -= state->job.roles[side] == ROLE_EQUALITY;
        if (result->options.strict_only &&
            (*status == BOXLP_SIDE_FACET || *status == BOXLP_SIDE_WEAKLY_REDUNDANT))
            *status = BOXLP_SIDE_UNDECIDED;
    }
    if (!(found->col_status = NEW(signed char, 2 * n)) ||
        !(found->row_status = NEW(signed char, 2 * result->local_rows)))
        return false;
    COPY(found->col_status, state->status, 2 * n);
    COPY(found->row_status, state->status + side_of_row(n, result->first_row, false), 2 * result->local_rows);
    if (!result->options.certificates)
        proofs_release(&found->proofs);
    result->outcome = BOXLP_OUTCOME_OK;
    return fractions_export(&state->interior, &found->interior, &found->exact_interior);
}

static boxlp_status screen(exact_screening *state)
{
    exact_job *job = &state->job;
    boxlp_context *ctx = job->ctx;
    int64_t sides = job->model.sides;
    TRY(context_agree_memory(ctx, (state->status = NEW(signed char, sides)) &&
                                      (state->proved = NEW(bool, sides)) &&
                                      (state->found = NEW(int64_t, sides)) &&
                                      fractions_create(&state->interior, job->model.columns) &&
                                      fractions_create(&state->generic, job->model.columns)));
    bool going =
        !comm_any(&ctx->group, !exact_find_hull(job, state->status, &state->interior, &state->generic));
    if (going) {
        TRY(context_agree_memory(ctx, put_copies_aside(state)));
        going = run_round(state, ROUND_MULTIPLIERS) && run_round(state, ROUND_FACETS);
    }
    if (going) {
        sift_weak_proofs(state);
        going = run_round(state, ROUND_REST);
    }
    job->work.pivots += comm_integer(&ctx->group, COMM_SUM, state->pivots);
    TRY(context_agree_memory(ctx, !job->work.failed && (!going || export_screening(state))));
    if (comm_any(&ctx->group, job->result->outcome == BOXLP_OUTCOME_STOPPED) && !context_agree_stop(ctx))
        return context_fail(ctx, BOXLP_ERROR_NUMERIC,
                            "exact screening met a coincidence that it cannot resolve");
    return BOXLP_OK;
}

boxlp_status certify_screening(boxlp_context *ctx, const boxlp_model *model, const boxlp_options *options,
                               const boxlp_result *hint, boxlp_result **out)
{
    exact_screening state = {0};
    boxlp_status status = exact_job_open(&state.job, ctx, model, options, hint);
    if (status == BOXLP_OK)
        status = screen(&state);
    free(state.status);
    free(state.proved);
    free(state.found);
    fractions_release(&state.interior);
    fractions_release(&state.generic);
    return exact_job_close(&state.job, status, out);
}
