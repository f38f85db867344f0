/* Column generation from a good start: the sifting of Bixby, Gregory, Lustig, Marsten and Shanno, "Very
 * large-scale linear programming: a case study in combining interior point and simplex methods". The columns
 * outside the restricted model stay at their bounds, so its optimum is an upper bound. Columns whose reduced
 * cost c_j - a_j.y  has the wrong sign are taken in, and none leaves. It stops when there are no such
 * columns. */
#include "src/solve/finish.h"

#include "kernels/select.h"
#include "src/solve/columns.h"
#include "src/solve/subproblem.h"

#include <float.h>
#include <stdlib.h>

/* Relative: a column of the interior point that is further from its bound starts in the restricted model. */
#define OFF_BOUND 1e-5
/* Of the largest cost: a smaller reduced cost is a rounding error. */
#define COST_ROUNDING 1e-12

typedef struct sifting {
    solve_run *run;
    int n, count, batch;
    int64_t *list;
    bool *listed;
    double *x, *norm, *weight, *priced; /* by column of the model */
    signed char *col_basis, *row_basis; /* the rows are those of all ranks */
    double *point;                      /* by listed column */
    signed char *listed_basis;
    weighted *items;
    subproblem sub;
    boxlp_model *restricted;
    arena pool;
} sifting;

/* Takes in the lightest columns that weigh at most `limit`, and returns their number. */
static int64_t take_lightest(sifting *s, double limit)
{
    selection chosen = selection_start(s->items, s->batch, limit);
    selection_offer(context_team(s->run->ctx), &chosen, s->weight, s->n, NULL, 0);
    selection_trim(&chosen);
    for (int64_t k = 0; k < chosen.count; k++)
        s->listed[chosen.items[k].key] = true;
    return chosen.count;
}

static boxlp_status start(sifting *s)
{
    solve_run *run = s->run;
    const boxlp_model *model = run->model;
    const solution *state = &run->result->solution;
    double **vectors[] = {&s->x, &s->norm, &s->weight, &s->priced, &s->point};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        *vectors[k] = ARENA_NEW(&s->pool, double, s->n);
    s->list = ARENA_NEW(&s->pool, int64_t, s->n);
    s->listed = ARENA_NEW(&s->pool, bool, s->n);
    s->col_basis = ARENA_NEW(&s->pool, signed char, s->n);
    s->listed_basis = ARENA_NEW(&s->pool, signed char, s->n);
    s->items = ARENA_NEW(&s->pool, weighted, selection_room(s->batch));
    int64_t rows = 0;
    s->row_basis = comm_gather_all(&run->ctx->group, state->row_basis, model->a.rows, 1, &rows);
    TRY(context_agree_memory(run->ctx, !s->pool.failed && s->row_basis));
    columns_measure(run, s->norm);
    COPY(s->col_basis, state->col_basis, s->n);
    for (int j = 0; j < s->n; j++) {
        double bound = s->col_basis[j] == BOXLP_AT_LOWER   ? model->col_lower[j]
                       : s->col_basis[j] == BOXLP_AT_UPPER ? model->col_upper[j]
                                                           : INFINITY;
        s->listed[j] =
            !isfinite(bound) || (run->at_point && fabs(state->x[j] - bound) > OFF_BOUND * (1 + fabs(bound)));
        s->x[j] = s->listed[j] ? state->x[j] : bound;
        s->weight[j] = s->listed[j] ? INFINITY : fabs(state->col_dual[j]) / s->norm[j];
    }
    take_lightest(s, DBL_MAX);
    return BOXLP_OK;
}

static boxlp_status solve_restricted(sifting *s)
{
    solve_run *run = s->run;
    double *frozen = s->weight;
    s->count = 0;
    for (int j = 0; j < s->n; j++) {
        frozen[j] = s->listed[j] ? 0 : s->x[j];
        s->point[s->count] = s->x[j];
        s->listed_basis[s->count] = s->col_basis[j];
        s->list[s->count] = j;
        s->count += s->listed[j];
    }
    model_destroy(&s->restricted);
    TRY(columns_restrict(run, s->list, s->count, frozen, &s->restricted));
    TRY(subproblem_fetch(run, &s->sub, s->restricted, NULL, 0));
    simplex_request start = {
        .row_basis = s->row_basis, .col_basis = s->listed_basis, .point = run->at_point ? s->point : NULL};
    TRY(subproblem_solve(run, &s->sub, start));
    run->at_point = false;
    const solution *found = &s->sub.answer.found;
    for (int k = 0; found->x && k < s->count; k++)
        s->x[s->list[k]] = found->x[k];
    for (int k = 0; found->col_basis && k < s->count; k++)
        s->col_basis[s->list[k]] = found->col_basis[k];
    if (found->row_basis)
        COPY(s->row_basis, found->row_basis, run->model->rows);
    return BOXLP_OK;
}

/* Sets `priced` to the reduced costs, or for a Farkas vector to A' farkas, and takes in the columns whose
 * move would lower the cost or spoil the proof. */
static int64_t price(sifting *s)
{
    const boxlp_model *model = s->run->model;
    const solution *found = &s->sub.answer.found;
    columns_combine(s->run, (found->farkas ? found->farkas : found->row_dual) + model->first_row, s->priced);
    double sense = model->maximise && !found->farkas ? -1 : 1, size = 0;
    for (int j = 0; j < s->n && !found->farkas; j++) {
        s->priced[j] = model->cost[j] - s->priced[j];
        size = MAX(size, fabs(model->cost[j]));
    }
    for (int j = 0; j < s->n; j++) {
        double rate = s->col_basis[j] == BOXLP_AT_LOWER ? sense * s->priced[j] : -sense * s->priced[j];
        bool helps =
            !s->listed[j] && model->col_lower[j] < model->col_upper[j] && rate < -COST_ROUNDING * size;
        s->weight[j] = helps ? rate / s->norm[j] : INFINITY;
    }
    return take_lightest(s, 0);
}

/* Publishes the rows' part as it is, and widens the columns' part. */
static boxlp_status publish(sifting *s)
{
    solve_run *run = s->run;
    solution *found = &s->sub.answer.found, narrow = *found;
    double *ray = s->weight, *col_dual = s->priced;
    CLEAR(ray, s->n);
    for (int k = 0; k < s->count; k++) {
        ray[s->list[k]] = narrow.ray ? narrow.ray[k] : 0;
        col_dual[s->list[k]] = narrow.col_dual ? narrow.col_dual[k] : 0;
    }
    found->x = narrow.x ? s->x : NULL;
    found->ray = narrow.ray ? ray : NULL;
    found->col_dual = narrow.col_dual ? col_dual : NULL;
    found->col_basis = narrow.col_basis ? s->col_basis : NULL;
    boxlp_status status = subproblem_publish(run, &s->sub, NULL);
    *found = narrow;
    return status;
}

static boxlp_status iterate(sifting *s)
{
    solve_run *run = s->run;
    while (!run->stopped) {
        TRY(solve_restricted(s));
        boxlp_outcome outcome = s->sub.answer.outcome;
        if (outcome == BOXLP_OUTCOME_UNBOUNDED || (outcome != BOXLP_OUTCOME_STOPPED && price(s) == 0))
            return publish(s);
        if (run_wants_state(run)) {
            if (outcome != BOXLP_OUTCOME_INFEASIBLE)
                TRY(publish(s));
            TRY(run_save(run));
        }
        s->batch = (int)MIN(s->n, 2 * (int64_t)s->batch);
        s->items = ARENA_NEW(&s->pool, weighted, selection_room(s->batch));
        TRY(context_agree_memory(run->ctx, s->items != NULL));
    }
    return BOXLP_OK;
}

boxlp_status finish_wide(solve_run *run)
{
    sifting s = {.run = run, .n = run->model->columns, .batch = columns_near_count(run)};
    boxlp_status status = start(&s);
    if (status == BOXLP_OK)
        status = iterate(&s);
    subproblem_release(&s.sub);
    model_destroy(&s.restricted);
    free(s.row_basis);
    arena_release(&s.pool);
    return status;
}
