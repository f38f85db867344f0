#include "src/certify/prove/exact_sides.h"

#include "kernels/memory.h"

#include <stdlib.h>

bool exact_tester_create(exact_tester *tester, const exact_job *job, const fractions *interior)
{
    int n = job->model.columns;
    *tester = (exact_tester){.job = job, .interior = interior, .near = NEW(double, n)};
    if (!prover_create(&tester->work, job->ctx, &job->model, job->roles) || !tester->near ||
        !fractions_create(&tester->touching, n))
        return false;
    tester->has_touching =
        prover_admits(&tester->work, &tester->touching); /* the origin: the apex of a cone */
    return true;
}

void exact_tester_release(exact_tester *tester)
{
    prover_release(&tester->work);
    proofs_release(&tester->proofs);
    fractions_release(&tester->touching);
    free(tester->near);
}

static boxlp_side_status record_strict(exact_tester *tester, int64_t side)
{
    span multipliers = prover_record_weights(&tester->work, false, &tester->proofs);
    if (multipliers.count > 0)
        proofs_add(&tester->proofs, (proof){.side = side, .multipliers = multipliers});
    return BOXLP_SIDE_STRICTLY_REDUNDANT;
}

static boxlp_side_status record_facet(exact_tester *tester, int64_t side)
{
    span point = prover_record_point(&tester->work.x, &tester->proofs);
    proofs_add(&tester->proofs, (proof){.side = side, .point = point, .point_kind = POINT_ABSOLUTE});
    return BOXLP_SIDE_FACET;
}

static void keep_touching_point(exact_tester *tester)
{
    fractions_copy(&tester->touching, &tester->work.x);
    tester->touching_entries = prover_record_point(&tester->touching, &tester->proofs);
    tester->has_touching = true;
}

static void record_weak(exact_tester *tester, int64_t side, span multipliers)
{
    proofs_add(&tester->proofs, (proof){side, multipliers, tester->touching_entries, POINT_ABSOLUTE});
}

/* A basis of the hint's multipliers and of the sides that pass through its point. */
static bool settle_hinted_basis(exact_tester *tester, int64_t side)
{
    prover *work = &tester->work;
    const hints *hint = &tester->job->hint;
    bool has_point = hint_point(hint, side, work->model->columns, tester->near);
    guess multipliers = hint_multipliers(hint, side);
    tester->holds_equalities = false;
    prover_begin_basis(work, has_point ? tester->near : tester->interior->shadow);
    for (int64_t k = 0; k < multipliers.count; k++)
        prover_offer(work, multipliers.sides[k], 1);
    if (has_point)
        prover_offer_near(work, 2);
    return prover_settle_basis(work);
}

static bool find_touching_point(exact_tester *tester, int64_t side)
{
    prover *work = &tester->work;
    if (tester->has_touching && side_order(work->model, side, &tester->touching, AS_POINT) == 0)
        return true;
    if (!settle_hinted_basis(tester, side) || side_order(work->model, side, &work->x, AS_POINT) != 0 ||
        !prover_admits(work, &work->x))
        return false;
    keep_touching_point(tester);
    return true;
}

boxlp_side_status exact_test_by_multipliers(exact_tester *tester, int64_t side)
{
    const hints *hint = &tester->job->hint;
    if (hint_status(hint, side) == BOXLP_SIDE_FACET)
        return BOXLP_SIDE_UNDECIDED;
    prover_aim(&tester->work, side);
    tester->holds_equalities = false;
    if (hint_status(hint, side) != BOXLP_SIDE_WEAKLY_REDUNDANT) {
        tester->work.roles = tester->job->all_roles;
        bool strict = prover_repair(&tester->work, hint_multipliers(hint, side)) == SHOWS_NEGATIVE;
        tester->work.roles = tester->job->roles;
        if (strict)
            return record_strict(tester, side);
    }
    finding found = prover_repair(&tester->work, hint_multipliers(hint, side));
    if (found == SHOWS_NOTHING)
        return BOXLP_SIDE_UNDECIDED;
    if (found == SHOWS_NEGATIVE)
        return record_strict(tester, side);
    span multipliers = prover_record_weights(&tester->work, true, &tester->proofs);
    if (find_touching_point(tester, side))
        record_weak(tester, side, multipliers);
    return BOXLP_SIDE_WEAKLY_REDUNDANT;
}

static bool factor_equalities(exact_tester *tester)
{
    prover *work = &tester->work;
    if (!tester->holds_equalities) {
        prover_clear_basis(work);
        for (int64_t side = 0; side < work->model->sides; side++)
            if (work->roles[side] == ROLE_EQUALITY)
                system_add(&work->system, side, 0);
        work->failed = !system_factor(&work->system, true);
        tester->holds_equalities = !work->failed;
    }
    return tester->holds_equalities;
}

/* Moves the hint's witness halfway back to the side, so that it has slack in every other side. */
static bool witness_holds(exact_tester *tester, int64_t side)
{
    prover *work = &tester->work;
    const integer_model *model = work->model;
    const double *centre = tester->interior->shadow;
    if (hint_status(&tester->job->hint, side) != BOXLP_SIDE_FACET ||
        !hint_point(&tester->job->hint, side, model->columns, tester->near) || !factor_equalities(tester))
        return false;
    double error = 0, beyond = side_estimate(model, side, tester->near, AS_POINT, &error);
    double back = beyond / (beyond - side_estimate(model, side, centre, AS_POINT, &error)) / 2;
    fractions_clear(&work->x, model->columns);
    for (int j = 0; j < model->columns; j++)
        fractions_set_double(&work->x, j, tester->near[j] + back * (centre[j] - tester->near[j]));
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

boxlp_side_status exact_test_fully(exact_tester *tester, int64_t side)
{
    prover *work = &tester->work;
    prover_aim(work, side);
    if (witness_holds(tester, side))
        return record_facet(tester, side);
    switch (!work->failed && settle_hinted_basis(tester, side) ? prover_maximise(work) : LP_ABANDONED) {
    case LP_UNBOUNDED:
        step_beyond(work, side);
        return record_facet(tester, side);
    case LP_ESCAPED:
        return record_facet(tester, side);
    case LP_SHORT:
        return record_strict(tester, side);
    case LP_OPTIMAL:
        keep_touching_point(tester);
        record_weak(tester, side, prover_record_weights(work, true, &tester->proofs));
        return BOXLP_SIDE_WEAKLY_REDUNDANT;
    default:
        return BOXLP_SIDE_UNDECIDED;
    }
}
