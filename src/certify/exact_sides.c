#include "src/certify/exact_sides.h"

#include "kernels/memory.h"

#include <stdlib.h>

bool judge_create(side_judge *judge, const exact_job *job, const fractions *interior)
{
    int n = job->model.columns;
    *judge = (side_judge){.job = job, .interior = interior, .near = NEW(double, n)};
    if (!prover_create(&judge->work, job->ctx, &job->model, job->roles) || !judge->near ||
        !fractions_create(&judge->touching, n))
        return false;
    judge->has_touching = prover_admits(&judge->work, &judge->touching); /* the origin: the apex of a cone */
    return true;
}

void judge_release(side_judge *judge)
{
    prover_release(&judge->work);
    proofs_release(&judge->proofs);
    fractions_release(&judge->touching);
    free(judge->near);
}

static boxlp_side_status record_strict(side_judge *judge, int64_t side)
{
    span multipliers = prover_record_weights(&judge->work, false, &judge->proofs);
    if (multipliers.count > 0)
        proofs_add(&judge->proofs, (proof){.side = side, .multipliers = multipliers});
    return BOXLP_SIDE_STRICTLY_REDUNDANT;
}

static boxlp_side_status record_facet(side_judge *judge, int64_t side)
{
    span point = prover_record_point(&judge->work.x, &judge->proofs);
    proofs_add(&judge->proofs, (proof){.side = side, .point = point, .point_kind = POINT_ABSOLUTE});
    return BOXLP_SIDE_FACET;
}

static void keep_touching_point(side_judge *judge)
{
    fractions_copy(&judge->touching, &judge->work.x);
    judge->touching_entries = prover_record_point(&judge->touching, &judge->proofs);
    judge->has_touching = true;
}

static void record_weak(side_judge *judge, int64_t side, span multipliers)
{
    proofs_add(&judge->proofs, (proof){side, multipliers, judge->touching_entries, POINT_ABSOLUTE});
}

/* A basis of the hint's multipliers and of the sides that pass through its point. */
static bool settle_hinted_basis(side_judge *judge, int64_t side)
{
    prover *work = &judge->work;
    const hints *hint = &judge->job->hint;
    bool has_point = hint_point(hint, side, work->model->columns, judge->near);
    guess multipliers = hint_multipliers(hint, side);
    judge->holds_equalities = false;
    prover_begin_basis(work, has_point ? judge->near : judge->interior->shadow);
    for (int64_t k = 0; k < multipliers.count; k++)
        prover_offer(work, multipliers.sides[k], 1);
    if (has_point)
        prover_offer_near(work, 2);
    return prover_settle_basis(work);
}

static bool find_touching_point(side_judge *judge, int64_t side)
{
    prover *work = &judge->work;
    if (judge->has_touching && side_order(work->model, side, &judge->touching, AS_POINT) == 0)
        return true;
    if (!settle_hinted_basis(judge, side) || side_order(work->model, side, &work->x, AS_POINT) != 0 ||
        !prover_admits(work, &work->x))
        return false;
    keep_touching_point(judge);
    return true;
}

boxlp_side_status judge_by_multipliers(side_judge *judge, int64_t side)
{
    const hints *hint = &judge->job->hint;
    if (hint_status(hint, side) == BOXLP_SIDE_FACET)
        return BOXLP_SIDE_UNDECIDED;
    prover_aim(&judge->work, side);
    judge->holds_equalities = false;
    if (hint_status(hint, side) != BOXLP_SIDE_WEAKLY_REDUNDANT) {
        judge->work.roles = judge->job->all_roles;
        bool strict = prover_repair(&judge->work, hint_multipliers(hint, side)) == SHOWS_NEGATIVE;
        judge->work.roles = judge->job->roles;
        if (strict)
            return record_strict(judge, side);
    }
    finding found = prover_repair(&judge->work, hint_multipliers(hint, side));
    if (found == SHOWS_NOTHING)
        return BOXLP_SIDE_UNDECIDED;
    if (found == SHOWS_NEGATIVE)
        return record_strict(judge, side);
    span multipliers = prover_record_weights(&judge->work, true, &judge->proofs);
    if (find_touching_point(judge, side))
        record_weak(judge, side, multipliers);
    return BOXLP_SIDE_WEAKLY_REDUNDANT;
}

static bool factor_equalities(side_judge *judge)
{
    prover *work = &judge->work;
    if (!judge->holds_equalities) {
        prover_clear_basis(work);
        for (int64_t side = 0; side < work->model->sides; side++)
            if (work->roles[side] == ROLE_EQUALITY)
                system_add(&work->system, side, 0);
        work->failed = !system_factor(&work->system, true);
        judge->holds_equalities = !work->failed;
    }
    return judge->holds_equalities;
}

/* Draws the hint's witness half-way back to the side, which takes it clear of any other that it touches. */
static bool witness_holds(side_judge *judge, int64_t side)
{
    prover *work = &judge->work;
    const integer_model *model = work->model;
    const double *centre = judge->interior->shadow;
    if (hint_status(&judge->job->hint, side) != BOXLP_SIDE_FACET ||
        !hint_point(&judge->job->hint, side, model->columns, judge->near) || !factor_equalities(judge))
        return false;
    double error = 0, beyond = side_estimate(model, side, judge->near, AS_POINT, &error);
    double back = beyond / (beyond - side_estimate(model, side, centre, AS_POINT, &error)) / 2;
    fractions_clear(&work->x, model->columns);
    for (int j = 0; j < model->columns; j++)
        fractions_set_double(&work->x, j, judge->near[j] + back * (centre[j] - judge->near[j]));
    system_meet(&work->system, &work->x);
    return side_order(model, side, &work->x, AS_POINT) > 0 && prover_admits(work, &work->x);
}

/* Moves x along the direction by a whole multiple of it that passes the side. */
static void step_beyond(prover *work, int64_t side)
{
    mpz_t steps, rate;
    mpz_inits(steps, rate, NULL);
    side_excess(steps, work->model, side, &work->x, AS_POINT);
    side_excess(rate, work->model, side, &work->direction, AS_DIRECTION);
    mpz_mul(steps, steps, work->direction.bottom);
    mpz_mul(rate, rate, work->x.bottom);
    mpz_tdiv_q(steps, steps, rate);
    mpz_abs(steps, steps);
    mpz_add_ui(steps, steps, 2);
    fractions_add(&work->x, steps, &work->direction);
    mpz_clears(steps, rate, NULL);
}

boxlp_side_status judge_fully(side_judge *judge, int64_t side)
{
    prover *work = &judge->work;
    prover_aim(work, side);
    if (witness_holds(judge, side))
        return record_facet(judge, side);
    switch (!work->failed && settle_hinted_basis(judge, side) ? prover_maximise(work) : LP_ABANDONED) {
    case LP_UNBOUNDED:
        step_beyond(work, side);
        return record_facet(judge, side);
    case LP_ESCAPED:
        return record_facet(judge, side);
    case LP_SHORT:
        return record_strict(judge, side);
    case LP_OPTIMAL:
        keep_touching_point(judge);
        record_weak(judge, side, prover_record_weights(work, true, &judge->proofs));
        return BOXLP_SIDE_WEAKLY_REDUNDANT;
    default:
        return BOXLP_SIDE_UNDECIDED;
    }
}
