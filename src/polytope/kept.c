#include "src/polytope/kept.h"

#include "kernels/memory.h"
#include "src/certify/check/checker.h"

#include <stdlib.h>

typedef struct kept_row {
    int64_t row;
    signed char status[2];
} kept_row;

static void apply(const signed char status[2], int64_t k, double *const limits[2], rationals *const exact[2])
{
    for (int end = 0; end < 2; end++) {
        if (status[!end] == BOXLP_SIDE_IMPLICIT_EQUALITY) {
            limits[end][k] = limits[!end][k];
            if (exact[end]->count > 0)
                rationals_get(exact[end]->at[k], exact[!end], limits[!end], k);
        } else if (!status_is_kept(status[end])) {
            limits[end][k] = end ? INFINITY : -INFINITY;
        }
    }
}

static void apply_all(const kept_row *rows, const signed char *col_status, boxlp_model *kept)
{
    exact_numbers *exact = &kept->exact;
    for (int64_t i = 0; i < kept->rows; i++)
        apply(rows[i].status, i, (double *[]){kept->row_lower, kept->row_upper},
              (rationals *[]){&exact->row_lower, &exact->row_upper});
    for (int j = 0; !kept->generators && j < kept->columns; j++)
        apply(col_status + 2 * j, j, (double *[]){kept->col_lower, kept->col_upper},
              (rationals *[]){&exact->col_lower, &exact->col_upper});
}

boxlp_status kept_model(boxlp_context *ctx, const boxlp_model *model, const boxlp_result *screened,
                        boxlp_model **out)
{
    *out = NULL;
    const signed char *status = screened->screening.row_status;
    kept_row *own = NEW(kept_row, model->a.rows), *all = NULL;
    int64_t count = 0, total = 0;
    for (int64_t i = 0; own && i < model->a.rows; i++)
        if (status_is_kept(status[2 * i]) || status_is_kept(status[2 * i + 1]))
            own[count++] = (kept_row){model->first_row + i, {status[2 * i], status[2 * i + 1]}};
    if (context_agree_memory(ctx, own != NULL) == BOXLP_OK)
        all = comm_gather_all(&ctx->group, own, count, sizeof *own, &total);
    int64_t *rows = NEW(int64_t, total);
    for (int64_t i = 0; all && rows && i < total; i++)
        rows[i] = all[i].row;
    boxlp_status outcome = context_agree_memory(ctx, all && rows);
    if (outcome == BOXLP_OK)
        outcome = model_fetch_rows(ctx, model, rows, total, out);
    if (outcome == BOXLP_OK)
        apply_all(all, screened->screening.col_status, *out);
    free(own);
    free(all);
    free(rows);
    return outcome;
}
