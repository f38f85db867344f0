/* Sets up the state and the first basis, and alternates the two methods until neither moves. */
#include "src/solve/pivot/state.h"

#include <limits.h>

/* Within this a row of the wanted basis counts as dependent. */
#define DEPENDENCE 1e-7
/* Of the tolerance: active rows that miss their limits by more call for new factors. */
#define MOST_DRIFT 0.1
/* A run fails after this many steps, and this many more for each constraint: far beyond any honest run. */
enum { LEAST_STEPS = 1000, STEPS_PER_CONSTRAINT = 30 };
enum { MOST_ROUNDS = 12, LINE = 8 /* doubles in a cache line */ };

static bool allocate(pivot_state *s, factor_kind factor)
{
    double **by_constraint[] = {&s->lower,       &s->upper, &s->norm,       &s->value,
                                &s->edge_weight, &s->rate,  &s->weight_rate};
    double **by_slot[] = {&s->level, &s->multiplier, &s->alpha, &s->scaled_alpha, &s->reference_weight,
                          &s->cost,  &s->x,          &s->edge,  &s->weight_edge,  &s->big_m_x};
    for (size_t k = 0; k < sizeof by_constraint / sizeof *by_constraint; k++)
        *by_constraint[k] = ARENA_NEW(&s->pool, double, s->count);
    for (size_t k = 0; k < sizeof by_slot / sizeof *by_slot; k++)
        *by_slot[k] = ARENA_NEW(&s->pool, double, s->n + LINE);
    s->activity = ARENA_NEW(&s->pool, signed char, s->count);
    s->violated = ARENA_NEW(&s->pool, int, s->count + 1);
    s->breakpoints = ARENA_NEW(&s->pool, weighted, s->n + 1);
    s->basis = basis_create(&s->ctx->group, factor, s->n, s->rows.count, false);
    return s->basis && !s->pool.failed && s->count <= INT_MAX;
}

/* Rows that stay in cache are read a third faster if each begins a cache line. The vectors they meet are
 * padded with zeros too. */
static void align_rows(pivot_state *s)
{
    int stride = (s->n + LINE - 1) / LINE * LINE;
    double *aligned =
        s->rows.cached && !s->rows.start ? ARENA_NEW(&s->pool, double, s->rows.count *stride) : NULL;
    if (!aligned)
        return;
    for (int64_t i = 0; i < s->rows.count; i++)
        COPY(aligned + i * stride, s->rows.value + i * s->n, s->n);
    s->rows.value = aligned;
    s->rows.columns = stride;
}

static void read_model(pivot_state *s)
{
    pivot_restore_limits(s);
    for (int j = 0; j < s->n; j++) {
        s->norm[j] = 1;
        s->cost[j] = s->model->maximise ? -s->model->cost[j] : s->model->cost[j];
        s->cost_size = fmax(s->cost_size, fabs(s->cost[j]));
        s->value[j] = s->request->point ? s->request->point[j] : 0;
    }
    rows_measure(s->team, &s->rows, s->value, s->value + s->n, s->norm + s->n);
    s->cost_size = s->cost_size > 0 ? s->cost_size : 1;
    s->dual_tolerance = PIVOT_DUAL_TOLERANCE * s->cost_size;
}

static boxlp_activity wanted_activity(const pivot_state *s, int64_t c)
{
    if (!s->request->col_basis)
        return BOXLP_INACTIVE;
    return (boxlp_activity)(c < s->n ? s->request->col_basis[c] : s->request->row_basis[c - s->n]);
}

/* Brings in as many of the wanted rows as are independent, in place of unwanted unit rows. */
static basis_health build_by_exchanges(pivot_state *s)
{
    double *weight = s->reference_weight;
    for (int j = 0; j < s->n; j++)
        weight[j] = wanted_activity(s, j) == BOXLP_INACTIVE;
    basis_health health = BASIS_SOUND;
    for (int64_t c = s->n; c < s->count && health == BASIS_SOUND; c++) {
        if (wanted_activity(s, c) == BOXLP_INACTIVE)
            continue;
        basis_express(s->basis, pivot_member(s, c), s->alpha);
        int slot = basis_heaviest_slot(s->basis, s->alpha, s->norm[c], weight, DEPENDENCE, INFINITY);
        if (slot >= 0 && weight[slot] > 0) {
            health = basis_exchange(s->basis, slot, pivot_member(s, c), s->alpha);
            weight[slot] = 0;
        }
    }
    return health;
}

static bool load_basis(pivot_state *s)
{
    basis_member *members = ARENA_NEW(&s->pool, basis_member, s->n);
    if (comm_any(&s->ctx->group, !members) || !members)
        return false;
    int64_t wanted = 0;
    for (int64_t c = 0; c < s->count; c++)
        if (wanted_activity(s, c) != BOXLP_INACTIVE && wanted++ < s->n)
            members[wanted - 1] = pivot_member(s, c);
    basis_health health = wanted == s->n ? basis_load(s->basis, members) : BASIS_SINGULAR;
    return (health == BASIS_SINGULAR ? build_by_exchanges(s) : health) != BASIS_NO_MEMORY;
}

/* The wanted limit if it exists, else the one that the multiplier favours, else any. */
static boxlp_activity starting_activity(const pivot_state *s, int slot)
{
    int64_t c = pivot_constraint(s, slot);
    bool has_lower = isfinite(s->lower[c]), has_upper = isfinite(s->upper[c]);
    if (!has_lower || !has_upper)
        return has_lower ? BOXLP_AT_LOWER : has_upper ? BOXLP_AT_UPPER : BOXLP_HELD;
    boxlp_activity wanted = wanted_activity(s, c);
    if (wanted == BOXLP_AT_LOWER || wanted == BOXLP_AT_UPPER)
        return wanted;
    return s->multiplier[slot] >= 0 ? BOXLP_AT_LOWER : BOXLP_AT_UPPER;
}

/* Starts at the basis's vertex if that is feasible or optimal in the multipliers, or if there is no point.
 * Else starts at the point, and lets the primal method move it to a vertex. */
static pivot_end start(pivot_state *s)
{
    pivot_find_multipliers(s);
    bool dual_feasible = true;
    for (int slot = 0; slot < s->n; slot++) {
        int64_t c = pivot_constraint(s, slot);
        s->activity[c] = (signed char)starting_activity(s, slot);
        s->level[slot] = s->scaled_alpha[slot] = s->value[c];
        dual_feasible &= pivot_dual_violation(s, slot) <= s->dual_tolerance;
    }
    pivot_put_on_limits(s);
    if (dual_feasible || (pivot_is_feasible(s) && s->request->col_basis))
        return PIVOT_GO_ON;
    if (!s->request->point)
        return pivot_big_m_start(s);
    for (int slot = 0; slot < s->n; slot++) {
        int64_t c = pivot_constraint(s, slot);
        double at_point = s->scaled_alpha[slot];
        if (at_point > s->lower[c] && at_point < s->upper[c]) {
            s->level[slot] = at_point;
            s->activity[c] = BOXLP_HELD;
        }
    }
    pivot_find_point(s);
    pivot_end end = pivot_primal(s);
    return end == PIVOT_UNBOUNDED ? PIVOT_GO_ON : end;
}

/* Whether the updates have cost more accuracy than refinement wins back. */
static bool has_drifted(const pivot_state *s)
{
    for (int slot = 0; slot < s->n && s->basis->updates > 0; slot++) {
        int64_t c = pivot_constraint(s, slot);
        if (!(fabs(s->value[c] - s->level[slot]) <= MOST_DRIFT * s->primal_tolerance * s->norm[c]))
            return true;
    }
    return false;
}

/* Each method may perturb what the other needs, so the end is a round in which neither moves. */
static pivot_end alternate(pivot_state *s)
{
    pivot_end end = start(s);
    if (end == PIVOT_UNBOUNDED)
        return end;
    for (int round = 0; end == PIVOT_GO_ON || end == PIVOT_UNBOUNDED; round++) {
        if (round == MOST_ROUNDS)
            return PIVOT_FAILED;
        if (s->moved) {
            pivot_restore_limits(s);
            pivot_put_on_limits(s);
            if (has_drifted(s) && basis_refactor(s->basis) != BASIS_SOUND)
                return PIVOT_FAILED;
            if (s->basis->updates == 0)
                pivot_find_point(s);
            pivot_find_multipliers(s);
        }
        s->moved = false;
        if (!pivot_is_feasible(s)) {
            s->moved = true;
            end = pivot_dual(s);
        } else if (end == PIVOT_UNBOUNDED || ((end = pivot_primal(s)) == PIVOT_GO_ON && !s->moved))
            break;
    }
    return end;
}

boxlp_status pivot_solve(boxlp_context *ctx, const boxlp_model *model, factor_kind factor,
                         const simplex_request *request, simplex_answer *answer)
{
    pivot_state s = {.ctx = ctx,
                     .model = model,
                     .request = request,
                     .team = context_team(ctx),
                     .rows = matrix_block(&model->a, NULL, model->rows),
                     .n = model->columns,
                     .count = model->columns + model->rows,
                     .deadline = request->seconds > 0 ? context_clock() + request->seconds : INFINITY,
                     .step_limit = LEAST_STEPS + STEPS_PER_CONSTRAINT * (model->columns + model->rows)};
    *answer = (simplex_answer){0};
    boxlp_status status = context_agree_memory(ctx, allocate(&s, factor));
    if (status == BOXLP_OK) {
        read_model(&s);
        align_rows(&s);
        pivot_end end = load_basis(&s) ? alternate(&s) : PIVOT_NO_MEMORY;
        boxlp_context local;
        context_init_local(&local, ctx, ctx->threads);
        status = context_agree(ctx, context_adopt(ctx, &local, pivot_write_answer(&s, end, &local, answer)));
    }
    if (status != BOXLP_OK)
        solution_release(&answer->found);
    answer->pivots = s.pivots;
    basis_destroy(&s.basis);
    arena_release(&s.pool);
    return status;
}
