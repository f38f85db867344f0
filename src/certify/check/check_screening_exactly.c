/* The rules for a screening with a tolerance of zero, in rationals. Each rank holds the model whole and
 * checks the claims that lie with it. */
#include "src/certify/check/checker.h"

#include "kernels/memory.h"
#include "src/certify/arithmetic/exact_system.h"

#include <stdlib.h>

enum { PRIMES_TRIED = 3 };

typedef struct exact_checker {
    checker *check;
    const integer_model *model;
    const fractions *interior;
    fractions point, weights;
    mpz_t *sum;
    const proof *tested; /* whose point is in `point` and satisfies every kept side */
    mpq_t number, other;
} exact_checker;

static void pool_value(mpq_t out, const proof_list *pool, int64_t k)
{
    if (pool->exact.count > 0 || isfinite(pool->value[k]))
        rationals_get(out, &pool->exact, pool->value, k);
    else
        mpq_set_ui(out, 0, 1);
}

/* Sets `weights` to those of the integer rows; the last is that of the claimed side, as a target. */
static bool load_weights(exact_checker *work, const proof *record, bool has_target)
{
    const proof_list *pool = &work->check->result->screening.proofs;
    int64_t count = record->multipliers.count;
    if (count >= work->weights.capacity) {
        fractions_release(&work->weights);
        if (!fractions_create(&work->weights, 2 * count + 1))
            return false;
    }
    fractions_clear(&work->weights, count + 1);
    for (int64_t e = 0; e <= count; e++) {
        int64_t k = record->multipliers.start + e, side = e < count ? pool->index[k] : record->side;
        if (e < count)
            pool_value(work->number, pool, k);
        else
            mpq_set_si(work->number, has_target ? -1 : 0, 1);
        mpq_div(work->number, work->number, work->model->scale.at[side / 2]);
        fractions_set(&work->weights, e, work->number);
    }
    return true;
}

/* The sign of the bound that the weights put on the excess; 1 also if a remainder is left. */
static int bound_order(exact_checker *work, const proof *record)
{
    const integer_model *model = work->model;
    const proof_list *pool = &work->check->result->screening.proofs;
    mpz_ptr bound = work->sum[model->columns];
    integers_zero(work->sum, model->columns + 1);
    for (int64_t e = 0; e < work->weights.count; e++) {
        int64_t side =
            e < record->multipliers.count ? pool->index[record->multipliers.start + e] : record->side;
        side_accumulate(model, side, work->weights.top[e], work->sum);
        mpz_addmul(bound, work->weights.top[e], model->limit[side]);
    }
    mpz_mul(bound, bound, model->bounds.bottom);
    for (int j = 0; j < model->columns; j++) {
        if (mpz_sgn(work->sum[j]) == 0)
            continue;
        int64_t side = claim_absorbing_side(work->check, record->side, j, mpz_sgn(work->sum[j]) < 0);
        if (side == NO_SIDE)
            return 1;
        mpz_submul(bound, work->sum[j], model->bounds.top[side]);
    }
    return mpz_sgn(bound);
}

static bool includes_own_side(const exact_checker *work, const proof *record)
{
    const int64_t *index = work->check->result->screening.proofs.index;
    for (int64_t e = 0; e < record->multipliers.count; e++)
        if (index[record->multipliers.start + e] == record->side && mpz_sgn(work->weights.top[e]) > 0)
            return true;
    return false;
}

static void load_point(exact_checker *work, const proof *record)
{
    const proof_list *pool = &work->check->result->screening.proofs;
    if (record->point_kind == POINT_FROM_INTERIOR)
        fractions_copy(&work->point, work->interior);
    else
        fractions_clear(&work->point, work->model->columns);
    for (int64_t e = 0, k = record->point.start; e < record->point.count; e++, k++) {
        pool_value(work->number, pool, k);
        fractions_get(work->other, &work->point, pool->index[k]);
        mpq_add(work->number, work->number, work->other);
        fractions_set(&work->point, pool->index[k], work->number);
    }
    fractions_cast_shadow(&work->point);
}

static void check_point(exact_checker *work, const claim *item, bool facet)
{
    checker *check = work->check;
    const proof *record = &item->record, *tested = work->tested;
    if (record->point_kind == POINT_NONE) {
        fault_of_claim(check, item, NO_SIDE, "its certificate has no point", NAN);
        return;
    }
    if (!tested || tested->point_kind != record->point_kind || tested->point.start != record->point.start ||
        tested->point.count != record->point.count) {
        load_point(work, record);
        work->tested = facet ? NULL : record;
        for (int64_t side = 0; side < check->sides; side++) {
            if (side == record->side || !status_is_kept(check->status[side]))
                continue;
            int order = side_order(work->model, side, &work->point, AS_POINT);
            if (order > 0 || (order < 0 && status_is_equality(check->status[side]))) {
                fault_of_claim(check, item, side, "its point violates", NAN);
                work->tested = NULL;
                break;
            }
        }
    }
    if (side_order(work->model, record->side, &work->point, AS_POINT) != facet)
        fault_of_claim(check, item, NO_SIDE,
                       facet ? "its witness does not violate it" : "its point is not on it", NAN);
}

static bool check_claim(exact_checker *work, const claim *item)
{
    const proof *record = &item->record;
    signed char status = work->check->status[record->side];
    bool implicit = status == BOXLP_SIDE_IMPLICIT_EQUALITY;
    if (status != BOXLP_SIDE_FACET) {
        if (!load_weights(work, record, !implicit))
            return false;
        if (implicit && !includes_own_side(work, record))
            fault_of_claim(work->check, item, NO_SIDE, "its multipliers do not include it", NAN);
        else if (status == BOXLP_SIDE_REDUNDANT
                     ? bound_order(work, record) > 0
                     : bound_order(work, record) != (status == BOXLP_SIDE_STRICTLY_REDUNDANT ? -1 : 0))
            fault_of_claim(work->check, item, NO_SIDE, "its multipliers do not prove it", NAN);
    }
    if (status == BOXLP_SIDE_FACET || status == BOXLP_SIDE_WEAKLY_REDUNDANT)
        check_point(work, item, status == BOXLP_SIDE_FACET);
    return true;
}

static bool check_claims(checker *check, const integer_model *model, const fractions *interior)
{
    bool allocated = true;
#pragma omp parallel num_threads(check->ctx->threads) reduction(&& : allocated) if (check->claim_count > 200)
    {
        exact_checker work = {.check = check, .model = model, .interior = interior};
        mpq_inits(work.number, work.other, NULL);
        allocated =
            fractions_create(&work.point, model->columns) && (work.sum = integers_new(model->columns + 1));
#pragma omp for schedule(dynamic, 16)
        for (int64_t k = 0; k < check->claim_count; k++)
            allocated = allocated && check_claim(&work, &check->claims[k]);
        mpq_clears(work.number, work.other, NULL);
        fractions_release(&work.point);
        fractions_release(&work.weights);
        integers_free(work.sum, model->columns + 1);
    }
    return allocated;
}

static void check_interior(checker *check, const integer_model *model, fractions *interior)
{
    const screening *found = &check->result->screening;
    for (int j = 0; j < model->columns; j++)
        if (found->exact_interior.count > 0)
            fractions_set(interior, j, found->exact_interior.at[j]);
        else
            fractions_set_double(interior, j, found->interior[j]);
    fractions_cast_shadow(interior);
    for (int64_t side = check->ctx->group.rank; side < check->sides; side += check->ctx->group.size) {
        signed char status = check->status[side];
        bool tight = status_is_equality(status) || status == BOXLP_SIDE_DEPENDENT;
        if (status != BOXLP_SIDE_INFINITE && side_order(model, side, interior, AS_POINT) != (tight ? 0 : -1))
            fault_at(check, side, NO_SIDE, "the interior point is not %s it",
                     tight ? "on" : "strictly inside");
    }
}

/* Full rank modulo any prime is full rank. */
static bool check_independence(checker *check, const integer_model *model)
{
    exact_system system;
    bool allocated = system_create(&system, model);
    for (int64_t side = 0; allocated && side < check->sides; side++)
        if (side_leads_equality(check->status, side))
            system_add(&system, side, 0);
    for (int tried = 0; allocated && tried < PRIMES_TRIED && system.factors.rank < system.count; tried++) {
        allocated = system_factor(&system, false);
        system_change_prime(&system);
    }
    for (int i = 0; allocated && i < system.count; i++)
        if (!system_row_is_pivot(&system, i))
            fault_at(check, system.sides[i], NO_SIDE, "it depends on the other kept equalities");
    system_release(&system);
    return allocated;
}

boxlp_status check_screening_exactly(checker *check)
{
    if (!check->result->screening.interior)
        return BOXLP_OK; /* reported with the dimension */
    integer_model model;
    fractions interior = {0};
    boxlp_status status = integer_model_create(check->ctx, check->model, &model);
    if (status == BOXLP_OK) {
        bool allocated = fractions_create(&interior, model.columns);
        if (allocated)
            check_interior(check, &model, &interior);
        allocated = allocated && check_claims(check, &model, &interior) &&
                    (check->ctx->group.rank > 0 || check_independence(check, &model));
        status = context_agree_memory(check->ctx, allocated);
    }
    fractions_release(&interior);
    integer_model_release(&model);
    return status;
}
