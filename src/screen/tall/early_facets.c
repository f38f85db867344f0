#include "src/screen/tall/early_facets.h"

#include <omp.h>
#include <stdlib.h>

/* From each rank, in one pass over the rows. */
enum { RAYS_AT_ONCE = PENALTY_BLOCK };
/* Of the run's time: the share while it goes on, and after a stop. */
static const double RUNNING_SHARE = 0.05, STOPPED_SHARE = 0.1;
/* In seconds: the least that is worth a start, and the most that may delay a stop. */
static const double LEAST_SECONDS = 0.1, MOST_SECONDS = 1;
/* The ray must pass its side by this many tolerances. Closer calls wait for the tests. */
static const double CLEAR_PASSING = 4;

typedef struct ray {
    int working;   /* its side, as a place in the working set */
    int rank;      /* that found it */
    int64_t proof; /* the pending witness that it goes through, on that rank; or -1 */

} ray;

typedef struct ray_shooter {
    clarkson *state;
    int64_t *is_facet; /* by working side */
    ranked *order;     /* the working sides: nearest first, or by number while witnesses are pending */
    int64_t next_proof;
    int tried; /* working sides */
    ray own[RAYS_AT_ONCE];
    panel moves;     /* of this rank's rays */
    double *scratch; /* for each thread: three numbers for every ray, and a polar point */
    int64_t scratch_width;
    certificate found;
    arena pool;
} ray_shooter;

static void add_ray(ray_shooter *work, int working, int64_t proof_place, const double *point)
{
    const coordinates *map = &work->state->found.map;
    double *move = panel_row(&work->moves, work->moves.rows);
    for (int j = 0; j < map->columns; j++)
        move[j] = point[j] - map->origin[j];
    work->own[work->moves.rows++] =
        (ray){.working = working, .rank = work->state->screen->ctx->group.rank, .proof = proof_place};
}

/* The place of the working side that this is a pending witness of, or -1. */
static int pending_side(const ray_shooter *work, const proof *item)
{
    int place = proof_is_witness(item) ? working_place_of(work->state, work->order, item->side) : -1;
    return place >= 0 && !work->is_facet[place] ? place : -1;
}

static bool has_pending_witness(ray_shooter *work)
{
    const proof_list *list = &work->state->screen->result->screening.proofs;
    while (work->next_proof < list->count && pending_side(work, &list->proofs[work->next_proof]) < 0)
        work->next_proof++;
    return work->next_proof < list->count;
}

static void aim_at_witnesses(ray_shooter *work)
{
    const coordinates *map = &work->state->found.map;
    const proof_list *list = &work->state->screen->result->screening.proofs;
    for (double *point = work->found.point; work->moves.rows < RAYS_AT_ONCE && has_pending_witness(work);) {
        const proof *item = &list->proofs[work->next_proof];
        for (int j = 0; j < map->columns; j++)
            point[j] = item->point_kind == POINT_FROM_INTERIOR ? map->origin[j] : 0;
        for (int64_t e = item->point.start; e < item->point.start + item->point.count; e++)
            point[list->index[e]] += list->value[e];
        add_ray(work, pending_side(work, item), work->next_proof++, point);
    }
}

/* Lists this rank's share of the next working sides that are not facets yet. */
static int choose_sides(ray_shooter *work, tested_side *sides)
{
    clarkson *state = work->state;
    const comm *group = &state->screen->ctx->group;
    const side_set *set = &state->spaces[0].set;
    int count = 0;
    for (int turn = 0; turn < RAYS_AT_ONCE * group->size && work->tried < state->working_count;
         work->tried++) {
        int64_t place = work->order[state->early_turn++ % state->working_count].key;
        if (work->is_facet[place] || turn++ % group->size != group->rank)
            continue;
        for (int i = 0; i < set->count; i++)
            if (set->members[i].side == state->working[place].side && set->members[i].active)
                sides[count++] = (tested_side){
                    .side = &state->working[place], .point = side_set_point(set, i), .member = i};
    }
    return count;
}

static void aim_by_tests(ray_shooter *work)
{
    workspace *space = work->state->spaces;
    tested_side sides[RAYS_AT_ONCE];
    int count = choose_sides(work, sides);
    query asked = pass_query(PASS_CLASSIFY, work->state->screen->tolerance);
    workspace_expect(space, sides, count);
    for (int k = 0; k < count; k++) {
        workspace_as_tester.set_active(space, sides[k].member, false);
        if (workspace_decide(space, sides[k], asked) == VERDICT_BEYOND)
            add_ray(work, (int)(sides[k].side - work->state->working), -1, space->found.point);
        workspace_as_tester.set_active(space, sides[k].member, true);
    }
    workspace_expect(space, NULL, 0);
}

static void find_levels(const clarkson *state, const candidate *side, const panel *moves, double *point,
                        double *levels)
{
    matrix_row row = task_of_own_side(state->screen->model, side).row;
    if (row.index) {
        for (int r = 0; r < moves->rows; r++)
            levels[r] = side_sign(side->side) * row_dot(row, panel_row(moves, r)) / side->slack;
        return;
    }
    polar_point(&state->found.map, side, row, point);
    state->found.map.kernels->dots(moves, point, levels);
}

/* Returns two numbers for each ray: the level of its own side, and the highest of the other kept sides. */
static const double *shoot(ray_shooter *work, const ray *rays, const panel *moves)
{
    const clarkson *state = work->state;
    const boxlp_context *ctx = state->screen->ctx;
    CLEAR(work->scratch, ctx->threads * work->scratch_width);
#pragma omp parallel for num_threads(ctx->threads) schedule(dynamic, 512)
    for (int64_t k = 0; k < state->found.open_count; k++) {
        if (!side_may_bound(state->screen, state->found.sides[k]))
            continue;
        double *tops = work->scratch + omp_get_thread_num() * work->scratch_width,
               *levels = tops + 2 * moves->rows;
        find_levels(state, &state->found.open[k], moves, levels + moves->rows, levels);
        for (int r = 0; r < moves->rows; r++) {
            double *top = &tops[2 * r + (state->working[rays[r].working].side != state->found.sides[k])];
            *top = MAX(*top, levels[r]);
        }
    }
    for (int thread = 1; thread < ctx->threads; thread++)
        for (int k = 0; k < 2 * moves->rows; k++)
            work->scratch[k] = MAX(work->scratch[k], work->scratch[thread * work->scratch_width + k]);
    comm_reduce(&ctx->group, COMM_MAX, work->scratch, 2 * moves->rows);
    return work->scratch;
}

static void record_witness(ray_shooter *work, const ray *shot, const double *move, double stretch)
{
    const coordinates *map = &work->state->found.map;
    proof_list *list = &work->state->screen->result->screening.proofs;
    for (int j = 0; j < map->columns; j++)
        work->found.point[j] = map->origin[j] + stretch * move[j];
    if (shot->proof < 0)
        certificate_record(&work->found, work->state->working[shot->working].side, VERDICT_BEYOND, list);
    else if (stretch < 1) {
        span point = proofs_add_point(list, work->found.point, map->columns);
        list->proofs[shot->proof].point = point;
        list->proofs[shot->proof].point_kind = POINT_ABSOLUTE;
    }
}

static void enter_facets(ray_shooter *work, const ray *rays, const panel *moves)
{
    const screen_state *screen = work->state->screen;
    const double *tops = shoot(work, rays, moves);
    for (int r = 0; r < moves->rows; r++) {
        const candidate *side = &work->state->working[rays[r].working];
        query levels = query_in_polar(pass_query(PASS_CLASSIFY, screen->tolerance), side);
        double own = tops[2 * r], top = tops[2 * r + 1], seen = own / MAX(top, 1);
        if (!(seen - 1 > CLEAR_PASSING * (levels.high - 1)))
            continue;
        work->is_facet[rays[r].working] = true;
        screen_set_status(screen, side->side, BOXLP_SIDE_FACET);
        if (rays[r].rank == screen->ctx->group.rank)
            record_witness(work, &rays[r], panel_row(moves, r),
                           top > 1 ? witness_level(seen, levels) / own : 1);
    }
}

static boxlp_status shoot_own_rays(ray_shooter *work)
{
    boxlp_context *ctx = work->state->screen->ctx;
    int64_t count = 0;
    panel moves = work->moves;
    ray *rays = comm_gather_all(&ctx->group, work->own, moves.rows, sizeof *rays, &count);
    moves.value =
        comm_gather_all(&ctx->group, moves.value, moves.rows, (size_t)moves.width * sizeof(double), &count);
    moves.rows = (int)count;
    boxlp_status status = context_agree_memory(ctx, rays && moves.value && !work->state->spaces[0].failed);
    if (status == BOXLP_OK && count > 0)
        enter_facets(work, rays, &moves);
    free(rays);
    free(moves.value);
    return status;
}

/* A side may have only one proof, so where witnesses are pending, only those are used. */
static boxlp_status find_until(ray_shooter *work, double deadline)
{
    clarkson *state = work->state;
    const comm *group = &state->screen->ctx->group;
    working_find_facets(state, work->order, work->is_facet);
    bool pending = comm_any(group, has_pending_witness(work));
    for (int i = 0; i < state->working_count && !pending; i++)
        work->order[i] = (ranked){-state->working[i].nearness, i};
    qsort(work->order, (size_t)state->working_count, sizeof *work->order, compare_ranked);
    for (bool more = true; more;) {
        work->moves.rows = 0;
        (pending ? aim_at_witnesses : aim_by_tests)(work);
        TRY(shoot_own_rays(work));
        more = comm_any(group, pending ? has_pending_witness(work) : work->tried < state->working_count) &&
               !comm_any(group, context_clock() > deadline);
    }
    return BOXLP_OK;
}

static double seconds_allowed(const clarkson *state)
{
    double elapsed = context_clock() - state->began;
    if (state->screen->stopped)
        return MIN(MAX(STOPPED_SHARE * elapsed, LEAST_SECONDS), MOST_SECONDS);
    return MIN(RUNNING_SHARE * elapsed - state->early_seconds, MOST_SECONDS);
}

boxlp_status early_facets_find(clarkson *state)
{
    boxlp_context *ctx = state->screen->ctx;
    double began = context_clock(), seconds = seconds_allowed(state);
    if (state->screen->result->options.strict_only || !comm_any(&ctx->group, seconds >= LEAST_SECONDS))
        return BOXLP_OK;
    const coordinates *map = &state->found.map;
    ray_shooter work = {.state = state, .scratch_width = map->width + 3 * RAYS_AT_ONCE * ctx->group.size};
    work.is_facet = ARENA_NEW(&work.pool, int64_t, state->working_count);
    work.order = ARENA_NEW(&work.pool, ranked, state->working_count);
    work.moves = panel_new(&work.pool, RAYS_AT_ONCE, map->columns);
    work.scratch = ARENA_NEW(&work.pool, double, ctx->threads *work.scratch_width);
    work.found = certificate_new(&work.pool, 0, map->columns);
    boxlp_status status = context_agree_memory(ctx, !work.pool.failed);
    if (status == BOXLP_OK)
        status = find_until(&work, began + seconds);
    arena_release(&work.pool);
    state->early_seconds += MAX(context_clock() - began, LEAST_SECONDS);
    return status;
}
