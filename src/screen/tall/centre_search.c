#include "src/screen/tall/centre_search.h"

#include "kernels/random.h"
#include "src/screen/constraint.h"
#include "src/screen/tall/newton.h"
#include "src/screen/tall/row_sample.h"
#include "src/screen/tall/saved_hull.h"
#include "src/screen/tall/tightest_bounds.h"
#include "src/screen/verdict.h"

#include <stdlib.h>

/* A side that is this many times nearer than the boundary of the Dikin ellipsoid leaves the coordinates far
 * from round. After some passes only sides without slack are added, so that the search ends. */
static const double TOO_NEAR = 3;
enum { PASSES_FOR_ROUNDNESS = 10 };
/* Ranks the sides without slack above all others. */
static const double NO_SLACK = 1e12;
/* A pass adds at most two sides for each column, and these. */
enum { EXTRA_CELLS = 64 };
/* After so many passes, each may add twice as many sides as the last, which bounds the number of passes. */
enum { PASSES_BEFORE_DOUBLING = 4, MOST_DOUBLINGS = 20, MOST_CELLS = 1 << MOST_DOUBLINGS };

/* The NNLS test takes the nearest sides first, which pays only from a true centre. Where Newton steps are
 * cheap, the first passes therefore add the nearest side in every direction. */
enum { MOST_POLISHED_COLUMNS = 40, POLISHING_PASSES = 4, POLISHING_CELLS = 512 };

typedef struct centre_search {
    screen_state *screen;
    centred_sides *found;
    int64_t *subset, subset_count, subset_capacity; /* global rows */
    int64_t *hull_rows, hull_row_count;             /* the subset when the hull was found */
    row_sample sample;
    bool resuming, refuted; /* the centre is a checkpoint's; and has turned out not to be inside */
    affine_hull hull;
    centring centre;
    bool *taken;     /* by local row side: already among the centre's sides, or an equality */
    bool *too_close; /* by open side: not taken, and violated or too near */
    int64_t *places; /* by local row: where its sides start in found->open */
} centre_search;

/* The known equalities, the rows that act as bounds, and perhaps the sample. */
static boxlp_status choose_first_subset(centre_search *work, bool with_sample)
{
    const screen_state *screen = work->screen;
    const boxlp_model *model = screen->model;
    work->subset = row_sample_first_rows(&work->sample, with_sample, work->resuming, &work->subset_count);
    work->subset_capacity = work->subset_count;
    int64_t column_sides = 2 * (int64_t)model->columns;
    TRY(context_agree_memory(screen->ctx, work->subset && RESERVE(work->subset, work->subset_capacity,
                                                                  work->subset_count + column_sides)));
    for (int64_t side = 0; side < column_sides; side++)
        if (side_row(model->columns, work->found->tightest[side].key) >= 0)
            work->subset[work->subset_count++] = side_row(model->columns, work->found->tightest[side].key);
    return BOXLP_OK;
}

/* Where the bounds enclose the set, no pull is needed. It is then made weak for the widest column, or it
 * would distort the centre of a model whose columns differ in scale. */
static bool place_anchor(centre_search *work)
{
    const centred_sides *found = work->found;
    if (!centring_anchor(&work->centre, &found->map, work->hull.vertex, work->screen->tolerance))
        return false;
    double widest = 0;
    for (int j = 0; j < found->map.columns; j++)
        widest = MAX(widest, found->tightest[2 * j].value + found->tightest[2 * j + 1].value);
    if (widest < hull_far_distance(work->screen->tolerance))
        work->centre.pull_radius = MAX(work->centre.pull_radius, widest);
    return true;
}

static bool start_centre(centre_search *work, const boxlp_model *subset)
{
    const screen_state *screen = work->screen;
    coordinates *map = &work->found->map;
    if (!coordinates_create(screen->ctx->isa, subset, work->hull_rows, &work->hull, map))
        return false;
    for (int64_t side = 0; side < 2 * constraint_count(subset); side++)
        if (work->hull.status[side] == BOXLP_SIDE_UNDECIDED &&
            !centring_add(&work->centre, map, subset, side))
            return false;
    for (int64_t k = 0; k < work->hull_row_count; k++) {
        int64_t i = work->hull_rows[k] - screen->model->first_row;
        if (i >= 0 && i < screen->model->a.rows)
            work->taken[2 * i] = work->taken[2 * i + 1] = true;
    }
    return place_anchor(work);
}

static boxlp_status fetch_subset(centre_search *work, boxlp_model **subset)
{
    free(work->hull_rows);
    work->hull_rows = NEW(int64_t, work->subset_count);
    TRY(context_agree_memory(work->screen->ctx, work->hull_rows != NULL));
    qsort(work->subset, (size_t)work->subset_count, sizeof *work->subset, compare_numbers);
    work->hull_row_count = 0;
    for (int64_t k = 0; k < work->subset_count; k++)
        if (k == 0 || work->subset[k] != work->subset[k - 1])
            work->hull_rows[work->hull_row_count++] = work->subset[k];
    return model_fetch_rows(work->screen->ctx, work->screen->model, work->hull_rows, work->hull_row_count,
                            subset);
}

static void report_hull_progress(void *ctx, const char *phase, int64_t done, int64_t total)
{
    (void)phase;
    context_progress(ctx, "finding the equalities", done, total);
}

/* By LPs, which every rank repeats. */
static boxlp_status find_hull_of_subset(centre_search *work)
{
    screen_state *screen = work->screen;
    hull_release(&work->hull);
    centring_release(&work->centre);
    coordinates_release(&work->found->map);
    boxlp_model *subset = NULL;
    TRY(fetch_subset(work, &subset));
    boxlp_context local;
    context_init_local(&local, screen->ctx, 1);
    local.progress = report_hull_progress;
    local.progress_user = screen->ctx;
    boxlp_status status =
        context_adopt(screen->ctx, &local, hull_find(&local, subset, screen->tolerance, false, &work->hull));
    result_count_iterations(&screen->result->iterations.simplex, work->hull.pivots);
    if (status == BOXLP_OK && work->hull.outcome == BOXLP_OUTCOME_OK && !start_centre(work, subset))
        status = context_no_memory(screen->ctx);
    model_destroy(&subset);
    screen->stopped =
        comm_any(&screen->ctx->group, status == BOXLP_OK && work->hull.outcome == BOXLP_OUTCOME_STOPPED);
    TRY(context_agree(screen->ctx, status));
    double clearance = 1;
    if (!screen->stopped && work->hull.outcome == BOXLP_OUTCOME_OK &&
        !centring_run(screen->ctx, &work->centre, &work->found->map, &clearance))
        return context_no_memory(screen->ctx);
    screen->stopped = screen->stopped || context_agree_stop(screen->ctx);
    return clearance > 0 || screen->stopped ? BOXLP_OK
                                            : context_fail(screen->ctx, BOXLP_ERROR_NUMERIC, HULL_TOO_THIN);
}

static boxlp_status restore_centre(centre_search *work)
{
    screen_state *screen = work->screen;
    boxlp_model *subset = NULL;
    TRY(fetch_subset(work, &subset));
    boxlp_status status = saved_hull_read(screen, subset, work->hull_rows, &work->hull);
    work->refuted = work->hull.outcome != BOXLP_OUTCOME_OK;
    if (status == BOXLP_OK && !work->refuted)
        status = context_agree_memory(screen->ctx, start_centre(work, subset));
    model_destroy(&subset);
    if (status != BOXLP_OK || work->refuted)
        return status;
    /* To the last bit, since tolerances and proofs refer to it. */
    COPY(work->found->map.origin, work->hull.inside, screen->model->columns);
    work->centre.fixed = true;
    double clearance = 0;
    if (!centring_run(screen->ctx, &work->centre, &work->found->map, &clearance))
        return context_no_memory(screen->ctx);
    work->refuted = !(clearance > 0);
    return BOXLP_OK;
}

static double least_slack_of(const candidate *side, double tolerance)
{
    return (tolerance + side->noise) * side->norm;
}

static void view_all_rows(centre_search *work, double too_near)
{
    const screen_state *screen = work->screen;
    const boxlp_model *model = screen->model;
    coordinates_update_projection(&work->found->map);
#pragma omp parallel for num_threads(screen->ctx->threads) schedule(dynamic, 512)
    for (int64_t i = 0; i < model->a.rows; i++) {
        if (!screen_row_passed_cheap_tests(screen, i))
            continue;
        row_view view = coordinates_view_row(&work->found->map, matrix_get_row(&model->a, i),
                                             screen->norms[i], screen->tolerance);
        candidate *next = &work->found->open[work->places[i]];
        for (int upper = 0; upper < 2; upper++)
            if (screen->needs_test[2 * i + upper]) {
                *next = coordinates_view_side(&view, side_of_row(model->columns, model->first_row + i, upper),
                                              (upper ? model->row_upper : model->row_lower)[i]);
                work->too_close[next - work->found->open] =
                    !work->taken[2 * i + upper] &&
                    !(next->slack > least_slack_of(next, screen->tolerance) && next->nearness <= too_near);
                next++;
            }
    }
    screen->result->passes++;
}

/* Sides are hashed to cells by direction, and each cell keeps its most urgent, so that near duplicates do not
 * crowd out the others. */
static void offer_side(const candidate *side, double tolerance, ranked *cells, int cell_count)
{
    double nearness = side->nearness, least_slack = least_slack_of(side, tolerance);
    uint64_t code = 0;
    for (int k = 0; k < SKETCH_SIZE; k++)
        code = 2 * code + (side->sketch[k] > 0);
    if (fabs(side->slack) <= least_slack)
        code = (uint64_t)side->side;
    double urgency = side->slack > least_slack
                         ? MIN(nearness, NO_SLACK)
                         : NO_SLACK * (2 - MIN(side->slack, 0) / (nearness + least_slack));
    ranked *cell = &cells[random_mix(code) % (uint64_t)cell_count];
    if (-urgency < cell->value)
        *cell = (ranked){-urgency, side->side};
}

/* Adds the sides in the keys, and moves the centre. If that finds no interior point, LPs decide. */
static boxlp_status add_to_centre(centre_search *work, const ranked *cells, int64_t count, bool new_radius)
{
    screen_state *screen = work->screen;
    int n = screen->model->columns;
    TRY(context_agree_memory(screen->ctx,
                             RESERVE(work->subset, work->subset_capacity, work->subset_count + count)));
    int64_t *rows = work->subset + work->subset_count;
    work->subset_count += count;
    for (int64_t k = 0; k < count; k++) {
        rows[k] = side_row(n, cells[k].key);
        int64_t i = rows[k] - screen->model->first_row;
        if (i >= 0 && i < screen->model->a.rows)
            work->taken[2 * i + side_is_upper(cells[k].key)] = true;
    }
    boxlp_model *added = NULL;
    TRY(model_fetch_rows(screen->ctx, screen->model, rows, count, &added));
    bool allocated = true;
    for (int64_t k = 0; k < count && allocated; k++)
        allocated = centring_add(&work->centre, &work->found->map, added,
                                 side_of_row(n, k, side_is_upper(cells[k].key)));
    model_destroy(&added);
    coordinates *map = &work->found->map;
    allocated = allocated && (!new_radius || place_anchor(work));
    TRY(context_agree_memory(screen->ctx, allocated));
    double clearance = 0;
    if (!centring_run(screen->ctx, &work->centre, map, &clearance))
        return context_no_memory(screen->ctx);
    screen->stopped = context_agree_stop(screen->ctx);
    work->refuted = work->resuming && !(clearance > 0);
    double needed =
        screen->tolerance + rounding_distance(2 * row_norm((matrix_row){n, NULL, map->origin}), 1);
    return screen->stopped || work->resuming || clearance > needed ? BOXLP_OK : find_hull_of_subset(work);
}

/* Adds the sides of the sample by Newton steps alone. */
static boxlp_status add_sample(centre_search *work)
{
    int64_t count = 0;
    ranked *sides = row_sample_sides(&work->sample, work->taken, &count);
    if (!sides)
        return context_no_memory(work->screen->ctx);
    boxlp_status status = count > 0 ? add_to_centre(work, sides, count, true) : BOXLP_OK;
    free(sides);
    return status;
}

static boxlp_status find_first_centre(centre_search *work)
{
    const screen_state *screen = work->screen;
    work->sample = row_sample_new(screen, work->found->bounded);
    if (work->resuming) {
        TRY(choose_first_subset(work, true));
        return restore_centre(work);
    }
    bool by_newton = row_sample_is_dense(&work->sample);
    TRY(choose_first_subset(work, !by_newton));
    TRY(find_hull_of_subset(work));
    return by_newton && !screen->stopped && work->hull.outcome == BOXLP_OUTCOME_OK ? add_sample(work)
                                                                                   : BOXLP_OK;
}

static boxlp_status refine(centre_search *work, int pass, bool *done)
{
    screen_state *screen = work->screen;
    const boxlp_model *model = screen->model;
    int64_t wanted = (2 * (int64_t)model->columns + EXTRA_CELLS)
                     << MIN(MAX(pass - PASSES_BEFORE_DOUBLING, 0), MOST_DOUBLINGS);
    bool polishing =
        !work->found->bounded && model->columns <= MOST_POLISHED_COLUMNS && pass < POLISHING_PASSES;
    double too_near = polishing ? 0 : pass < PASSES_FOR_ROUNDNESS ? TOO_NEAR : INFINITY;
    int cell_count = (int)MIN(polishing ? POLISHING_CELLS : wanted, MOST_CELLS), count = 0;
    ranked *cells = NEW(ranked, cell_count);
    TRY(context_agree_memory(screen->ctx, cells != NULL));
    view_all_rows(work, too_near);
    for (int64_t k = work->places[0]; k < work->found->open_count; k++)
        if (work->too_close[k])
            offer_side(&work->found->open[k], screen->tolerance, cells, cell_count);
    comm_least(&screen->ctx->group, cells, cell_count);
    for (int k = 0; k < cell_count; k++)
        if (cells[k].value < 0)
            cells[count++] = cells[k];
    *done = count == 0;
    boxlp_status status = *done ? BOXLP_OK : add_to_centre(work, cells, count, false);
    free(cells);
    return status;
}

/* Sides through a feasible vertex are known to touch, which spares each side of a cone the search for a
 * point. */
static void try_apex(centre_search *work)
{
    const screen_state *screen = work->screen;
    const boxlp_model *model = screen->model;
    coordinates *map = &work->found->map;
    bool outside = false;
    int64_t through = 0;
    for (int64_t i = 0; i < model->a.rows && !outside; i++)
        if (screen_row_passed_cheap_tests(screen, i)) {
            double value = row_dot(matrix_get_row(&model->a, i), work->hull.vertex);
            double excess = MAX(model->row_lower[i] - value, value - model->row_upper[i]),
                   allowed = EXACT_SHARE * screen->tolerance * screen->norms[i];
            outside = !(excess <= allowed);
            through += excess >= -allowed;
        }
    for (int j = 0; j < model->columns && !outside; j++)
        outside = MAX(model->col_lower[j] - work->hull.vertex[j],
                      work->hull.vertex[j] - model->col_upper[j]) > EXACT_SHARE * screen->tolerance;
    if (comm_any(&screen->ctx->group, outside))
        return;
    work->found->conical = 2 * comm_integer(&screen->ctx->group, COMM_SUM, through) > work->sample.population;
    if ((map->apex = ARENA_NEW(&map->pool, double, map->width)))
        COPY(map->apex, work->hull.vertex, model->columns);
}

static boxlp_status enter_centre(centre_search *work)
{
    screen_state *screen = work->screen;
    const boxlp_model *model = screen->model;
    centred_sides *found = work->found;
    screening *entered = &screen->result->screening;
    TRY(hull_enter(screen, &work->hull, work->hull_rows, work->hull_row_count));
    if (work->hull.outcome == BOXLP_OUTCOME_INFEASIBLE)
        return BOXLP_OK;
    if (work->resuming)
        saved_hull_guess_apex(screen, work->hull.vertex);
    try_apex(work);
    free(entered->interior);
    entered->interior = NEW(double, model->columns);
    TRY(context_agree_memory(screen->ctx, entered->interior && !found->map.pool.failed));
    COPY(entered->interior, found->map.origin, model->columns);
    for (int64_t side = 0; side < work->places[0]; side++) {
        row_view view = coordinates_view_column(&found->map, (int)(side / 2));
        found->open[side] = coordinates_view_side(&view, side, side_limit(model, side));
    }
    int64_t count = 0;
    for (int64_t k = 0; k < found->open_count; k++)
        if (side_may_bound(screen, found->open[k].side) && found->open[k].slack > 0) {
            found->sides[count] = found->open[k].side;
            found->open[count++] = found->open[k];
        }
    found->open_count = count;
    return BOXLP_OK;
}

static boxlp_status run_search(centre_search *work)
{
    screen_state *screen = work->screen;
    const boxlp_model *model = screen->model;
    centred_sides *found = work->found;
    work->places[0] = screen->ctx->group.rank == 0 ? 2 * (int64_t)model->columns : 0;
    for (int64_t i = 0; i < model->a.rows; i++)
        work->places[i + 1] = work->places[i] + screen->needs_test[2 * i] + screen->needs_test[2 * i + 1];
    found->open_count = work->places[model->a.rows];
    found->open = NEW(candidate, found->open_count);
    work->too_close = NEW(bool, found->open_count);
    found->sides = NEW(int64_t, found->open_count);
    found->tightest = NEW(ranked, 2 * (int64_t)model->columns);
    TRY(context_agree_memory(screen->ctx, found->open && work->too_close && found->sides && found->tightest));
    tightest_bounds_find(screen, found->tightest);
    found->bounded = tightest_bounds_cover(screen, found->tightest, true);
    found->sparse = rows_are_sparse(screen);

    TRY(find_first_centre(work));
    bool done = false;
    for (int pass = 0; !done && !screen->stopped && !work->refuted && work->hull.outcome == BOXLP_OUTCOME_OK;
         pass++)
        TRY(refine(work, pass, &done));
    return screen->stopped || work->refuted ? BOXLP_OK : enter_centre(work);
}

/* Clears *resuming if the checkpoint's centre is of no use. */
static boxlp_status search_once(screen_state *screen, bool *resuming, centred_sides *out)
{
    *out = (centred_sides){0};
    centre_search work = {
        .screen = screen, .found = out, .resuming = *resuming, .taken = NEW(bool, 2 * screen->model->a.rows)};
    work.places = NEW(int64_t, screen->model->a.rows + 1);
    boxlp_status status = context_agree_memory(screen->ctx, work.taken && work.places);
    if (status == BOXLP_OK)
        status = run_search(&work);
    *resuming = *resuming && !work.refuted;
    free(work.subset);
    free(work.hull_rows);
    free(work.taken);
    free(work.too_close);
    free(work.places);
    hull_release(&work.hull);
    centring_release(&work.centre);
    return status;
}

boxlp_status centred_sides_find(screen_state *screen, centred_sides *out)
{
    const screening *saved = &screen->result->screening;
    bool resuming = saved->interior && saved->dimension >= 0;
    if (resuming) {
        TRY(search_once(screen, &resuming, out));
        if (resuming)
            return BOXLP_OK;
        centred_sides_release(out);
        result_note_fallback(screen->ctx, screen->result,
                             "the checkpoint's centre is not inside the set, and is found anew");
    }
    return search_once(screen, &resuming, out);
}

void centred_sides_release(centred_sides *found)
{
    coordinates_release(&found->map);
    free(found->open);
    free(found->sides);
    free(found->tightest);
}
