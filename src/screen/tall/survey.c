#include "src/screen/tall/survey.h"

#include "kernels/random.h"
#include "src/screen/constraint.h"
#include "src/screen/tall/newton.h"
#include "src/screen/tall/outer_box.h"
#include "src/screen/verdict.h"

#include <stdlib.h>

/* A side this many times nearer than the Dikin ellipsoid reaches spoils the chart. Past some passes, only
 * sides that leave no room at all are added. */
static const double TOO_NEAR = 3, NO_ROOM = 1e12;
enum { PASSES_FOR_ROUNDNESS = 10, SAMPLE_PER_COLUMN = 8, LEAST_SAMPLE = 64, MOST_CELLS = 1 << 20 };

/* The polar judge takes the nearest sides first, which pays only from a true centre. Where Newton steps are
 * cheap, the first passes therefore add the nearest side in every direction. */
enum { MOST_POLISHED_COLUMNS = 40, POLISHING_PASSES = 4, POLISHING_CELLS = 512 };

typedef struct surveyor {
    ledger *book;
    survey *found;
    int64_t *subset, subset_count, subset_capacity; /* global rows */
    int64_t *hull_rows, hull_row_count;             /* the subset when the hull was found */
    affine_hull hull;
    centring centre;
    bool *taken;     /* by local row side: already among the centre's sides, or an equality */
    bool *pressing;  /* by open side: not taken, and violated or too near */
    int64_t *places; /* by local row: where its sides start in found->open */
} surveyor;

/* The stated equalities, the rows of the outer box, and a sample of the rest unless that box makes a start.
 */
static boxlp_status choose_first_subset(surveyor *work)
{
    const ledger *book = work->book;
    const boxlp_model *model = book->model;
    int64_t sample = SAMPLE_PER_COLUMN * (int64_t)model->columns + LEAST_SAMPLE, count = 0;
    for (int64_t i = 0; i < model->a.rows; i++)
        count += ledger_is_worth_a_look(book, i);
    int64_t total = comm_integer(&book->ctx->group, COMM_SUM, count), *own = NEW(int64_t, count);
    TRY(context_agree_memory(book->ctx, own != NULL));
    count = 0;
    for (int64_t i = 0; i < model->a.rows; i++) {
        uint64_t draw = random_mix((uint64_t)(model->first_row + i)) % (uint64_t)MAX(total, 1);
        bool sampled = total <= sample / 2 || (!work->found->boxed && draw < (uint64_t)sample);
        if (ledger_is_worth_a_look(book, i) && (sampled || model->row_lower[i] == model->row_upper[i]))
            own[count++] = model->first_row + i;
    }
    work->subset = comm_gather_all(&book->ctx->group, own, count, sizeof *own, &work->subset_count);
    work->subset_capacity = work->subset_count;
    free(own);
    int64_t column_sides = 2 * (int64_t)model->columns;
    TRY(context_agree_memory(book->ctx, work->subset && RESERVE(work->subset, work->subset_capacity,
                                                                work->subset_count + column_sides)));
    for (int64_t side = 0; side < column_sides; side++)
        if (side_row(model->columns, work->found->box[side].key) >= 0)
            work->subset[work->subset_count++] = side_row(model->columns, work->found->box[side].key);
    return BOXLP_OK;
}

static bool start_centre(surveyor *work, const boxlp_model *subset)
{
    const ledger *book = work->book;
    chart *map = &work->found->map;
    if (!chart_create(book->ctx->isa, subset, work->hull_rows, &work->hull, map))
        return false;
    for (int64_t side = 0; side < 2 * constraint_count(subset); side++)
        if (work->hull.status[side] == BOXLP_SIDE_UNDECIDED &&
            !centring_add(&work->centre, map, subset, side))
            return false;
    for (int64_t k = 0; k < work->hull_row_count; k++) {
        int64_t i = work->hull_rows[k] - book->model->first_row;
        if (i >= 0 && i < book->model->a.rows)
            work->taken[2 * i] = work->taken[2 * i + 1] = true;
    }
    return centring_anchor(&work->centre, map, work->hull.vertex, book->tolerance);
}

static boxlp_status fetch_subset(surveyor *work, boxlp_model **subset)
{
    free(work->hull_rows);
    work->hull_rows = NEW(int64_t, work->subset_count);
    TRY(context_agree_memory(work->book->ctx, work->hull_rows != NULL));
    qsort(work->subset, (size_t)work->subset_count, sizeof *work->subset, compare_numbers);
    work->hull_row_count = 0;
    for (int64_t k = 0; k < work->subset_count; k++)
        if (k == 0 || work->subset[k] != work->subset[k - 1])
            work->hull_rows[work->hull_row_count++] = work->subset[k];
    return model_fetch_rows(work->book->ctx, work->book->model, work->hull_rows, work->hull_row_count,
                            subset);
}

/* By LPs, which every rank repeats. */
static boxlp_status find_hull_of_subset(surveyor *work)
{
    ledger *book = work->book;
    hull_release(&work->hull);
    centring_release(&work->centre);
    chart_release(&work->found->map);
    boxlp_model *subset = NULL;
    TRY(fetch_subset(work, &subset));
    boxlp_context local;
    context_init_local(&local, book->ctx, 1);
    boxlp_status status =
        context_adopt(book->ctx, &local, hull_find(&local, subset, book->tolerance, false, &work->hull));
    result_count_iterations(&book->result->iterations.simplex, work->hull.pivots);
    if (status == BOXLP_OK && work->hull.outcome == BOXLP_OUTCOME_OK && !start_centre(work, subset))
        status = context_no_memory(book->ctx);
    model_destroy(&subset);
    book->stopped =
        comm_any(&book->ctx->group, status == BOXLP_OK && work->hull.outcome == BOXLP_OUTCOME_STOPPED);
    TRY(context_agree(book->ctx, status));
    double clearance = 1;
    if (!book->stopped && work->hull.outcome == BOXLP_OUTCOME_OK &&
        !centring_run(book->ctx, &work->centre, &work->found->map, &clearance))
        return context_no_memory(book->ctx);
    book->stopped = book->stopped || context_agree_stop(book->ctx);
    return clearance > 0 || book->stopped ? BOXLP_OK
                                          : context_fail(book->ctx, BOXLP_ERROR_NUMERIC, HULL_TOO_THIN);
}

static double room_of(const candidate *side, double tolerance)
{
    return (tolerance + side->noise) * side->norm;
}

static void view_all_rows(surveyor *work, double too_near)
{
    const ledger *book = work->book;
    const boxlp_model *model = book->model;
    chart_update_projection(&work->found->map);
#pragma omp parallel for num_threads(book->ctx->threads) schedule(dynamic, 512)
    for (int64_t i = 0; i < model->a.rows; i++) {
        if (!ledger_is_worth_a_look(book, i))
            continue;
        row_view view =
            chart_view_row(&work->found->map, matrix_get_row(&model->a, i), book->norms[i], book->tolerance);
        candidate *next = &work->found->open[work->places[i]];
        for (int upper = 0; upper < 2; upper++)
            if (book->worth_a_look[2 * i + upper]) {
                *next = chart_view_side(&view, side_of_row(model->columns, model->first_row + i, upper),
                                        (upper ? model->row_upper : model->row_lower)[i]);
                work->pressing[next - work->found->open] =
                    !work->taken[2 * i + upper] &&
                    !(next->slack > room_of(next, book->tolerance) && next->nearness <= too_near);
                next++;
            }
    }
    book->result->passes++;
}

/* Sides are spread over cells by direction, and each cell offers its worst: near copies waste no places. */
static void offer_side(const candidate *side, double tolerance, ranked *cells, int cell_count)
{
    double nearness = side->nearness, room = room_of(side, tolerance);
    uint64_t code = 0;
    for (int k = 0; k < SKETCH_SIZE; k++)
        code = 2 * code + (side->sketch[k] > 0);
    if (fabs(side->slack) <= room)
        code = (uint64_t)side->side;
    double urgency =
        side->slack > room ? MIN(nearness, NO_ROOM) : NO_ROOM * (2 - MIN(side->slack, 0) / (nearness + room));
    ranked *cell = &cells[random_mix(code) % (uint64_t)cell_count];
    if (-urgency < cell->value)
        *cell = (ranked){-urgency, side->side};
}

static boxlp_status add_to_centre(surveyor *work, const ranked *cells, int64_t count, double *clearance)
{
    ledger *book = work->book;
    int n = book->model->columns;
    TRY(context_agree_memory(book->ctx,
                             RESERVE(work->subset, work->subset_capacity, work->subset_count + count)));
    int64_t *rows = work->subset + work->subset_count;
    work->subset_count += count;
    for (int64_t k = 0; k < count; k++) {
        rows[k] = side_row(n, cells[k].key);
        int64_t i = rows[k] - book->model->first_row;
        if (i >= 0 && i < book->model->a.rows)
            work->taken[2 * i + side_is_upper(cells[k].key)] = true;
    }
    boxlp_model *added = NULL;
    TRY(model_fetch_rows(book->ctx, book->model, rows, count, &added));
    bool allocated = true;
    for (int64_t k = 0; k < count && allocated; k++)
        allocated = centring_add(&work->centre, &work->found->map, added,
                                 side_of_row(n, k, side_is_upper(cells[k].key)));
    model_destroy(&added);
    TRY(context_agree_memory(book->ctx, allocated));
    return centring_run(book->ctx, &work->centre, &work->found->map, clearance)
               ? BOXLP_OK
               : context_no_memory(book->ctx);
}

static boxlp_status refine(surveyor *work, int pass, bool *done)
{
    ledger *book = work->book;
    const boxlp_model *model = book->model;
    int64_t wanted = (2 * (int64_t)model->columns + LEAST_SAMPLE) << MIN(MAX(pass - 4, 0), 20);
    bool polishing =
        !work->found->boxed && model->columns <= MOST_POLISHED_COLUMNS && pass < POLISHING_PASSES;
    double too_near = polishing ? 0 : pass < PASSES_FOR_ROUNDNESS ? TOO_NEAR : INFINITY;
    int cell_count = (int)MIN(polishing ? POLISHING_CELLS : wanted, MOST_CELLS), count = 0;
    ranked *cells = NEW(ranked, cell_count);
    TRY(context_agree_memory(book->ctx, cells != NULL));
    view_all_rows(work, too_near);
    for (int64_t k = work->places[0]; k < work->found->open_count; k++)
        if (work->pressing[k])
            offer_side(&work->found->open[k], book->tolerance, cells, cell_count);
    comm_least(&book->ctx->group, cells, cell_count);
    for (int k = 0; k < cell_count; k++)
        if (cells[k].value < 0)
            cells[count++] = cells[k];
    *done = count == 0;
    double clearance = INFINITY;
    boxlp_status status = *done ? BOXLP_OK : add_to_centre(work, cells, count, &clearance);
    free(cells);
    double needed = book->tolerance + rounding_distance(2 * work->found->map.origin_length, 1);
    book->stopped = !*done && context_agree_stop(book->ctx);
    return status == BOXLP_OK && !book->stopped && !(clearance > needed) ? find_hull_of_subset(work) : status;
}

/* Sides through a feasible vertex are known to touch, which spares each side of a cone the search for a
 * point. */
static void try_apex(surveyor *work)
{
    const ledger *book = work->book;
    const boxlp_model *model = book->model;
    chart *map = &work->found->map;
    bool outside = false;
    for (int64_t i = 0; i < model->a.rows && !outside; i++)
        if (ledger_is_worth_a_look(book, i)) {
            double value = row_dot(matrix_get_row(&model->a, i), work->hull.vertex);
            outside = !(MAX(model->row_lower[i] - value, value - model->row_upper[i]) <=
                        EXACT_SHARE * book->tolerance * book->norms[i]);
        }
    for (int j = 0; j < model->columns && !outside; j++)
        outside = MAX(model->col_lower[j] - work->hull.vertex[j],
                      work->hull.vertex[j] - model->col_upper[j]) > EXACT_SHARE * book->tolerance;
    if (!comm_any(&book->ctx->group, outside) && (map->apex = ARENA_NEW(&map->pool, double, map->width)))
        COPY(map->apex, work->hull.vertex, model->columns);
}

static boxlp_status conclude(surveyor *work)
{
    ledger *book = work->book;
    const boxlp_model *model = book->model;
    survey *found = work->found;
    screening *entered = &book->result->screening;
    TRY(hull_enter(book, &work->hull, work->hull_rows, work->hull_row_count));
    if (work->hull.outcome == BOXLP_OUTCOME_INFEASIBLE)
        return BOXLP_OK;
    try_apex(work);
    free(entered->interior);
    entered->interior = NEW(double, model->columns);
    TRY(context_agree_memory(book->ctx, entered->interior && !found->map.pool.failed));
    COPY(entered->interior, found->map.origin, model->columns);
    for (int64_t side = 0; side < work->places[0]; side++) {
        row_view view = chart_view_column(&found->map, (int)(side / 2));
        found->open[side] = chart_view_side(&view, side, side_limit(model, side));
    }
    int64_t count = 0;
    for (int64_t k = 0; k < found->open_count; k++)
        if (ledger_is_undecided(book, found->open[k].side) && found->open[k].slack > 0) {
            found->sides[count] = found->open[k].side;
            found->open[count++] = found->open[k];
        }
    found->open_count = count;
    return BOXLP_OK;
}

static boxlp_status run_survey(surveyor *work)
{
    ledger *book = work->book;
    const boxlp_model *model = book->model;
    survey *found = work->found;
    work->places[0] = book->ctx->group.rank == 0 ? 2 * (int64_t)model->columns : 0;
    for (int64_t i = 0; i < model->a.rows; i++)
        work->places[i + 1] = work->places[i] + book->worth_a_look[2 * i] + book->worth_a_look[2 * i + 1];
    found->open_count = work->places[model->a.rows];
    found->open = NEW(candidate, found->open_count);
    work->pressing = NEW(bool, found->open_count);
    found->sides = NEW(int64_t, found->open_count);
    found->box = NEW(ranked, 2 * (int64_t)model->columns);
    TRY(context_agree_memory(book->ctx, found->open && work->pressing && found->sides && found->box));
    found->boxed = outer_box_find(book, found->box);

    TRY(choose_first_subset(work));
    TRY(find_hull_of_subset(work));
    bool done = false;
    for (int pass = 0; !done && !book->stopped && work->hull.outcome == BOXLP_OUTCOME_OK; pass++) {
        TRY(refine(work, pass, &done));
        context_progress(book->ctx, "finding the centre", pass + 1, 0);
    }
    return book->stopped ? BOXLP_OK : conclude(work);
}

boxlp_status survey_rows(ledger *book, survey *out)
{
    *out = (survey){0};
    surveyor work = {.book = book, .found = out, .taken = NEW(bool, 2 * book->model->a.rows)};
    work.places = NEW(int64_t, book->model->a.rows + 1);
    boxlp_status status = context_agree_memory(book->ctx, work.taken && work.places);
    if (status == BOXLP_OK)
        status = run_survey(&work);
    free(work.subset);
    free(work.hull_rows);
    free(work.taken);
    free(work.pressing);
    free(work.places);
    hull_release(&work.hull);
    centring_release(&work.centre);
    return status;
}

void survey_release(survey *found)
{
    chart_release(&found->map);
    free(found->open);
    free(found->sides);
    free(found->box);
}
