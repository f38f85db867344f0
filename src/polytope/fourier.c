/* Fourier-Motzkin elimination. The projection of {x : a_i.x <= b_i} along column j is described by the rows
 * with a_ij = 0 and, for each pair with a_pj > 0 > a_qj, the row
 *
 *     |a_qj| (a_p, b_p) + a_pj (a_q, b_q).
 *
 * Chernikov's rule (chernikov.h) skips most redundant pairs, and a screening drops the rest.
 *
 * Invariant: after each column, the rows are a minimal representation of the projection so far.
 * Stops when only kept columns are left, at the output limit, or on request. */
#include "src/polytope/fourier.h"

#include "kernels/memory.h"
#include "src/driver/driver.h"
#include "src/polytope/chernikov.h"
#include "src/polytope/kept.h"

#include <inttypes.h>
#include <stdlib.h>

/* In a rounded table, a sum this many bits shorter than its terms is zero, and no row keeps more bits. */
enum { NOISE_BITS = 40, KEPT_BITS = 160 };

/* Threads pay only for so many rows to pair, or so many pairs to combine. */
enum { PARALLEL_ROWS = 100, PARALLEL_PAIRS = 1000 };

typedef struct elimination_state {
    boxlp_context *ctx;
    table *rows;
    unsigned char *fates;
    description *out;
    history past;
    pair *pairs;
    int64_t pair_count, pair_capacity;
} elimination_state;

void cancel_column(const table *rows, mpz_t *target, mpz_t *other, int column, mpz_t *scratch)
{
    mpz_abs(scratch[0], other[column]);
    mpz_mul_si(scratch[1], target[column], mpz_sgn(other[column]));
    for (int j = 0; j < rows->width; j++) {
        mpz_mul(target[j], target[j], scratch[0]);
        size_t bits = mpz_sizeinbase(target[j], 2);
        mpz_submul(target[j], other[j], scratch[1]);
        if (rows->rounded && j < rows->width - 1 && mpz_sizeinbase(target[j], 2) + NOISE_BITS < bits)
            mpz_set_ui(target[j], 0);
    }
    long excess_bits = rows->rounded ? integers_bits(target, rows->width - 1) - KEPT_BITS : 0;
    for (int j = 0; excess_bits > 0 && j < rows->width; j++)
        mpz_tdiv_q_2exp(target[j], target[j], (mp_bitcnt_t)excess_bits);
    if (!rows->rounded)
        integers_reduce(target, rows->width, scratch[2]);
}

/* The column to eliminate next: the one that leaves the fewest rows, or -1. */
static int choose_column(const elimination_state *state)
{
    int best = -1;
    double fewest = INFINITY;
    for (int j = 0; j < state->rows->width - 1; j++) {
        double counts[3] = {0, 0, 0};
        for (int64_t i = 0; state->fates[j] == COLUMN_TO_ELIMINATE && i < state->rows->rows; i++)
            counts[mpz_sgn(table_row(state->rows, i)[j]) + 1]++;
        if (state->fates[j] == COLUMN_TO_ELIMINATE && counts[0] * counts[2] + counts[1] < fewest) {
            best = j;
            fewest = counts[0] * counts[2] + counts[1];
        }
    }
    return best;
}

static bool add_pair(elimination_state *state, pair rows)
{
    if (!RESERVE(state->pairs, state->pair_capacity, state->pair_count + 1))
        return false;
    state->pairs[state->pair_count++] = rows;
    return true;
}

static int compare_pairs(const void *left, const void *right)
{
    const pair *a = left, *b = right;
    if ((a->second < 0) != (b->second < 0))
        return a->second < 0 ? -1 : 1;
    if (a->first != b->first)
        return a->first < b->first ? -1 : 1;
    return (a->second > b->second) - (a->second < b->second);
}

/* `partners` is scratch for one number per row. */
static ending pair_row(elimination_state *state, int64_t i, int column, double *scratch, int64_t *partners)
{
    const table *rows = state->rows;
    int sign = mpz_sgn(table_row(rows, i)[column]);
    int64_t count = 0;
    if (sign == 0)
        partners[count++] = -1;
    int spare_rank = sign > 0 ? history_focus(&state->past, i, scratch) : 0;
    for (int64_t other = 0; sign > 0 && other < rows->rows; other++)
        if (mpz_sgn(table_row(rows, other)[column]) < 0 &&
            history_allows(&state->past, (pair){i, other}, spare_rank, scratch))
            partners[count++] = other;
    ending end = context_wants_stop(state->ctx) ? ENDED_BY_REQUEST : ENDED_COMPLETE;
#pragma omp critical(boxlp_fourier_pairs)
    for (int64_t k = 0; k < count && end == ENDED_COMPLETE; k++)
        if (state->pair_count >= state->out->result->options.output_limit)
            end = ENDED_AT_LIMIT;
        else if (!add_pair(state, (pair){i, partners[k]}))
            end = ENDED_SHORT_OF_MEMORY;
    return end;
}

static ending list_pairs(elimination_state *state, int column)
{
    const table *rows = state->rows;
    int worst = ENDED_COMPLETE;
    state->pair_count = 0;
#pragma omp parallel num_threads(state->ctx->threads) reduction(max : worst) if (rows->rows > PARALLEL_ROWS)
    {
        double *scratch = history_scratch(&state->past);
        int64_t *partners = NEW(int64_t, rows->rows);
        worst = scratch && partners ? ENDED_COMPLETE : ENDED_SHORT_OF_MEMORY;
#pragma omp for schedule(dynamic)
        for (int64_t i = 0; i < rows->rows; i++)
            if (worst == ENDED_COMPLETE)
                worst = (int)pair_row(state, i, column, scratch, partners);
        free(scratch);
        free(partners);
    }
    if (state->pair_count > 0)
        qsort(state->pairs, (size_t)state->pair_count, sizeof(pair), compare_pairs);
    return (ending)worst;
}

static bool combine_pairs(const elimination_state *state, int column, table *next)
{
    const table *rows = state->rows;
    if (!table_resize(next, state->pair_count))
        return false;
#pragma omp parallel num_threads(state->ctx->threads) if (next->rows > PARALLEL_PAIRS)
    {
        mpz_t scratch[3];
        mpz_inits(scratch[0], scratch[1], scratch[2], NULL);
#pragma omp for
        for (int64_t k = 0; k < next->rows; k++) {
            pair made = state->pairs[k];
            for (int j = 0; j < rows->width; j++)
                mpz_set(table_row(next, k)[j], table_row(rows, made.first)[j]);
            if (made.second >= 0)
                cancel_column(rows, table_row(next, k), table_row(rows, made.second), column, scratch);
        }
        mpz_clears(scratch[0], scratch[1], scratch[2], NULL);
    }
    return true;
}

static boxlp_status screen_table(elimination_state *state, const table *next, boxlp_result **screened)
{
    int *columns = NEW(int, next->width), count = 0;
    for (int j = 0; columns && j < next->width - 1; j++)
        if (state->fates[j] != COLUMN_GONE)
            columns[count++] = j;
    boxlp_options options = inner_options(&state->out->result->options);
    boxlp_model *model = NULL;
    boxlp_status status = context_agree_memory(state->ctx, columns != NULL);
    if (status == BOXLP_OK)
        status = table_to_model(state->ctx, next, columns, count, options.exact, NULL, &model);
    if (status == BOXLP_OK)
        status = driver_screen(state->ctx, model, &options, NULL, screened);
    model_destroy(&model);
    free(columns);
    if (status == BOXLP_OK && (*screened)->outcome == BOXLP_OUTCOME_INFEASIBLE)
        return context_fail(state->ctx, BOXLP_ERROR_NUMERIC,
                            "rounding has emptied the projection; try --exact");
    return status;
}

/* Unmarks the rows that screening finds redundant. */
static boxlp_status drop_redundant(elimination_state *state, const table *next, bool *stays)
{
    boxlp_result *screened = NULL;
    signed char *all = NULL;
    int64_t count = 0;
    boxlp_status status = screen_table(state, next, &screened);
    if (status == BOXLP_OK && screened->outcome == BOXLP_OUTCOME_STOPPED)
        state->out->result->outcome = BOXLP_OUTCOME_STOPPED;
    else if (status == BOXLP_OK && !(all = comm_gather_all(&state->ctx->group, screened->screening.row_status,
                                                           2 * screened->local_rows, 1, &count)))
        status = context_no_memory(state->ctx);
    for (int64_t k = 0; all && k < next->rows; k++)
        stays[k] = stays[k] && all[2 * k + 1] != BOXLP_SIDE_STRICTLY_REDUNDANT &&
                   all[2 * k + 1] != BOXLP_SIDE_WEAKLY_REDUNDANT;
    free(all);
    result_destroy(&screened);
    return status;
}

static bool advance(elimination_state *state, table *next, const bool *stays)
{
    if (!history_advance(&state->past, state->pairs, stays, state->pair_count))
        return false;
    table_keep(next, stays);
    table old = *state->rows;
    *state->rows = *next;
    *next = old;
    return true;
}

static boxlp_status eliminate_column(elimination_state *state, int column)
{
    boxlp_context *ctx = state->ctx;
    TRY(description_agree(ctx, list_pairs(state, column), state->out));
    if (state->out->result->outcome != BOXLP_OUTCOME_OK)
        return BOXLP_OK;
    state->fates[column] = COLUMN_GONE;
    table next = {.width = state->rows->width, .rounded = state->rows->rounded};
    bool *stays = NEW(bool, state->pair_count), any_new = false;
    boxlp_status status = context_agree_memory(ctx, stays && combine_pairs(state, column, &next));
    for (int64_t k = 0; status == BOXLP_OK && k < next.rows; k++) {
        stays[k] = integers_bits(table_row(&next, k), next.width - 1) > 0;
        any_new = any_new || (stays[k] && state->pairs[k].second >= 0);
    }
    /* A facet that does not involve the column is a facet of the projection too. */
    if (status == BOXLP_OK && any_new)
        status = drop_redundant(state, &next, stays);
    if (status == BOXLP_OK)
        status = context_agree_memory(ctx, advance(state, &next, stays));
    if (status == BOXLP_OK)
        context_log(ctx, BOXLP_LOG_INFO, "eliminated column %d: %" PRId64 " of %" PRId64 " inequalities stay",
                    column + 1, state->rows->rows, state->pair_count);
    table_release(&next);
    free(stays);
    return status;
}

boxlp_status fourier_eliminate(boxlp_context *ctx, table *rows, unsigned char *fates, description *out)
{
    elimination_state state = {.ctx = ctx, .rows = rows, .fates = fates, .out = out};
    int to_eliminate = 0;
    for (int j = 0; j < rows->width - 1; j++)
        to_eliminate += fates[j] == COLUMN_TO_ELIMINATE;
    boxlp_status status = context_agree_memory(ctx, to_eliminate == 0 || history_start(&state.past, rows));
    while (status == BOXLP_OK && out->result->outcome == BOXLP_OUTCOME_OK &&
           state.past.eliminated < to_eliminate) {
        status = eliminate_column(&state, choose_column(&state));
        context_progress(ctx, "eliminating columns", state.past.eliminated, to_eliminate);
    }
    history_release(&state.past);
    free(state.pairs);
    return status;
}
