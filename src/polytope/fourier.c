#include "src/polytope/fourier.h"

#include "kernels/memory.h"
#include "src/polytope/answer.h"
#include "src/polytope/kept.h"

#include <inttypes.h>
#include <stdlib.h>

/* In a rounded table, a sum this many bits shorter than its terms is zero, and no row keeps more bits. */
enum { NOISE_BITS = 40, KEPT_BITS = 160 };
#define INDEPENDENT 1e-6 /* what is left of a unit normal after those before it are projected out */

typedef struct pair {
    int64_t first, second; /* `second` is negative for a row that passes unchanged */
} pair;

typedef struct elimination_state {
    boxlp_context *ctx;
    table *rows;
    unsigned char *fates;
    description *out;
    int eliminated;
    double *normals;   /* of the rows at the start, with norm 1 */
    uint64_t *history; /* by row: the set of those that it was made from */
    int64_t words;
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

static bool start_history(elimination_state *state)
{
    const table *rows = state->rows;
    int n = rows->width - 1;
    state->words = (rows->rows + 63) / 64;
    if (!(state->normals = NEW(double, rows->rows *n)) ||
        !(state->history = NEW(uint64_t, rows->rows * state->words)))
        return false;
    for (int64_t i = 0; i < rows->rows; i++) {
        double log_norm = vector_log_norm(table_row(rows, i), rows->width, false);
        for (int j = 0; j < n; j++)
            state->normals[i * n + j] = integer_over(table_row(rows, i)[j], log_norm);
        state->history[i * state->words + i / 64] = UINT64_C(1) << (i % 64);
    }
    return true;
}

/* The doomed column that adds the fewest rows, or -1. */
static int choose_column(const elimination_state *state)
{
    int best = -1;
    double fewest = INFINITY;
    for (int j = 0; j < state->rows->width - 1; j++) {
        double counts[3] = {0, 0, 0};
        for (int64_t i = 0; state->fates[j] == COLUMN_DOOMED && i < state->rows->rows; i++)
            counts[mpz_sgn(table_row(state->rows, i)[j]) + 1]++;
        if (state->fates[j] == COLUMN_DOOMED && counts[0] * counts[2] + counts[1] < fewest) {
            best = j;
            fewest = counts[0] * counts[2] + counts[1];
        }
    }
    return best;
}

/* Gram-Schmidt with pivoting. The threshold is generous, so an error can only keep a row for the screener. */
static bool rank_exceeds(double *vectors, int count, int n, int most)
{
    for (int rank = 0; rank <= most; rank++) {
        double *chosen = NULL, largest = INDEPENDENT * INDEPENDENT;
        for (double *vector = vectors; vector < vectors + (int64_t)count * n; vector += n) {
            double squares = row_dot((matrix_row){n, NULL, vector}, vector);
            if (squares > largest) {
                chosen = vector;
                largest = squares;
            }
        }
        if (!chosen)
            return false;
        matrix_row pivot = {n, NULL, chosen};
        for (double *vector = vectors; rank < most && vector < vectors + (int64_t)count * n; vector += n)
            if (vector != chosen)
                row_add(pivot, -row_dot(pivot, vector) / largest, vector);
        count--;
        memmove(chosen, vectors + (int64_t)count * n, (size_t)n * sizeof *chosen);
    }
    return true;
}

static int most_history_tested(const elimination_state *state)
{
    return 2 * (state->eliminated + 3);
}

/* Chernikov's rule: after k eliminations, a row made from more than k + 1 is redundant. Counting is unsound
 * once screening has dropped one of two equal rows; but the rank of the rows that a facet was made from never
 * exceeds k + 1, since all are tight on a face of the set that projects onto it. */
static bool may_be_facet(const elimination_state *state, pair rows, double *vectors)
{
    const uint64_t *first = state->history + rows.first * state->words;
    const uint64_t *second = state->history + rows.second * state->words;
    int n = state->rows->width - 1, count = 0, most = state->eliminated + 2;
    for (int64_t w = 0; w < state->words; w++)
        for (uint64_t bits = first[w] | second[w]; bits && count < most_history_tested(state);
             bits &= bits - 1)
            COPY(vectors + (int64_t)count++ * n, state->normals + (w * 64 + __builtin_ctzll(bits)) * n, n);
    return count <= most || !rank_exceeds(vectors, count, n, most);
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
static ending pair_row(elimination_state *state, int64_t i, int column, double *vectors, int64_t *partners)
{
    const table *rows = state->rows;
    int sign = mpz_sgn(table_row(rows, i)[column]);
    int64_t count = 0;
    if (sign == 0)
        partners[count++] = -1;
    for (int64_t other = 0; sign > 0 && other < rows->rows; other++)
        if (mpz_sgn(table_row(rows, other)[column]) < 0 && may_be_facet(state, (pair){i, other}, vectors))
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
    int gravest = ENDED_COMPLETE;
    state->pair_count = 0;
#pragma omp parallel num_threads(state->ctx->threads) reduction(max : gravest) if (rows->rows > 100)
    {
        double *vectors = NEW(double, (int64_t)most_history_tested(state) * rows->width);
        int64_t *partners = NEW(int64_t, rows->rows);
        gravest = vectors && partners ? ENDED_COMPLETE : ENDED_SHORT_OF_MEMORY;
#pragma omp for schedule(dynamic)
        for (int64_t i = 0; i < rows->rows; i++)
            if (gravest == ENDED_COMPLETE)
                gravest = (int)pair_row(state, i, column, vectors, partners);
        free(vectors);
        free(partners);
    }
    if (state->pair_count > 0)
        qsort(state->pairs, (size_t)state->pair_count, sizeof(pair), compare_pairs);
    return (ending)gravest;
}

static bool combine_pairs(const elimination_state *state, int column, table *next)
{
    const table *rows = state->rows;
    if (!table_resize(next, state->pair_count))
        return false;
#pragma omp parallel num_threads(state->ctx->threads) if (next->rows > 1000)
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
        status = answer_screen(state->ctx, model, &options, NULL, screened);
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
    table_keep(next, stays);
    uint64_t *history = NEW(uint64_t, next->rows * state->words), *filled = history;
    if (!history)
        return false;
    for (int64_t k = 0; k < state->pair_count; k++) {
        pair made = state->pairs[k];
        for (int64_t w = 0; stays[k] && w < state->words; w++)
            *filled++ = state->history[made.first * state->words + w] |
                        (made.second < 0 ? 0 : state->history[made.second * state->words + w]);
    }
    free(state->history);
    state->history = history;
    table old = *state->rows;
    *state->rows = *next;
    *next = old;
    state->eliminated++;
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
    int doomed = 0;
    for (int j = 0; j < rows->width - 1; j++)
        doomed += fates[j] == COLUMN_DOOMED;
    boxlp_status status = context_agree_memory(ctx, doomed == 0 || start_history(&state));
    while (status == BOXLP_OK && out->result->outcome == BOXLP_OUTCOME_OK && state.eliminated < doomed) {
        status = eliminate_column(&state, choose_column(&state));
        context_progress(ctx, "eliminating columns", state.eliminated, doomed);
    }
    free(state.normals);
    free(state.history);
    free(state.pairs);
    return status;
}
