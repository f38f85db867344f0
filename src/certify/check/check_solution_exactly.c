/* The rules for a solve with a tolerance of zero, in rationals. Rank 0 checks all. */
#include "src/certify/check/checker.h"

#include "kernels/memory.h"
#include "src/certify/arithmetic/integer_model.h"

#include <stdlib.h>

typedef struct exact_solution {
    checker *check;
    integer_model model;
    fractions x, ray, cost;
    fractions weights; /* by constraint: the multipliers of the integer rows */
    mpz_t *sum;
    mpq_t number;
} exact_solution;

static void load(fractions *vector, const rationals *exact, const double *values)
{
    for (int64_t j = 0; j < vector->count; j++)
        if (exact->count > 0)
            fractions_set(vector, j, exact->at[j]);
        else
            fractions_set_double(vector, j, values[j]);
    fractions_cast_shadow(vector);
}

static void set_weight(exact_solution *work, int64_t constraint)
{
    mpq_div(work->number, work->number, work->model.scale.at[constraint]);
    fractions_set(&work->weights, constraint, work->number);
}

static void get_number(mpq_t out, const rationals *exact, const double *values, int64_t i)
{
    mpq_set_ui(out, 0, 1);
    if (exact->count > 0 || isfinite(values[i]))
        rationals_get(out, exact, values, i);
}

/* Collective. The multipliers travel as text. */
static boxlp_status gather_row_weights(exact_solution *work, const rationals *exact, const double *values)
{
    boxlp_context *ctx = work->check->ctx;
    char *text = NULL, *all = NULL;
    int64_t bytes = 0, capacity = 0, total = 0;
    bool allocated = true;
    for (int64_t i = 0; allocated && i < work->check->result->local_rows; i++) {
        get_number(work->number, exact, values, i);
        size_t digits =
            mpz_sizeinbase(mpq_numref(work->number), 16) + mpz_sizeinbase(mpq_denref(work->number), 16);
        if ((allocated = RESERVE(text, capacity, bytes + (int64_t)digits + 3)))
            bytes += (int64_t)strlen(mpq_get_str(text + bytes, 16, work->number)) + 1;
    }
    if (context_agree_memory(ctx, allocated) == BOXLP_OK)
        all = comm_gather_all(&ctx->group, text, bytes, 1, &total);
    free(text);
    if (!all)
        return context_no_memory(ctx);
    for (int64_t at = 0, k = work->model.columns; at < total; at += (int64_t)strlen(all + at) + 1, k++) {
        mpq_set_str(work->number, all + at, 16);
        set_weight(work, k);
    }
    free(all);
    return BOXLP_OK;
}

static void check_within(exact_solution *work, const fractions *vector, vector_kind kind)
{
    for (int64_t side = 0; side < work->model.sides; side++)
        if (work->model.finite[side] && side_order(&work->model, side, vector, kind) > 0)
            fault_at(work->check, side, NO_SIDE, "%s",
                     kind == AS_POINT ? "x violates it" : "the ray leaves it");
}

static void sum_weighted_rows(exact_solution *work)
{
    for (int64_t k = 0; k < work->weights.count; k++)
        side_accumulate(&work->model, 2 * k + 1, work->weights.top[k], work->sum);
}

static void cost_of(mpq_t out, const exact_solution *work, const fractions *vector)
{
    mpq_set_ui(out, 0, 1);
    for (int j = 0; j < work->model.columns; j++)
        mpz_addmul(mpq_numref(out), work->cost.top[j], vector->top[j]);
    mpz_mul(mpq_denref(out), work->cost.bottom, vector->bottom);
    mpq_canonicalize(out);
}

static void check_objective(exact_solution *work)
{
    const boxlp_model *model = work->check->model;
    const solution *found = &work->check->result->solution;
    mpq_t value;
    mpq_init(value);
    cost_of(value, work, &work->x);
    rationals_get(work->number, &model->exact.offset, &model->offset, 0);
    mpq_add(value, value, work->number);
    if (rational_to_double(value) != found->objective ||
        (found->exact_objective.count > 0 && !mpq_equal(value, found->exact_objective.at[0])))
        fault_overall(work->check, "the objective value is not that of x");
    mpq_clear(value);
}

static void check_optimum(exact_solution *work)
{
    const integer_model *model = &work->model;
    const solution *found = &work->check->result->solution;
    for (int j = 0; j < model->columns; j++) {
        get_number(work->number, &found->exact_col_dual, found->col_dual, j);
        set_weight(work, j);
    }
    for (int64_t k = 0; k < work->weights.count; k++) {
        int sign = mpz_sgn(work->weights.top[k]);
        int64_t side = 2 * k + ((sign > 0) == model->whole->maximise);
        if (sign != 0 && (!model->finite[side] || side_order(model, side, &work->x, AS_POINT) != 0))
            fault_at(work->check, side, NO_SIDE, "it has a multiplier, but is not tight at x");
    }
    sum_weighted_rows(work);
    for (int j = 0; j < model->columns; j++) {
        mpz_mul(work->sum[j], work->sum[j], work->cost.bottom);
        mpz_submul(work->sum[j], work->cost.top[j], work->weights.bottom);
        if (mpz_sgn(work->sum[j]) != 0)
            fault_at(work->check, NO_SIDE, whole_column(j), "the duals miss the cost at");
    }
    check_objective(work);
}

static void check_infeasible(exact_solution *work)
{
    const integer_model *model = &work->model;
    for (int64_t side = 0; side < model->sides; side += 2)
        if (limits_order(model, side) > 0)
            return;
    mpz_ptr gap = work->sum[model->columns];
    bool finite = true;
    for (int64_t k = model->columns; k < work->weights.count; k++) {
        int sign = mpz_sgn(work->weights.top[k]);
        finite = finite && (sign == 0 || model->finite[2 * k + (sign > 0)]);
        (sign > 0 ? mpz_addmul : mpz_submul)(gap, work->weights.top[k], model->limit[2 * k + (sign > 0)]);
    }
    mpz_mul(gap, gap, model->bounds.bottom);
    sum_weighted_rows(work);
    for (int j = 0; j < model->columns; j++) {
        int64_t side = side_of_column(j, mpz_sgn(work->sum[j]) < 0);
        finite = finite && (mpz_sgn(work->sum[j]) == 0 || model->finite[side]);
        mpz_submul(gap, work->sum[j], model->bounds.top[side]);
    }
    if (!finite || mpz_sgn(gap) >= 0)
        fault_overall(work->check, "the Farkas vector leads to no contradiction");
}

static void check_outcome(exact_solution *work)
{
    const boxlp_model *model = work->check->model;
    const boxlp_result *result = work->check->result;
    if (result->outcome == BOXLP_OUTCOME_INFEASIBLE) {
        check_infeasible(work);
        return;
    }
    load(&work->cost, &model->exact.cost, model->cost);
    load(&work->x, &result->solution.exact_x, result->solution.x);
    check_within(work, &work->x, AS_POINT);
    if (result->outcome == BOXLP_OUTCOME_OPTIMAL) {
        check_optimum(work);
        return;
    }
    load(&work->ray, &result->solution.exact_ray, result->solution.ray);
    check_within(work, &work->ray, AS_DIRECTION);
    cost_of(work->number, work, &work->ray);
    if (mpq_sgn(work->number) != (model->maximise ? 1 : -1))
        fault_overall(work->check, "the ray does not improve the objective");
}

boxlp_status check_solution_exactly(checker *check)
{
    const solution *found = &check->result->solution;
    int n = check->model->columns;
    exact_solution work = {.check = check};
    mpq_init(work.number);
    boxlp_status status = integer_model_create(check->ctx, check->model, &work.model);
    if (status == BOXLP_OK)
        status =
            context_agree_memory(check->ctx, fractions_create(&work.x, n) && fractions_create(&work.ray, n) &&
                                                 fractions_create(&work.cost, n) &&
                                                 fractions_create(&work.weights, work.model.sides / 2) &&
                                                 (work.sum = integers_new(n + 1)));
    if (status == BOXLP_OK && check->result->outcome == BOXLP_OUTCOME_OPTIMAL)
        status = gather_row_weights(&work, &found->exact_row_dual, found->row_dual);
    if (status == BOXLP_OK && check->result->outcome == BOXLP_OUTCOME_INFEASIBLE)
        status = gather_row_weights(&work, &found->exact_farkas, found->farkas);
    if (status == BOXLP_OK && check->ctx->group.rank == 0)
        check_outcome(&work);
    mpq_clear(work.number);
    integers_free(work.sum, n + 1);
    fractions_release(&work.x);
    fractions_release(&work.ray);
    fractions_release(&work.cost);
    fractions_release(&work.weights);
    integer_model_release(&work.model);
    return status;
}
