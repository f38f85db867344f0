/* Which waiting rows become working rows. Each side is filed under the column that can move it most, in one
 * of a few cells by a hash of its number, and every cell gives its most urgent side. That takes one pass, no
 * memory for each row, and has the same outcome on any number of ranks. */
#include "src/screen/sparse/route.h"

#include "kernels/random.h"

#include <omp.h>
#include <stdlib.h>

/* The centre is too near a side within this share of what the columns' own slacks would move it. */
static const double NEAR_SHARE = 0.01;
/* From so many rows for each column on, only a centre with no slack at all is a reason for more. */
enum { MOST_FOR_ROUNDNESS = 8 };

typedef struct row_choice {
    const sparse_route *route;
    const double *centre;
    const double *widths; /* by column side: how far the column can move that way from the centre */
    int per_column;
    bool pressing_only;
    ranked *cells; /* for each thread; the value is minus the urgency */
    int64_t cell_count;
} row_choice;

static void offer_side(const row_choice *work, int64_t i, bool upper, ranked *cells)
{
    const screen_state *screen = work->route->screen;
    const boxlp_model *model = screen->model;
    matrix_row row = matrix_get_row(&model->a, i);
    double sign = upper ? 1 : -1, limit = upper ? model->row_upper[i] : -model->row_lower[i];
    double slack = limit, magnitude = fabs(limit), spread = 0, largest = -1;
    int64_t leading = 0;
    for (int e = 0; e < row.count; e++) {
        double entry = sign * row.value[e];
        int64_t column_side = side_of_column(row_column(row, e), entry > 0);
        double term = entry * work->centre[column_side / 2], move = fabs(entry) * work->widths[column_side];
        slack -= term;
        magnitude += fabs(term);
        spread += move;
        leading = move > largest ? column_side : leading;
        largest = MAX(largest, move);
    }
    double least = LIMIT_MOST_REACH * screen->tolerance * screen->norms[i] + ROUNDING * magnitude;
    if (work->pressing_only && slack > least &&
        (slack > NEAR_SHARE * spread || work->per_column >= MOST_FOR_ROUNDNESS))
        return;
    int64_t side = side_of_row(model->columns, model->first_row + i, upper);
    ranked offer = {work->pressing_only ? slack / (spread + least) : -spread / slack, side};
    ranked *cell = &cells[leading * work->per_column +
                          (int64_t)(random_mix((uint64_t)side) % (uint64_t)work->per_column)];
    if (compare_ranked(&offer, cell) < 0)
        *cell = offer;
}

static void offer_all_sides(const row_choice *work)
{
    const screen_state *screen = work->route->screen;
    int threads = screen->ctx->threads;
    for (int64_t k = 0; k < threads * work->cell_count; k++)
        work->cells[k] = (ranked){INFINITY, INT64_MAX};
#pragma omp parallel for num_threads(threads)
    for (int64_t i = 0; i < screen->model->a.rows; i++)
        for (int upper = 0; upper < 2 && route_row_waits(work->route, i); upper++)
            if (screen_statuses(screen).rows[2 * i + upper] == BOXLP_SIDE_UNDECIDED)
                offer_side(work, i, upper, work->cells + omp_get_thread_num() * work->cell_count);
    for (int64_t k = work->cell_count; k < threads * work->cell_count; k++)
        if (compare_ranked(&work->cells[k], &work->cells[k % work->cell_count]) < 0)
            work->cells[k % work->cell_count] = work->cells[k];
    comm_least(&screen->ctx->group, work->cells, work->cell_count);
}

/* Without ranges, the widths are the slacks at the centre. */
static boxlp_status choose(sparse_route *route, const double *ranges, int per_column, bool *added)
{
    const screen_state *screen = route->screen;
    const region *space = &route->space;
    int n = screen->model->columns;
    arena pool = {0};
    double *centre = ARENA_NEW(&pool, double, n), *widths = ARENA_NEW(&pool, double, 2 * (int64_t)n);
    row_choice work = {route, centre, widths, per_column, !ranges, .cell_count = 2 * (int64_t)n * per_column};
    work.cells = ARENA_NEW(&pool, ranked, work.cell_count * screen->ctx->threads);
    boxlp_status status = context_agree_memory(screen->ctx, !pool.failed);
    if (status == BOXLP_OK) {
        region_write_centre(space, centre);
        for (int place = 0; place < 2 * n; place++) {
            double unit = space->system.unit[place / 2], width = sqrt(space->squares[place / 2]) * unit;
            double ranged = ranges ? fmin(ranges[place] - side_sign(place) * centre[place / 2],
                                          region_slack(space, place) * unit)
                                   : INFINITY;
            widths[place] = isfinite(ranged) ? ranged : width;
        }
        offer_all_sides(&work);
        screen->result->passes++;
    }
    *added = false;
    for (int64_t k = 0; status == BOXLP_OK && k < work.cell_count; k++) {
        int64_t i = side_row(n, work.cells[k].key) - screen->model->first_row;
        *added = *added || work.cells[k].key != INT64_MAX;
        if (i >= 0 && i < screen->model->a.rows)
            route->working[i] = true;
    }
    arena_release(&pool);
    return status;
}

boxlp_status route_add_pressing_rows(sparse_route *route, int per_column, bool *added)
{
    return choose(route, NULL, per_column, added);
}

boxlp_status route_add_likely_rows(sparse_route *route, const double *ranges, int per_column)
{
    bool added = false;
    return choose(route, ranges, per_column, &added);
}
