/* N-1 security of a synthetic power grid in the DC approximation. The columns are the buses' net injections.
 * Row 0 balances them; each other row limits the flow on one line, with the grid intact or one other line
 * out. A ring joins all buses, so no outage splits the grid. */
#include "kernels/memory.h"
#include "src/model/generate_families.h"

#include <inttypes.h>
#include <stdio.h>

enum { FEWEST_BUSES = 4, MOST_BUSES = 20000, CHORD_REACH = 12 };

typedef struct line {
    int from, to;
    double susceptance, rating;
} line;

typedef struct grid {
    int buses, line_count;
    line *lines;
    double *angle; /* row b: the voltage angles when a unit goes from bus b to bus 0 */
} grid;

static void draw_lines(grid *net, uint64_t *state)
{
    int n = net->buses;
    for (int k = 0; k < net->line_count; k++) {
        int from = k < n ? k : random_between(state, 0, n - 1);
        int reach = k < n ? 1 : random_between(state, 2, k % 8 == 0 ? n - 2 : MIN(CHORD_REACH, n - 2));
        double susceptance = 1 + 4 * random_uniform(state);
        net->lines[k] =
            (line){from, (from + reach) % n, susceptance, 0.5 + 0.25 * susceptance + random_uniform(state)};
    }
}

/* Gauss-Jordan on the Laplacian with bus 0 grounded, which is positive definite. Without BLAS, so that the
 * bits do not depend on the CPU's kernels. */
static void find_angles(grid *net, int threads)
{
    int64_t n = net->buses;
    double *a = net->angle;
    for (const line *l = net->lines; l < net->lines + net->line_count; l++) {
        a[l->from * n + l->from] += l->susceptance;
        a[l->to * n + l->to] += l->susceptance;
        a[l->from * n + l->to] -= l->susceptance;
        a[l->to * n + l->from] -= l->susceptance;
    }
    for (int64_t b = 0; b < n; b++)
        a[b] = a[b * n] = 0;
    for (int64_t p = 1; p < n; p++) {
        double *pivot_row = a + p * n, pivot = pivot_row[p];
        pivot_row[p] = 1;
        for (int64_t j = 0; j < n; j++)
            pivot_row[j] /= pivot;
#pragma omp parallel for num_threads(threads) if (n > 500)
        for (int64_t i = 1; i < n; i++) {
            double factor = a[i * n + p];
            if (i == p || factor == 0)
                continue;
            a[i * n + p] = 0;
            row_add((matrix_row){(int)n, NULL, pivot_row}, -factor, a + i * n);
        }
    }
}

/* The flow on a line when a unit goes from the bus to bus 0. */
static double flow(const grid *net, const line *l, int bus)
{
    return l->susceptance *
           (net->angle[(int64_t)l->from * net->buses + bus] - net->angle[(int64_t)l->to * net->buses + bus]);
}

/* *lost is -1 for the intact grid. */
static int locate(const grid *net, int64_t row, int *lost)
{
    int64_t after = row - 1 - net->line_count, others = net->line_count - 1;
    *lost = after < 0 ? -1 : (int)(after / others);
    return (int)(after < 0 ? row - 1 : after % others + (after % others >= *lost));
}

static void fill_row(const grid *net, boxlp_model *model, int64_t i)
{
    double *a = model->a.value + i * net->buses;
    if (model->first_row + i == 0) {
        for (int b = 0; b < net->buses; b++)
            a[b] = 1;
        model->row_lower[i] = model->row_upper[i] = 0;
        return;
    }
    int lost;
    const line *watched = &net->lines[locate(net, model->first_row + i, &lost)],
               *out = &net->lines[MAX(lost, 0)];
    /* The share of the lost line's flow that moves to the watched one. */
    double share = lost < 0 ? 0
                            : (flow(net, watched, out->from) - flow(net, watched, out->to)) /
                                  (1 - flow(net, out, out->from) + flow(net, out, out->to));
    for (int b = 0; b < net->buses; b++) {
        double value = flow(net, watched, b) + share * flow(net, out, b);
        a[b] = fabs(value) < 1e-9 ? 0 : value;
    }
    model->row_lower[i] = -watched->rating;
    model->row_upper[i] = watched->rating;
}

static bool name_all(const grid *net, boxlp_model *model)
{
    char name[64];
    bool stored = true;
    for (int b = 0; stored && b < net->buses; b++)
        stored = names_append(&model->col_names, name, snprintf(name, sizeof name, "bus%d", b + 1));
    for (int64_t row = model->first_row; stored && row < model->first_row + model->a.rows; row++) {
        int lost, watched = locate(net, row, &lost);
        int length = row == 0   ? snprintf(name, sizeof name, "balance")
                     : lost < 0 ? snprintf(name, sizeof name, "line%d", watched + 1)
                                : snprintf(name, sizeof name, "line%d_out%d", watched + 1, lost + 1);
        stored = names_append(&model->row_names, name, length);
    }
    return stored;
}

/* Every fourth bus generates, at a price below the value of the load that the others draw. */
static void draw_buses(boxlp_model *model, uint64_t *state)
{
    for (int b = 0; b < model->columns; b++) {
        bool generates = b % 4 == 0;
        model->col_lower[b] = generates ? 0 : -0.1 - 0.6 * random_uniform(state);
        model->col_upper[b] = generates ? 1 + 2 * random_uniform(state) : 0;
        model->cost[b] = (generates ? 10 : 50) + 30 * random_uniform(state);
    }
}

boxlp_status generate_grid(boxlp_context *ctx, const int64_t *sizes, uint64_t seed, boxlp_model **out)
{
    if (sizes[0] < FEWEST_BUSES || sizes[0] > MOST_BUSES)
        return context_fail(ctx, BOXLP_ERROR_ARGUMENT, "a grid has from %d to %d buses, not %" PRId64,
                            FEWEST_BUSES, MOST_BUSES, sizes[0]);
    grid net = {.buses = (int)sizes[0], .line_count = (int)(sizes[0] * 3 / 2)};
    TRY(generate_create(ctx, 1 + (int64_t)net.line_count * net.line_count, net.buses, out));
    boxlp_model *model = *out;
    arena pool = {0};
    net.lines = ARENA_NEW(&pool, line, net.line_count);
    net.angle = ARENA_NEW(&pool, double, sizes[0] * sizes[0]);
    boxlp_status status = context_agree_memory(ctx, !pool.failed && name_all(&net, model));
    if (status == BOXLP_OK) {
        uint64_t state = generate_stream(seed, SHARED_STREAM);
        draw_lines(&net, &state);
        draw_buses(model, &state);
        find_angles(&net, ctx->threads);
#pragma omp parallel for num_threads(ctx->threads)
        for (int64_t i = 0; i < model->a.rows; i++)
            fill_row(&net, model, i);
    }
    arena_release(&pool);
    return status;
}
