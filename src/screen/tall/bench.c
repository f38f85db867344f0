#include "src/screen/tall/bench.h"

#include "src/screen/tall/simplex_judge.h"

bool bench_create(bench *seat, const ledger *book, const survey *found, bench_kind kind)
{
    const chart *map = &found->map;
    *seat = (bench){.set = {.ctx = book->ctx, .model = book->model, .map = map, .tolerance = book->tolerance},
                    .last_escaped = true};
    seat->found = evidence_new(&seat->pool, 2 * (int64_t)map->columns + 2, map->columns);
    seat->round = polar_judge_create(&seat->set, false);
    if (kind == BENCH_BOXED)
        seat->boxed = box_judge_create(&seat->set, found->box);
    if (kind == BENCH_SPARSE)
        seat->sparse = polar_judge_create(&seat->set, true);
    return !seat->pool.failed && seat->round && (kind == BENCH_ROUND || seat->boxed || seat->sparse);
}

void bench_release(bench *seat)
{
    box_judge_destroy(&seat->boxed);
    polar_judge_destroy(&seat->sparse);
    polar_judge_destroy(&seat->round);
    side_set_release(&seat->set);
    arena_release(&seat->pool);
}

void bench_add(bench *seat, const candidate *side, const double *point)
{
    seat->failed = seat->failed || !side_set_add(&seat->set, side, point);
}

bool bench_arrange(bench *seat, const candidate *sides, int count)
{
    if (seat->boxed)
        box_judge_clear(seat->boxed);
    if (seat->sparse)
        polar_judge_clear(seat->sparse);
    polar_judge_clear(seat->round);
    return side_set_arrange(&seat->set, sides, count);
}

static bool touches_apex(const chart *map, const candidate *side, const double *point, question asked)
{
    if (!map->apex)
        return false;
    matrix_row row = {map->columns, NULL, point};
    return row_dot(row, map->apex) - row_dot(row, map->origin) >=
           1 - 0.01 * asked.strict * side->norm / side->slack;
}

static verdict ask_polar(bench *seat, polar_judge *judge, const candidate *side, const double *point,
                         question asked, bool ray_only)
{
    seat->failed = seat->failed || !polar_judge_catch_up(judge);
    if (seat->failed)
        return VERDICT_UNKNOWN;
    bool touching = touches_apex(seat->set.map, side, point, asked);
    return polar_judge_decide(judge, side, point, asked, touching, ray_only, &seat->found);
}

verdict bench_decide(bench *seat, const candidate *side, const double *point, question asked)
{
    verdict decided = VERDICT_UNKNOWN;
    bool referred = false;
    /* A facet's own ray usually shows it far sooner than the sparse judge, and facets come in runs. */
    if (seat->sparse && seat->last_escaped)
        decided = ask_polar(seat, seat->round, side, point, asked, true);
    if (seat->boxed && decided == VERDICT_UNKNOWN) {
        seat->failed = seat->failed || !box_judge_catch_up(seat->boxed);
        if (!seat->failed)
            decided = box_judge_decide(seat->boxed, side, point, asked, &seat->found, &seat->pivots);
        referred = decided == VERDICT_UNKNOWN;
    }
    if (seat->sparse && decided == VERDICT_UNKNOWN)
        decided = ask_polar(seat, seat->sparse, side, point, asked, false);
    if (decided == VERDICT_UNKNOWN)
        decided = ask_polar(seat, seat->round, side, point, asked, false);
    if (decided == VERDICT_UNKNOWN && !seat->failed) {
        decided =
            simplex_judge_decide(&seat->set, side, point, asked, &seat->found, &seat->pivots, &seat->failed);
        referred = true;
    }
    seat->referred += referred;
    seat->last_escaped = decided == VERDICT_BEYOND;
    return decided == VERDICT_UNKNOWN && context_wants_stop(seat->set.ctx) ? VERDICT_NONE : decided;
}

static void set_member_active(void *judge, int member, bool active)
{
    bench *seat = judge;
    seat->set.members[member].active = active;
    if (seat->boxed)
        box_judge_refresh(seat->boxed, member);
    if (seat->sparse)
        polar_judge_refresh(seat->sparse, member);
    polar_judge_refresh(seat->round, member);
}

static verdict decide_member(void *judge, int member, question asked, const evidence **found)
{
    bench *seat = judge;
    *found = &seat->found;
    return bench_decide(seat, &seat->members[member], side_set_point(&seat->set, member), asked);
}

const judge_table bench_as_judge = {set_member_active, decide_member, NULL};
