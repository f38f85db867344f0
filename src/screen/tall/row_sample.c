#include "src/screen/tall/row_sample.h"

#include "kernels/memory.h"
#include "kernels/random.h"
#include "src/screen/tall/saved_hull.h"

#include <stdlib.h>

/* Eight random rows a column bound the set, as a rule, if all rows do. */
enum { SAMPLE_PER_COLUMN = 8, LEAST_SAMPLE = 64 };
/* The hull's LPs use sparse factors, which are slow on longer rows. */
enum { MOST_ENTRIES_FOR_LP = 40 };
/* Rows with fewer than one entry in this many columns are sparse. So many rows are enough to tell. */
enum { SPARSE_SHARE = 8, ROWS_FOR_DENSITY = 1000 };

row_sample row_sample_new(const screen_state *screen, bool bounded)
{
    int64_t count = 0, size = SAMPLE_PER_COLUMN * (int64_t)screen->model->columns + LEAST_SAMPLE;
    for (int64_t i = 0; i < screen->model->a.rows; i++)
        count += screen_row_passed_cheap_tests(screen, i);
    count = comm_integer(&screen->ctx->group, COMM_SUM, count);
    return (row_sample){screen, count, bounded && count > size / 2 ? 0 : size};
}

static bool is_sampled(const row_sample *sample, int64_t local_row)
{
    uint64_t row = (uint64_t)(sample->screen->model->first_row + local_row);
    return sample->size > 0 && screen_row_passed_cheap_tests(sample->screen, local_row) &&
           random_mix(row) % (uint64_t)sample->population < (uint64_t)sample->size;
}

/* Adds to the counts of rows and of non-zeros. */
static void count_entries(const boxlp_model *model, int64_t local_row, int64_t counts[2])
{
    matrix_row row = matrix_get_row(&model->a, local_row);
    counts[0]++;
    for (int k = 0; k < row.count; k++)
        counts[1] += row.value[k] != 0;
}

bool row_sample_is_dense(const row_sample *sample)
{
    const boxlp_model *model = sample->screen->model;
    if (model->columns <= MOST_ENTRIES_FOR_LP)
        return false;
    int64_t counts[2] = {0};
    for (int64_t i = 0; i < model->a.rows; i++)
        if (is_sampled(sample, i))
            count_entries(model, i, counts);
    comm_reduce_integers(&sample->screen->ctx->group, COMM_SUM, counts, 2);
    return counts[1] > MOST_ENTRIES_FOR_LP * counts[0];
}

/* Frees `own`, which may be NULL. */
static void *gather(const comm *group, void *own, size_t size, int64_t *count)
{
    void *all = comm_any(group, !own) ? NULL : comm_gather_all(group, own, *count, size, count);
    free(own);
    return all;
}

static bool is_known_equality(const screen_state *screen, int64_t i, bool resuming)
{
    const signed char *status = screen_statuses(screen).rows + 2 * i;
    return screen_row_passed_cheap_tests(screen, i) &&
           (screen->model->row_lower[i] == screen->model->row_upper[i] ||
            (resuming && (status_is_always_tight(status[0]) || status_is_always_tight(status[1]))));
}

int64_t *row_sample_first_rows(const row_sample *sample, bool with_sample, bool resuming, int64_t *count)
{
    const boxlp_model *model = sample->screen->model;
    int64_t *own = NEW(int64_t, model->a.rows);
    *count = 0;
    for (int64_t i = 0; own && i < model->a.rows; i++)
        if ((with_sample && is_sampled(sample, i)) || is_known_equality(sample->screen, i, resuming))
            own[(*count)++] = model->first_row + i;
    return gather(&sample->screen->ctx->group, own, sizeof *own, count);
}

ranked *row_sample_sides(const row_sample *sample, const bool *taken, int64_t *count)
{
    const boxlp_model *model = sample->screen->model;
    ranked *own = NEW(ranked, 2 * model->a.rows);
    *count = 0;
    for (int64_t k = 0; own && k < 2 * model->a.rows; k++)
        if (sample->screen->needs_test[k] && !taken[k] && is_sampled(sample, k / 2))
            own[(*count)++].key = side_of_row(model->columns, model->first_row, false) + k;
    return gather(&sample->screen->ctx->group, own, sizeof *own, count);
}

bool rows_are_sparse(const screen_state *screen)
{
    const boxlp_model *model = screen->model;
    int64_t counts[2] = {0}, stride = model->rows / ROWS_FOR_DENSITY + 1;
    for (int64_t i = (stride - model->first_row % stride) % stride; i < model->a.rows; i += stride)
        count_entries(model, i, counts);
    comm_reduce_integers(&screen->ctx->group, COMM_SUM, counts, 2);
    return SPARSE_SHARE * counts[1] <= counts[0] * model->columns;
}
