/* From the entries of a draft to dense or CSR rows. */
#include "io/text/draft.h"

#include "io/tidy_rows.h"
#include "kernels/memory.h"

#include <stdlib.h>

/* A table is kept sparse if it has this many cells and at most this share of them is filled. */
#define LARGE_TABLE 1e6
#define SPARSE_FILL 0.05

static bool is_marked(const draft *d, int64_t cell)
{
    return cell / 64 < d->nonzero_capacity && (d->nonzero[cell / 64] >> cell % 64 & 1);
}

/* In place, from the back. */
static bool spread_table(draft *d, matrix *a)
{
    int64_t cells = a->rows * a->columns, left = d->value.count;
    if (!numbers_resize(&d->value, cells))
        return false;
    for (int64_t cell = cells - 1; cell >= left; cell--)
        numbers_set(&d->value, cell, is_marked(d, cell) ? numbers_at(&d->value, --left) : PLAIN(0));
    free(a->start);
    a->start = NULL;
    return true;
}

static bool index_table(const draft *d, matrix *a)
{
    a->index = NEW(int, d->value.count);
    if (!a->index)
        return false;
    int64_t count = 0;
    for (int64_t i = 0; i < a->rows; i++) {
        for (int j = 0; j < a->columns; j++)
            if (is_marked(d, i * a->columns + j))
                a->index[count++] = j;
        a->start[i + 1] = count;
    }
    return true;
}

/* A stable counting sort. */
static bool group_by_row(draft *d, matrix *a)
{
    int64_t count = d->value.count;
    number_list sorted = {.keeps_exact = d->value.keeps_exact};
    a->index = NEW(int, count);
    if (!a->index || !numbers_resize(&sorted, count)) {
        numbers_release(&sorted);
        return false;
    }
    for (int64_t k = 0; k < count; k++)
        a->start[d->place[k].row]++;
    for (int64_t i = 0; i < a->rows; i++)
        a->start[i + 1] += a->start[i];
    for (int64_t k = count - 1; k >= 0; k--) {
        int64_t to = --a->start[d->place[k].row];
        a->index[to] = d->place[k].column;
        numbers_set(&sorted, to, numbers_at(&d->value, k));
    }
    numbers_release(&d->value);
    d->value = sorted;
    return true;
}

static boxlp_status sort_entries(draft *d, boxlp_model *model)
{
    row_fault fault;
    if (!group_by_row(d, &model->a) || !rows_tidy(&model->a, &d->value, &fault))
        return context_no_memory(d->in.ctx);
    if (fault.row < 0 || (d->sums_repeats && !fault.overflows))
        return BOXLP_OK;
    char row[NAME_BUFFER_SIZE], column[NAME_BUFFER_SIZE];
    return context_fail(d->in.ctx, BOXLP_ERROR_INPUT, "%s: column '%s' has two entries in row '%s'%s",
                        d->in.path, model_column_name(model, fault.column, column),
                        model_row_name(model, fault.row, row),
                        fault.overflows ? ", and their sum is too large" : "");
}

boxlp_status draft_build_matrix(draft *d, boxlp_model *model)
{
    boxlp_context *ctx = d->in.ctx;
    matrix *a = &model->a;
    free(a->index);
    a->index = NULL;
    boxlp_status status;
    if (d->is_table) {
        double cells = (double)model->rows * model->columns;
        double filled = (double)comm_integer(&ctx->group, COMM_SUM, d->value.count);
        bool sparse = cells >= LARGE_TABLE && filled <= SPARSE_FILL * cells;
        status = (sparse ? index_table(d, a) : spread_table(d, a)) ? BOXLP_OK : context_no_memory(ctx);
    } else {
        status = sort_entries(d, model);
    }
    if (d->value.value) {
        free(a->value);
        a->value = d->value.value;
        model->exact.value = d->value.exact;
        d->value = (number_list){0};
    }
    return context_agree(ctx, status);
}
