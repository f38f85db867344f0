/* The affine hull in rationals. Every rank does the same work here, but for the dependent sides' proofs. */
#include "src/certify/prove/exact_job.h"

#include "kernels/memory.h"
#include "kernels/random.h"

#include <stdlib.h>

typedef struct hull {
    exact_job *job;
    prover *work;
    signed char *status;
    fractions *interior, *generic;
    proof_list proofs;
    span *tight_by; /* by side: multipliers that show it to be always tight */
    bool *seen_slack;
} hull;

static bool is_known_tight(const hull *find, int64_t side)
{
    return find->job->roles[side] == ROLE_EQUALITY || find->tight_by[side].count > 0;
}

static void mark_tight(hull *find, span multipliers)
{
    for (int64_t e = 0; !find->proofs.failed && e < multipliers.count; e++) {
        int64_t side = find->proofs.index[multipliers.start + e];
        if (find->job->roles[side] == ROLE_INEQUALITY && !is_known_tight(find, side))
            find->tight_by[side] = multipliers;
    }
}

static void repair_hinted_equalities(hull *find)
{
    const hints *hint = &find->job->hint;
    const int64_t *last_failure = NULL;
    for (int64_t side = 0; side < find->job->model.sides && !context_wants_stop(find->job->ctx); side++) {
        guess multipliers = hint_multipliers(hint, side);
        if (hint_status(hint, side) != BOXLP_SIDE_IMPLICIT_EQUALITY || is_known_tight(find, side) ||
            multipliers.count == 0 || multipliers.sides == last_failure)
            continue;
        if (prover_repair(find->work, multipliers) == SHOWS_AT_MOST_ZERO)
            mark_tight(find, prover_record_weights(find->work, true, &find->proofs));
        if (!is_known_tight(find, side))
            last_failure = multipliers.sides;
    }
}

/* Factors the sides known to be tight; the pivots are the equalities to keep. The hint's choice comes first,
 * then stated equalities before implicit ones, and among those the lowest number. */
static bool factor_equalities(hull *find)
{
    const exact_job *job = find->job;
    exact_system *system = &find->work->system;
    prover_clear_basis(find->work);
    for (int pass = 0, tier = 1; pass < 2; pass++)
        for (int64_t side = 0; side < job->model.sides; side++) {
            if (!is_known_tight(find, side) || (job->roles[side] == ROLE_EQUALITY) != (pass == 0))
                continue;
            int hinted = hint_status(&job->hint, side);
            bool favoured = hinted == BOXLP_SIDE_EQUALITY || hinted == BOXLP_SIDE_IMPLICIT_EQUALITY;
            system_add(system, side, favoured ? 0 : tier++);
        }
    while (!(find->work->failed = !system_factor(system, true))) {
        uint64_t seed = 1;
        fractions_clear(find->generic, job->model.columns);
        for (int j = 0; j < job->model.columns; j++)
            mpz_set_ui(find->generic->top[j], random_bits(&seed) >> 3);
        system_meet(system, find->generic);
        /* A row that only the prime takes for dependent varies over the others' solutions. */
        bool varies = false;
        fractions_clear(&find->work->direction, job->model.columns);
        for (int j = 0; j < job->model.columns; j++)
            mpz_set_ui(find->work->direction.top[j], random_bits(&seed) >> 3);
        if (system->factors.rank < system->count)
            system_move(system, -1, 0, &find->work->direction);
        for (int i = 0; i < system->count && !varies; i++)
            varies = !system_row_is_pivot(system, i) &&
                     side_order(&job->model, system->sides[i], &find->work->direction, AS_DIRECTION) != 0;
        if (!varies)
            return true;
        system_change_prime(system);
    }
    return false;
}

typedef enum placement { OUTSIDE, ON_THE_BOUNDARY, INSIDE } placement;

/* Rounds a point to doubles, moves it onto the equalities, and leaves it in work->x. */
static placement try_point(hull *find, const double *near)
{
    const integer_model *model = &find->job->model;
    fractions *x = &find->work->x;
    fractions_clear(x, model->columns);
    for (int j = 0; near && j < model->columns; j++)
        fractions_set_double(x, j, near[j]);
    system_meet(&find->work->system, x);
    if (!prover_admits(find->work, x))
        return OUTSIDE;
    for (int64_t side = 0; side < model->sides; side++)
        if (find->job->roles[side] == ROLE_INEQUALITY && side_order(model, side, x, AS_POINT) == 0 &&
            side_order(model, side, find->generic, AS_POINT) != 0)
            return ON_THE_BOUNDARY;
    return INSIDE;
}

static bool is_open(const hull *find, int64_t side)
{
    return find->job->roles[side] == ROLE_INEQUALITY && !find->seen_slack[side] &&
           !is_known_tight(find, side);
}

/* Adds a feasible point to the sum in `interior` if it is the first, or slack in an open side. */
static bool collect_point(hull *find, const fractions *x, int64_t *points)
{
    bool useful = *points == 0;
    for (int64_t side = 0; side < find->job->model.sides; side++)
        if (is_open(find, side) && side_order(&find->job->model, side, x, AS_POINT) < 0)
            useful = find->seen_slack[side] = true;
    if (useful) {
        mpz_t one;
        mpz_init_set_ui(one, 1);
        fractions_add(find->interior, one, x);
        mpz_clear(one);
        ++*points;
    }
    return useful;
}

/* The objective is the sum of the open sides' slacks, each scaled to about the same norm. With a list, the
 * weights of that sum are recorded instead. Returns how many sides are open. */
static int64_t weigh_open_sides(hull *find, proof_list *list)
{
    const integer_model *model = &find->job->model;
    long most_bits = 0;
    int64_t open = 0;
    for (int64_t side = 0; side < model->sides; side++)
        if (is_open(find, side))
            most_bits = MAX(most_bits, model->bits[side / 2]);
    prover_aim(find->work, NO_TARGET);
    mpq_t weight;
    mpq_init(weight);
    for (int64_t side = 0; side < model->sides; side++) {
        if (!is_open(find, side))
            continue;
        open++;
        mpq_set_ui(weight, 1, 1);
        mpq_mul_2exp(weight, weight, (mp_bitcnt_t)(most_bits - model->bits[side / 2]));
        side_accumulate(model, side ^ 1, mpq_numref(weight), find->work->objective);
        mpq_mul(weight, weight, model->scale.at[side / 2]);
        if (list)
            prover_record_entry(list, side, weight);
    }
    mpq_clear(weight);
    return open;
}

/* Maximises the open sides' slacks until each has been seen slack, or the rest are shown to be tight. The
 * mean of the points found is then a relative interior point. */
static bool search_by_pivots(hull *find, bool have_point)
{
    prover *work = find->work;
    int64_t points = 0;
    fractions_clear(find->interior, find->job->model.columns);
    if (have_point)
        collect_point(find, &work->x, &points);
    if (!exact_job_start_basis(find->job))
        return false;
    while (weigh_open_sides(find, NULL) > 0 || points == 0) {
        lp_end end = prover_maximise(work);
        if (end == LP_INFEASIBLE)
            exact_job_report_empty(find->job);
        if (end == LP_INFEASIBLE || end == LP_ABANDONED)
            return false;
        bool gained = collect_point(find, &work->x, &points);
        if (end == LP_UNBOUNDED) {
            mpz_t one;
            mpz_init_set_ui(one, 1);
            fractions_add(&work->direction, one, &work->x);
            mpz_clear(one);
            fractions_cast_shadow(&work->direction);
            collect_point(find, &work->direction, &points);
        } else if (!gained) {
            span multipliers = prover_record_weights(work, true, &find->proofs);
            multipliers.count += weigh_open_sides(find, &find->proofs);
            if ((work->failed = find->proofs.failed))
                return false;
            mark_tight(find, multipliers);
        }
    }
    mpz_mul_si(find->interior->bottom, find->interior->bottom, points);
    fractions_cast_shadow(find->interior);
    return true;
}

static bool find_interior(hull *find)
{
    if (!factor_equalities(find))
        return false;
    placement place = try_point(find, find->job->hint.point);
    if (place != INSIDE) {
        if (!search_by_pivots(find, place == ON_THE_BOUNDARY) || !factor_equalities(find))
            return false;
        place = try_point(find, find->interior->shadow); /* for shorter numbers */
    }
    if (place == INSIDE)
        fractions_copy(find->interior, &find->work->x);
    return true;
}

static void assign_statuses(hull *find)
{
    const integer_model *model = &find->job->model;
    const exact_system *system = &find->work->system;
    signed char *status = find->status;
    for (int64_t side = 0; side < model->sides; side++)
        if (!model->finite[side])
            status[side] = BOXLP_SIDE_INFINITE;
        else if (side_order(model, side, find->interior, AS_POINT) == 0)
            status[side] = BOXLP_SIDE_DEPENDENT;
        else
            status[side] = side_is_empty(model, side) ? BOXLP_SIDE_STRICTLY_REDUNDANT : BOXLP_SIDE_UNDECIDED;
    for (int i = 0; i < system->count; i++) {
        int64_t side = system->sides[i];
        if (!system_row_is_pivot(system, i))
            continue;
        if (find->job->roles[side] == ROLE_EQUALITY) {
            status[side] = status[side ^ 1] = BOXLP_SIDE_EQUALITY;
            continue;
        }
        status[side] = BOXLP_SIDE_IMPLICIT_EQUALITY;
        if (find->job->ctx->group.rank == 0)
            proofs_add(&find->proofs, (proof){.side = side, .multipliers = find->tight_by[side]});
    }
    for (int64_t side = 0; side < model->sides; side++) {
        bool leads = status[side] == BOXLP_SIDE_IMPLICIT_EQUALITY ||
                     (status[side] == BOXLP_SIDE_EQUALITY && side_is_upper(side));
        find->job->roles[side] = status[side] == BOXLP_SIDE_UNDECIDED ? ROLE_INEQUALITY : ROLE_ABSENT;
        if (leads)
            find->job->roles[side] = find->job->all_roles[side] = ROLE_EQUALITY;
    }
}

static bool prove_dependent_sides(hull *find)
{
    prover *work = find->work;
    const comm *group = &find->job->ctx->group;
    int rows = work->system.count, n = find->job->model.columns;
    for (int64_t side = group->rank; side < find->job->model.sides; side += group->size) {
        if (find->status[side] != BOXLP_SIDE_DEPENDENT)
            continue;
        prover_aim(work, side);
        fractions_clear(&work->weights, rows + n);
        system_balance(&work->system, work->objective, &work->weights);
        /* Only a coincidence at the generic point could leave a remainder. */
        if (context_wants_stop(find->job->ctx) || integers_bits(work->weights.top + rows, n) > 0)
            return false;
        proofs_add(&find->proofs,
                   (proof){.side = side, .multipliers = prover_record_weights(work, false, &find->proofs)});
    }
    return true;
}

bool exact_find_hull(exact_job *job, signed char *status, fractions *interior, fractions *generic)
{
    if (exact_job_shows_empty(job))
        return false;
    hull find = {.job = job, .work = &job->work, .status = status, .interior = interior, .generic = generic};
    find.tight_by = NEW(span, job->model.sides);
    find.seen_slack = NEW(bool, job->model.sides);
    job->work.failed = job->work.failed || !find.tight_by || !find.seen_slack;
    if (!job->work.failed)
        repair_hinted_equalities(&find);
    bool found = !job->work.failed && find_interior(&find);
    if (found) {
        assign_statuses(&find);
        found = prove_dependent_sides(&find);
        proofs_move(&job->result->screening.proofs, &find.proofs);
    }
    proofs_release(&find.proofs);
    free(find.tight_by);
    free(find.seen_slack);
    return found;
}
