#include "src/model/generate.h"

#include "kernels/memory.h"
#include "src/model/capacity.h"
#include "src/model/generate_families.h"

#include <inttypes.h>
#include <stdlib.h>

boxlp_status generate_create(boxlp_context *ctx, int64_t rows, int64_t columns, boxlp_model **out)
{
    if (rows > MOST_ROWS || columns > MOST_COLUMNS || rows > MOST_ENTRIES / columns)
        return context_fail(ctx, BOXLP_ERROR_ARGUMENT,
                            "%" PRId64 " x %" PRId64 " is beyond the limits of %" PRId64
                            " rows, %d columns and %" PRId64 " entries",
                            rows, columns, MOST_ROWS, MOST_COLUMNS, MOST_ENTRIES);
    const comm *group = &ctx->group;
    int64_t local =
        comm_share_start(group, rows, group->rank + 1) - comm_share_start(group, rows, group->rank);
    return capacity_create_model(ctx, "generate", local, (int)columns, MATRIX_DENSE, out);
}

static void fill_normal(double *values, int count, uint64_t *state)
{
    for (int j = 0; j < count; j++)
        values[j] = random_normal(state);
}

static double dot(const double *x, const double *y, int count)
{
    double sum = 0;
    for (int j = 0; j < count; j++)
        sum += x[j] * y[j];
    return sum;
}

/* Half-spaces around a ball that is stretched 100 to 1, turned by a few reflections and moved off the
 * origin. They lie from 1 to 1 + depth radii from its centre. */
static boxlp_status skewed_ball(boxlp_context *ctx, const int64_t *sizes, uint64_t seed, double depth,
                                boxlp_model **out)
{
    enum { MIRRORS = 4 };
    TRY(generate_create(ctx, sizes[0], sizes[1], out));
    boxlp_model *model = *out;
    int n = model->columns;
    double *centre = NEW(double, (2 + MIRRORS) * (int64_t)n);
    if (context_agree_memory(ctx, centre) != BOXLP_OK) {
        free(centre);
        return BOXLP_ERROR_MEMORY;
    }
    double *stretch = centre + n, *mirrors = stretch + n;
    uint64_t shared = generate_stream(seed, SHARED_STREAM);
    fill_normal(centre, n, &shared);
    fill_normal(model->cost, n, &shared);
    for (int k = 0; k < MIRRORS; k++)
        fill_normal(mirrors + (int64_t)k * n, n, &shared);
    for (int j = 0; j < n; j++)
        stretch[j] = pow(10, 2.0 * j / MAX(n - 1, 1) - 1);
    model->maximise = true;
#pragma omp parallel for num_threads(ctx->threads)
    for (int64_t i = 0; i < model->a.rows; i++) {
        uint64_t state = generate_stream(seed, model->first_row + i);
        double *a = model->a.value + i * n;
        fill_normal(a, n, &state);
        double length = sqrt(dot(a, a, n));
        for (int j = 0; j < n; j++)
            a[j] *= stretch[j] / length;
        for (const double *v = mirrors; v < mirrors + (int64_t)MIRRORS * n; v += n)
            row_add((matrix_row){n, NULL, v}, -2 * dot(a, v, n) / dot(v, v, n), a);
        model->row_upper[i] = 1 + depth * random_uniform(&state) + 3 * dot(a, centre, n);
    }
    free(centre);
    return BOXLP_OK;
}

static boxlp_status shell(boxlp_context *ctx, const int64_t *sizes, uint64_t seed, boxlp_model **out)
{
    return skewed_ball(ctx, sizes, seed, 10, out);
}

static boxlp_status sphere(boxlp_context *ctx, const int64_t *sizes, uint64_t seed, boxlp_model **out)
{
    return skewed_ball(ctx, sizes, seed, 0, out);
}

/* Minimise t with |w.p - y| <= t: two rows for each point (p, y). */
static boxlp_status minimax(boxlp_context *ctx, const int64_t *sizes, uint64_t seed, boxlp_model **out)
{
    TRY(generate_create(ctx, 2 * sizes[0], sizes[1], out));
    boxlp_model *model = *out;
    int weights = model->columns - 1;
    uint64_t shared = generate_stream(seed, SHARED_STREAM);
    double *truth = model->cost; /* until the rows are made */
    fill_normal(truth, weights, &shared);
#pragma omp parallel for num_threads(ctx->threads)
    for (int64_t i = 0; i < model->a.rows; i++) {
        uint64_t state = generate_stream(seed, (model->first_row + i) / 2);
        double *a = model->a.value + i * model->columns, sign = (model->first_row + i) % 2 ? -1 : 1;
        for (int j = 0; j < weights; j++)
            a[j] = sign * random_normal(&state);
        a[weights] = -1;
        model->row_upper[i] = dot(a, truth, weights) + sign * (2 * random_uniform(&state) - 1);
    }
    CLEAR(model->cost, weights);
    model->cost[weights] = 1;
    return BOXLP_OK;
}

/* Klee and Minty, "How Good Is the Simplex Algorithm?", in a form with integer data. The optimum is 5^n. */
static boxlp_status klee_minty(boxlp_context *ctx, const int64_t *sizes, uint64_t seed, boxlp_model **out)
{
    (void)seed;
    if (sizes[0] > 400)
        return context_fail(ctx, BOXLP_ERROR_ARGUMENT,
                            "klee-minty takes at most 400 columns, since its limits grow as 5^n");
    TRY(generate_create(ctx, sizes[0], sizes[0], out));
    boxlp_model *model = *out;
    int n = model->columns;
    model->maximise = true;
    for (int j = 0; j < n; j++) {
        model->col_lower[j] = 0;
        model->cost[j] = ldexp(1, n - 1 - j);
    }
    for (int64_t i = 0; i < model->a.rows; i++) {
        int row = (int)(model->first_row + i);
        for (int j = 0; j <= row; j++)
            model->a.value[i * n + j] = j == row ? 1 : ldexp(1, row - j + 1);
        model->row_upper[i] = pow(5, row + 1);
    }
    return BOXLP_OK;
}

static const struct family {
    const char *name, *sizes, *help;
    int size_count;
    boxlp_status (*make)(boxlp_context *ctx, const int64_t *sizes, uint64_t seed, boxlp_model **out);
} FAMILIES[] = {
    {"shell", "ROWS COLUMNS", "half-spaces around an ellipsoid, most of them redundant", 2, shell},
    {"sphere", "ROWS COLUMNS", "half-spaces that touch an ellipsoid, so that all are facets", 2, sphere},
    {"minimax", "POINTS COLUMNS", "a Chebyshev regression, with two rows for each point", 2, minimax},
    {"grid", "BUSES", "the flow limits of a synthetic power grid, intact and after each line outage", 1,
     generate_grid},
    {"klee-minty", "COLUMNS", "the squashed cube on which the textbook simplex method visits every vertex", 1,
     klee_minty},
};

bool generate_describe(int index, const char **name, const char **sizes, const char **help)
{
    if (index < 0 || (size_t)index >= sizeof FAMILIES / sizeof *FAMILIES)
        return false;
    *name = FAMILIES[index].name;
    *sizes = FAMILIES[index].sizes;
    *help = FAMILIES[index].help;
    return true;
}

boxlp_status generate_model(boxlp_context *ctx, const char *family, const int64_t *sizes, int size_count,
                            uint64_t seed, boxlp_model **out)
{
    *out = NULL;
    for (const struct family *known = FAMILIES; known < FAMILIES + sizeof FAMILIES / sizeof *FAMILIES;
         known++) {
        if (strcmp(known->name, family) != 0)
            continue;
        bool sound = size_count == known->size_count;
        for (int k = 0; sound && k < size_count; k++)
            sound = sizes[k] >= 1 && sizes[k] <= MOST_ROWS;
        if (!sound)
            return context_fail(ctx, BOXLP_ERROR_ARGUMENT, "the family %s takes %s, each from 1 to %" PRId64,
                                family, known->sizes, MOST_ROWS);
        boxlp_status status = known->make(ctx, sizes, seed, out);
        if (status != BOXLP_OK)
            model_destroy(out);
        return status;
    }
    return context_fail(ctx, BOXLP_ERROR_ARGUMENT,
                        "there is no family '%s'; boxlp generate --help lists them", family);
}
